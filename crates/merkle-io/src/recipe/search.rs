//! Spends a budget on candidates, cheapest first.

use std::ops::ControlFlow::{self, Break, Continue};

use alloy_primitives::B256;
use merkle_core::LeafEncoding;

use super::{
    Solution, Subject, Subjects,
    candidate::{Candidate, Read, is_opaque},
    evidence::{Evidence, FIRST_PROBES},
    leaves::Leaves,
    shapes::{SHAPE_COSTS, Shapes},
    space::{MOST_COLUMNS, MOST_FIELDS, Space},
    subject::Role,
};
use crate::{
    error::{Error, Result},
    event::{Event, Events},
    list::{ListOptions, Source},
};

/// Budgets count hashes, or work that takes as long. With stored proofs, about a million leaves are tried.
const EVIDENCE_BUDGET: u64 = 40_000_000;
/// Without, each candidate costs whole trees: about a thousand, and fewer past 75,000 rows.
const BUDGET_PER_ROW: u64 = 4_000;
const ROOT_BUDGET: std::ops::RangeInclusive<u64> = 30_000_000..=300_000_000;
/// What a candidate costs beside its hashes.
const OVERHEAD: u64 = 32;
const DEAREST: u32 = 24;
/// A leaf that fits only some rows is kept in hand while those that cost up to this much more are tried.
const PATIENCE: u32 = 2;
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
        let has_hashes = trial.subject.kinds.contains(&super::Kind::Hash);
        !is_solved
            && !self.open_roots(trial).is_empty()
            && if opaque { has_hashes } else { trial.subject.role != Role::Hashes }
    }

    fn try_evidence(&mut self, trial: &Trial) -> Result<()> {
        let Trial { subject, space, .. } = trial;
        let roots: Vec<B256> = if let Goal::Root(root) = self.goal {
            vec![root]
        } else {
            subject.stated_hashes().chain(self.wanted()).collect()
        };
        let evidence = Evidence::of(self.subjects, subject, &roots).filter(|_| subject.role != Role::Hashes);
        let mut declared = Candidate::declared(subject, self.given);

        // What the format declares is tried first, and is what is left if nothing fits.
        let mut fallback = None;
        if let Some(mut candidate) = declared.take() {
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

    fn keep(&mut self, trial: &Trial, candidate: Candidate, read: Read, roots: &[B256]) {
        (self.events)(Event::stage("hashing"));
        let solution = Solution::new(trial.number, trial.subject, candidate, read, &trial.shapes, roots);
        self.outcome.solutions.extend(solution);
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

    /// Builds whole trees for all these subjects in turn, so that none starves the others.
    fn try_roots(&mut self, trials: &[&Trial], opaque: bool) -> Result<()> {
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
                if let Ok(read) = candidate
                    .read(subject, self.events)
                    .and_then(|read| if read.leaves == leaves { Ok(read) } else { Err(Error::Input(String::new())) })
                {
                    self.keep(trial, candidate, read, roots);
                    return Break(());
                }
            }
            self.spend(shape.work(count))?;
        }
        Continue(())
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
