//! Results in words, for people. Programs use `--json`.

use std::ops::Range;

use merkle_io::{Summary, Total};

/// A label and its value.
pub(crate) type Line = (String, String);

pub(crate) fn table(lines: impl IntoIterator<Item = Line>) -> String {
    // A line end from a file could otherwise start a line that passes for one of ours.
    let on_one_line = |text: String| text.replace('\n', "\\n");
    let lines: Vec<Line> = lines.into_iter().map(|(label, value)| (on_one_line(label), on_one_line(value))).collect();
    let width = lines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    lines.iter().map(|(label, value)| format!("{label:<width$}  {value}")).collect::<Vec<_>>().join("\n")
}

pub(crate) fn line(label: &str, value: impl ToString) -> Line {
    (label.into(), value.to_string())
}

pub(crate) fn written(summary: &Summary) -> String {
    table(counts(summary))
}

pub(crate) fn counts(summary: &Summary) -> Vec<Line> {
    let mut lines = vec![line("rows", summary.row_count), line("leaves", summary.leaf_count)];
    if let Some(count) = summary.duplicate_keys {
        lines.push(line("duplicate keys", count));
    }
    if summary.dropped_duplicates > 0 {
        lines.push(line("dropped duplicates", summary.dropped_duplicates));
    }
    lines.extend(summary.totals.iter().filter(|total| total.is_amount).map(total));
    lines
}

pub(crate) fn options(summary: &Summary) -> String {
    let depth = summary.depth.map_or(String::new(), |depth| format!(", depth {depth}"));
    let padding = summary.padding.map_or(String::new(), |padding| format!(", padding {padding}"));
    let types = if summary.types.is_empty() { String::new() } else { format!(" of {}", summary.types.join(",")) };
    format!("{}, {} order{depth}{padding}, {} leaves{types}", summary.scheme, summary.order, summary.leaf)
}

pub(crate) fn tree(summary: &Summary, indices: Range<u64>) -> String {
    let mut lines = vec![line("root", summary.root), line("scheme", options(summary))];
    if indices != (0..summary.leaf_count) {
        lines.push(line("slice of indices", format!("{indices:?}")));
    }
    lines.extend(counts(summary));
    table(lines)
}

pub(crate) fn total(total: &Total) -> Line {
    let of_column = if total.column.parse::<u64>().is_ok() { "of column " } else { "" };
    let group = total.group.as_ref().map_or(String::new(), |group| format!(" for {group}"));
    let tokens = total.in_tokens.as_ref().map_or(String::new(), |tokens| format!(" ({tokens} tokens)"));
    (format!("total {of_column}{}{group}", total.column.escape_debug()), format!("{}{tokens}", total.total))
}
