//! Says whether a root is a file's rows and nothing else, and accounts for every other value in the file.
//!
//! ```text
//! ledger   every value that no hash accounts for
//! tree     the verdict on one tree, from its roots, `proofs` and `nodes`
//! fields   the ledger's values inside the rows: are they hashes of the tree, or `copies` of what is hashed?
//! figures  the ledger's values beside the rows: are they the rows' `sums` or count?
//! doubts   what the leaf's fields leave open, their `repeats`, and the search's `choices`
//! ```

mod choices;
mod copies;
mod doubts;
mod fields;
mod figures;
mod ledger;
mod nodes;
mod number;
mod proofs;
mod repeats;
mod report;
mod sums;
mod tree;

use std::{collections::HashSet, path::Path};

use alloy_primitives::B256;
use ledger::{Ledger, Marks};
use merkle_core::Prover;
use tree::Auditor;

use super::identify::load;
use crate::{
    detect::Sheet,
    error::{Error, Result},
    event::Event,
    limits::{REPORTED, keep_reported},
    names,
    read::ListOptions,
    search::{self, Goal, Outcome, Role, Solution, Subject, Subjects},
};

pub use report::{Audit, AuditOptions, Checked, Doubt, FileAudit, Finding, Unproved};

/// [`audit_file`] with no options, as one verdict: that of the first tree that fails, or else of the first. It is an
/// error if no recipe is found.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let dump = folder.path().join("dump.json");
/// let leaf = merkle_core::keccak256("a");
/// let values = format!(r#"[{{"value": "{leaf}", "treeIndex": 0}}]"#);
/// std::fs::write(&dump, format!(r#"{{"format": "simple-v1", "tree": ["{leaf}"], "values": {values}}}"#))?;
/// assert!(merkle_io::audit(&dump, Some(leaf), &mut |_event| {})?.ok);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn audit(file: &Path, root: Option<B256>, events: &mut dyn FnMut(Event)) -> Result<Audit> {
    let all = audit_file(file, root, &ListOptions::default(), events)?;
    let mut audit = all.deciding().cloned().ok_or_else(|| Error::Input(all.unsolved.join("; ")))?;
    (audit.ok, audit.finding) = (all.ok, all.finding);
    audit.problems.extend(all.unsolved);
    Ok(audit)
}

