//! Fields that the leaf does not cover. One that repeats a hashed value must do so in every row: otherwise a reader,
//! or the search itself, could take the honest copy while a contract is sent the other.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{
    Auditor,
    originals::{Original, Originals, Repeat, Shown},
};
use crate::{
    error::quoted,
    list::{Origin, Source},
    recipe::Role,
};

/// The fields that the leaf does not cover.
pub(super) struct Uncovered<'a> {
    pub(super) names: Vec<String>,
    /// Those that repeat a hashed field, each as its name and its column.
    copies: Vec<(&'a str, usize)>,
}

impl Uncovered<'_> {
    /// The search may have hashed either of two equal columns, so what holds for a hashed name holds for its copy's.
    pub(super) fn copy_named(&self, name: &str) -> Option<usize> {
        self.copies.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|&(_, column)| column)
    }
}

impl<'a> Auditor<'a> {
    pub(super) fn check_copies(&mut self) -> Uncovered<'a> {
        let (subject, sources) = (self.subject, &self.solution.sources);
        let columns = &subject.sheet.columns;

        let is_hashed = |column: usize| sources.contains(&Source::Column(column));
        let originals = Originals::new(subject, self.solution, self.scales());

        let mut uncovered = Uncovered { names: Vec::new(), copies: Vec::new() };
        for (column, heading) in columns.iter().enumerate() {
            let is_shown = subject.is_field(column) || heading.origin == Origin::Entry;
            let parts: Vec<usize> = subject.sheet.parts(column).collect();
            let is_covered =
                subject.sheet.ancestry(column).any(is_hashed) || !parts.is_empty() && parts.into_iter().all(is_hashed);
            if !is_shown || is_covered {
                continue;
            }
            let original = self.check_copy(Shown { sheet: &subject.sheet, column }, &originals);
            match original {
                Some(Original::Leaf | Original::Root) => continue,
                Some(Original::Field { .. }) => uncovered.copies.push((&heading.item, column)),
                None => {}
            }
            uncovered.names.push(heading.name.clone());
        }
        self.check_second_lists(&originals);

        let strays: BTreeSet<String> =
            (0..subject.sheet.len()).into_par_iter().flat_map_iter(|row| subject.sheet.stray_names(row)).collect();
        uncovered.names.extend(strays);
        if let Some(dump) = subject.sheet.dump() {
            uncovered.names.extend_from_slice(&dump.other_names);
        }
        uncovered
    }

    /// Some files list their rows twice: once in the tree, and once for people.
    fn check_second_lists(&mut self, originals: &Originals) {
        let subject = self.subject;
        for other in &self.subjects.all {
            let lists_them_again = !std::ptr::eq(other, subject)
                && other.role == Role::Rows
                && !other.has_evidence()
                && other.sheet.len() == subject.sheet.len()
                && other.stated_hashes().all(|root| root == self.solution.stated_root);
            if !lists_them_again {
                continue;
            }
            for column in other.fields() {
                self.check_copy(Shown { sheet: &other.sheet, column }, originals);
            }
        }
    }

    /// Returns what the column is a copy of.
    fn check_copy(&mut self, shown: Shown, originals: &Originals) -> Option<Original> {
        let Shown { sheet, column } = shown;
        let Repeat { original, differing } = originals.repeated_by(shown)?;
        let name = match original {
            Original::Leaf => "the leaf".into(),
            Original::Root => "the root".into(),
            Original::Field { field, .. } => format!("the hashed {:?}", self.solution.read.rules.label(field)),
        };
        let finding = |row: usize| {
            let (column, text) = (&sheet.columns[column].name, quoted(&sheet.cell(row, column).text));
            (row, format!("{column:?} is {text}, which is not {name}, as it is in the other rows"))
        };
        self.report_rows(differing.into_iter().map(finding));
        Some(original)
    }
}
