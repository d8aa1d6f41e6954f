//! One module for each command: its flags, whose doc comments are its help, and its printing.

mod audit;
mod build;
mod diff;
mod edit;
mod export;
mod extract;
mod identify;
mod inspect;
mod prove;
mod root;
mod sparse;
mod verify;
mod writing;

pub(crate) use audit::answer_bad_arguments;
use std::ops::Range;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use serde::Serialize;

use crate::console::Console;

/// From a list to a root and proofs, for every common EVM Merkle tree
#[derive(Parser)]
#[command(
    name = "merkle",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  merkle build airdrop.csv --scheme openzeppelin --types address,uint256 -o airdrop.tree
  merkle prove airdrop.tree --find 0x1111111111111111111111111111111111111111

A LIST is CSV, JSON or JSON Lines, and - is standard input.
Results go to stdout, the rest to stderr.
Exit 0 is yes; 1 is no (invalid, not found, no match, different); 2 is bad usage or bad input."
)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    Root(root::Root),
    Build(build::Build),
    Prove(prove::Prove),
    Verify(verify::Verify),
    Export(export::Export),
    Inspect(inspect::Inspect),
    Identify(identify::Identify),
    Audit(audit::Audit),
    Diff(diff::Diff),
    Extract(extract::Extract),
    Append(edit::Append),
    Update(edit::Update),
    Truncate(edit::Truncate),

    /// A sparse tree, which proves that a key is present or absent
    #[command(subcommand)]
    Sparse(sparse::Sparse),

    /// Print a completion script for a shell
    #[command(after_help = "\
Example:
  merkle completions bash > ~/.local/share/bash-completion/completions/merkle")]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// Gives `true` for yes and `false` for no.
    pub(crate) fn run(self, console: &mut Console) -> Result<bool> {
        match self {
            Self::Root(command) => command.run(console),
            Self::Build(command) => command.run(console),
            Self::Prove(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Inspect(command) => command.run(console),
            Self::Identify(command) => command.run(console),
            Self::Audit(command) => command.run(console),
            Self::Diff(command) => command.run(console),
            Self::Extract(command) => command.run(console),
            Self::Append(command) => command.run(console),
            Self::Update(command) => command.run(console),
            Self::Truncate(command) => command.run(console),
            Self::Sparse(command) => command.run(console),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Args::command(), "merkle", &mut script);
                console.print(String::from_utf8(script)?.trim_end())?;
                Ok(true)
            }
        }
    }
}

#[derive(clap::Args, Clone, Copy)]
struct Format {
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Format {
    fn answer(self, console: &mut Console, json: &impl Serialize, text: String) -> Result<()> {
        if self.json {
            console.print_json(json)?;
        } else if !text.is_empty() {
            console.print(text)?;
        }
        Ok(())
    }
}

fn range(text: &str) -> Result<Range<u64>, &'static str> {
    let range = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range.filter(|range| !range.is_empty()).ok_or("write A..B with A below B, such as 40..48 for the indices 40 to 47")
}
