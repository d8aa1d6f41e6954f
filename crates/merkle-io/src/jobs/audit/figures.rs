//! The ledger's values beside the rows: totals, counts, and values that every row repeats.

use std::collections::HashSet;

use merkle_core::Scheme;
use rayon::prelude::*;

use super::{
    Auditor,
    fields::Shown,
    number::{Number, Scales},
    sums::{Sums, numbers},
};
use crate::{
    abi::Cell,
    detect::{Fact, span_of},
    error::quoted,
    names::{self, Meaning, words},
    read::Step,
};

impl Auditor<'_, '_> {
    pub(super) fn check_figures(&mut self, shown: &[Shown]) {
        let mut own_sums = None;
        for fact in self.subjects.facts_of(self.subject) {
            let names: Vec<&str> = fact.path.names().collect();
            let (Ok(cell), Some(&last)) = (fact.value.cell(), names.last()) else { continue };
            let total = names.iter().rposition(|name| names::is_total(name)).filter(|start| start + 2 >= names.len());
            if fact.value.hash() == Some(self.solution.stated_root) {
                self.check_fact(fact, "the root");
            } else if ["null", "true", "false"].contains(&fact.value.text()) {
                continue;
            } else if let Some(start) = total {
                if last.starts_with("0x") && start + 2 == names.len() {
                    let sums = Sums::of(self.subject, self.solution, Number::read(&Cell::plain(last.as_bytes()), None));
                    self.check_total(fact, names[start], Some(last), &cell, &sums);
                } else {
                    let sums = own_sums.get_or_insert_with(|| Sums::of(self.subject, self.solution, None));
                    self.check_total(fact, &names[start..].join(" "), None, &cell, sums);
                }
            } else if self.is_beside(fact) {
                self.check_shared_value(fact, last, &cell, shown);
            }
        }
    }

    fn is_beside(&self, fact: &Fact) -> bool {
        self.subject.nearness(&fact.path) + 1 == fact.path.0.len()
    }

    /// Whether the path from the rows to a total says no more than its `name`. `team.total` may be the team's alone.
    fn says_only(&self, fact: &Fact, name: &str, token: Option<&str>, hashed_words: &[String]) -> bool {
        let is_known = |step: &Step| match step {
            Step::One(own) if Some(own.as_str()) == token || names::is_wrapper(own) => true,
            Step::One(own) => {
                names::is_only_words(own) && names::is_surely_total(&format!("{own} {name}"), hashed_words)
            }
            Step::Each => false,
        };
        fact.path.0[self.subject.nearness(&fact.path)..].iter().all(is_known)
    }

    pub(super) fn is_in_format_of(&self, scheme: Scheme) -> bool {
        self.subject.sheet.declared().is_some_and(|declared| declared.scheme == scheme)
    }

    fn check_fact(&mut self, fact: &Fact, equals: &str) {
        self.ledger.check_all(&span_of(fact.value.text().as_bytes()), equals, |_| true);
    }

    /// A figure that is not what it must be fails a format that we know, and is a doubt in any other.
    fn contradict(&mut self, fact: &Fact, stated: &Cell, actual: &str, is_in_known_format: bool) {
        let number = Number::read(stated, self.solution.recipe.style.mark);
        let message =
            format!("is {}, but the rows give {actual}", number.map_or(quoted(&stated.text), |n| n.to_string()));
        if is_in_known_format {
            self.problems.push(format!("{} {message}", fact.path.shown()));
        } else {
            self.doubt_value(&fact.path, message);
        }
    }

