use std::path::PathBuf;

use anyhow::Result;
use merkle_io::{ListOptions, Trusted, Verdict};

use crate::console::Console;

/// Check proofs against a root that you trust
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  merkle verify proof.json --scheme positional --types address,uint256 --root 0x… --leaf-count 1000")]
pub(crate) struct Verify {
    /// What `merkle prove` printed
    proof: PathBuf,
    #[command(flatten)]
    trusted: Trusted,
    #[command(flatten)]
    options: ListOptions,
}

impl Verify {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let verdicts = merkle_io::verify(&self.proof, &self.options, &self.trusted, &mut console.events())?;
        judged(console, &verdicts)
    }
}

pub(super) fn judged(console: &mut Console, verdicts: &[Verdict]) -> Result<bool> {
    for verdict in verdicts {
        console.print(format_args!("{}: {}", if verdict.valid { "valid" } else { "invalid" }, verdict.message))?;
    }
    Ok(verdicts.iter().all(|verdict| verdict.valid))
}
