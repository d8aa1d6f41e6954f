use std::path::PathBuf;

use anyhow::Result;
use merkle_io::{Change, Cumulative, ListOptions, Row, Summary, TreeFile};

use super::Format;
use crate::{
    console::Console,
    report::{line, options, table, total},
};

/// List the rows that were added, removed and changed between two trees
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  merkle diff march.tree april.tree
  merkle diff march.csv april.csv --scheme openzeppelin --types address,address,uint256 --key account,token --cumulative")]
pub(crate) struct Diff {
    /// The earlier tree file, or a list with its options
    old: PathBuf,
    /// The later one
    new: PathBuf,
    /// Say yes if no amount fell and no row vanished, and print what the new root adds
    #[arg(long)]
    cumulative: bool,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    options: ListOptions,
}

impl Diff {
    pub(super) fn run(self, console: &mut Console) -> Result<bool> {
        let old = TreeFile::open_or_build(&self.old, &self.options, &mut console.events())?;
        let new = TreeFile::open_or_build(&self.new, &self.options, &mut console.events())?;
        if self.cumulative {
            let cumulative = merkle_io::diff_cumulative(&old, &new, &mut console.events())?;
            self.format.answer(
                console,
                &cumulative,
                describe_cumulative(&cumulative, &old.summary(), &new.summary()),
            )?;
            return Ok(cumulative.ok);
        }

        let diff = merkle_io::diff(&old, &new)?;
        if diff.needs_wider_key {
            console.tell(
                "note: rows were paired by their key, and some pairs may be unrelated. If each row is for an account \
                 and a token, name those columns with --key ACCOUNT,TOKEN",
            );
        }
        self.format.answer(console, &diff, describe(&diff, &old.summary(), &new.summary()))?;
        Ok(diff.same)
    }
}

fn describe(diff: &merkle_io::Diff, old: &Summary, new: &Summary) -> String {
    if diff.same {
        return format!("the trees are the same, with the root {}", diff.new_root);
    }
    let mut lines = Vec::new();
    lines.extend(diff.removed.iter().map(|row| row_line("removed", row)));
    lines.extend(diff.added.iter().map(|row| row_line("added", row)));
    lines.extend(diff.changed.iter().map(|change| change_line("changed", change)));
    lines.extend(other_options(old, new));

    let [added, removed, changed] = [diff.added.len(), diff.removed.len(), diff.changed.len()];
    lines.push(format!("{added} added, {removed} removed, {changed} changed, {} moved", diff.moved));
    lines.push(table([line("old root", diff.old_root), line("new root", diff.new_root)]));
    lines.join("\n")
}

fn describe_cumulative(cumulative: &Cumulative, old: &Summary, new: &Summary) -> String {
    let mut lines = Vec::new();
    lines.extend(cumulative.vanished.iter().map(|row| row_line("vanished", row)));
    lines.extend(cumulative.fell.iter().map(|change| change_line("fell", change)));
    lines.extend(other_options(old, new));

    let adds = cumulative.adds.iter().map(total).map(|(label, sum)| (format!("adds to the {label}"), sum));
    lines.push(table([line("old root", old.root), line("new root", new.root)].into_iter().chain(adds)));
    lines.push(if cumulative.ok {
        "ok: no amount fell, and no row vanished".into()
    } else {
        format!("FAILED: {} fell, {} vanished", cumulative.fell.len(), cumulative.vanished.len())
    });
    lines.join("\n")
}

fn other_options(old: &Summary, new: &Summary) -> Option<String> {
    let (old, new) = (options(old), options(new));
    (old != new).then(|| format!("the options differ: {old} -> {new}"))
}

fn row_line(what: &str, row: &Row) -> String {
    format!("{what:<8} row {}  {}", row.row, content(row))
}

fn change_line(what: &str, Change { old, new, .. }: &Change) -> String {
    format!("{what:<8} row {}  {} -> {}", new.row, content(old), content(new))
}

fn content(row: &Row) -> String {
    row.values.as_ref().map_or(row.leaf.to_string(), ToString::to_string)
}
