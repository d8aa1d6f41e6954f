//! The ledger's values inside the rows: which row and field each is in, and whether it is a leaf, the root or a proof.

use alloy_primitives::{B256, hex};
use merkle_core::keccak256;
use rayon::prelude::*;

use super::{Auditor, ledger::KEY, number::Number};
use crate::{
    abi::{Type, WordType},
    detect::{Extent, Origin, span_of},
    error::{Result, quoted},
    names,
    search::{Kind, Role, Subject, spread},
};

const LEAF: &str = "the leaf";

/// A field of the rows that the leaf does not cover.
pub(super) struct Shown {
    pub(super) name: String,
    /// `None` if the first row lacks it.
    pub(super) column: Option<usize>,
    pub(super) kind: Kind,
    pub(super) is_in_most_rows: bool,
    /// Whether most rows have it, and none has a list of it.
    pub(super) is_one_in_most_rows: bool,
    /// Whether it repeats a hashed field, in most rows at least.
    pub(super) is_copy: bool,
}

/// Whether a group's values are hashes of the tree.
pub(super) enum Hashes {
    No,
    /// Each is this, in words.
    Are(&'static str),
    /// They are meant to be, but some are wrong, or they only stand beside a proof's hashes.
    Unproved,
}

/// A value of the ledger, in its row.
#[derive(Clone, Copy)]
pub(super) struct InRow<'a> {
    pub(super) row: usize,
    pub(super) text: &'a [u8],
}

/// Whether values are meant to be some hashes of the tree, when `agreeing` of `count` are. No hash agrees by chance, but
/// another tree may share many. So it takes half of them, or one if their name `is_sure` of it.
pub(super) fn is_meant(agreeing: usize, count: usize, is_sure: bool) -> bool {
    2 * agreeing >= count || is_sure && agreeing > 0
}

/// `extents` are in the order of their positions.
pub(super) fn row_at(extents: &[Extent], position: usize) -> Option<usize> {
    let extent = extents.get(extents.partition_point(|extent| extent.span.end <= position))?;
    extent.span.contains(&position).then_some(extent.row)
}

