use std::{cell::RefCell, path::PathBuf};

use anyhow::Result;
use clap::Arg;
use merkle_io::{ListOptions, Trusted, Verdict};

use crate::console::Console;

/// Check proofs against a root that you trust
#[derive(clap::Args)]
#[command(mut_args = set_aside_list_options, after_help = "\
Examples:
  merkle verify proof.json --scheme positional --types address,uint256 --root 0x… --leaf-count 1000
  merkle verify feeds.json --scheme flare --root 0x… \\
      --types 'uint32 votingRoundId,bytes21 id,int32 value,uint16 turnoutBIPS,int8 decimals'")]
pub(crate) struct Verify {
    /// Any number of proofs, as `merkle prove` prints them, or as Flare and OpenZeppelin's library give them
    proof: PathBuf,
    #[command(flatten)]
    trusted: Trusted,
    #[command(flatten)]
    options: ListOptions,
}

/// They stay for the scripts that pass one set of options to every command.
fn set_aside_list_options(arg: Arg) -> Arg {
    if arg.get_help_heading() == Some("List options") || arg.get_id() == "key" {
        arg.help_heading("Accepted with a warning, as they have no effect").help(None).hide_long_help(true)
    } else {
        arg
    }
}

impl Verify {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let console = RefCell::new(console);
        let mut answer = Ok(true);
        merkle_io::verify_stream(
            &self.proof,
            &self.options,
            &self.trusted,
            &mut |event| console.borrow_mut().events()(event),
            &mut |verdicts| {
                if let Ok(were_valid) = answer {
                    answer = judged(&mut console.borrow_mut(), &verdicts).map(|are_valid| were_valid && are_valid);
                }
            },
        )?;
        answer
    }
}

pub(super) fn judged(console: &mut Console, verdicts: &[Verdict]) -> Result<bool> {
    let mut lines = String::new();
    for verdict in verdicts {
        lines.extend([if verdict.valid { "valid: " } else { "invalid: " }, &verdict.message, "\n"]);
    }
    if let Some(lines) = lines.strip_suffix('\n') {
        console.print(lines)?;
    }
    Ok(verdicts.iter().all(|verdict| verdict.valid))
}
