//! Checks a published file against itself. The search finds each tree's recipe, and then each module here checks one
//! kind of thing that the file says.

mod copies;
mod indices;
mod nodes;
mod number;
mod originals;
mod proofs;
mod sums;
mod totals;
mod tree;

use std::{collections::HashSet, path::Path};

use alloy_primitives::B256;
use serde::Serialize;

use super::identify::load;
use crate::{
    error::{Error, Result},
    event::Event,
    limits::{REPORTED, keep_reported},
    list::ListOptions,
    recipe::{self, Goal, Outcome, Role, Solution, Subject, Subjects},
    row::Summary,
};
use tree::Auditor;

/// What an audit can say. Only the first is a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// The rows rebuild the root, and every stored proof and stated total agrees.
    Ok,
    /// No recipe was found, so the file may be right or wrong.
    NoRecipe,
    /// Every proof is valid, but the rows are only part of the tree: a shard, or there are hidden claims.
    Partial,
    /// The file contradicts itself, or the root that was expected.
    Failed,
}

/// What the audit of one tree found. As JSON, the summary's fields stand beside the others, all in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Audit {
    /// Whether nothing is wrong.
    pub ok: bool,
    /// The same, and if not, in what way.
    pub finding: Finding,
    /// The name of the file's scheme.
    pub format: &'static str,
    /// The root that the file states, or else that its proofs lead to.
    pub stated_root: B256,
    /// The tree that its rows give.
    #[serde(flatten)]
    pub rebuilt: Summary,
    /// The recipe, as flags for `merkle root`. Where only the proofs show the tree's shape, the leaf's flags alone.
    pub options: String,
    /// The rows' fields that the leaf does not cover. They prove nothing, whatever they show.
    pub uncovered: Vec<String>,
    /// Leaves, or subtrees, that are under the stated root but come from no row.
    pub unexplained: Vec<B256>,
    /// What is wrong, in words: up to 20 findings of each kind, and a count of the rest.
    pub problems: Vec<String>,
}

/// What the audit of a whole file found. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FileAudit {
    /// Whether every tree passed, and there was one.
    pub ok: bool,
    /// The worst finding.
    pub finding: Finding,
    /// Each tree whose recipe was found.
    pub trees: Vec<Audit>,
    /// The rows for which none was, in words.
    pub unsolved: Vec<String>,
    /// What else the file holds, and the audit says nothing of.
    pub unchecked: Vec<String>,
    /// What the search's budget did not reach, in words.
    pub untried: Vec<String>,
}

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

/// Finds each tree in a file of any layout, rebuilds it from its rows, and checks every stored node, proof and total.
/// With a `root`, such as a contract's, it checks the tree that has that root. What `options` gives is taken as known.
pub fn audit_file(
    file: &Path,
    root: Option<B256>,
    options: &ListOptions,
    events: &mut dyn FnMut(Event),
) -> Result<FileAudit> {
    let file = load(file)?;
    let subjects = Subjects::new(file.book(options)?)?;
    if root.is_none() && !subjects.state_a_tree() {
        if file.hides_json() {
            return Err(Error::Input(
                "other text stands before the JSON, such as a comment or a code fence: remove it".into(),
            ));
        }
        return Err(Error::Options(
            "the file has rows, but is not an OpenZeppelin dump, and has no root or proofs to check them against: pass --root".into(),
        ));
    }
    // The search ends at the first rows that give an expected root, and other rows may have proofs for it too.
    let goal = Goal::OwnRoots { expected: root.filter(|&root| !is_proved_twice(&subjects, root)) };
    let Outcome { mut solutions, tried_count, untried, .. } = recipe::solve(&subjects, options, goal, events)?;
    let is_expected =
        |solution: &Solution| root.is_some_and(|root| [solution.stated_root, solution.root].contains(&root));
    let is_narrowed = solutions.iter().any(is_expected);
    solutions.retain(|solution| !is_narrowed || is_expected(solution));
    solutions.sort_by_key(|solution| solution.subject);

    events(Event::stage("checking"));
    let mut audit = FileAudit {
        ok: false,
        finding: Finding::Ok,
        trees: Vec::new(),
        unsolved: Vec::new(),
        unchecked: Vec::new(),
        untried,
    };
    for solution in &solutions {
        let mut auditor = Auditor {
            subjects: &subjects,
            subject: &subjects.all[solution.subject],
            solution,
            problems: Vec::new(),
            unchecked: &mut audit.unchecked,
        };
        auditor.check_roots(root, &solutions, is_narrowed);
        audit.trees.push(auditor.finish(events)?);
    }
    audit.list_the_rest(&subjects, &solutions, root.filter(|_| is_narrowed), tried_count);

    audit.finding = audit.trees.iter().map(|tree| tree.finding).max().unwrap_or(Finding::NoRecipe);
    if !audit.unsolved.is_empty() {
        audit.finding = audit.finding.max(Finding::NoRecipe);
    }
    audit.ok = audit.finding == Finding::Ok;
    if audit.unsolved.is_empty() {
        audit.untried.clear();
    }
    Ok(audit)
}

impl FileAudit {
    /// The first tree that fails, or else the first.
    pub fn deciding(&self) -> Option<&Audit> {
        self.trees.iter().find(|tree| !tree.ok).or(self.trees.first())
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
