//! Spends a budget on candidates, cheapest first.

mod by_evidence;
mod by_root;
mod explain;

use std::ops::ControlFlow::{self, Break, Continue};

use alloy_primitives::B256;

use super::{
    Kind, Role, Solution, Subject, Subjects,
    candidate::{Candidate, Read, is_opaque},
    shapes::Shapes,
    space::{Leaf, MOST_COLUMNS, MOST_FIELDS, Space},
};
use crate::{
    error::Result,
    event::{Event, Events},
    read::ListOptions,
};

/// Budgets count hashes, or work that takes as long. This is what a candidate costs beside its hashes.
const OVERHEAD: u64 = 32;
const DEAREST: u32 = 24;
const LISTED_TRIES: usize = 1000;

#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// This root, whatever the file states.
    Root(B256),
    /// The roots that the file states or implies. If one is expected and found, that is enough.
    OwnRoots { expected: Option<B256> },
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) solutions: Vec<Solution>,
    /// The first leaves that were tried, as flags, and how many there were in all.
    pub(crate) tried: Vec<String>,
    pub(crate) tried_count: u64,
    /// What the search did not get to, in words.
    pub(crate) untried: Vec<String>,
}

struct Search<'s> {
    subjects: &'s Subjects<'s>,
    given: &'s ListOptions,
    goal: Goal,
    events: Events<'s>,
    outcome: Outcome,
    budget: Budget,
}

#[derive(Default)]
struct Budget {
    total: u64,
    spent: u64,
}

/// What the leaves of whole trees are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Values,
    /// The last resort, since it says nothing of the values beside them.
    StoredHashes,
}

/// A subject, and all that may be tried on it.
struct Trial<'s> {
    number: usize,
    subject: &'s Subject<'s>,
    space: Space,
    shapes: Shapes<'s>,
}

impl Trial<'_> {
    fn candidate(&self, leaf: Leaf, given: &ListOptions) -> Candidate {
        Candidate::new(self.subject, &self.space, leaf, given)
    }

    fn is_opaque(&self, leaf: Leaf) -> bool {
        is_opaque(self.subject, self.space.sources(leaf))
    }
}

/// Options that are `given` are taken as known.
pub(crate) fn solve(subjects: &Subjects, given: &ListOptions, goal: Goal, events: Events) -> Result<Outcome> {
    Search { subjects, given, goal, events, outcome: Outcome::default(), budget: Budget::default() }.run()
}

impl<'s> Search<'s> {
    fn run(mut self) -> Result<Outcome> {
        let trials = self.trials()?;
        for trial in &trials {
            if !self.is_done() && (trial.subject.has_evidence() || !self.open_roots(trial).is_empty()) {
                self.try_evidence(trial)?;
            }
        }
        for pass in [Pass::Values, Pass::StoredHashes] {
            let open: Vec<&Trial> = trials.iter().filter(|trial| self.is_open(trial, pass)).collect();
            self.try_roots(&open, pass)?;
        }

        let Self { mut outcome, goal, .. } = self;
        if let Goal::Root(root) = goal {
            outcome.solutions.retain(|solution| solution.root == root);
        }
        // A guess from stored hashes gives way to a part or another table that has the root.
        let exact: Vec<B256> =
            outcome.solutions.iter().filter(|solution| solution.is_exact()).map(|solution| solution.root).collect();
        outcome.solutions.retain(|solution| {
            solution.is_exact()
                || self.subjects.all[solution.subject].has_evidence()
                || !exact.contains(&solution.stated_root)
        });
        if outcome.solutions.is_empty()
            && let Some(first) = trials.iter().find(|trial| trial.subject.role != Role::Hashes)
        {
            explain::explain(first, self.given, self.events)?;
        }
        if trials.iter().any(|trial| trial.subject.sheet.columns.len() >= MOST_COLUMNS) {
            let untried =
                format!("columns past the first {MOST_COLUMNS}, and leaves of more than {MOST_FIELDS} fields");
            outcome.untried.push(untried);
        }
        Ok(outcome)
    }

