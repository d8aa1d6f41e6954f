//! The cheap search, where a file stores proofs or leaves: each candidate meets a few rows.

use std::ops::ControlFlow::{Break, Continue};

use alloy_primitives::B256;
use merkle_core::LeafEncoding;

use super::{Budget, DEAREST, Goal, OVERHEAD, Search, Trial, sources};
use crate::{
    error::Result,
    recipe::{
        Role,
        candidate::{Candidate, Read, is_opaque},
        evidence::{Evidence, FIRST_PROBES},
        leaves::Leaves,
    },
};

/// About a million candidates.
const EVIDENCE_BUDGET: u64 = 40_000_000;
/// A leaf that fits only some rows is kept in hand while those that cost up to this much more are tried.
const PATIENCE: u32 = 2;

impl Search<'_> {
    pub(super) fn try_evidence(&mut self, trial: &Trial) -> Result<()> {
        let Trial { subject, space, .. } = trial;
        let roots: Vec<B256> = if let Goal::Root(root) = self.goal {
            vec![root]
        } else {
            subject.stated_hashes().chain(self.wanted()).collect()
        };
        let evidence = Evidence::of(self.subjects, subject, &roots).filter(|_| subject.role != Role::Hashes);

        // What the format declares is tried first, and is what is left if nothing fits.
        let mut fallback = None;
        if let Some(mut candidate) = Candidate::declared(subject, self.given) {
            let read = candidate.read(subject, self.events);
            let hits = |read: &Read| {
                evidence.as_ref().map(|evidence| {
                    evidence.hits(subject, &evidence.probes.iter().map(|&row| read.leaves[row]).collect::<Vec<_>>())
                })
            };
            match read {
                Ok(read) if hits(&read) != Some(0) => {
                    self.keep(trial, candidate, read, &roots);
                    return Ok(());
                }
                Err(error) if subject.sheet.dump().is_some() => return Err(error),
                read => fallback = Some((candidate, read)),
            }
        }
        let found = evidence.and_then(|evidence| self.fit_evidence(trial, &evidence));
        let (candidate, read) = match (found, fallback) {
            (Some((terms, encoding)), _) => {
                let mut candidate = Candidate::new(subject, space, &terms, encoding, self.given);
                let read = candidate.read(subject, self.events)?;
                (candidate, read)
            }
            (None, Some((candidate, read))) => (candidate, read?),
            (None, None) => return Ok(()),
        };
        self.keep(trial, candidate, read, &roots);
        Ok(())
    }

    /// The leaf that agrees with the most rows, if that is at least half of them.
    fn fit_evidence(&mut self, trial: &Trial, evidence: &Evidence) -> Option<(Vec<usize>, LeafEncoding)> {
        let Trial { subject, space, .. } = trial;
        let (probes, first_probes) = (evidence.probes.len(), evidence.probes.len().min(FIRST_PROBES));
        let mut leaves = Leaves::new(subject, space, evidence.probes.clone());
        // Hashes in a column or beside the rows need not be leaves at all, and many trees share one budget.
        let share = if subject.has_evidence() { 1 } else { 10 }
            * self.subjects.all.iter().filter(|other| other.is_searched()).count().min(100);
        self.budget = Budget { total: EVIDENCE_BUDGET / share as u64, spent: 0 };

        let (mut best, mut most_hits, mut dearest, mut steps) =
            (None, probes.div_ceil(2) - 1, DEAREST, self.budget.total);
        for cost in 0..=DEAREST {
            let flow = space.each(cost, &mut steps, &mut |terms, encoding| {
                if is_opaque(subject, &sources(space, terms)) {
                    return Continue(());
                }
                self.count(trial, terms, encoding);
                if evidence.hits(subject, &leaves.of(terms, encoding, first_probes)) > 0 {
                    let hits = evidence.hits(subject, &leaves.of(terms, encoding, probes));
                    if hits > most_hits {
                        (best, most_hits, dearest) =
                            (Some((terms.to_vec(), encoding)), hits, dearest.min(cost + PATIENCE));
                    }
                }
                if most_hits == probes {
                    Break(())
                } else {
                    self.spend(OVERHEAD + first_probes as u64 * evidence.hashes_per_row())
                }
            });
            if flow.is_break() && best.is_none() && subject.has_evidence() {
                self.outcome
                    .untried
                    .push(format!("against the proofs: leaves that are {cost} or more steps from the likeliest"));
            }
            if flow.is_break() || cost >= dearest {
                break;
            }
        }
        best
    }
}
