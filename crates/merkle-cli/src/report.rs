//! Results in words, for people. Programs use `--json`.

use std::ops::Range;

use merkle_io::{Audit, Diff, Identification, ListOptions, Row, Summary};

/// A label and its value.
type Line = (String, String);

fn table(lines: impl IntoIterator<Item = Line>) -> String {
    let lines: Vec<Line> = lines.into_iter().collect();
    let width = lines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    lines.iter().map(|(label, value)| format!("{label:<width$}  {value}")).collect::<Vec<_>>().join("\n")
}

fn line(label: &str, value: impl ToString) -> Line {
    (label.into(), value.to_string())
}

pub(crate) fn written(summary: &Summary) -> String {
    table(counts(summary))
}

fn counts(summary: &Summary) -> impl Iterator<Item = Line> {
    let duplicates = [
        summary.duplicate_keys.map(|count| line("duplicate keys", count)),
        (summary.dropped_duplicates > 0).then(|| line("dropped duplicates", summary.dropped_duplicates)),
    ];
    let label = |column: &str| {
        format!("total {}{}", if column.parse::<u64>().is_ok() { "of column " } else { "" }, column.escape_debug())
    };
    let totals = summary.totals.iter().map(move |total| line(&label(&total.column), &total.total));
    let counts = [line("rows", summary.row_count), line("leaves", summary.leaf_count)];
    counts.into_iter().chain(duplicates.into_iter().flatten()).chain(totals)
}

fn options(summary: &Summary) -> String {
    let depth = summary.depth.map_or(String::new(), |depth| format!(", depth {depth}"));
    let types = if summary.types.is_empty() { String::new() } else { format!(" of {}", summary.types.join(",")) };
    format!("{}, {} order{depth}, {} leaves{types}", summary.scheme, summary.order, summary.leaf)
}

pub(crate) fn tree(summary: &Summary, indices: Range<u64>) -> String {
    let slice = (indices != (0..summary.leaf_count)).then(|| line("slice of indices", format!("{indices:?}")));
    table(
        [line("root", summary.root), line("scheme", options(summary))].into_iter().chain(slice).chain(counts(summary)),
    )
}

pub(crate) fn matches(found: &Identification) -> String {
    found.matches.iter().map(|found| found.options.as_str()).collect::<Vec<_>>().join("\n")
}

pub(crate) fn no_match(found: &Identification, given: &ListOptions) -> String {
    const SHOWN: usize = 12;
    let all = || merkle_core::Scheme::ALL.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let schemes = given.scheme.map_or_else(all, |scheme| scheme.to_string());
    let orders = given.order.map_or("both orders".into(), |order| format!("{order} order"));
    let mut readings: Vec<String> = found.tried.iter().take(SHOWN).cloned().collect();
    readings.extend(
        (found.tried.len() > SHOWN).then(|| format!("and {} more, which --json lists", found.tried.len() - SHOWN)),
    );
    format!(
        "no match. Tried {schemes}, in {orders} and at every depth, on the list read with:\n  {}\n\
         The root may come from other rows, other --types, another order of --columns, or other --decimals.",
        readings.join("\n  ")
    )
}

pub(crate) fn audit(audit: &Audit) -> String {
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

pub(crate) fn diff(diff: &Diff, old: &Summary, new: &Summary) -> String {
    let content = |row: &Row| row.values.as_ref().map_or(row.leaf.to_string(), ToString::to_string);
    let removed = diff.removed.iter().map(|row| format!("removed  row {}  {}", row.row, content(row)));
    let added = diff.added.iter().map(|row| format!("added    row {}  {}", row.row, content(row)));
    let changed = diff
        .changed
        .iter()
        .map(|pair| format!("changed  row {}  {} -> {}", pair.new.row, content(&pair.old), content(&pair.new)));
    let mut lines: Vec<String> = removed.chain(added).chain(changed).collect();
    if diff.same {
        return format!("the trees are the same, with the root {}", diff.new_root);
    }
    if options(old) != options(new) {
        lines.push(format!("the options differ: {} -> {}", options(old), options(new)));
    }
    let counts = [diff.added.len(), diff.removed.len(), diff.changed.len()];
    lines.push(format!("{} added, {} removed, {} changed, {} moved", counts[0], counts[1], counts[2], diff.moved));
    lines.push(table([line("old root", diff.old_root), line("new root", diff.new_root)]));
    lines.join("\n")
}
