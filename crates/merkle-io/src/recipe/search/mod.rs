//! Spends a budget on candidates, cheapest first.

mod by_evidence;
mod by_root;

use std::ops::ControlFlow::{self, Break, Continue};

use alloy_primitives::B256;
use merkle_core::LeafEncoding;

use super::{
    Kind, Role, Solution, Subject, Subjects,
    candidate::{Candidate, Read},
    shapes::Shapes,
    space::{MOST_COLUMNS, MOST_FIELDS, Space},
};
use crate::{
    error::Result,
    event::{Event, Events},
    list::{ListOptions, Source},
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

/// A subject, and all that may be tried on it.
struct Trial<'s> {
    number: usize,
    subject: &'s Subject<'s>,
    space: Space,
    shapes: Shapes<'s>,
}

/// Options that are `given` are taken as known.
pub(crate) fn solve(subjects: &Subjects, given: &ListOptions, goal: Goal, events: Events) -> Result<Outcome> {
    let (Goal::Root(wanted) | Goal::OwnRoots { expected: Some(wanted) }) = goal else {
        return Search::new(subjects, given, goal, events).run(|_| true);
    };
    let states_it = |subject: &Subject| subject.stated_hashes().any(|root| root == wanted);
    let is_stated = subjects.all.iter().any(|subject| subject.is_searched() && states_it(subject));
    Search::new(subjects, given, goal, events).run(|subject| !is_stated || states_it(subject))
}

impl<'s> Search<'s> {
    fn new(subjects: &'s Subjects<'s>, given: &'s ListOptions, goal: Goal, events: Events<'s>) -> Self {
        Self { subjects, given, goal, events, outcome: Outcome::default(), budget: Budget::default() }
    }

    fn run(mut self, is_wanted: impl Fn(&Subject) -> bool) -> Result<Outcome> {
        let trials = self.trials(is_wanted)?;
        for trial in &trials {
            if !self.is_done() && (trial.subject.has_evidence() || !self.open_roots(trial).is_empty()) {
                self.try_evidence(trial)?;
            }
        }
        for opaque in [false, true] {
            let open: Vec<&Trial> = trials.iter().filter(|trial| self.is_open(trial, opaque)).collect();
            if !self.is_done() && !open.is_empty() {
                self.try_roots(&open, opaque)?;
            }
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
            explain(first, self.given, self.events)?;
        }
        if trials.iter().any(|trial| trial.subject.sheet.columns.len() >= MOST_COLUMNS) {
            outcome
                .untried
                .push(format!("columns past the first {MOST_COLUMNS}, and leaves of more than {MOST_FIELDS} fields"));
        }
        Ok(outcome)
    }

    /// Those with proofs first. Flags that name columns must suit at least one.
    fn trials(&self, is_wanted: impl Fn(&Subject) -> bool) -> Result<Vec<Trial<'s>>> {
        let (mut trials, mut first_error) = (Vec::new(), None);
        for (number, subject) in self.subjects.all.iter().enumerate() {
            if !(subject.is_searched() || subject.role == Role::Hashes && subject.sheet.is_chosen)
                || !is_wanted(subject)
            {
                continue;
            }
            match (Space::new(self.subjects, subject, self.given), Shapes::new(subject, self.given)) {
                (Ok(space), Ok(shapes)) => trials.push(Trial { number, subject, space, shapes }),
                (Err(error), _) | (_, Err(error)) => first_error = first_error.or(Some(error)),
            }
        }
        trials.sort_by_key(|trial| !trial.subject.has_evidence());
        first_error.filter(|_| trials.is_empty()).map_or(Ok(trials), Err)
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

    /// Whether whole trees are worth building for a subject. Stored hashes are the last resort.
    fn is_open(&self, trial: &Trial, opaque: bool) -> bool {
        let is_solved = match self.goal {
            Goal::Root(_) => false,
            Goal::OwnRoots { .. } => self
                .outcome
                .solutions
                .iter()
                .any(|solution| solution.subject == trial.number || opaque && !solution.is_exact()),
        };
        let has_hashes = trial.subject.kinds.contains(&Kind::Hash);
        !is_solved
            && !self.open_roots(trial).is_empty()
            && if opaque { has_hashes } else { trial.subject.role != Role::Hashes }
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

    fn count(&mut self, trial: &Trial, terms: &[usize], encoding: LeafEncoding) {
        let Outcome { tried, tried_count, .. } = &mut self.outcome;
        *tried_count += 1;
        if tried.len() < LISTED_TRIES {
            let options = Candidate::new(trial.subject, &trial.space, terms, encoding, self.given).options;
            let flags = format!("{} --leaf ", ListOptions { leaf: None, ..options }.flags());
            match tried.last_mut() {
                Some(last) if last.starts_with(flags.trim_start()) => *last += &format!("|{encoding}"),
                _ => tried.push(format!("{}{encoding}", flags.trim_start())),
            }
        }
    }
}

fn sources<'s>(space: &'s Space, terms: &[usize]) -> Vec<&'s Source> {
    terms.iter().map(|&term| &space.terms[term].source).collect()
}

/// Where nothing matched, a damaged cell is the likeliest cause that can be named. Types that are given must read the list.
fn explain(trial: &Trial, given: &ListOptions, events: Events) -> Result<()> {
    let mut likeliest = None;
    for cost in 0..=DEAREST {
        let flow = trial.space.each(cost, &mut (1 << 20), &mut |terms, encoding| {
            likeliest = Some(Candidate::new(trial.subject, &trial.space, terms, encoding, given));
            Break(())
        });
        if flow.is_break() {
            break;
        }
    }
    let is_given = given.types.is_some();
    let width = given.types.as_ref().map_or(0, |types| types.0.len());
    let is_plain = trial.subject.sheet.is_default(&(0..width).map(Source::Column).collect::<Vec<_>>());
    let as_given = (is_given && (is_plain || likeliest.is_none())).then(|| Candidate {
        options: ListOptions { leaf: Some(LeafEncoding::Abi), ..given.clone() },
        sources: Vec::new(),
        is_declared: false,
    });
    let Some(mut candidate) = as_given.or(likeliest) else { return Ok(()) };
    match candidate.read(trial.subject, events) {
        Ok(read) => read.said.into_iter().filter(|event| matches!(event, Event::Note(_))).for_each(events),
        Err(error) if is_given => return Err(error),
        Err(error) => events(Event::Warning(format!("the likeliest types cannot read the list: {error}"))),
    }
    Ok(())
}
