use std::path::PathBuf;

use anyhow::Result;
use merkle_io::{ListOptions, Summary, TreeFile};
use serde::Serialize;

use super::Format;
use crate::{console::Console, draw, report};

/// Check a tree file, describe it, draw it, and print the Solidity that verifies it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle inspect airdrop.tree --index 3
  merkle inspect airdrop.tree --solidity > src/Verifier.sol")]
pub(crate) struct Inspect {
    /// A file that `merkle build` wrote, a published file, or a list with its options
    tree: PathBuf,
    /// Draw the path of this leaf's proof
    #[arg(long, value_name = "N", conflicts_with_all = ["json", "solidity"])]
    index: Option<u64>,
    /// Print the Solidity alone
    #[arg(long, conflicts_with = "json")]
    solidity: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

#[derive(Serialize)]
struct Inspection {
    #[serde(flatten)]
    summary: Summary,
    /// The first index that the file can prove: above 0 only in a slice.
    start: u64,
    solidity: String,
}

impl Inspect {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let tree = TreeFile::open_or_build(&self.tree, &self.options, &mut console.events())?;
        tree.check()?;
        let inspection = Inspection { summary: tree.summary(), start: tree.indices().start, solidity: tree.solidity() };
        let mut text = inspection.solidity.trim_end().to_owned();
        if !self.solidity {
            text =
                [report::tree(&inspection.summary, tree.indices()), draw::draw(&tree, self.index)?, text].join("\n\n");
        }
        self.format.answer(console, &inspection, text)?;
        Ok(true)
    }
}
