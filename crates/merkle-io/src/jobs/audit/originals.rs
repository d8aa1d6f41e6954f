//! Tells what a column repeats, if anything: the leaf, the root or a hashed field.

use std::collections::BTreeSet;

use alloy_primitives::hex;
use merkle_core::keccak256;
use rayon::prelude::*;

use super::number::Number;
use crate::{
    abi::Cell,
    list::{Sheet, Source},
    recipe::{Kind, Solution, Subject},
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Original {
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
pub(super) struct Shown<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    pub(super) column: usize,
}

pub(super) struct Repeat {
    pub(super) original: Original,
    /// The rows in which the column is something else.
    pub(super) differing: Vec<usize>,
}

/// All that a column of one tree may repeat.
pub(super) struct Originals<'a> {
    subject: &'a Subject<'a>,
    solution: &'a Solution,
    scales: Vec<i8>,
    ranks: Vec<u32>,
}

enum Value<'a> {
    Number(Number),
    Text(Cell<'a>),
}

impl<'a> Originals<'a> {
    pub(super) fn new(subject: &'a Subject<'a>, solution: &'a Solution, scales: Vec<i8>) -> Self {
        let sources = &solution.sources;
        let ranked = sources.iter().filter_map(Source::column).find(|&column| subject.kinds[column] == Kind::Address);
        let ranks = if sources.contains(&Source::Rank) { subject.ranks(ranked) } else { Vec::new() };
        Self { subject, solution, scales, ranks }
    }

    /// What a column is in all rows but one, or in 99% of them. Where more differ, it is a field of its own that is
    /// often the same, such as a delegate.
    pub(super) fn repeated_by(&self, shown: Shown) -> Option<Repeat> {
        let (row_count, sample) = (shown.sheet.len(), &self.subject.sample_rows);
        let differing =
            |original| (0..row_count).into_par_iter().filter(move |&row| !self.agrees(row, shown, original));

        // No hash is the same by chance, so half of a sample is enough.
        for original in [Original::Leaf, Original::Root] {
            if 2 * sample.iter().filter(|&&row| self.agrees(row, shown, original)).count() >= sample.len() {
                return Some(Repeat { original, differing: differing(original).collect() });
            }
        }

        // A copy agrees in one of any this many rows. A smaller sample could be just the rows that were changed.
        let too_many = (row_count / 100).max(1) + 1;
        let candidates: BTreeSet<Original> =
            (0..row_count).into_par_iter().take(too_many).flat_map_iter(|row| self.agreeing_in(row, shown)).collect();
        candidates
            .into_iter()
            .map(|original| Repeat { original, differing: differing(original).take_any(too_many).collect() })
            .filter(|repeat| repeat.differing.len() < too_many && !may_be_chance(shown, &repeat.differing))
            .min_by_key(|repeat| repeat.differing.len())
    }

    /// Every original that [agrees](Self::agrees) in one row, with each cell read once.
    fn agreeing_in(&self, row: usize, shown: Shown) -> Vec<Original> {
        let mut found = vec![Original::Leaf, Original::Root];
        found.retain(|&original| self.agrees(row, shown, original));

        let copy = self.value(shown.sheet.cell(row, shown.column));
        for field in 0..self.solution.sources.len() {
            let hashed = self.hashed(row, field);
            let scales = self.scales.iter().filter(|&&scale| copy.is(&hashed, scale));
            found.extend(scales.map(|&scale| Original::Field { field, scale }));
        }
        found
    }

    fn agrees(&self, row: usize, shown: Shown, original: Original) -> bool {
        let copy = shown.sheet.cell(row, shown.column);
        let bytes = || hex::decode(copy.trimmed()).unwrap_or_default();
        match original {
            Original::Field { field, scale } => self.value(copy).is(&self.hashed(row, field), scale),
            Original::Root => bytes() == self.solution.stated_root.as_slice(),
            Original::Leaf => {
                let (bytes, leaf) = (bytes(), self.solution.read.leaves[row]);
                let is_preimage = || keccak256(&bytes) == leaf || keccak256(keccak256(&bytes)) == leaf;
                // An address is a field, even where it is all that is hashed.
                bytes == leaf.as_slice() || bytes.len() > 20 && is_preimage()
            }
        }
    }

    fn hashed(&self, row: usize, field: usize) -> Value<'a> {
        match &self.solution.sources[field] {
            Source::Column(column) => self.value(self.subject.sheet.cell(row, *column)),
            Source::Constant(text) => self.value(Cell::plain(text.as_bytes())),
            Source::Row => Value::Number(Number::count(row)),
            Source::Rank => Value::Number(Number::count(self.ranks[row] as usize)),
        }
    }

    fn value<'c>(&self, cell: Cell<'c>) -> Value<'c> {
        match Number::read(&cell, self.solution.options.read.decimal_mark) {
            Some(number) => Value::Number(number),
            None => Value::Text(cell),
        }
    }
}

impl Value<'_> {
    fn is(&self, hashed: &Value, scale: i8) -> bool {
        match (self, hashed, scale) {
            (Self::Number(copy), Value::Number(hashed), _) => *copy == hashed.scaled(scale),
            (Self::Text(copy), Value::Text(hashed), 0) => copy.trimmed() == hashed.trimmed(),
            _ => false,
        }
    }
}

/// Whether all that agrees is one short value.
fn may_be_chance(Shown { sheet, column }: Shown, differing: &[usize]) -> bool {
    let mut agreeing = (0..sheet.len()).filter(|row| !differing.contains(row));
    sheet.len() - differing.len() == 1 && agreeing.all(|row| sheet.cell(row, column).text.len() <= 4)
}
