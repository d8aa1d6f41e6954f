//! A distributor marks a claim as paid by its index alone, so no two rows may share one.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{Auditor, copies::Uncovered, number::Number};
use crate::{
    list::Source,
    recipe::{Kind, Solution},
};

impl Auditor<'_> {
    pub(super) fn check_indices(&mut self, uncovered: &Uncovered) {
        let Some(column) = self.index_column(uncovered) else { return };
        let sheet = &self.subject.sheet;
        let indices: Vec<Option<Number>> =
            (0..sheet.len()).into_par_iter().map(|row| Number::read(&sheet.cell(row, column), None)).collect();

        let (mut first_rows, mut repeats) = (HashMap::new(), Vec::new());
        for (row, index) in indices.iter().enumerate() {
            let Some(index) = index else { continue };
            let first = *first_rows.entry(index).or_insert(row);
            if first != row {
                let line = sheet.line(first);
                repeats.push((row, format!("index {index} is on line {line} too, so only one of them can be paid")));
            }
        }
        // One index on every row numbers the distribution, not its claims.
        if first_rows.len() > 1 || self.solution.is_declared {
            self.report_rows(repeats);
        }
    }

    /// `None` with a second address in the leaf, which the distributor may go by too.
    fn index_column(&self, uncovered: &Uncovered) -> Option<usize> {
        let Solution { read, sources, .. } = self.solution;
        let addresses =
            sources.iter().filter_map(Source::column).filter(|&column| self.subject.kinds[column] == Kind::Address);
        if addresses.count() != 1 {
            return None;
        }
        let is_named_index =
            |&field: &usize| read.rules.names[field].is_some() && read.rules.is_index(&read.format, field);
        let hashed = (0..sources.len()).filter(is_named_index).find_map(|field| sources[field].column());
        hashed.or_else(|| uncovered.copy_named("index"))
    }
}
