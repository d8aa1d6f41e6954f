//! What an audit is asked, and what it answers.

use std::cmp::Ordering;

use alloy_primitives::B256;
use serde::Serialize;

use crate::{read::JsonPath, row::Summary};

/// What an audit holds a file to. Start from `default()`; with the `clap` feature these are flags.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[non_exhaustive]
pub struct AuditOptions {
    /// The root that the file should have, such as the contract's. Without it, every tree in the file is checked
    #[cfg_attr(feature = "clap", arg(long, value_name = "HASH"))]
    pub root: Option<B256>,

    /// Doubt every choice that the search made, and every unproved number or address
    #[cfg_attr(feature = "clap", arg(long))]
    pub strict: bool,

    /// Raise no doubt about the values at or inside this path, such as claims.*.bonus. They are still listed
    #[cfg_attr(feature = "clap", arg(long, value_name = "PATH"))]
    pub ignore: Vec<String>,
}

impl AuditOptions {
    pub(super) fn ignores(&self, path: &JsonPath) -> bool {
        self.ignore.iter().any(|ignored| !ignored.is_empty() && JsonPath::parse(ignored).contains(path))
    }
}

/// What an audit can say. Only the first is a pass. Of two, the worse is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// The rows rebuild the root, and there is no doubt.
    Ok,
    /// No recipe was found, so the file may be right or wrong.
    NoRecipe,
    /// Every proof is valid, but the rows are only part of the tree: a shard, or there are hidden claims.
    Partial,
    /// Hashes contradict the file, a row can never be claimed, or a known format has a wrong total.
    Failed,
    /// The rows rebuild the root, but there is a [`Doubt`]. It is the least bad after `Ok`, and accuses nobody.
    Doubtful,
}

// `Doubtful` is declared last so that the others keep their numbers, which the derived order would go by.
impl Ord for Finding {
    fn cmp(&self, other: &Self) -> Ordering {
        let best_first = [Self::Ok, Self::Doubtful, Self::NoRecipe, Self::Partial, Self::Failed];
        let place = |finding: &Self| best_first.iter().position(|own| own == finding);
        place(self).cmp(&place(other))
    }
}

impl PartialOrd for Finding {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A reason not to take the rows for what the root pays, which the file alone cannot settle.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// In words.
    pub message: String,
    /// The flags to add, for a shell, once the contract's source shows that they are right.
    pub settle: String,
}

/// The values at one path that the root says nothing of.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unproved {
    /// As `--ignore` takes it, such as `claims.*.bonus`.
    pub path: String,
    /// How many values.
    pub count: u64,
    /// One of them, in quotes, and cut short if it is long.
    pub example: String,
}

/// The values at one path that are not hashed, but equal something that the root fixes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// As in [`Unproved`].
    pub path: String,
    /// How many values.
    pub count: u64,
    /// What they equal, in words.
    pub equals: String,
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
    /// The leaf in Solidity, to compare with the contract's source.
    pub leaf_expression: String,
    /// The rows' fields that the leaf does not cover. They prove nothing, whatever they show.
    pub uncovered: Vec<String>,
    /// Leaves, or subtrees, that are under the stated root but come from no row.
    pub unexplained: Vec<B256>,
    /// What is wrong, in words: up to 20 findings of each kind, and a count of the rest.
    pub problems: Vec<String>,
    /// The doubts about this tree.
    pub doubts: Vec<Doubt>,
    /// The rows, from 0, that are in the tree but that nobody can claim.
    pub unclaimable: Vec<u64>,
}

/// What the audit of a whole file found. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FileAudit {
    /// Whether there was a tree, every tree passed, and there is no doubt.
    pub ok: bool,
    /// The worst finding.
    pub finding: Finding,
    /// The root that was asked for. Without one, a pass shows only that the file agrees with itself.
    pub expected_root: Option<B256>,
    /// Each tree whose recipe was found.
    pub trees: Vec<Audit>,
    /// The rows for which none was, in words.
    pub unsolved: Vec<String>,
    /// Every value that is neither hashed nor checked.
    pub unproved: Vec<Unproved>,
    /// Every value that is checked, but for the rows' own proofs and a dump's nodes.
    pub checked: Vec<Checked>,
    /// Every tree's doubts, and those about the file as a whole.
    pub doubts: Vec<Doubt>,
    /// Remarks on the unproved values that look like other tables, roots or totals.
    pub unchecked: Vec<String>,
    /// What the search's budget did not reach, in words.
    pub untried: Vec<String>,
}

impl FileAudit {
    /// The first tree that fails, or else the first that is doubtful, or else the first.
    pub fn deciding(&self) -> Option<&Audit> {
        let worse_than = |finding| self.trees.iter().find(|tree| tree.finding > finding);
        worse_than(Finding::Doubtful).or(worse_than(Finding::Ok)).or(self.trees.first())
    }
}
