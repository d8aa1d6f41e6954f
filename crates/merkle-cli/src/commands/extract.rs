use std::{ops::Range, path::PathBuf};

use anyhow::Result;
use merkle_io::{ListOptions, TreeFile};

use super::{Format, range};
use crate::console::Console;

/// Cut a range of a tree that binds indices into a small file that can prove each of its leaves
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle extract batch.tree --range 40..48 -o batch.slice && merkle prove batch.slice --index 42")]
pub(crate) struct Extract {
    /// A file that `merkle build` wrote, a published file, or a list with its options
    tree: PathBuf,
    /// The indices from A up to, but not including, B
    #[arg(long, value_name = "A..B", value_parser = range)]
    range: Range<u64>,
    /// The slice's file
    #[arg(short, long, value_name = "SLICE")]
    output: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Extract {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let tree = TreeFile::open_or_build(&self.tree, &self.options, &mut console.events())?;
        let outcome = tree.extract(self.range, &self.output, &mut console.events());
        self.format.written(console, outcome)
    }
}