    /// Those with proofs first. Flags that name columns must suit at least one.
    fn trials(&self) -> Result<Vec<Trial<'s>>> {
        let all = &self.subjects.all;
        // Rows that state the wanted root leave no need to search the others.
        let stated =
            self.wanted().filter(|&root| all.iter().any(|subject| subject.is_searched() && subject.states(root)));

        let (mut trials, mut first_error) = (Vec::new(), None);
        for (number, subject) in all.iter().enumerate() {
            let may_be_tree = subject.is_searched() || subject.role == Role::Hashes && subject.sheet.is_chosen;
            if !may_be_tree || stated.is_some_and(|root| !subject.states(root)) {
                continue;
            }
            match (Space::new(self.subjects, subject, self.given), Shapes::new(subject, self.given)) {
                (Ok(space), Ok(shapes)) => trials.push(Trial { number, subject, space, shapes }),
                (Err(error), _) | (_, Err(error)) => first_error = first_error.or(Some(error)),
            }
        }
        trials.sort_by_key(|trial| !trial.subject.has_evidence());
        match first_error {
            Some(error) if trials.is_empty() => Err(error),
            _ => Ok(trials),
        }
    }

    fn wanted(&self) -> Option<B256> {
        match self.goal {
            Goal::Root(root) => Some(root),
            Goal::OwnRoots { expected } => expected,
        }
    }

    fn is_done(&self) -> bool {
        self.outcome.solutions.iter().any(|solution| Some(solution.root) == self.wanted())
    }

    /// The roots that a subject may have, and that no other has been found to have.
    fn open_roots(&self, trial: &Trial) -> Vec<B256> {
        if let Goal::Root(root) = self.goal {
            return vec![root];
        }
        let is_settled =
            |solution: &&Solution| solution.is_exact() || self.subjects.all[solution.subject].has_evidence();
        let is_taken = |root: &B256| {
            self.outcome.solutions.iter().filter(is_settled).any(|solution| solution.stated_root == *root)
        };
        let mut roots: Vec<B256> =
            trial.subject.stated_hashes().filter(|root| !is_taken(root) && !root.is_zero()).collect();
        if !roots.is_empty() || trial.subject.roots.is_empty() {
            roots.extend(self.wanted());
        }
        roots
    }

    /// Whether whole trees are worth building for a subject.
    fn is_open(&self, trial: &Trial, pass: Pass) -> bool {
        let suits = match pass {
            Pass::Values => trial.subject.role != Role::Hashes,
            Pass::StoredHashes => trial.subject.kinds.contains(&Kind::Hash),
        };
        let settles = |solution: &Solution| {
            solution.subject == trial.number || pass == Pass::StoredHashes && !solution.is_exact()
        };
        let is_solved = matches!(self.goal, Goal::OwnRoots { .. }) && self.outcome.solutions.iter().any(settles);
        suits && !self.is_done() && !is_solved && !self.open_roots(trial).is_empty()
    }

    fn keep(&mut self, trial: &Trial, candidate: Candidate, read: Read, roots: &[B256]) {
        (self.events)(Event::stage("hashing"));
        let solution = Solution::new(trial.number, trial.subject, candidate, read, &trial.shapes, roots);
        self.outcome.solutions.extend(solution);
    }

    fn spend(&mut self, work: u64) -> ControlFlow<()> {
        let Budget { total, spent } = &mut self.budget;
        let percent_before = *spent * 100 / *total;
        *spent += work;
        if *spent * 100 / *total > percent_before {
            (self.events)(Event::Progress { stage: "searching", done: *spent.min(total), total: Some(*total) });
        }
        if spent < total { Continue(()) } else { Break(()) }
    }

    fn count(&mut self, trial: &Trial, leaf: Leaf) {
        let Outcome { tried, tried_count, .. } = &mut self.outcome;
        *tried_count += 1;
        if tried.len() == LISTED_TRIES {
            return;
        }

        // The encodings of the same fields share a line.
        let options = trial.candidate(leaf, self.given).recipe.options(self.given);
        let flags = format!("{} --leaf ", ListOptions { leaf: None, ..options }.flags());
        match tried.last_mut() {
            Some(last) if last.starts_with(flags.trim_start()) => *last += &format!("|{}", leaf.encoding),
            _ => tried.push(format!("{}{}", flags.trim_start(), leaf.encoding)),
        }
    }
}
