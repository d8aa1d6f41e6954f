use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use merkle_io::{ListOptions, ReadOptions, Selector};

use super::Format;
use crate::console::Console;

/// Add a list's rows to a tree file that binds indices, and print the new root
#[derive(clap::Args)]
#[command(after_help = "\
The tree file knows its scheme and types.

Example:
  merkle append batch.tree more.csv")]
pub(crate) struct Append {
    /// A file that `merkle build` wrote
    tree: PathBuf,
    /// CSV, JSON or JSON Lines, or - for standard input
    list: PathBuf,
    /// Refuse unless the tree has N leaves, so that a retry cannot add the rows twice
    #[arg(long, value_name = "N")]
    expect_count: Option<u64>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Append {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let summary = merkle_io::append_expecting(
            &self.tree,
            self.expect_count,
            &self.list,
            &self.options,
            &mut console.events(),
        )?;
        self.format.written(console, &summary)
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
    format: Format,
}

impl Update {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let selector = self.index.map_or_else(|| Selector::Find(self.find.unwrap_or_default()), Selector::Index);
        let mut read = ReadOptions::default();
        read.decimals = self.decimals;
        let summary = merkle_io::update(&self.tree, &selector, &self.values, &read, &mut console.events())?;
        self.format.written(console, &summary)
    }
}
