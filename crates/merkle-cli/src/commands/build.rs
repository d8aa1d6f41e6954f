use std::path::PathBuf;

use anyhow::Result;
use merkle_io::ListOptions;

use super::Format;
use crate::console::Console;

/// Write a list's tree file, and print its root
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle build airdrop.csv --scheme openzeppelin --types address,uint256 --unique 1 -o airdrop.tree
  merkle build records.csv --scheme positional --types bytes32,uint64 --live -o records.log
  merkle build records.log -o records.tree")]
pub(crate) struct Build {
    /// CSV, JSON or JSON Lines, or - for standard input; or a tree file, to copy it as frozen or as live
    list: PathBuf,
    /// The tree file. One that is there already is replaced only by a complete new one, and a live one is kept as
    /// TREE.replaced
    #[arg(short, long, value_name = "TREE")]
    output: PathBuf,
    /// Write a live file, which takes appends and updates in place. The scheme must bind indices, and the list may be empty
    #[arg(long)]
    live: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Build {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let build = if self.live { merkle_io::build_live } else { merkle_io::build };
        let outcome = build(&self.list, &self.options, &self.output, &mut console.events());
        self.format.written(console, outcome)
    }
}
