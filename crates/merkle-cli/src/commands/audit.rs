use std::path::PathBuf;

use anyhow::Result;
use merkle_core::B256;
use merkle_io::{FileAudit, Finding, ListOptions};
use serde_json::Value;

use super::{Format, identify::untried};
use crate::{
    console::Console,
    report::{counts, line, options, table},
};

/// Check a published file of any layout: rebuild each tree from its rows, and check every proof and total
#[derive(clap::Args)]
#[command(after_help = "\
The recipe is searched for. Options that you give are taken as known.

Examples:
  merkle audit reward-distribution-data.json
  merkle audit airdrop.csv --root 0x…")]
pub(crate) struct Audit {
    /// JSON, JSON Lines or CSV, perhaps gzipped, or - for standard input
    file: PathBuf,
    /// The root that the file should have, such as the contract's. Without it, every tree in the file is checked
    #[arg(long, value_name = "HASH")]
    root: Option<B256>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Audit {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let audit = merkle_io::audit_file(&self.file, self.root, &self.options, &mut console.events())?;
        self.format.answer(console, &as_json(&audit)?, describe(&audit))?;
        Ok(audit.ok)
    }
}

/// The deciding tree's fields stand at the top, so that a file of one tree reads as that tree.
fn as_json(audit: &FileAudit) -> Result<Value> {
    let mut fields = serde_json::Map::new();
    for part in [serde_json::to_value(audit.deciding())?, serde_json::to_value(audit)?] {
        if let Value::Object(part) = part {
            fields.extend(part);
        }
    }
    Ok(fields.into())
}

fn describe(audit: &FileAudit) -> String {
    let mut parts: Vec<String> = audit.trees.iter().map(describe_tree).collect();
    if !audit.unchecked.is_empty() {
        parts.insert(0, format!("not checked:\n  {}", audit.unchecked.join("\n  ")));
    }
    if !audit.unsolved.is_empty() {
        parts.push(format!(
            "NO RECIPE, which does not mean that the file is wrong:\n  {}{}\n\
             Give what you know, such as --rows, --columns, --types or --scheme, and the search goes further.",
            audit.unsolved.join("\n  "),
            untried(&audit.untried),
        ));
    }
    let count = audit.trees.len() + audit.unsolved.len();
    if count > 1 && !audit.trees.is_empty() {
        parts.push(format!("{} of {count} trees passed", audit.trees.iter().filter(|tree| tree.ok).count()));
    }
    parts.join("\n\n")
}

fn describe_tree(audit: &merkle_io::Audit) -> String {
    let mut lines = vec![
        line("stated root", audit.stated_root),
        line("root of the rows", audit.rebuilt.root),
        line("scheme", options(&audit.rebuilt)),
        line("recipe", &audit.options),
    ];
    lines.extend(counts(&audit.rebuilt));
    if !audit.uncovered.is_empty() {
        lines.push(line("not in the leaf", format!("{} (shown, but not proved)", audit.uncovered.join(", "))));
    }
    let problems = audit.problems.join("\n  ");
    let verdict = match audit.finding {
        Finding::Ok => "ok: the rows give the root and explain every leaf, and any proofs and totals agree".into(),
        Finding::Partial => {
            format!(
                "FAILED: every proof is valid, but the rows are only part of the tree: a shard, or hidden claims\n  {problems}"
            )
        }
        Finding::NoRecipe => format!("NO RECIPE, which does not mean that the file is wrong:\n  {problems}"),
        _ => format!("FAILED:\n  {problems}"),
    };
    format!("{}\n{verdict}", table(lines))
}
