use std::path::PathBuf;

use anyhow::Result;
use merkle_core::{B256, Scheme};
use merkle_io::{Identification, ListOptions};

use super::Format;
use crate::console::Console;

/// Find the options that give a list a known root
#[derive(clap::Args)]
#[command(after_help = "\
Options that you give are taken as known, and the rest are tried.

Example:
  merkle identify airdrop.csv --root 0x…")]
pub(crate) struct Identify {
    /// CSV, JSON or JSON Lines, perhaps gzipped, a tree file, or - for standard input
    list: PathBuf,
    /// The root to reproduce
    #[arg(long, value_name = "HASH")]
    root: B256,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Identify {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let found = merkle_io::identify(&self.list, self.root, &self.options, &mut console.events())?;
        if found.matches.is_empty() {
            console.tell(no_match(&found, &self.options));
        }
        self.format.answer(console, &found, matches(&found))?;
        Ok(!found.matches.is_empty())
    }
}

fn matches(found: &Identification) -> String {
    found.matches.iter().map(|found| found.options.as_str()).collect::<Vec<_>>().join("\n")
}

fn no_match(found: &Identification, given: &ListOptions) -> String {
    const SHOWN: usize = 12;
    let all = || Scheme::ALL.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let schemes = given.scheme.map_or_else(all, |scheme| scheme.to_string());
    let mut readings: Vec<String> = found.tried.iter().take(SHOWN).cloned().collect();
    if found.tried.len() > SHOWN {
        readings.push("and more, which --json lists".into());
    }
    format!(
        "no match. Tried {schemes}, the commonest first, on {} ways to make a leaf:\n  {}{}\n\
         The root may come from other rows. Give what you know, such as --rows, --columns, --types or --scheme, \
         and the search goes further.",
        found.tried_count,
        readings.join("\n  "),
        untried(&found.untried),
    )
}

pub(super) fn untried(untried: &[String]) -> String {
    untried.iter().map(|what| format!("\nLeft untried: {what}.")).collect()
}
