//! Tables that read well both in a terminal and as Markdown.

use std::fmt;

pub(crate) struct Table {
    /// The header, then the body.
    rows: Vec<Vec<String>>,
    /// The columns of words, which are aligned left.
    words: &'static [usize],
}

impl Table {
    pub(crate) fn new<'a>(header: impl IntoIterator<Item = &'a str>, words: &'static [usize]) -> Self {
        Self { rows: vec![header.into_iter().map(str::to_owned).collect()], words }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = &self.rows[0];
        let mut widths = Vec::new();
        let mut rule = Vec::new();
        for column in 0..header.len() {
            let width = self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
            widths.push(width);
            rule.push(if self.words.contains(&column) { "-".repeat(width) } else { format!("{:->width$}", ":") });
        }

        for row in [header, &rule].into_iter().chain(&self.rows[1..]) {
            for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
                if self.words.contains(&column) {
                    write!(f, "| {cell:<width$} ")?;
                } else {
                    write!(f, "| {cell:>width$} ")?;
                }
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// `1234567` as `1,234,567`.
pub(crate) fn thousands(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
