//! The dear search, where there is only a root: each candidate costs whole trees.

use std::ops::{
    ControlFlow::{self, Break, Continue},
    RangeInclusive,
};

use alloy_primitives::B256;
use merkle_core::LeafEncoding;

use super::{Budget, DEAREST, OVERHEAD, Search, Trial, sources};
use crate::{
    error::Result,
    recipe::{
        Role,
        candidate::{Candidate, is_opaque},
        leaves::Leaves,
        shapes::SHAPE_COSTS,
    },
};

/// Several hundred candidates: more on short lists, and fewer past 75,000 rows.
const BUDGET_PER_ROW: u64 = 4_000;
const ROOT_BUDGET: RangeInclusive<u64> = 30_000_000..=300_000_000;

impl Search<'_> {
    /// Builds whole trees for all these subjects in turn, so that none starves the others.
    pub(super) fn try_roots(&mut self, trials: &[&Trial], opaque: bool) -> Result<()> {
        let rows = trials.iter().map(|trial| trial.subject.sheet.len() as u64).max().unwrap_or(0);
        let total = (rows * BUDGET_PER_ROW).clamp(*ROOT_BUDGET.start(), *ROOT_BUDGET.end());
        self.budget = Budget { total: if opaque { total / 4 } else { total }, spent: 0 };
        let mut all_leaves: Vec<Leaves> = trials
            .iter()
            .map(|trial| Leaves::new(trial.subject, &trial.space, (0..trial.subject.sheet.len()).collect()))
            .collect();

        let mut steps = self.budget.total / 4;
        for cost in 0..=DEAREST {
            for (trial, leaves) in trials.iter().zip(&mut all_leaves) {
                for shape_cost in SHAPE_COSTS.into_iter().filter(|&shape_cost| shape_cost <= cost) {
                    if self.is_done() || !self.is_open(trial, opaque) {
                        continue;
                    }
                    let (roots, solved) = (self.open_roots(trial), self.outcome.solutions.len());
                    let flow = trial.space.each(cost - shape_cost, &mut steps, &mut |terms, encoding| {
                        let is_stored = trial.subject.role == Role::Hashes
                            || is_opaque(trial.subject, &sources(&trial.space, terms));
                        if is_stored != opaque {
                            self.spend(1)
                        } else {
                            self.try_trees(trial, leaves, (terms, encoding), shape_cost, &roots)
                        }
                    });
                    if flow.is_break() && self.outcome.solutions.len() == solved {
                        let untried = format!(
                            "recipes that are {cost} or more steps from the likeliest, as each takes a whole tree"
                        );
                        self.outcome.untried.extend((!opaque).then_some(untried));
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// Breaks on a solution, or when the budget is spent.
    fn try_trees(
        &mut self,
        trial: &Trial,
        leaves: &mut Leaves,
        candidate: (&[usize], LeafEncoding),
        shape_cost: u32,
        roots: &[B256],
    ) -> ControlFlow<()> {
        let (Trial { subject, space, shapes, .. }, (terms, encoding)) = (trial, candidate);
        let mut affordable = shapes.all.iter().filter(|shape| shape.cost == shape_cost).peekable();
        if affordable.peek().is_none() || !leaves.can_read(terms) {
            return self.spend(OVERHEAD);
        }
        if shape_cost == 0 {
            self.count(trial, terms, encoding);
        }
        let (count, sources) = (subject.sheet.len(), sources(space, terms).into_iter().cloned().collect::<Vec<_>>());
        let leaves = leaves.of(terms, encoding, count);
        self.spend(OVERHEAD + 2 * count as u64)?;

        for shape in affordable {
            let Some(arranged) = shapes.arrange(shape, &leaves, &sources) else { continue };
            if shape.reaches(&arranged, roots).is_some() {
                let mut candidate = Candidate::new(subject, space, terms, encoding, self.given);
                // A width may be too narrow for a row that the guess did not see.
                if let Ok(read) = candidate.read(subject, self.events)
                    && read.leaves == leaves
                {
                    self.keep(trial, candidate, read, roots);
                    return Break(());
                }
            }
            self.spend(shape.work(count))?;
        }
        Continue(())
    }
}
