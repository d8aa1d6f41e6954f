//! What some rows add up to, in every way that a stated total could mean.

use std::collections::HashSet;

use rayon::prelude::*;

use super::number::Number;
use crate::{
    abi::{Cell, DecimalMark},
    list::{Json, names},
    recipe::{Kind, Subject},
};

pub(super) struct Sums {
    /// Each column of amounts, with its name.
    amounts: Vec<(String, Number)>,
    /// The rows, and then the distinct values of each column of addresses.
    counts: Vec<Number>,
}

struct Row {
    addresses: Vec<Number>,
    amounts: Vec<Option<Number>>,
    has_token: bool,
}

impl Sums {
    /// With a `token`, of the rows that have it. If rows have an account and nothing else, it is the token of them all.
    pub(super) fn of(subject: &Subject, token: Option<&str>, mark: Option<DecimalMark>) -> Self {
        let sheet = &subject.sheet;
        let addresses: Vec<usize> =
            (0..subject.kinds.len()).filter(|&column| subject.kinds[column] == Kind::Address).collect();
        let may_be_amount = |&column: &usize| {
            ![Kind::Address, Kind::Hash].contains(&subject.kinds[column])
                && !names::is_index(&sheet.columns[column].name)
        };
        let amounts: Vec<usize> = subject.fields().filter(may_be_amount).collect();

        let wanted = [&addresses[..], &amounts].concat();
        let token = token.and_then(|token| Number::read(&Cell::plain(token.as_bytes()), None));
        let read = |row: usize| {
            let cells = sheet.cells(row, &wanted);
            let (address_cells, amount_cells) = cells.split_at(addresses.len());
            Row::read(address_cells, amount_cells, token, mark)
        };
        let mut rows: Vec<Row> = (0..sheet.len()).into_par_iter().map(read).collect();
        if token.is_some() && (addresses.len() > 1 || rows.iter().any(|row| row.has_token)) {
            rows.retain(|row| row.has_token);
        }

        let mut sums = Self { amounts: Vec::new(), counts: vec![Number::count(rows.len())] };
        for (place, &column) in amounts.iter().enumerate() {
            if let Some(sum) = rows.iter().filter_map(|row| row.amounts[place]).reduce(Number::plus) {
                sums.amounts.push((sheet.columns[column].name.clone(), sum));
            }
        }
        for place in 0..addresses.len() {
            let distinct: HashSet<Number> = rows.iter().map(|row| row.addresses[place]).collect();
            sums.counts.push(Number::count(distinct.len()));
        }
        sums
    }

    /// Of several tables: their columns by name, their rows, and how many they are.
    pub(super) fn together(all: &[Self]) -> Self {
        let rows = all.iter().map(|sums| sums.counts[0]).fold(Number::default(), Number::plus);
        let mut together = Self { amounts: Vec::new(), counts: vec![rows, Number::count(all.len())] };
        for (name, sum) in all.iter().flat_map(|sums| &sums.amounts) {
            match together.amounts.iter_mut().find(|(same, _)| same == name) {
                Some((_, total)) => *total = total.plus(*sum),
                None => together.amounts.push((name.clone(), *sum)),
            }
        }
        together
    }

    pub(super) fn without(&self, columns: &[String]) -> Self {
        let amounts = self.amounts.iter().filter(|(name, _)| !columns.contains(name)).cloned().collect();
        Self { amounts, counts: self.counts.clone() }
    }

    /// Each amount at each of these powers of ten, and each count.
    pub(super) fn scaled(&self, scales: &[i8]) -> impl Iterator<Item = Number> {
        let amounts = self.amounts.iter().flat_map(|(_, sum)| scales.iter().map(|&scale| sum.scaled(scale)));
        amounts.chain(self.counts.iter().copied())
    }
}

impl Row {
    /// A list of amounts counts whole, unless a list of tokens beside it says which item is the token's.
    fn read(addresses: &[Cell], amounts: &[Cell], token: Option<Number>, mark: Option<DecimalMark>) -> Self {
        let addresses: Vec<Number> =
            addresses.iter().map(|cell| Number::read(cell, None).unwrap_or_default()).collect();
        let lists: Vec<Option<Vec<Number>>> = amounts.iter().map(|cell| list(cell, mark)).collect();
        let item = lists.iter().flatten().find_map(|list| list.iter().position(|&item| Some(item) == token));

        let amount = |(cell, list): (&Cell, Option<Vec<Number>>)| match (list, item) {
            (Some(list), Some(item)) => list.get(item).copied(),
            (Some(list), None) => list.into_iter().reduce(Number::plus),
            (None, _) => Number::read(cell, mark),
        };
        let has_token = item.is_some() || token.is_some_and(|token| addresses.contains(&token));
        Self { addresses, amounts: amounts.iter().zip(lists).map(amount).collect(), has_token }
    }
}

fn list(cell: &Cell, mark: Option<DecimalMark>) -> Option<Vec<Number>> {
    let array = Json::in_cell(cell).filter(|value| value.is_array())?;
    array.entries().ok()?.iter().map(|item| Number::read(&item.value.cell().ok()?, mark)).collect()
}
