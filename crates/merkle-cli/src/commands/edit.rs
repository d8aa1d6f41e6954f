use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use merkle_io::{ListOptions, ReadOptions, Selector};

use super::{Format, writing::ExpectedRoots};
use crate::console::Console;

/// Add a list's rows to a tree file that binds indices, and print the new root
#[derive(clap::Args)]
#[command(after_help = "\
The tree file knows its scheme and types.

Examples:
  merkle append batch.tree more.csv
  merkle append outbox.log events.csv --index-column index --expect-new-root 0x…")]
pub(crate) struct Append {
    /// A file that `merkle build` wrote
    tree: PathBuf,
    /// CSV, JSON or JSON Lines, or - for standard input
    list: PathBuf,
    /// Refuse unless the tree has N leaves, so that a retry cannot add the rows twice
    #[arg(long, value_name = "N")]
    expect_count: Option<u64>,
    #[command(flatten)]
    roots: ExpectedRoots,
    /// The column, hashed or not, that gives each row's index. Rows that the tree has already are skipped; a gap, or a
    /// row that differs, is refused
    #[arg(long, value_name = "COLUMN")]
    index_column: Option<String>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Append {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let mut expected = self.roots.expected();
        expected.leaf_count = self.expect_count;
        let Self { tree, list, index_column, format, options, .. } = self;
        let outcome =
            merkle_io::append_if(&tree, &expected, &list, index_column.as_deref(), &options, &mut console.events());
        format.written(console, outcome)
    }
}

/// Replace one row of a tree file that binds indices, and print the new root
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle update batch.tree --index 42 0x1111111111111111111111111111111111111111 250")]
#[command(group(ArgGroup::new("leaf").required(true).args(["index", "find"])))]
pub(crate) struct Update {
    /// A file that `merkle build` wrote
    tree: PathBuf,
    /// The row's new values, one for each type, or its new hash
    #[arg(required = true, allow_negative_numbers = true)]
    values: Vec<String>,
    /// The row by its place, from 0
    #[arg(long, visible_alias = "row", value_name = "N")]
    index: Option<u64>,
    /// The one row with this leaf or key
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    find: Option<String>,
    /// Multiply a value by 10^N, exactly
    #[arg(long, value_name = "COLUMN=N", value_delimiter = ',')]
    decimals: Vec<String>,
    #[command(flatten)]
    roots: ExpectedRoots,
    #[command(flatten)]
    format: Format,
}

impl Update {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let selector = self.index.map_or_else(|| Selector::Find(self.find.unwrap_or_default()), Selector::Index);
        let mut read = ReadOptions::default();
        read.decimals = self.decimals;
        let expected = self.roots.expected();
        let outcome =
            merkle_io::update_if(&self.tree, &expected, &selector, &self.values, &read, &mut console.events());
        self.format.written(console, outcome)
    }
}

/// Keep only the first leaves of a tree file that binds indices, as after a reorg, and print the new root
#[derive(clap::Args)]
#[command(after_help = "\
The other leaves are gone for good. --expect-new-root guards against a wrong count.

Example:
  merkle truncate outbox.log --count 500")]
pub(crate) struct Truncate {
    /// A file that `merkle build` wrote
    tree: PathBuf,
    /// How many leaves to keep
    #[arg(long, value_name = "N")]
    count: u64,
    #[command(flatten)]
    roots: ExpectedRoots,
    #[command(flatten)]
    format: Format,
}

impl Truncate {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let outcome = merkle_io::truncate(&self.tree, &self.roots.expected(), self.count, &mut console.events());
        self.format.written(console, outcome)
    }
}
