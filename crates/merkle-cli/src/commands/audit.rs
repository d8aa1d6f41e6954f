use std::path::PathBuf;

use anyhow::Result;
use merkle_io::{AuditOptions, Event, FileAudit, Finding, ListOptions};
use serde_json::{Map, Value, json};

use super::{Format, identify::untried};
use crate::{
    console::Console,
    report::{counts, line, options, table},
};

/// Check a published file of any layout: rebuild each tree from its rows, and account for every other value
#[derive(clap::Args)]
#[command(after_help = "\
The recipe is searched for. Options that you give are taken as known.
Compare the leaf that is printed with the contract's source.

Examples:
  merkle audit reward-distribution-data.json
  merkle audit airdrop.csv --root 0x…
  merkle audit claims.json --root 0x… --strict --ignore chainId")]
pub(crate) struct Audit {
    /// JSON, JSON Lines or CSV, perhaps gzipped, a tree file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    asked: AuditOptions,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Audit {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let (mut warnings, mut notes) = (Vec::new(), Vec::new());
        let audit = merkle_io::audit_with(&self.file, &self.asked, &self.options, &mut |event| {
            match &event {
                Event::Warning(warning) => warnings.push(warning.clone()),
                Event::Note(note) => notes.push(note.clone()),
                _ => {}
            }
            console.events()(event);
        });
        let said = json!({ "warnings": warnings, "notes": notes });
        match audit {
            Ok(audit) => {
                // The deciding tree's fields stand at the top, so that a file of one tree reads as that tree.
                let parts = [serde_json::to_value(audit.deciding())?, serde_json::to_value(&audit)?, said];
                self.format.answer(console, &merged(parts), describe(&audit))?;
                Ok(audit.ok)
            }
            Err(error) => {
                let refusal = json!({ "ok": false, "error": error.to_string(), "expectedRoot": self.asked.root });
                self.format.answer(console, &merged([refusal, said]), String::new())?;
                Err(error.into())
            }
        }
    }
}

/// `audit --json` prints an object whenever it exits 2, even if its arguments cannot be read.
pub(crate) fn answer_bad_arguments(error: &clap::Error, console: &mut Console) {
    let words: Vec<_> = std::env::args_os().skip(1).take_while(|word| word != "--").collect();
    if error.use_stderr()
        && words.first().is_some_and(|word| word == "audit")
        && words.iter().any(|word| word == "--json")
    {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        let refusal = json!({ "ok": false, "error": cause, "expectedRoot": null, "warnings": [], "notes": [] });
        // The error itself goes to stderr next, whether or not this is written.
        console.print_json(&refusal).ok();
    }
}

fn merged(parts: impl IntoIterator<Item = Value>) -> Map<String, Value> {
    let mut fields = Map::new();
    for part in parts {
        if let Value::Object(part) = part {
            fields.extend(part);
        }
    }
    fields
}

fn describe(audit: &FileAudit) -> String {
    let mut parts: Vec<String> = audit.trees.iter().map(|tree| describe_tree(tree, audit)).collect();
    let checked =
        audit.checked.iter().map(|own| line(&own.path, format!("{}, equal to {}", values(own.count), own.equals)));
    parts.extend(section("checked:", table(checked).lines()));
    let unproved =
        audit.unproved.iter().map(|own| line(&own.path, format!("{}, such as {}", values(own.count), own.example)));
    parts.extend(section("unproved, so the file could show anything here:", table(unproved).lines()));
    parts.extend(section("not checked:", audit.unchecked.iter().map(String::as_str)));

    let doubts: Vec<String> = audit
        .doubts
        .iter()
        .flat_map(|doubt| [doubt.message.clone(), format!("  settle it with {}", doubt.settle.replace('\n', "\\n"))])
        .collect();
    let heading = match audit.finding {
        Finding::Doubtful => {
            "DOUBTFUL: the rows give the root. Add these flags only where the contract's source bears them out:"
        }
        _ => "in doubt:",
    };
    parts.extend(section(heading, doubts.iter().map(String::as_str)));

    let count = audit.trees.len() + audit.unsolved.len();
    for tree in &audit.trees {
        let heading = match tree.finding {
            Finding::Partial => {
                "FAILED: every proof is valid, but the rows are only part of the tree: a shard, or hidden claims"
            }
            Finding::NoRecipe => NO_RECIPE,
            _ => "FAILED:",
        };
        let which = if count > 1 { format!(" (the tree {})", tree.stated_root) } else { String::new() };
        parts.extend(section(&format!("{heading}{which}"), tree.problems.iter().map(String::as_str)));
    }
    if let Some(unsolved) = section(NO_RECIPE, audit.unsolved.iter().map(String::as_str)) {
        parts.push(format!(
            "{unsolved}{}\nGive what you know, such as --rows, --columns, --types or --scheme, and the search goes further.",
            untried(&audit.untried),
        ));
    }
    if count > 1 && !audit.trees.is_empty() {
        parts.push(format!("{} of {count} trees passed", audit.trees.iter().filter(|tree| tree.ok).count()));
    }
    if audit.ok {
        let root = if audit.expected_root.is_some() { "the expected root" } else { "the file's own root" };
        let unproved = match audit.unproved.iter().map(|own| own.count).sum() {
            0 => "no value is unproved".into(),
            1 => "1 value is unproved".into(),
            count => format!("{count} values are unproved"),
        };
        parts.push(format!("ok: the rows give {root} and explain every leaf, and {unproved}"));
    }
    parts.join("\n\n")
}

const NO_RECIPE: &str = "NO RECIPE, which does not mean that the file is wrong:";

fn values(count: u64) -> String {
    format!("{count} {}", if count == 1 { "value" } else { "values" })
}

/// `None` if there are no lines to put under the heading.
fn section<'a>(heading: &str, lines: impl Iterator<Item = &'a str>) -> Option<String> {
    // A line end from a file could otherwise start a line that passes for one of ours.
    let lines: String = lines.map(|line| format!("\n  {}", line.replace('\n', "\n    "))).collect();
    (!lines.is_empty()).then(|| format!("{heading}{lines}"))
}

fn describe_tree(audit: &merkle_io::Audit, file: &FileAudit) -> String {
    let expected = match file.expected_root {
        Some(root) => format!("{root}, from --root"),
        None => "none: without --root, the file is only held to itself".into(),
    };
    let mut lines = vec![
        line("leaf", &audit.leaf_expression),
        line("expected root", expected),
        line("stated root", audit.stated_root),
        line("root of the rows", audit.rebuilt.root),
        line("scheme", options(&audit.rebuilt)),
        line("recipe", &audit.options),
    ];
    lines.extend(counts(&audit.rebuilt));
    table(lines)
}
