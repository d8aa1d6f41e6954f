//! Fields that the leaf does not cover. One that repeats a hashed value must do so in every row: otherwise a reader,
//! or the search itself, could take the honest copy while a contract is sent the other.

use std::collections::BTreeSet;

use alloy_primitives::{B256, hex};
use merkle_core::keccak256;
use rayon::prelude::*;

use super::{
    Auditor,
    number::{Number, SCALES},
};
use crate::{
    abi::Cell,
    error::quoted,
    list::{Origin, Sheet, Source},
    recipe::{Kind, Role},
};

/// What a field repeats.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Original {
    /// The leaf, or bytes that hash to it.
    Leaf,
    Root,
    /// A field of the leaf, times a power of ten.
    Field {
        field: usize,
        scale: i8,
    },
}

/// A column that the leaf does not cover: of the tree's rows, or of another table that lists them again.
#[derive(Clone, Copy)]
struct Shown<'a> {
    sheet: &'a Sheet<'a>,
    column: usize,
}

impl Auditor<'_> {
    /// Returns the names of the fields that the leaf does not cover.
    pub(super) fn check_copies(&mut self) -> Vec<String> {
        let (subject, sources) = (self.subject, &self.solution.sources);
        let columns = &subject.sheet.columns;

        let is_hashed = |column: usize| sources.contains(&Source::Column(column));
        let ranked = sources.iter().filter_map(Source::column).find(|&column| subject.kinds[column] == Kind::Address);
        let ranks = if sources.contains(&Source::Rank) { subject.ranks(ranked) } else { Vec::new() };

        let mut uncovered = Vec::new();
        for (column, heading) in columns.iter().enumerate() {
            let is_shown = subject.is_field(column) || heading.origin == Origin::Entry;
            let parts: Vec<usize> = subject.sheet.parts(column).collect();
            let is_covered =
                subject.sheet.ancestry(column).any(is_hashed) || !parts.is_empty() && parts.into_iter().all(is_hashed);
            if !is_shown || is_covered {
                continue;
            }
            let shown = Shown { sheet: &subject.sheet, column };
            let original = self.original_of(shown, &ranks);
            if !matches!(original, Some(Original::Leaf | Original::Root)) {
                uncovered.push(heading.name.clone());
            }
            if let Some(original) = original {
                self.check_copy(shown, original, &ranks);
            }
        }
        self.check_second_lists(&ranks);

        let strays: BTreeSet<String> =
            (0..subject.sheet.len()).into_par_iter().flat_map_iter(|row| subject.sheet.stray_names(row)).collect();
        uncovered.extend(strays);
        if let Some(dump) = subject.sheet.dump() {
            uncovered.extend_from_slice(&dump.other_names);
        }
        uncovered
    }

    /// Some files list their rows twice: once in the tree, and once for people.
    fn check_second_lists(&mut self, ranks: &[u32]) {
        let subject = self.subject;
        for other in &self.subjects.all {
            let lists_them_again = !std::ptr::eq(other, subject)
                && other.role == Role::Rows
                && !other.has_evidence()
                && other.sheet.len() == subject.sheet.len()
                && other.stated_hashes().all(|root| root == self.solution.stated_root);
            if !lists_them_again {
                continue;
            }
            for column in other.fields() {
                let shown = Shown { sheet: &other.sheet, column };
                if let Some(original) = self.original_of(shown, ranks) {
                    self.check_copy(shown, original, ranks);
                }
            }
        }
    }

    /// What a column repeats in the most rows of the sample, if that is at least half of them.
    fn original_of(&self, shown: Shown, ranks: &[u32]) -> Option<Original> {
        let rows = &self.subject.sample_rows;
        let fields =
            (0..self.solution.sources.len()).flat_map(|field| SCALES.map(|scale| Original::Field { field, scale }));
        let (mut best, mut most_rows) = (None, 0);
        for original in [Original::Leaf, Original::Root].into_iter().chain(fields) {
            // Half of all rows is some of the first few, and that settles most pairs.
            if rows.len() > 8 && !rows[..8].iter().any(|&row| self.agrees(row, shown, original, ranks)) {
                continue;
            }
            let agreeing: Vec<usize> =
                rows.iter().copied().filter(|&row| self.agrees(row, shown, original, ranks)).collect();
            // Two short values are easily alike by chance.
            let is_telling =
                agreeing.len() > 1 || agreeing.iter().any(|&row| shown.sheet.cell(row, shown.column).text.len() > 4);
            if is_telling && 2 * agreeing.len() >= rows.len() && agreeing.len() > most_rows {
                best = Some(original);
                most_rows = agreeing.len();
            }
        }
        best
    }

    fn check_copy(&mut self, shown: Shown, original: Original, ranks: &[u32]) {
        let Shown { sheet, column } = shown;
        let differing: Vec<usize> =
            (0..sheet.len()).into_par_iter().filter(|&row| !self.agrees(row, shown, original, ranks)).collect();
        let name = match original {
            Original::Leaf => "the leaf".into(),
            Original::Root => "the root".into(),
            // Where many rows differ, it is a field of its own that is often the same, such as a delegate.
            Original::Field { .. } if differing.len() > (sheet.len() / 100).max(1) => return,
            Original::Field { field, .. } => format!("the hashed {:?}", self.solution.read.rules.label(field)),
        };
        let finding = |row: usize| {
            let (column, text) = (&sheet.columns[column].name, quoted(&sheet.cell(row, column).text));
            (row, format!("{column:?} is {text}, which is not {name}, as it is in the other rows"))
        };
        self.report_rows(differing.into_iter().map(finding));
    }

    fn agrees(&self, row: usize, shown: Shown, original: Original, ranks: &[u32]) -> bool {
        let mark = self.solution.options.read.decimal_mark;
        let copy = shown.sheet.cell(row, shown.column);
        let bytes = || hex::decode(copy.trimmed()).ok().filter(|bytes| bytes.len() >= 20);
        let (field, scale) = match original {
            Original::Root => return bytes().is_some_and(|bytes| bytes == self.solution.stated_root.as_slice()),
            Original::Leaf => {
                let leaf: B256 = self.solution.read.leaves[row];
                let is_preimage = |bytes: &[u8]| keccak256(bytes) == leaf || keccak256(keccak256(bytes)) == leaf;
                return bytes()
                    .is_some_and(|bytes| bytes == leaf.as_slice() || bytes.len() > 20 && is_preimage(&bytes));
            }
            Original::Field { field, scale } => (field, scale),
        };
        let hashed = match &self.solution.sources[field] {
            Source::Column(hashed) => self.subject.sheet.cell(row, *hashed),
            Source::Row => return Number::read(&copy, mark) == Some(Number::count(row).scaled(scale)),
            Source::Rank => return Number::read(&copy, mark) == Some(Number::count(ranks[row] as usize).scaled(scale)),
            Source::Constant(value) => Cell::plain(value.as_bytes()),
        };
        match (Number::read(&copy, mark), Number::read(&hashed, mark)) {
            (Some(copy), Some(hashed)) => copy == hashed.scaled(scale),
            _ => scale == 0 && copy.trimmed() == hashed.trimmed(),
        }
    }
}
