//! What every step of a check of the user's contract works with.

use std::ops::Range;

use alloy_json_abi::{Function, JsonAbi, StateMutability};
use anyhow::{Context, Result, ensure};
use merkle_core::Prover;
use merkle_io::TreeFile;

use super::ContractOptions;
use crate::{
    cases::{
        abi,
        binding::{Offer, Source, bind},
        due::DueColumns,
        message::Message,
        plan::{Plan, Sender},
        price::Price,
        reasons::Judge,
        row::{Columns, Row},
        step::Step,
        text::brief,
        value::show,
    },
    findings::{contract::Subject, payments::Expected},
    node::remote::Remote,
};

/// How much of a step is repeated in an error: two addresses and a selector.
const LONGEST_STEP: usize = 96;

pub(super) struct Trial<'a> {
    pub(super) tree: &'a TreeFile,
    pub(super) columns: Columns,
    pub(super) function: Function,
    pub(super) abis: Vec<JsonAbi>,
    pub(super) plan: Plan,
    pub(super) judge: Judge,
    pub(super) dues: DueColumns,
    pub(super) is_rehearsal: bool,
    pub(super) expected: Expected,
    /// Each step of `--before`, after its text.
    pub(super) steps: Vec<(String, Step)>,
    /// The rows in the file.
    pub(super) row_count: u64,
    /// Those of them that are checked.
    pub(super) turns: u64,
}

impl<'a> Trial<'a> {
    /// Refuses bad options before the node is asked anything.
    pub(super) fn new(tree: &'a TreeFile, options: &ContractOptions) -> Result<Self> {
        let row_count = tree.summary().row_count;
        let turns = options.sample.unwrap_or(row_count).min(row_count);
        ensure!(turns > 0, "there are no rows to check");

        let abis = options.abi.iter().map(|path| abi::read_abi(path)).collect::<Result<Vec<_>>>()?;
        let function = abi::function(&options.call, &abis)?;
        let judge = Judge::new(&function, tree.root(), &abis);

        let columns = Columns::of(tree)?;
        let sender = Sender::parse(options.from.as_deref(), &columns)?;
        let value = options.value.as_deref().unwrap_or("0");
        let price = Price::parse(value, &columns).with_context(|| format!("--value {value}"))?;
        let spare_columns: Vec<usize> = sender.column().iter().chain(&price.columns).copied().collect();
        let offer = Offer {
            columns: &columns,
            args: &options.arg,
            spare_columns: &spare_columns,
            root: tree.root(),
            leaf_count: tree.layout().leaf_count(),
        };
        let binding = bind(&function, &offer)?;
        let plan = Plan { contract: options.to, selector: function.selector(), binding, sender, price };

        let dues = DueColumns::of(tree, &columns, options.pays.as_deref())?;
        let mut steps = Vec::new();
        for text in &options.before {
            let text_in_brief = brief(text, LONGEST_STEP);
            let step = Step::parse(text).with_context(|| format!("--before {text_in_brief}"))?;
            steps.push((text_in_brief, step));
        }
        let is_rehearsal = options.rehearse || options.pays.is_some() || !steps.is_empty();
        let expected = match function.state_mutability {
            _ if options.pays.is_some() => Expected::Exactly,
            StateMutability::View | StateMutability::Pure => Expected::Nothing,
            _ => Expected::Unstated,
        };
        Ok(Self { tree, columns, function, abis, plan, judge, dues, is_rehearsal, expected, steps, row_count, turns })
    }

    /// The number of the row that is checked in this turn. A sample has the first row and the last.
    pub(super) fn row_number(&self, turn: u64) -> u64 {
        let offset = u128::from(turn) * u128::from(self.row_count - 1) / u128::from((self.turns - 1).max(1));
        self.tree.indices().start + offset as u64
    }

    pub(super) fn row(&self, number: u64) -> Result<Row> {
        self.columns.read(self.tree, number)
    }

    pub(super) fn rows(&self, numbers: &[u64]) -> Result<Vec<Row>> {
        numbers.iter().map(|&number| self.row(number)).collect()
    }

    /// The numbers of at most `most` of the rows that are checked, evenly spread from the first to the last.
    pub(super) fn spread(&self, most: u64) -> Vec<u64> {
        let count = most.min(self.turns);
        (0..count).map(|place| self.row_number(place * (self.turns - 1) / (count - 1).max(1))).collect()
    }

    /// The rows of these turns, `size` at a time.
    pub(super) fn chunks(&self, turns: Range<u64>, size: u64) -> impl Iterator<Item = Result<Vec<Row>>> {
        turns.clone().step_by(size as usize).map(move |start| {
            let chunk = start..turns.end.min(start + size);
            chunk.map(|turn| self.row(self.row_number(turn))).collect()
        })
    }

    pub(super) fn messages(&self, rows: &[Row]) -> Result<Vec<Message>> {
        rows.iter().map(|row| self.plan.message(row)).collect()
    }

    /// An error, since every call to an address with no code succeeds.
    pub(super) fn no_code_in(&self, remote: &Remote) -> String {
        let steps = if self.steps.is_empty() { "" } else { ", even after --before" };
        format!(
            "there is no code at {} in {remote}{steps}: check --to, and that this is the right chain",
            self.plan.contract
        )
    }

    pub(super) fn subject(&self, block: u64) -> Subject {
        let mut arguments = Vec::new();
        for slot in &self.plan.binding.slots {
            let value = match &slot.source {
                Source::Literal(value) => show(value),
                Source::Column(column) => format!("@{}", self.columns.label(*column)),
                Source::Proof => "@proof".to_owned(),
                Source::Leaf => "@leaf".to_owned(),
                Source::Index => "@index".to_owned(),
            };
            arguments.push(format!("{}={value}", slot.path));
        }
        Subject {
            root: self.tree.root(),
            contract: self.plan.contract,
            block,
            function: self.function.signature(),
            arguments,
            rehearsed: self.is_rehearsal,
            step_count: self.steps.len(),
            row_count: self.row_count,
        }
    }
}
