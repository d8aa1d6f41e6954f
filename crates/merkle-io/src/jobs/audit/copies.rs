//! A field that repeats a hashed one must do so in every row. Otherwise a reader could take the honest copy while a
//! contract is sent the other.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{
    Auditor,
    fields::{InRow, Shown},
    number::{Number, Scales},
};
use crate::{
    abi::Cell,
    error::quoted,
    names,
    read::{Source, Step, same_name},
    search::{Kind, Solution, Subject, spread},
};

impl<'a> Auditor<'a, '_> {
    /// Raises a doubt if the values follow a hashed field in most rows but not in all. Returns what they equal, if
    /// they are that field in every row, and their name says so.
    pub(super) fn check_copy(&mut self, group: usize, shown: &mut Shown, values: &[InRow<'a>]) -> Option<String> {
        if !shown.is_one_in_most_rows {
            return None;
        }
        let (subject, solution) = (self.subject, self.solution);
        let hashed = Hashed::new(subject, solution);
        let scales: Vec<Scales> = solution.recipe.fields.iter().map(|own| self.scales(own.decimals, "")).collect();
        let (field, scale, is_likely) = hashed.likeliest_original(&scales, values)?;
        // A name that says what a field repeats holds it to that, however few rows agree.
        let is_named = hashed.is_named_by(shown.name.rsplit('.').next().unwrap_or_default(), shown.kind, field);
        if !is_likely && !is_named {
            return None;
        }

        let likeness: Vec<Likeness> =
            values.par_iter().map(|&value| hashed.compare(value, field, &[scale])[0]).collect();
        let those = |wanted: fn(Likeness) -> bool| {
            values.iter().zip(&likeness).filter(move |(_, own)| wanted(**own)).map(|(value, _)| value)
        };
        let (first, differing) = (those(Likeness::is_evidence).next()?, those(|own| own == Likeness::Other).count());
        // A tier that is always 1 is no copy of a quantity that is mostly 1.
        let is_chance = subject.sheet.value(first.text).text.len() <= 4
            && !names::is_amount(&shown.name)
            && those(Likeness::is_evidence).all(|value| value.text == first.text);
        if those(Likeness::is_evidence).count() <= differing && !is_named || is_chance {
            return None;
        }

        shown.is_copy = true;
        let original = format!("the hashed {:?}{}", solution.read.rules.label(field), Scales::describe(scale));
        if let Some(&InRow { row, text }) = those(|own| own == Likeness::Other).next() {
            let path = self.ledger.groups[group].path.clone();
            let (line, text) = (subject.sheet.line(row), quoted(&subject.sheet.value(text).text));
            let place = format!("but not in {differing}: row {row}, on line {line}, has {text}");
            self.doubt_value(&path, format!("is {original} in some rows, {place}"));
            return None;
        }
        let is_exact = values.len() + solution.dropped_rows.len() == subject.sheet.len()
            && !likeness.iter().any(|own| matches!(own, Likeness::Rounded | Likeness::RoundedToZero));

        // `bonus.amount` and `amount2` are not the amount, though they equal it.
        let in_row = self.ledger.groups[group].path.0.iter().skip(subject.sheet.path.0.len());
        let steps: Vec<&str> =
            in_row.map(|step| if let Step::One(name) = step { name.as_str() } else { "*" }).collect();
        let name = if steps.len() > 1 { steps.join(".") } else { shown.name.clone() };
        let says_only_that = names::is_only_words(&name) && hashed.is_named_by(&name, shown.kind, field);
        let is_known_scale = self.scales(solution.recipe.fields[field].decimals, &name).known.contains(&scale);
        (is_exact && is_known_scale && says_only_that).then_some(original)
    }
}

/// How a value compares with a hashed one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Same,
    /// The same to the last digit shown, or but for a unit after it.
    Rounded,
    /// Zeros agree by chance, so they say nothing of what a field repeats.
    Zero,
    RoundedToZero,
    Other,
}

impl Likeness {
    fn is_evidence(self) -> bool {
        matches!(self, Self::Same | Self::Rounded)
    }
}

/// The fields of the leaves, as the file shows them.
struct Hashed<'a> {
    subject: &'a Subject<'a>,
    solution: &'a Solution,
    ranks: Vec<u32>,
}

impl<'a> Hashed<'a> {
    fn new(subject: &'a Subject<'a>, solution: &'a Solution) -> Self {
        let has_rank = solution.recipe.sources().any(|source| *source == Source::Rank);
        Self {
            subject,
            solution,
            ranks: if has_rank { subject.ranks(solution.recipe.ranked_column) } else { Vec::new() },
        }
    }

    /// The field and the power of ten that agree with the most of a sample, and whether with a quarter of it.
    fn likeliest_original(&self, scales: &[Scales], values: &[InRow<'a>]) -> Option<(usize, i8, bool)> {
        let sample = spread(values.len());
        let mut tallies: BTreeMap<(usize, i8), Vec<Likeness>> = BTreeMap::new();
        for (field, Scales { possible, .. }) in scales.iter().enumerate() {
            for &place in &sample {
                for (&scale, likeness) in possible.iter().zip(self.compare(values[place], field, possible)) {
                    tallies.entry((field, scale)).or_default().push(likeness);
                }
            }
        }
        let count = |tally: &[Likeness], wanted: Likeness| tally.iter().filter(|&&own| own == wanted).count();
        let score = |tally: &[Likeness]| {
            (count(tally, Likeness::Same) + count(tally, Likeness::Rounded), count(tally, Likeness::Same))
        };
        let (&best, tally) = tallies.iter().max_by_key(|(_, tally)| score(tally))?;
        let agreeing = score(tally).0;
        (agreeing > 0).then_some((best.0, best.1, 3 * agreeing >= count(tally, Likeness::Other)))
    }

    /// One likeness for each power of ten.
    fn compare(&self, value: InRow<'a>, field: usize, scales: &[i8]) -> Vec<Likeness> {
        let (recipe, shown) = (&self.solution.recipe, self.subject.sheet.value(value.text));
        let own = &recipe.fields[field];
        let hashed = self.subject.cell(value.row, &own.source, &own.field.ty, &self.ranks, recipe.style);
        let read = |cell: &Cell| Number::read(cell, recipe.style.mark);
        let numbers = read(&shown).zip(read(&hashed));
        let compare = |&scale: &i8| match numbers {
            None if scale == 0 && shown.trimmed() == hashed.trimmed() => Likeness::Same,
            None => Likeness::Other,
            Some((number, hashed)) => match (number.is_exactly(&shown, hashed.scaled(scale)), number.is_zero()) {
                _ if !number.could_round(&shown, hashed.scaled(scale)) => Likeness::Other,
                (true, false) => Likeness::Same,
                (true, true) => Likeness::Zero,
                (false, false) => Likeness::Rounded,
                (false, true) => Likeness::RoundedToZero,
            },
        };
        scales.iter().map(compare).collect()
    }

    /// Whether a reader would take values of this name and kind for this field, and for no other.
    fn is_named_by(&self, name: &str, kind: Kind, field: usize) -> bool {
        let (recipe, rules) = (&self.solution.recipe, &self.solution.read.rules);
        let could_mean = |&other: &usize| match (kind, recipe.fields[other].field.ty.is_account()) {
            (Kind::Address, true) => names::is_account(name),
            (Kind::Address, false) | (_, true) => false,
            _ => names::respells(name, &rules.label(other)),
        };
        same_name(name, &rules.label(field)) || (0..recipe.fields.len()).filter(could_mean).eq([field])
    }
}
