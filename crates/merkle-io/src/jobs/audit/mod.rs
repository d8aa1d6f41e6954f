//! Checks a published file against itself. The search finds each tree's recipe, and then each module here checks one
//! kind of thing that the file says.

mod copies;
mod nodes;
mod number;
mod proofs;
mod sums;
mod totals;

use std::path::Path;

use alloy_primitives::B256;
use merkle_core::Layout;
use serde::Serialize;

use super::identify::load;
use crate::{
    error::{Error, Result},
    event::{Event, Events},
    limits::REPORTED,
    list::ListOptions,
    recipe::{self, Goal, Outcome, Role, Solution, Subject, Subjects},
    row::Summary,
};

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
    if root.is_none() && !subjects.all.iter().any(|subject| subject.has_evidence() || !subject.roots.is_empty()) {
        return Err(Error::Options(
            "the file has rows, but is not an OpenZeppelin dump, and has no root or proofs to check them against: pass --root".into(),
        ));
    }
    let Outcome { mut solutions, tried_count, untried, .. } =
        recipe::solve(&subjects, options, Goal::OwnRoots { expected: root }, events)?;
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
    audit.list_the_rest(&subjects, &solutions, is_narrowed, tried_count);

    let no_recipe = (!audit.unsolved.is_empty() || audit.trees.is_empty()).then_some(Finding::NoRecipe);
    audit.finding = audit.trees.iter().map(|tree| tree.finding).chain(no_recipe).max().unwrap_or(Finding::NoRecipe);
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

    /// Accounts for the rows that are in no audited tree.
    fn list_the_rest(&mut self, subjects: &Subjects, solutions: &[Solution], is_narrowed: bool, tried_count: u64) {
        let is_solved = |number: usize| solutions.iter().any(|solution| solution.subject == number);
        let is_claimed = |root: B256| root.is_zero() || solutions.iter().any(|solution| solution.stated_root == root);
        for (number, subject) in
            subjects.all.iter().enumerate().filter(|&(number, subject)| subject.is_searched() && !is_solved(number))
        {
            // Nested rows count once: as a whole, unless a part of them is a tree.
            let has_solved_part = |whole: usize| {
                solutions.iter().any(|solution| subjects.all[solution.subject].role == Role::Part(whole))
            };
            let counts = match subject.role {
                Role::Part(whole) => subjects.all[whole].role == Role::Divided || has_solved_part(whole),
                _ => !has_solved_part(number),
            };
            let states_a_tree = subject.has_evidence()
                || subject.roots.iter().any(|stated| stated.is_sure && !stated.root.is_some_and(is_claimed));
            if counts && !is_narrowed && (states_a_tree || solutions.is_empty()) {
                self.unsolved.push(format!("no recipe found for {}, in {tried_count} tries", describe(subject)));
            } else if counts {
                self.unchecked.push(describe(subject));
            }
        }
        if self.unchecked.len() > REPORTED {
            let more = self.unchecked.len() - REPORTED;
            self.unchecked.splice(REPORTED.., [format!("and {more} more")]);
        }
    }
}

fn describe(subject: &Subject) -> String {
    let fields = (0..subject.kinds.len()).filter(|&column| subject.is_field(column));
    let names: Vec<&str> = fields.take(REPORTED).map(|column| subject.sheet.columns[column].name.as_str()).collect();
    let place = subject.sheet.rows_flag().map_or(String::new(), |path| format!(" at {}", path.escape_debug()));
    let proofs = if subject.proofs.is_empty() { "no proofs" } else { "proofs" };
    format!("the {} rows{place}, with the columns {names:?} and {proofs}", subject.sheet.len())
}

struct Auditor<'a> {
    subjects: &'a Subjects<'a>,
    subject: &'a Subject<'a>,
    solution: &'a Solution,
    problems: Vec<String>,
    unchecked: &'a mut Vec<String>,
}

