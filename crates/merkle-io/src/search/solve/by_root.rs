//! The dear search, where there is only a root: each candidate costs whole trees.

use std::ops::{
    ControlFlow::{self, Break, Continue},
    RangeInclusive,
};

use alloy_primitives::B256;

use super::{Budget, DEAREST, OVERHEAD, Pass, Search, Trial};
use crate::{
    error::Result,
    read::Source,
    search::{Role, leaves::Leaves, shapes::SHAPE_COSTS, space::Leaf},
};

/// Several hundred candidates: more on short lists, and fewer past 75,000 rows.
const BUDGET_PER_ROW: u64 = 4_000;
const ROOT_BUDGET: RangeInclusive<u64> = 30_000_000..=300_000_000;

impl Search<'_> {
    /// Builds whole trees for all these subjects in turn, so that none starves the others.
    pub(super) fn try_roots(&mut self, trials: &[&Trial], pass: Pass) -> Result<()> {
        let rows = trials.iter().map(|trial| trial.subject.sheet.len() as u64).max().unwrap_or(0);
        let total = (rows * BUDGET_PER_ROW).clamp(*ROOT_BUDGET.start(), *ROOT_BUDGET.end());
        self.budget = Budget { total: if pass == Pass::Values { total } else { total / 4 }, spent: 0 };
        let mut all_leaves: Vec<Leaves> = trials
            .iter()
            .map(|trial| Leaves::new(trial.subject, &trial.space, (0..trial.subject.sheet.len()).collect()))
            .collect();

        let mut steps = self.budget.total / 4;
        for cost in 0..=DEAREST {
            for (trial, leaves) in trials.iter().zip(&mut all_leaves) {
                for shape_cost in SHAPE_COSTS.into_iter().filter(|&shape_cost| shape_cost <= cost) {
                    if !self.is_open(trial, pass) {
                        continue;
                    }
                    let (roots, solved) = (self.open_roots(trial), self.outcome.solutions.len());
                    let flow = trial.space.each(cost - shape_cost, &mut steps, &mut |leaf| {
                        let is_stored = trial.subject.role == Role::Hashes || trial.is_opaque(leaf);
                        if is_stored != (pass == Pass::StoredHashes) {
                            return self.spend(1);
                        }
                        self.try_trees(trial, leaves, leaf, shape_cost, &roots)
                    });
                    if flow.is_break() && self.outcome.solutions.len() == solved {
                        self.give_up(pass, cost);
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    fn give_up(&mut self, pass: Pass, cost: u32) {
        if pass == Pass::Values {
            let untried =
                format!("recipes that are {cost} or more steps from the likeliest, as each takes a whole tree");
            self.outcome.untried.push(untried);
        }
    }

    /// Breaks on a solution, or when the budget is spent.
    fn try_trees(
        &mut self,
        trial: &Trial,
        leaves: &mut Leaves,
        leaf: Leaf,
        shape_cost: u32,
        roots: &[B256],
    ) -> ControlFlow<()> {
        let Trial { subject, space, shapes, .. } = trial;
        let mut affordable = shapes.all.iter().filter(|shape| shape.cost == shape_cost).peekable();
        if affordable.peek().is_none() || !leaves.can_read(leaf.terms) {
            return self.spend(OVERHEAD);
        }
        if shape_cost == 0 {
            self.count(trial, leaf);
        }
        let (count, is_numbered) = (subject.sheet.len(), space.sources(leaf).any(|source| *source == Source::Row));
        let leaves = leaves.of(leaf, count);
        self.spend(OVERHEAD + 2 * count as u64)?;

        for shape in affordable {
            let Some(arranged) = shapes.arrange(shape, &leaves, is_numbered) else { continue };
            if shape.reaches(&arranged, roots).is_some() {
                // The reader makes the leaves again, so these can go. The root is then worked out from its own.
                let (first, last) = (leaves[0], leaves[count - 1]);
                drop(arranged);
                drop(leaves);
                let mut candidate = trial.candidate(leaf, self.given);
                // A width may be too narrow for a row that the guess did not see.
                let read = candidate.read(&subject.sheet, self.given, self.events);
                let Some(read) = read.ok().filter(|read| (read.leaves[0], read.leaves[count - 1]) == (first, last))
                else {
                    return Continue(());
                };
                self.keep(trial, candidate, read, roots);
                return Break(());
            }
            self.spend(shape.work(count))?;
        }
        Continue(())
    }
}
