use std::path::PathBuf;

use anyhow::Result;
use merkle_io::{Row, Summary, TreeFile};

use super::Format;
use crate::{
    console::Console,
    report::{line, options, table},
};

/// List the rows that were added, removed and changed between two tree files
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle diff march.tree april.tree")]
pub(crate) struct Diff {
    /// The earlier tree file
    old: PathBuf,
    /// The later tree file
    new: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Diff {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let (old, new) = (TreeFile::open(&self.old)?, TreeFile::open(&self.new)?);
        let diff = merkle_io::diff(&old, &new)?;
        self.format.answer(console, &diff, describe(&diff, &old.summary(), &new.summary()))?;
        Ok(diff.same)
    }
}

fn describe(diff: &merkle_io::Diff, old: &Summary, new: &Summary) -> String {
    let content = |row: &Row| row.values.as_ref().map_or(row.leaf.to_string(), ToString::to_string);
    let removed = diff.removed.iter().map(|row| format!("removed  row {}  {}", row.row, content(row)));
    let added = diff.added.iter().map(|row| format!("added    row {}  {}", row.row, content(row)));
    let changed = diff
        .changed
        .iter()
        .map(|pair| format!("changed  row {}  {} -> {}", pair.new.row, content(&pair.old), content(&pair.new)));
    let mut lines: Vec<String> = removed.chain(added).chain(changed).collect();
    if diff.same {
        return format!("the trees are the same, with the root {}", diff.new_root);
    }
    if options(old) != options(new) {
        lines.push(format!("the options differ: {} -> {}", options(old), options(new)));
    }
    let counts = [diff.added.len(), diff.removed.len(), diff.changed.len()];
    lines.push(format!("{} added, {} removed, {} changed, {} moved", counts[0], counts[1], counts[2], diff.moved));
    lines.push(table([line("old root", diff.old_root), line("new root", diff.new_root)]));
    lines.join("\n")
}
