//! The columns of a table, as its first row sets them.
//!
//! A row's *own* columns are its keys, and then its members or items. They have numbers. A value inside one of them,
//! such as `grant.amount`, or around the row, such as `outer.chainId`, is a column only when a flag names it.

use super::value::Entry;

/// Where a column's value is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// Counted outward from the row's own.
    Key(usize),
    /// Members by name, or items by their number from 1. With no steps, the whole row.
    Inside(Vec<String>),
    /// The same in the nearest object around the row that has the first step.
    Outer { steps: Vec<String>, is_per_entry: bool },
}

impl Place {
    /// Whether `inner` is a member or an item of the value at this place.
    pub(crate) fn holds(&self, inner: &Self) -> bool {
        let (Self::Inside(steps), Self::Inside(longer)) = (self, inner) else { return false };
        longer.split_last().is_some_and(|(_, rest)| rest == steps)
    }
}

#[derive(Clone)]
pub(crate) struct Heading {
    pub(crate) name: String,
    pub(crate) place: Place,
}

impl Heading {
    /// The `amount` of `grant.amount`.
    pub(crate) fn last_step(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }
}

pub(crate) struct Layout {
    pub(crate) headings: Vec<Heading>,
    /// How many of the headings are the row's own.
    pub(crate) own: usize,
    pub(crate) keys: usize,
    /// Where a row is a proof and one array or object, that holds its own columns.
    pub(crate) body: Option<String>,
    /// Whether a row's value is one cell, whatever it holds.
    pub(crate) is_whole: bool,
    pub(crate) has_names: bool,
    pub(crate) has_header_row: bool,
    /// Whether all the rows are members of one map, whose keys are the first column.
    pub(crate) is_one_map: bool,
}

pub(crate) fn step_name(entry: &Entry, place: usize) -> String {
    if entry.key.is_some() { entry.name().into_owned() } else { (place + 1).to_string() }
}