/// [`audit_with`], asked for nothing but a `root`.
pub fn audit_file(
    file: &Path,
    root: Option<B256>,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<FileAudit> {
    audit_with(file, &AuditOptions { root, ..AuditOptions::default() }, options, events)
}

/// Finds each tree in a file of any layout, rebuilds it from its rows, and accounts for every value in the file. With a
/// root, such as a contract's, it checks the tree that has that root. What `options` gives is taken as known.
pub fn audit_with(
    file: &Path,
    asked: &AuditOptions,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<FileAudit> {
    let (file, stored) = load(file)?;
    let (mut known, mut root) = (options.clone(), asked.root);
    if let Some(tree) = stored {
        // These spare the search, but settle no doubt: whoever made the file chose them.
        known = options.for_tree(tree.layout().scheme(), tree.leaf_format())?;
        if known.read.columns.is_empty() {
            known.read.columns = (1..=tree.names().len()).map(|column| column.to_string()).collect();
        }
        root = Some(tree.root());
    }
    let subjects = Subjects::new(file.book(&known)?)?;
    if root.is_none() && !subjects.state_a_tree() {
        return Err(Error::Options(
            "the file has rows, but is not an OpenZeppelin dump, and has no root or proofs to check them against: pass --root".into(),
        ));
    }
    // The search ends at the first rows that give an expected root, and other rows may have proofs for it too.
    let goal = Goal::OwnRoots { expected: root.filter(|&root| !is_proved_twice(&subjects, root)) };
    let Outcome { mut solutions, tried_count, untried, .. } =
        search::solve_as_written(&subjects, &known, goal, events)?;
    let is_expected =
        |solution: &Solution| root.is_some_and(|root| [solution.stated_root, solution.root].contains(&root));
    let is_narrowed = solutions.iter().any(is_expected);
    solutions.retain(|solution| !is_narrowed || is_expected(solution));
    solutions.sort_by_key(|solution| solution.subject);

    events(Event::stage("checking"));
    let sheet = &subjects.all[0].sheet;
    let mut ledger = Ledger::new(subjects.written, sheet, marks(&subjects, &mut solutions));
    let mut audit = FileAudit {
        ok: false,
        finding: Finding::Ok,
        expected_root: asked.root,
        trees: Vec::new(),
        unsolved: Vec::new(),
        unproved: Vec::new(),
        checked: Vec::new(),
        doubts: Vec::new(),
        unchecked: Vec::new(),
        untried,
    };
    for solution in &solutions {
        let auditor = Auditor {
            subjects: &subjects,
            solutions: &solutions,
            asked,
            given: options,
            subject: &subjects.all[solution.subject],
            solution,
            ledger: &mut ledger,
            unchecked: &mut audit.unchecked,
            verifier: None,
            problems: Vec::new(),
            doubts: Vec::new(),
            unclaimable: Vec::new(),
        };
        audit.trees.push(auditor.finish(is_narrowed, events)?);
    }
    audit.list_the_rest(&subjects, &solutions, root.filter(|_| is_narrowed), tried_count);
    audit.close(ledger, sheet, asked);
    Ok(audit)
}

/// What the trees' hashes account for. If a proof or a node that is marked here is wrong, its tree fails.
fn marks(subjects: &Subjects, solutions: &mut [Solution]) -> Marks {
    let mut marks = Marks::default();
    let mut roots = HashSet::new();
    for solution in solutions {
        let subject = &subjects.all[solution.subject];
        let mut hashed = std::mem::take(&mut solution.read.spans);
        // A root pays its rows once, however many tables list them.
        if !roots.insert(solution.stated_root) {
            hashed.clear();
        }
        // A row that the scheme drops is paid once with its twin, and not again.
        if !solution.dropped_rows.is_empty() {
            let mut dropped = subject.sheet.extents();
            dropped.retain(|extent| solution.dropped_rows.binary_search(&extent.row).is_ok());
            hashed.retain(|value| fields::row_at(&dropped, value.start).is_none());
        }
        // The first tree's spans are not copied, as they may be millions.
        hashed.append(&mut marks.proved);
        marks.proved = hashed;
        marks.hashed_columns = solution.recipe.columns();
        marks.dropped_rows.clone_from(&solution.dropped_rows);
        marks.proved.extend(subject.sheet.heading_spans());
        proofs::mark(subject, solution, &mut marks.proved);
        nodes::mark(subject, solution, &mut marks.proved);
    }
    marks.named_keys = subjects.all.iter().flat_map(|subject| subject.sheet.named_keys()).collect();
    marks
}

impl FileAudit {
    /// Lists what is left in the ledger, and gives the verdict.
    fn close<'a>(&mut self, ledger: Ledger<'a>, sheet: &Sheet<'a>, asked: &AuditOptions) {
        for doubt in self.trees.iter().flat_map(|tree| &tree.doubts) {
            if !self.doubts.contains(doubt) {
                self.doubts.push(doubt.clone());
            }
        }
        let trees_doubts = self.doubts.len();
        for group in ledger.groups.iter().filter(|group| !group.values.is_empty()) {
            let is_doubted = asked.strict && !self.trees.is_empty() && !asked.ignores(&group.path);
            let mut values = group.values.iter().map(|text| sheet.value(text));
            let is_in_name = group.path.names().any(names::states_a_figure);
            let doubted = if is_doubted {
                values.find(|cell| is_in_name || doubts::could_be_number_or_address(cell))
            } else {
                None
            };
            let unproved = group.describe(&doubted.clone().unwrap_or_else(|| sheet.value(group.values[0])).text);

            let settle = doubts::ignore(&group.path);
            if doubted.is_some() && self.doubts[..trees_doubts].iter().all(|doubt| doubt.settle != settle) {
                let (path, example) = (group.path.shown(), &unproved.example);
                self.doubts.push(Doubt { message: format!("nothing proves {path}, which has {example}"), settle });
            }
            self.unproved.push(unproved);
        }
        self.checked = ledger.checked;

        self.finding = self.trees.iter().map(|tree| tree.finding).max().unwrap_or(Finding::NoRecipe);
        if !self.doubts.is_empty() {
            self.finding = self.finding.max(Finding::Doubtful);
        }
        if self.unsolved.is_empty() {
            self.untried.clear();
        } else {
            self.finding = self.finding.max(Finding::NoRecipe);
        }
        self.ok = self.finding == Finding::Ok;
    }

    /// Accounts for the rows that are in no audited tree. With an `only_root`, other trees need no recipe.
    fn list_the_rest(
        &mut self,
        subjects: &Subjects,
        solutions: &[Solution],
        only_root: Option<B256>,
        tried_count: u64,
    ) {
        let is_claimed = |root: B256| root.is_zero() || solutions.iter().any(|solution| solution.stated_root == root);
        for (number, subject) in subjects.all.iter().enumerate() {
            if !is_left_over(subjects, solutions, number) {
                continue;
            }
            let states_a_tree = subject.has_evidence()
                || subject.roots.iter().any(|stated| stated.is_sure && !stated.root.is_some_and(is_claimed));
            let needs_recipe = match only_root {
                Some(root) => subject.states(root) && may_be_claims_of(subject, root),
                None => states_a_tree || solutions.is_empty(),
            };
            if needs_recipe {
                self.unsolved.push(format!("no recipe found for {}, in {tried_count} tries", describe(subject)));
            } else {
                self.unchecked.push(describe(subject));
            }
        }
        // Trees that share a total or a root each list it.
        let mut seen = HashSet::new();
        self.unchecked.retain(|item| seen.insert(item.clone()));
        keep_reported(&mut self.unchecked);
    }
}

/// Whether the file states this root, and has several tables that its claims could be sent from.
fn is_proved_twice(subjects: &Subjects, root: B256) -> bool {
    let tables: Vec<&Subject> = subjects.all.iter().filter(|subject| may_be_claims_of(subject, root)).collect();
    tables.len() > 1 && tables.iter().any(|table| table.states(root))
}

/// Whether rows have values and proofs, and the file gives them no other root than this.
fn may_be_claims_of(subject: &Subject, root: B256) -> bool {
    let has_values = subject.fields().count() > subject.sheet.key_count();
    let has_no_other_root = subject.roots.iter().all(|stated| stated.is_sure && stated.root == Some(root));
    subject.is_searched() && subject.has_evidence() && has_values && has_no_other_root
}

/// Nested rows count once: as a whole, unless a part of them is a tree.
fn is_left_over(subjects: &Subjects, solutions: &[Solution], number: usize) -> bool {
    let has_solved_part =
        |whole| solutions.iter().any(|solution| subjects.all[solution.subject].role == Role::Part(whole));
    match subjects.all[number].role {
        _ if solutions.iter().any(|solution| solution.subject == number) => false,
        Role::Rows => !has_solved_part(number),
        Role::Part(whole) => subjects.all[whole].role == Role::Divided || has_solved_part(whole),
        _ => false,
    }
}

fn describe(subject: &Subject) -> String {
    let names: Vec<&str> =
        subject.fields().take(REPORTED).map(|column| subject.sheet.columns[column].name.as_str()).collect();
    let place = subject.sheet.rows_flag().map_or(String::new(), |path| format!(" at {}", path.escape_debug()));
    let proofs = if subject.proofs.is_empty() { "no proofs" } else { "proofs" };
    format!("the {} rows{place}, with the columns {names:?} and {proofs}", subject.sheet.len())
}