impl Auditor<'_> {
    fn report(&mut self, findings: impl IntoIterator<Item = String>) {
        let mut findings = findings.into_iter().fuse();
        self.problems.extend(findings.by_ref().take(REPORTED));
        let more = findings.count();
        if more > 0 {
            self.problems.push(format!("and {more} more like that"));
        }
    }

    /// Reports findings of one kind, each under its row and line.
    fn report_rows(&mut self, findings: impl IntoIterator<Item = (usize, String)>) {
        let sheet = &self.subject.sheet;
        self.report(
            findings.into_iter().map(|(row, finding)| format!("row {row}, on line {}: {finding}", sheet.line(row))),
        );
    }

    /// Every root that is stated for this tree must be the expected one, and a tree's.
    fn check_roots(&mut self, expected: Option<B256>, solutions: &[Solution], is_narrowed: bool) {
        let stated_root = self.solution.stated_root;
        if let Some(expected) = expected.filter(|&expected| expected != stated_root) {
            self.report([format!("the file states the root {stated_root}, not the expected {expected}")]);
        }
        // Where trees share their roots' place, the others' roots say nothing of this one.
        let is_rival = |other: &Subject| {
            !std::ptr::eq(other, self.subject)
                && (other.has_evidence() || matches!(other.role, Role::Part(_)))
                && other.is_searched()
        };
        for stated in &self.subject.roots {
            let is_a_trees = solutions.iter().any(|solution| stated.root == Some(solution.stated_root));
            let is_shared = self
                .subjects
                .all
                .iter()
                .any(|other| is_rival(other) && other.roots.iter().any(|same| same.name == stated.name));
            let name = stated.name.escape_debug();
            match stated.root {
                _ if is_a_trees || is_shared && is_narrowed => {}
                None => self.problems.push(format!("{name} is not a hash")),
                Some(root) if stated.is_sure => {
                    self.problems.push(format!("{name} is {root}, but the tree's root is {stated_root}"))
                }
                Some(_) => self.unchecked.push(format!("{name}, which is not this tree's root")),
            }
        }
    }

    fn finish(mut self, events: Events) -> Result<Audit> {
        let Solution { read, scheme, stated_root, .. } = self.solution;
        read.said.iter().cloned().for_each(&mut *events);
        let has_wrong_root = !self.problems.is_empty();

        let before = self.problems.len();
        let mut proofs = self.check_proofs()?;
        let mut unexplained = self.check_nodes()?;
        unexplained.retain(|node| !proofs.unexplained.contains(node));
        unexplained.append(&mut proofs.unexplained);
        let is_partial = self.problems.len() == before && !unexplained.is_empty() && self.subject.has_evidence();

        // Proofs that are all valid, and that join up with nothing left over, rebuild the root in a shape of their own.
        let has_own_shape = !self.solution.is_exact() && proofs.are_whole_tree && self.subject.sheet.dump().is_none();
        if has_own_shape {
            events(Event::Warning(
                "no scheme puts these rows in the file's tree, so its shape was taken from the proofs".into(),
            ));
        } else if !self.solution.is_exact() {
            let mismatch = format!("the rows give the root {}, but the file states {stated_root}", self.solution.root);
            self.problems.insert(before, mismatch);
        }
        self.report(
            unexplained.iter().map(|node| format!("no row explains the leaf or subtree {node}: it may hide a claim")),
        );
        self.check_statements();
        let uncovered = self.check_copies();
        self.check_indices();

        let is_opaque = self.solution.is_opaque || self.subject.role == Role::Hashes;
        let finding = match self.problems.is_empty() {
            true if is_opaque => Finding::NoRecipe,
            true => Finding::Ok,
            false if is_partial && !has_wrong_root => Finding::Partial,
            false => Finding::Failed,
        };
        if is_opaque {
            self.report([
                "the stored leaves give the root, but no recipe was found that makes them of the rows' values".into(),
            ]);
        }

        let row_count = read.leaves.len() as u64;
        let layout = Layout::new(*scheme, proofs.leaf_count.unwrap_or_else(|| self.solution.leaf_count()))?;
        let mut rebuilt =
            Summary::new(self.solution.root, layout, &read.format, &read.rules, row_count, read.totals.clone());
        let mut options = self.solution.options.clone();
        if has_own_shape {
            (rebuilt.root, rebuilt.scheme, rebuilt.order) = (*stated_root, "unnamed".into(), "the proofs'".into());
            (options.scheme, options.order, options.depth, options.padding) = (None, None, None, None);
            options.read.sort_by.clear();
        }
        let (ok, format) = (finding == Finding::Ok, if has_own_shape { "unnamed" } else { scheme.name() });
        Ok(Audit {
            ok,
            finding,
            format,
            stated_root: *stated_root,
            rebuilt,
            options: options.flags(),
            uncovered,
            unexplained,
            problems: self.problems,
        })
    }
}
