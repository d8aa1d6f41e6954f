//! What every step of a check of the user's contract works with.

use std::{ops::Range, time::Duration};

use alloy_json_abi::{Function, JsonAbi};
use alloy_primitives::Bytes;
use anyhow::{Result, ensure};
use merkle_core::Prover;
use merkle_io::TreeFile;

use super::ContractOptions;
use crate::{
    cases::{
        abi,
        binding::{Offer, Source, bind},
        message::Message,
        plan::{Plan, Sender},
        reasons::Judge,
        row::{Columns, Row},
        value::show,
    },
    findings::contract::Subject,
    node::remote::Remote,
};

pub(super) struct Trial<'a> {
    pub(super) tree: &'a TreeFile,
    pub(super) columns: Columns,
    pub(super) function: Function,
    pub(super) abis: Vec<JsonAbi>,
    pub(super) plan: Plan,
    pub(super) judge: Judge,
    pub(super) remote: Remote,
    pub(super) code: Bytes,
    /// The rows in the file.
    pub(super) row_count: u64,
    /// Those of them that are checked.
    pub(super) turns: u64,
}

impl<'a> Trial<'a> {
    /// Refuses bad options before it asks the node anything.
    pub(super) fn new(tree: &'a TreeFile, options: &ContractOptions, url: &str, timeout: Duration) -> Result<Self> {
        let row_count = tree.summary().row_count;
        let turns = options.sample.unwrap_or(row_count).min(row_count);
        ensure!(turns > 0, "there are no rows to check");

        let abis = options.abi.iter().map(|path| abi::read_abi(path)).collect::<Result<Vec<_>>>()?;
        let function = abi::function(&options.call, &abis)?;
        let judge = Judge::new(&function, tree.root(), &abis);

        let columns = Columns::of(tree)?;
        let sender = Sender::parse(options.from.as_deref(), &columns)?;
        let offer = Offer {
            columns: &columns,
            args: &options.arg,
            sender_column: sender.column(),
            root: tree.root(),
            leaf_count: tree.layout().leaf_count(),
        };
        let binding = bind(&function, &offer)?;
        let value = options.value.unwrap_or_default();
        let plan = Plan { contract: options.to, selector: function.selector(), binding, sender, value };

        let remote = Remote::at_latest_block(url, timeout)?;
        let code = remote.code(options.to)?;
        Ok(Self { tree, columns, function, abis, plan, judge, remote, code, row_count, turns })
    }

    /// The number of the row that is checked in this turn. A sample has the first row and the last.
    pub(super) fn row_number(&self, turn: u64) -> u64 {
        let offset = u128::from(turn) * u128::from(self.row_count - 1) / u128::from((self.turns - 1).max(1));
        self.tree.indices().start + offset as u64
    }

    pub(super) fn row(&self, number: u64) -> Result<Row> {
        self.columns.read(self.tree, number)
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

    /// Whether the user's node accepts this call, with nothing before it.
    pub(super) fn passes_alone(&self, message: &Message) -> Result<bool> {
        Ok(self.judge.accepts(&self.remote.call(message, None)?))
    }

    pub(super) fn subject(&self, rehearsed: bool) -> Subject {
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
            block: self.remote.block.to(),
            function: self.function.signature(),
            arguments,
            rehearsed,
            row_count: self.row_count,
        }
    }
}
