//! What is valid, but is more often a mistake. Each kind gets one warning, with its first line.

use std::collections::BTreeMap;

use merkle_core::Scheme;

use crate::{
    abi::{Type, WordType},
    event::Event,
    row::{
        LeafFormat,
        weakness::{rows_share_leaves, zeros_pass_as_padding},
    },
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowWarning {
    SpacedString,
    RowInQuotes,
    ZeroAddress,
    ZeroAmount,
    WrongChecksum,
    NumericBool,
    BigNumber,
    /// In this field, a point that could be a thousands mark.
    Thousands(usize),
    /// In this field, a point that cannot be one, which settles the others.
    DecimalPoint(usize),
}

struct Seen {
    first_line: u64,
    count: u64,
}

#[derive(Default)]
pub(super) struct RowWarnings(BTreeMap<RowWarning, Seen>);

impl RowWarnings {
    pub(super) fn note(&mut self, warning: RowWarning, line: u64) {
        self.0.entry(warning).or_insert(Seen { first_line: line, count: 0 }).count += 1;
    }

    pub(super) fn merge(&mut self, later: Self) {
        for (warning, seen) in later.0 {
            self.0.entry(warning).or_insert(Seen { count: 0, ..seen }).count += seen.count;
        }
    }

    pub(super) fn events(&self) -> impl Iterator<Item = Event> {
        self.0.iter().filter_map(|(&warning, seen)| self.describe(warning, seen)).map(Event::Warning)
    }

    fn describe(&self, warning: RowWarning, &Seen { first_line: line, count }: &Seen) -> Option<String> {
        let lines = if count > 1 { format!("line {line} and {} more", count - 1) } else { format!("line {line}") };
        Some(match warning {
            RowWarning::SpacedString => {
                format!("strings keep the spaces around them, which change their leaf; the first is on line {line}")
            }
            RowWarning::RowInQuotes => format!(
                "a quoted cell that starts on line {line} holds a line that reads as a row, and is not one. \
                 If that quote is a stray, rows are missing from the tree: remove it"
            ),
            RowWarning::ZeroAddress => format!("the zero address, which nobody owns, is on {lines}"),
            RowWarning::ZeroAmount => format!("a zero amount is on {lines}"),
            RowWarning::WrongChecksum => {
                format!("an address with a wrong checksum, which may be mistyped, is hashed on {lines}")
            }
            RowWarning::NumericBool => format!("0 or 1 is read as a bool, first on line {line}"),
            RowWarning::BigNumber => format!("an ethers BigNumber is read as its number, on {lines}"),
            RowWarning::Thousands(field) if !self.0.contains_key(&RowWarning::DecimalPoint(field)) => format!(
                "every point in value {} could be a thousands mark, as on line {line}, but was read as a decimal point: \
                 settle it with --decimal-mark point or --decimal-mark comma",
                field + 1
            ),
            RowWarning::Thousands(_) | RowWarning::DecimalPoint(_) => return None,
        })
    }
}

/// What a scheme and a leaf format risk, whatever the rows.
pub(super) fn of_recipe(scheme: Scheme, format: &LeafFormat) -> Vec<Event> {
    const CURE: &str = "Use --leaf abi-double if the contract is yours to choose";
    let mut warnings = Vec::new();
    if format.can_look_like_node() && !scheme.binds_index() {
        warnings.push(Event::Warning(format!(
            "a leaf can be the single hash of 64 bytes, as an inner node is, so under sorted pairing an inner node could \
             pass as a leaf. {CURE}"
        )));
    }
    if zeros_pass_as_padding(scheme, format) {
        warnings.push(Event::Warning(format!(
            "a row of zeros has the padding as its leaf, so it could pass as listed. {CURE}"
        )));
    }
    if rows_share_leaves(format) {
        warnings.push(Event::Warning(format!(
            "with two or more dynamic fields packed, different rows can share a leaf. {CURE}"
        )));
    }
    if scheme.pairs_with_itself() {
        warnings.push(Event::Warning(
            "an odd node is paired with itself, so the rows a,b,c and a,b,c,c share a root: keep the leaf count with it".into(),
        ));
    }
    let lacks_index =
        matches!(&format.fields[..], [to, amount] if to.ty == Type::Word(WordType::Address) && amount.ty.is_integer());
    if scheme.name() == Scheme::UNISWAP.name() && lacks_index {
        warnings.push(Event::Note(
            "Uniswap's contract hashes an index too, and cannot use this root. \
             For that contract, pass --types uint256,address,uint256 --columns @rank,1,2"
                .into(),
        ));
    }
    warnings
}
