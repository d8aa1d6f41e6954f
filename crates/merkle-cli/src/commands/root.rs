use std::path::PathBuf;

use anyhow::Result;
use merkle_io::ListOptions;

use super::Format;
use crate::console::Console;

/// Print a list's root
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle root airdrop.csv --scheme openzeppelin --types address,uint256 --decimals amount=18
  cat hashes.txt | merkle root - --scheme positional")]
pub(crate) struct Root {
    /// CSV, JSON or JSON Lines, or - for standard input
    list: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Root {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let summary = merkle_io::root(&self.list, &self.options, &mut console.events())?;
        self.format.answer(console, &summary, summary.root.to_string())?;
        Ok(true)
    }
}
