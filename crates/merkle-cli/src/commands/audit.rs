use std::path::PathBuf;

use anyhow::Result;
use merkle_core::B256;

use super::Format;
use crate::{
    console::Console,
    report::{counts, line, options, table},
};

/// Check an OpenZeppelin dump, a Flare reward file or a Uniswap claims file against its own rows
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle audit reward-distribution-data.json --root 0x…")]
pub(crate) struct Audit {
    /// The published JSON file
    file: PathBuf,
    /// The root that the file should have, such as the contract's
    #[arg(long, value_name = "HASH")]
    root: Option<B256>,
    #[command(flatten)]
    format: Format,
}

impl Audit {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let audit = merkle_io::audit(&self.file, self.root, &mut console.events())?;
        self.format.answer(console, &audit, describe(&audit))?;
        Ok(audit.ok)
    }
}

fn describe(audit: &merkle_io::Audit) -> String {
    let roots = [
        line("stated root", audit.stated_root),
        line("root of the rows", audit.rebuilt.root),
        line("scheme", options(&audit.rebuilt)),
    ];
    let verdict = match audit.ok {
        true => "ok: the rows explain every leaf, and the file's root, proofs and totals are right".into(),
        false => format!("FAILED:\n  {}", audit.problems.join("\n  ")),
    };
    [table(roots.into_iter().chain(counts(&audit.rebuilt))), verdict].join("\n")
}
