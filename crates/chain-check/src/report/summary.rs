//! The report of the default run, and that of one tree.

use std::{fmt, iter};

use crate::{
    cases::case::Subject,
    findings::{Mismatch, Report, gas::Gas},
    report::{
        chart::Chart,
        gas,
        table::{Table, thousands},
    },
};

impl Report {
    /// Execution gas by depth as an SVG image, after a [`check_all`](crate::check_all) with no mismatch.
    pub fn gas_chart(&self) -> Option<String> {
        match &self.gas {
            Some(Gas::Survey(survey)) => Some(Chart { curves: &survey.verifiers }.to_string()),
            _ => None,
        }
    }

    fn table(&self) -> Table {
        let header = ["check", "hashes matched", "proofs accepted", "forgeries rejected", "mismatches"];
        let mut table = Table::new(header, &[0]);
        for tally in &self.checks {
            let counts = [tally.matched, tally.accepted, tally.rejected, tally.mismatched].map(thousands);
            table.push(iter::once(tally.name.to_owned()).chain(counts));
        }
        table
    }

    fn write_default_run(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let survey = match &self.gas {
            Some(Gas::Survey(survey)) => Some(survey),
            _ => None,
        };
        if !f.alternate() {
            writeln!(f, "{}", self.table())?;
            if let Some(survey) = survey {
                gas::write_headline(f, survey)?;
            }
            return Ok(());
        }

        if let Some(survey) = survey {
            gas::write_tables(f, survey)?;
        }
        writeln!(f, "## Rust against Solidity\n\n{}", self.table())?;
        let inner_nodes = thousands(self.total(|tally| tally.inner_nodes));
        writeln!(
            f,
            "Sorted pairing cannot tell a leaf from an inner node: both sides accepted {inner_nodes} inner nodes with\n\
             shortened proofs, which are not counted above. A contract must hash the leaf from its fields itself.\n"
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.root {
            Some(root) => writeln!(f, "root {root}\n")?,
            None => self.write_default_run(f)?,
        }
        if let Some(Gas::Tree { mean, max }) = self.gas {
            writeln!(f, "{}", gas::tree_table(mean, max))?;
        }
        for mismatch in &self.mismatches {
            writeln!(f, "{mismatch}")?;
        }

        let [accepted, rejected] = [self.accepted(), self.rejected()].map(thousands);
        match self.total(|tally| tally.mismatched) {
            0 => writeln!(f, "ok: {accepted} proofs accepted and {rejected} forgeries rejected on chain"),
            count => writeln!(f, "FAILED: {} mismatches, {} shown above", thousands(count), self.mismatches.len()),
        }
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject: Subject { scheme, leaf_count, index }, function, expected, rust, solidity } = self;
        let index = index.as_ref().map(|index| format!(", index {index}")).unwrap_or_default();
        writeln!(f, "mismatch: scheme {scheme}, {leaf_count} leaves{index}")?;
        writeln!(f, "  function: {function}\n  expected: {expected}\n  Rust:     {rust}\n  Solidity: {solidity}")
    }
}
