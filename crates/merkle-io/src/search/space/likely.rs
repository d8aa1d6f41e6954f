//! How likely each column is to be in the leaf.

use super::MOST_COLUMNS;
use crate::{
    detect::Origin,
    names,
    read::Source,
    search::{Kind, Subject},
};

pub(super) struct Wanted {
    pub(super) source: Source,
    pub(super) cost_to_take: u32,
    pub(super) cost_to_leave: u32,
}

/// Generated indices, and then each column, with what it costs to have it in the leaf or not to.
pub(super) fn likely_sources(subject: &Subject) -> Vec<Wanted> {
    let (columns, kinds) = (&subject.sheet.columns, &subject.kinds);
    let in_row: Vec<usize> = subject.fields().collect();
    let count = |kind: Kind| in_row.iter().filter(|&&column| kinds[column] == kind).count();
    let has_values = count(Kind::Address) > 0;

    let index_cost = if count(Kind::Index) > 0 { 3 } else { 1 };
    let mut wanted = vec![Wanted { source: Source::Row, cost_to_take: index_cost, cost_to_leave: 0 }];
    if count(Kind::Address) == 1 {
        wanted.push(Wanted { source: Source::Rank, cost_to_take: index_cost, cost_to_leave: 0 });
    }
    let generated = wanted.len();
    for (column, heading) in columns.iter().enumerate() {
        let name = heading.name.rsplit('.').next().unwrap_or_default();
        let is_in_proof = subject.sheet.ancestry(column).any(|column| Some(column) == subject.proof_column);
        if is_in_proof {
            continue;
        }
        let lowercase = |column: usize| subject.sample[column].iter().map(|cell| cell.trimmed().to_ascii_lowercase());
        let is_copy = in_row.iter().any(|&earlier| earlier < column && lowercase(earlier).eq(lowercase(column)));
        let (cost_to_take, cost_to_leave) = match kinds[column] {
            _ if heading.origin == Origin::Document && (names::is_root(name) || names::is_total(name)) => (8, 0),
            Kind::Hash if names::is_root(name) => (if subject.roots.is_empty() { 0 } else { 4 }, 0),
            Kind::Text if !in_row.contains(&column) => (5, 0),
            _ if !in_row.contains(&column) || is_copy => (2, 0),
            Kind::Text if has_values => (2, 0),
            Kind::Hash if has_values && names::is_leaf(name) => (3, 0),
            Kind::Address => (0, 2),
            // Among many numbers, most are likely statistics.
            Kind::Number if count(Kind::Number) > 5 && !names::is_amount(name) => (1, 0),
            _ => (0, 1),
        };
        wanted.push(Wanted { source: Source::Column(column), cost_to_take, cost_to_leave });
    }
    wanted.truncate(generated + MOST_COLUMNS);
    wanted
}
