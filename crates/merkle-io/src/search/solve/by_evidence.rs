//! The cheap search, where a file stores proofs or leaves: each candidate meets a few rows.

use std::ops::ControlFlow::{Break, Continue};

use alloy_primitives::B256;

use super::{Budget, DEAREST, Goal, OVERHEAD, Search, Trial};
use crate::{
    error::Result,
    search::{
        Role,
        candidate::Candidate,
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
        let subject = trial.subject;
        let roots: Vec<B256> = match self.goal {
            Goal::Root(root) => vec![root],
            Goal::OwnRoots { expected } => subject.stated_hashes().chain(expected).collect(),
        };
        let evidence = if subject.role == Role::Hashes { None } else { Evidence::of(self.subjects, subject, &roots) };

        // What the format declares is tried first, and is what is left if nothing fits.
        let mut declared = None;
        if let Some(mut candidate) = Candidate::declared(subject, self.given) {
            match candidate.read(&subject.sheet, self.given, self.events) {
                Ok(read) if !evidence.as_ref().is_some_and(|evidence| evidence.refutes(subject, &read.leaves)) => {
                    self.keep(trial, candidate, read, &roots);
                    return Ok(());
                }
                Err(error) if subject.sheet.dump().is_some() => return Err(error),
                read => declared = Some((candidate, read)),
            }
        }

        if let Some(evidence) = evidence
            && let Some(mut candidate) = self.fit_evidence(trial, &evidence)
        {
            let read = candidate.read(&subject.sheet, self.given, self.events)?;
            self.keep(trial, candidate, read, &roots);
        } else if let Some((candidate, read)) = declared {
            self.keep(trial, candidate, read?, &roots);
        }
        Ok(())
    }

    /// The leaf that agrees with the most rows, if that is at least half of them.
    fn fit_evidence(&mut self, trial: &Trial, evidence: &Evidence) -> Option<Candidate> {
        let Trial { subject, space, .. } = trial;
        let (probes, first_probes) = (evidence.probes.len(), evidence.probes.len().min(FIRST_PROBES));
        let mut leaves = Leaves::new(subject, space, evidence.probes.clone());
        self.budget = self.evidence_budget(trial);

        let mut best = None;
        let mut most_hits = probes.div_ceil(2) - 1;
        let (mut dearest, mut steps) = (DEAREST, self.budget.total);
        for cost in 0..=DEAREST {
            let flow = space.each(cost, &mut steps, &mut |leaf| {
                if trial.is_opaque(leaf) {
                    return Continue(());
                }
                self.count(trial, leaf);
                if evidence.hits(subject, &leaves.of(leaf, first_probes)) > 0 {
                    let hits = evidence.hits(subject, &leaves.of(leaf, probes));
                    if hits > most_hits {
                        best = Some(trial.candidate(leaf, self.given));
                        most_hits = hits;
                        dearest = dearest.min(cost + PATIENCE);
                    }
                }
                if most_hits == probes {
                    return Break(());
                }
                self.spend(OVERHEAD + first_probes as u64 * evidence.hashes_per_row())
            });
            if flow.is_break() && best.is_none() && subject.has_evidence() {
                let untried = format!("against the proofs: leaves that are {cost} or more steps from the likeliest");
                self.outcome.untried.push(untried);
            }
            if flow.is_break() || cost >= dearest {
                break;
            }
        }
        best
    }

    /// Many trees share one budget. Hashes in a column or beside the rows need not be leaves at all, and get less.
    fn evidence_budget(&self, trial: &Trial) -> Budget {
        let trees = self.subjects.all.iter().filter(|other| other.is_searched()).count().min(100) as u64;
        let shares = if trial.subject.has_evidence() { trees } else { 10 * trees };
        Budget { total: EVIDENCE_BUDGET / shares, spent: 0 }
    }
}
