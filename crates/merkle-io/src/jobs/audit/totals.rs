//! What a file states beside its rows: totals, counts, and values that every row repeats.

use std::collections::{BTreeSet, HashSet};

use rayon::prelude::*;

use super::{
    Auditor,
    copies::Uncovered,
    number::{Number, SCALES},
    sums::Sums,
};
use crate::{
    abi::{Cell, DecimalMark},
    error::quoted,
    list::{Fact, Origin, names},
    recipe::{Role, Subject},
    row::words,
};

/// A total whose name has only these words, or a column's, is surely of the rows. Others may be of anything.
const SURE_WORDS: [&str; 31] = [
    "total",
    "totals",
    "sum",
    "token",
    "tokens",
    "amount",
    "amounts",
    "in",
    "wei",
    "value",
    "balance",
    "claim",
    "claims",
    "claimable",
    "reward",
    "rewards",
    "airdrop",
    "allocation",
    "distributed",
    "distribution",
    "count",
    "num",
    "number",
    "of",
    "recipients",
    "users",
    "accounts",
    "addresses",
    "leaves",
    "leaf",
    "entries",
];

impl Auditor<'_> {
    pub(super) fn check_statements(&mut self, uncovered: &Uncovered) {
        let mut own_sums = None;
        for fact in self.subjects.facts_of(self.subject) {
            let names: Vec<&str> = fact.path.names().collect();
            let is_beside = self.subject.nearness(&fact.path) + 1 == fact.path.0.len();
            let (Ok(cell), Some(&last)) = (fact.value.cell(), names.last()) else { continue };
            if ["null", "true", "false"].contains(&fact.value.text()) {
                continue;
            }
            if let Some(start) =
                names.iter().rposition(|name| names::is_total(name)).filter(|start| start + 2 >= names.len())
            {
                self.check_total(fact, &names[start..], &cell, &mut own_sums, uncovered);
            } else if last == "noOfWeightBasedClaims" {
                self.check_weight_based_claims(last, &cell, uncovered);
            } else if is_beside {
                self.check_shared_value(last, &cell, uncovered);
            }
        }
    }

    /// `names` are the total's own, and then perhaps the token or the column that it is of.
    fn check_total(
        &mut self,
        fact: &Fact,
        names: &[&str],
        cell: &Cell,
        own_sums: &mut Option<Sums>,
        uncovered: &Uncovered,
    ) {
        let label = fact.path.to_string().escape_debug().to_string();
        let token = names.get(1).copied().filter(|name| name.starts_with("0x"));
        let is_sure = self.is_surely_of_rows(names);

        let mark = self.solution.options.read.decimal_mark;
        let Some(stated) = Number::read(cell, mark) else {
            if is_sure {
                self.problems.push(format!("{label}: {} is not a number", quoted(&cell.text)));
            }
            return;
        };
        let own = match token {
            Some(_) => &Sums::of(self.subject, token, mark),
            None => own_sums.get_or_insert_with(|| Sums::of(self.subject, None, mark)),
        };
        let scales = self.scales();

        let agrees = |sums: &Sums| {
            sums.scaled(&scales).any(|sum| sum.distance(stated) < stated.last_place(cell) && sum.is_near(stated))
        };
        let hashed = own.without(&uncovered.names);
        if agrees(&hashed) {
            if !hashed.scaled(&scales).any(|sum| sum == stated) {
                self.unchecked.push(format!("the last digits of {label}, which is rounded"));
            }
            return;
        }
        if agrees(own) || self.wider_sums(fact, token, mark).iter().any(agrees) {
            self.unchecked.push(format!("{label}, which takes in values that the root does not cover"));
            return;
        }

        let is_near = own.scaled(&scales).any(|sum| sum.is_near(stated));
        if is_sure || is_near {
            let sums = own.scaled(if is_near { &scales } else { &[0] });
            let nearest = sums.min_by_key(|sum| sum.distance(stated)).unwrap_or_default();
            self.problems.push(format!("{label} is {stated}, but the rows give {nearest}"));
        } else {
            self.unchecked.push(format!("{label}, which is no sum of these rows"));
        }
    }

    fn is_surely_of_rows(&self, names: &[&str]) -> bool {
        let in_rows = self.subject.sheet.columns.iter().filter(|column| column.origin != Origin::Document);
        let columns: HashSet<String> = in_rows.flat_map(|column| words(&column.name)).collect();
        let mut own_words = names.iter().filter(|name| !name.starts_with("0x")).flat_map(|name| words(name));
        own_words.all(|word| SURE_WORDS.contains(&word.as_str()) || columns.contains(&word))
    }

    /// The powers of ten by which a figure may differ from what is hashed: the token's own, and then the common ones.
    pub(super) fn scales(&self) -> Vec<i8> {
        let hashed = self.solution.read.rules.decimals.iter().flatten().copied();
        let mut scales = Vec::new();
        for decimals in hashed.chain(self.subjects.stated_decimals(self.subject)).map(u8::cast_signed) {
            scales.extend([decimals, -decimals]);
        }
        scales.extend(SCALES);
        scales
    }

    /// A total may also be of another table that stands as near to it, or of all of those together.
    fn wider_sums(&self, fact: &Fact, token: Option<&str>, mark: Option<DecimalMark>) -> Vec<Sums> {
        let is_as_near = |other: &&Subject| {
            matches!(other.role, Role::Rows | Role::Divided | Role::Ignored)
                && other.nearness(&fact.path) >= self.subject.nearness(&fact.path)
        };
        let tables: Vec<&Subject> = self.subjects.all.iter().filter(is_as_near).collect();
        if matches!(tables[..], [only] if std::ptr::eq(only, self.subject)) {
            return Vec::new();
        }
        let mut all: Vec<Sums> = tables.iter().map(|table| Sums::of(table, token, mark)).collect();
        all.push(Sums::together(&all));
        all
    }

    /// The numbers in the column of this name, if it is hashed or a copy of what is.
    fn hashed_numbers(
        &self,
        name: &str,
        uncovered: &Uncovered,
    ) -> Option<impl ParallelIterator<Item = Option<Number>>> {
        let (names, sheet) = (&self.solution.read.rules.names, &self.subject.sheet);
        let field = names.iter().position(|own| own.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(name)));
        let hashed = field.and_then(|field| self.solution.sources[field].column());
        let column = hashed.or_else(|| uncovered.copy_named(name))?;
        Some((0..sheet.len()).into_par_iter().map(move |row| Number::read(&sheet.cell(row, column), None)))
    }

    /// A value such as an epoch, which stands above the rows and in each of them under one name.
    fn check_shared_value(&mut self, name: &str, cell: &Cell, uncovered: &Uncovered) {
        let Some(numbers) = self.hashed_numbers(name, uncovered) else { return };
        let Some(found) = numbers.collect::<Option<BTreeSet<Number>>>() else { return };
        let is_shared =
            self.solution.is_declared && name == "rewardEpochId" || found.len() == 1 && self.subject.sheet.len() > 1;
        let stated = Number::read(cell, None);
        if is_shared && !found.iter().all(|number| Some(*number) == stated) {
            let found: Vec<String> = found.iter().take(4).map(Number::to_string).collect();
            let stated = stated.map_or_else(|| quoted(&cell.text), |stated| stated.to_string());
            self.problems.push(format!(
                "{} is {stated}, but the rows give {}",
                name.escape_debug(),
                found.join(" and ")
            ));
        }
    }

    /// Flare's claim types 0 and 1 are direct and fee claims. The others are shared out by weight.
    fn check_weight_based_claims(&mut self, name: &str, cell: &Cell, uncovered: &Uncovered) {
        let Some(types) = self.hashed_numbers("claimType", uncovered) else { return };
        let count = Number::count(types.filter(|&claim_type| claim_type > Some(Number::count(1))).count());
        if Number::read(cell, None) != Some(count) {
            let stated = String::from_utf8_lossy(&cell.text);
            self.problems.push(format!("{name} is {}, but the rows give {count}", stated.escape_debug()));
        }
    }
}