    /// `name` is the total's, and `token` the address that it stands under, if any.
    fn check_total(&mut self, fact: &Fact, name: &str, token: Option<&str>, cell: &Cell, sums: &Sums) {
        let (recipe, rules) = (&self.solution.recipe, &self.solution.read.rules);
        let stated = Number::read(cell, recipe.style.mark);
        let is_exactly = |sum: Number| stated.is_some_and(|stated| stated.is_exactly(cell, sum));
        let could_be = |sum: Number| stated.is_some_and(|stated| stated.could_round(cell, sum) && sum.is_near(stated));

        // Another tree that stands as near could be meant just as well, unless the figure is for this tree's token.
        let is_own_token =
            token.is_some_and(|token| self.subject.sheet.path.names().any(|own| own.eq_ignore_ascii_case(token)));
        let is_only_tree = is_own_token || self.trees_beside(fact).len() == 1;
        let (is_count, leaves) = (names::is_count(name), Number::count(sums.leaves));
        let hashed_words: Vec<String> = rules.names.iter().flatten().flat_map(|name| words(name)).collect();
        let is_sure = names::is_surely_total(name, &hashed_words);
        let can_be_checked = is_sure && is_only_tree && self.says_only(fact, name, token, &hashed_words);
        if can_be_checked && is_count && is_exactly(leaves) {
            return self.check_fact(fact, "the number of leaves");
        }
        let may_be_paid =
            |&field: &usize| matches!(names::meaning(&rules.label(field)), Meaning::Amount | Meaning::Unknown);
        let mut is_possible = could_be(leaves);
        for &(field, sum) in &sums.amounts {
            let (Scales { known, possible }, column) =
                (self.scales(recipe.fields[field].decimals, name), rules.label(field));
            let is_only_field = words(&column).iter().all(|word| words(name).contains(word))
                && !words(&column).is_empty()
                || sums.amounts.iter().map(|&(other, _)| other).filter(may_be_paid).eq([field]);
            if let Some(scale) = known.into_iter().find(|&scale| is_exactly(sum.scaled(scale)))
                && can_be_checked
                && is_only_field
                && !is_count
            {
                return self.check_fact(fact, &format!("the sum of the hashed {column:?}{}", Scales::describe(scale)));
            }
            is_possible |= possible.into_iter().any(|scale| could_be(sum.scaled(scale)));
        }

        let may_be_other_token = token.is_some() && !is_own_token && self.other_tables().next().is_some();
        let remark = if is_possible {
            "could be these rows' total or count, rounded or in another unit"
        } else if may_be_other_token || !is_sure {
            "is no sum of these rows"
        } else if self.other_sums(fact, name).into_iter().any(could_be) {
            "takes in values that the root does not cover"
        } else {
            let actual = sums.amounts.iter().map(|(_, sum)| *sum).max().filter(|_| !is_count).unwrap_or(leaves);
            let is_known = name == "tokenTotal" && self.is_beside(fact) && self.is_in_format_of(Scheme::UNISWAP);
            return self.contradict(fact, cell, &actual.to_string(), is_known);
        };
        self.unchecked.push(format!("{}, which {remark}", fact.path.shown()));
    }

    /// A value such as an epoch, which stands above the rows and in each of them under one name.
    fn check_shared_value(&mut self, fact: &Fact, name: &str, cell: &Cell, shown: &[Shown]) {
        let (stated, is_flare) =
            (Number::read(cell, None), self.solution.is_declared && self.is_in_format_of(Scheme::FLARE));
        if is_flare && name == "noOfWeightBasedClaims" {
            // Claim types 0 and 1 are direct and fee claims. The others are shared out by weight.
            let Some(column) = self.column_named("claimType", shown) else { return };
            let count = numbers(self.subject, column).filter(|&claim_type| claim_type > Some(Number::count(1))).count();
            if stated.is_some_and(|stated| stated.is_exactly(cell, Number::count(count))) {
                return self.check_fact(fact, "the number of claims that go by weight");
            }
            return self.contradict(fact, cell, &count.to_string(), true);
        }

        let Some(column) = self.column_named(name, shown) else { return };
        let Some(found) = numbers(self.subject, column).collect::<Option<HashSet<Number>>>() else { return };
        let mut found: Vec<Number> = found.into_iter().collect();
        found.sort();
        let is_flare_epoch = is_flare && name == "rewardEpochId";
        if stated.is_some_and(|stated| found.iter().all(|&own| stated.is_exactly(cell, own))) {
            self.check_fact(fact, &format!("the hashed {name:?}"));
        } else if is_flare_epoch || found.len() == 1 && self.subject.sheet.len() > 1 && !names::is_amount(name) {
            let found: Vec<String> = found.iter().take(4).map(Number::to_string).collect();
            self.contradict(fact, cell, &found.join(" and "), is_flare_epoch);
        }
    }
}
