//! What the rows add up to, and what else a stated total could be of.

use std::collections::HashSet;

use rayon::prelude::*;

use super::{Auditor, number::Number};
use crate::{
    abi::{Cell, DecimalMark},
    detect::{Fact, span_of},
    names,
    read::{Json, Step},
    search::{Kind, Role, Solution, Subject},
};

/// What the leaves of a tree add up to.
#[derive(Default)]
pub(super) struct Sums {
    /// Each field of amounts, and its sum as the file shows them.
    pub(super) amounts: Vec<(usize, Number)>,
    pub(super) leaves: usize,
}

impl Sums {
    /// With a `token`, of the rows that have it. If rows have an account and nothing else, it is the token of them all.
    pub(super) fn of(subject: &Subject, solution: &Solution, token: Option<Number>) -> Self {
        let (recipe, sheet) = (&solution.recipe, &subject.sheet);
        let is_amount = |&field: &usize| match recipe.fields[field].source.columns() {
            [] => false,
            [column, ..] => {
                (recipe.fields[field].field.ty.is_integer() || subject.kinds[*column] != Kind::Hash)
                    && subject.kinds[*column] != Kind::Address
                    && !names::is_index_or_id(&sheet.columns[*column].name)
            }
        };
        let fields: Vec<usize> = (0..recipe.fields.len()).filter(is_amount).collect();
        let address_columns: Vec<usize> = subject.fields_of(Kind::Address).filter(|_| token.is_some()).collect();

        // One for each field, and then whether the row has the token.
        let read = |row: usize| {
            let cell = |&field: &usize| {
                subject.cell(row, &recipe.fields[field].source, &recipe.fields[field].field.ty, &[], recipe.style)
            };
            let (amounts, is_in_list) =
                row_amounts(&fields.iter().map(cell).collect::<Vec<_>>(), token, recipe.style.mark);
            let is_token = |&column: &usize| Number::read(&sheet.cell(row, column), None) == token;
            (amounts, is_in_list || address_columns.iter().any(is_token))
        };
        let kept = || {
            (0..sheet.len()).into_par_iter().filter(|row| solution.dropped_rows.binary_search(row).is_err()).map(read)
        };
        let goes_by_token = token.is_some() && (address_columns.len() > 1 || kept().any(|(_, has_token)| has_token));

        let add = |(a, a_count): (Vec<Option<Number>>, usize), (b, b_count): (Vec<Option<Number>>, usize)| {
            let sums = a.into_iter().zip(b).map(|(a, b)| a.into_iter().chain(b).reduce(Number::plus));
            (sums.collect(), a_count + b_count)
        };
        let rows = kept().filter(|(_, has_token)| *has_token || !goes_by_token).map(|(amounts, _)| (amounts, 1));
        let Some((sums, leaves)) = rows.reduce_with(add) else { return Self::default() };
        Self { amounts: fields.into_iter().zip(sums).filter_map(|(field, sum)| Some((field, sum?))).collect(), leaves }
    }
}

/// A list of amounts counts whole, unless a list of tokens beside it says which item is the token's. Also returns
/// whether one does.
fn row_amounts(cells: &[Cell], token: Option<Number>, mark: Option<DecimalMark>) -> (Vec<Option<Number>>, bool) {
    let list = |cell: &Cell| -> Option<Vec<Number>> {
        let array = Json::in_cell(cell).filter(|value| value.is_array())?;
        array.entries().ok()?.iter().map(|item| Number::read(&item.value.cell().ok()?, mark)).collect()
    };
    let lists: Vec<Option<Vec<Number>>> = cells.iter().map(list).collect();
    let item = lists.iter().flatten().find_map(|list| list.iter().position(|&item| Some(item) == token));
    let amount = |(cell, list): (&Cell, Option<Vec<Number>>)| match (list, item) {
        (Some(list), Some(item)) => list.get(item).copied().filter(|&amount| Some(amount) != token),
        (Some(list), None) => list.into_iter().reduce(Number::plus),
        (None, _) => Number::read(cell, mark),
    };
    (cells.iter().zip(lists).map(amount).collect(), item.is_some())
}

pub(super) fn numbers(subject: &Subject, column: usize) -> impl ParallelIterator<Item = Option<Number>> {
    (0..subject.sheet.len()).into_par_iter().map(move |row| Number::read(&subject.sheet.cell(row, column), None))
}

impl<'a> Auditor<'a, '_> {
    /// The audited trees that stand as near to a fact as this one does, with this one among them.
    pub(super) fn trees_beside(&self, fact: &Fact) -> Vec<&'a Solution> {
        let nearness = self.subject.nearness(&fact.path);
        let near =
            self.solutions.iter().filter(|other| self.subjects.all[other.subject].nearness(&fact.path) >= nearness);
        let mut roots = HashSet::new();
        near.filter(|other| roots.insert(other.stated_root)).collect()
    }

    pub(super) fn other_tables(&self) -> impl Iterator<Item = &'a Subject<'a>> {
        let own = self.subject;
        let holds_rows = |other: &&Subject| matches!(other.role, Role::Rows | Role::Divided | Role::Ignored);
        self.subjects.all.iter().filter(holds_rows).filter(move |other| !std::ptr::eq(*other, own))
    }

    /// What else a figure could add up or count: other trees, other tables, and any unproved numbers.
    pub(super) fn other_sums(&self, fact: &Fact, name: &str) -> Vec<Number> {
        let (sheet, trees) = (&self.subject.sheet, self.trees_beside(fact));
        let (mut sums, mut together) = (Vec::new(), Vec::new());
        for tree in &trees {
            let amounts = Sums::of(&self.subjects.all[tree.subject], tree, None).amounts;
            together.resize(together.len().max(amounts.len()), Number::default());
            for (all, (_, sum)) in together.iter_mut().zip(amounts) {
                *all = all.plus(sum);
                sums.extend([sum, *all].into_iter().filter(|_| trees.len() > 1));
            }
        }

        let (own_rows, figure) = (sheet.span(), span_of(fact.value.text().as_bytes()));
        for group in &self.ledger.groups {
            let in_own_rows = group.places(&own_rows).len();
            let is_column = group.path.0.contains(&Step::Each)
                && group.places(&figure).is_empty()
                && (in_own_rows == 0 || 2 * in_own_rows > sheet.len());
            if !is_column || group.path.names().next_back().is_some_and(names::is_index_or_id) {
                continue;
            }
            let read = |text: &&'a [u8]| Number::read(&sheet.value(text), None);
            let Some(sum) = group.values.par_iter().filter_map(read).reduce_with(Number::plus) else { continue };
            sums.push(sum);
            // With --root the other trees' amounts are unproved, and a total may be of those and of this tree together.
            if in_own_rows == 0 {
                sums.extend(together.iter().map(|all| all.plus(sum)));
            }
        }
        let scales = self.scales(None, name).possible;
        let mut all: Vec<Number> = sums.iter().flat_map(|sum| scales.iter().map(|&scale| sum.scaled(scale))).collect();

        let mut counts: Vec<usize> = self.other_tables().map(|table| table.sheet.len()).collect();
        if !counts.is_empty() {
            counts.extend([counts.iter().sum::<usize>() + sheet.len(), counts.len() + 1]);
        }
        let accounts = self.subject.fields_of(Kind::Address);
        counts.extend(accounts.map(|column| numbers(self.subject, column).collect::<HashSet<_>>().len()));
        all.extend(counts.into_iter().map(Number::count));
        all
    }
}
