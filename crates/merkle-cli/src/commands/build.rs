use std::path::PathBuf;

use anyhow::Result;
use merkle_io::ListOptions;

use super::Format;
use crate::console::Console;

/// Write a list's tree file, and print its root
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle build airdrop.csv --scheme openzeppelin --types address,uint256 --unique 1 -o airdrop.tree")]
pub(crate) struct Build {
    /// CSV, JSON or JSON Lines, or - for standard input
    list: PathBuf,
    /// The tree file. One that is there already is replaced only by a complete new one
    #[arg(short, long, value_name = "TREE")]
    output: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Build {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let summary = merkle_io::build(&self.list, &self.options, &self.output, &mut console.events())?;
        self.format.written(console, &summary)
    }
}