impl<'a> Auditor<'a, '_> {
    /// Returns the fields of the tree's own rows that are neither hashed, nor its leaves, root or proofs.
    pub(super) fn check_fields(&mut self) -> Result<Vec<Shown>> {
        let (subject, hashed) = (self.subject, self.solution.recipe.columns());
        let mut shown = self.check_table(subject)?;

        // The keys and members of an entry that holds several rows lie in none of them.
        for (column, heading) in subject.sheet.columns.iter().enumerate() {
            let is_around = heading.origin == Origin::Entry || column < subject.sheet.key_count();
            if is_around && !hashed.contains(&column) && shown.iter().all(|field| field.column != Some(column)) {
                let (name, kind) = (heading.name.clone(), subject.kinds[column]);
                shown.push(Shown {
                    name,
                    column: Some(column),
                    kind,
                    is_in_most_rows: true,
                    is_one_in_most_rows: true,
                    is_copy: false,
                });
            }
        }
        shown.sort_by_key(|field| field.column.unwrap_or(usize::MAX));

        // Some files list their rows twice: once in the tree, and once for people.
        for (number, other) in self.subjects.all.iter().enumerate() {
            let lists_them_again = other.role == Role::Rows
                && !other.has_evidence()
                && other.sheet.len() == subject.sheet.len()
                && other.stated_hashes().all(|root| root == self.solution.stated_root)
                && self.solutions.iter().all(|solution| solution.subject != number);
            if lists_them_again {
                self.check_table(other)?;
            }
        }
        Ok(shown)
    }

    /// Holds each group of values in a table's rows to the tree's row of the same number.
    fn check_table(&mut self, table: &'a Subject<'a>) -> Result<Vec<Shown>> {
        let (span, dropped) = (table.sheet.span(), &self.solution.dropped_rows);
        // Another table that agrees with the tree's may still promise its amounts a second time.
        let first = self.solutions.iter().find(|other| other.stated_root == self.solution.stated_root);
        let is_first_listing = first.is_some_and(|first| std::ptr::eq(&self.subjects.all[first.subject], table));
        let (mut shown, mut extents) = (Vec::new(), None);
        for group in 0..self.ledger.groups.len() {
            let own = &self.ledger.groups[group];
            let mut values = Vec::new();
            for &text in &own.values[own.places(&span)] {
                let row = row_at(extents.get_or_insert_with(|| table.sheet.extents()), span_of(text).start);
                values.extend(row.filter(|row| dropped.binary_search(row).is_err()).map(|row| InRow { row, text }));
            }
            if values.is_empty() {
                continue;
            }

            let mut field = self.describe(table, group, &values);
            let equals = match self.check_hashes(table, group, &field, &values)? {
                Hashes::Are(original) => Some(original.into()),
                Hashes::Unproved => None,
                Hashes::No => {
                    let equals = self.check_copy(group, &mut field, &values).filter(|_| is_first_listing);
                    shown.push(field);
                    equals
                }
            };
            if let Some(equals) = equals {
                let is_in_row =
                    |text: &[u8]| values.binary_search_by_key(&text.as_ptr(), |own| own.text.as_ptr()).is_ok();
                self.ledger.check(group, &span, &equals, is_in_row);
            }
        }
        Ok(shown)
    }

    fn describe(&self, table: &Subject<'a>, group: usize, values: &[InRow<'a>]) -> Shown {
        let (sheet, InRow { row, text }) = (&table.sheet, values[0]);
        let columns: Vec<usize> = table.fields().chain(table.proof_column).collect();
        let holds_it = |(_, cell): &(&usize, &[u8])| span_of(cell).contains(&span_of(text).start);
        let column = columns.iter().zip(sheet.written(row, &columns)).find(holds_it).map(|(&column, _)| column);

        let last_name = self.ledger.groups[group].path.names().next_back().unwrap_or(KEY);
        let cell = sheet.value(text);
        let kind = match column {
            _ if Type::Word(WordType::Address).reads(&cell, None) => Kind::Address,
            Some(column) => table.kinds[column],
            None if Number::read(&cell, None).is_some() => Kind::Number,
            None => Kind::Text,
        };
        let name = column.map_or(last_name, |column| &sheet.columns[column].name).into();
        let is_in_most_rows = 2 * values.chunk_by(|a, b| a.row == b.row).count() > sheet.len();
        let is_one_in_most_rows = is_in_most_rows && values.windows(2).all(|pair| pair[0].row != pair[1].row);
        Shown { name, column, kind, is_in_most_rows, is_one_in_most_rows, is_copy: false }
    }

    /// Holds the values to the rows' leaves, their root or their proofs, if most are one of those.
    fn check_hashes(&mut self, table: &Subject, group: usize, field: &Shown, values: &[InRow<'a>]) -> Result<Hashes> {
        // The siblings of the rows' own proofs are not in the ledger, so these only stand beside them.
        if field.column.is_some() && field.column == table.proof_column {
            return Ok(Hashes::Unproved);
        }
        let (sheet, solution) = (&self.subject.sheet, self.solution);
        // A proof that is only the root is a wrong proof, and no copy.
        let may_be_copy = field.is_one_in_most_rows && !names::is_proof(&field.name);
        for original in [LEAF, "the root"].into_iter().filter(|_| may_be_copy) {
            let agrees = |value: &InRow<'a>| {
                let bytes = hex::decode(sheet.value(value.text).trimmed()).unwrap_or_default();
                if original == LEAF {
                    is_leaf(&bytes, solution.read.leaves[value.row])
                } else {
                    bytes == solution.stated_root[..]
                }
            };
            let sample = spread(values.len());
            let agreeing = sample.iter().filter(|&&place| agrees(&values[place])).count();
            if !is_meant(agreeing, sample.len(), original == LEAF && names::is_surely_node(&field.name)) {
                continue;
            }
            let wrong: Vec<&InRow> = values.par_iter().filter(|value| !agrees(value)).collect();
            self.report_rows(wrong.iter().map(|value| {
                let text = quoted(&sheet.value(value.text).text);
                (value.row, format!("{:?} is {text}, which is not {original}, as it is in the other rows", field.name))
            }));
            return Ok(if wrong.is_empty() { Hashes::Are(original) } else { Hashes::Unproved });
        }
        self.check_other_proofs(group, values)
    }
}

/// Whether these bytes are a leaf, or hash to it. An address is a field, even where it is all that is hashed.
fn is_leaf(bytes: &[u8], leaf: B256) -> bool {
    bytes == leaf.as_slice() || bytes.len() > 20 && [keccak256(bytes), keccak256(keccak256(bytes))].contains(&leaf)
}
