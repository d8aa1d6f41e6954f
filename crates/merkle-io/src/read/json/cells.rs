//! Reads one row's cells.

use serde_json::value::RawValue;

use super::{
    layout::{Layout, Place, step_name},
    row::JsonRow,
    value::{Entry, Json},
};
use crate::{
    abi::{Cell, parse_json},
    limits,
    read::{columns::Columns, source::same_name},
};

impl Layout {
    pub(crate) fn own_entries<'a>(&self, row: &JsonRow<'a>) -> Result<Vec<Entry<'a>>, String> {
        if row.value.text().len() > limits::ROW_BYTES {
            return Err(format!("the row is longer than the limit of {} MiB", limits::ROW_BYTES / limits::MIB));
        }
        let value = match &self.body {
            Some(body) => step(&row.value.entries()?, body)?,
            None => row.value,
        };
        if self.is_whole || !value.is_container() {
            parse_json::<&RawValue>(value.text())?;
            return Ok(vec![Entry { key: None, value }]);
        }
        let entries = value.entries()?;
        if self.keys + entries.len() > limits::COLUMNS {
            return Err(format!("the row is past the limit of {} cells", limits::COLUMNS));
        }
        Ok(entries)
    }

    /// The own columns, in the order in which this row has them.
    pub(crate) fn own_cells<'a>(&self, row: &JsonRow<'a>) -> Result<Vec<Cell<'a>>, String> {
        self.in_order(row, &self.own_entries(row)?)
    }

    fn in_order<'a>(&self, row: &JsonRow<'a>, entries: &[Entry<'a>]) -> Result<Vec<Cell<'a>>, String> {
        let mut cells = row.keys().take(self.keys).map(Json::cell).collect::<Result<Vec<_>, _>>()?;
        cells.reverse();
        for entry in entries {
            cells.push(entry.value.cell()?);
        }
        Ok(cells)
    }

    /// The cells that `columns` reads, in the order of the headings. Objects may have their members in any order.
    /// `on_read` gets each value that one of those cells is made of.
    pub(crate) fn cells<'a>(
        &self,
        row: &JsonRow<'a>,
        columns: &Columns,
        mut on_read: impl FnMut(Json<'a>),
    ) -> Result<Vec<Cell<'a>>, String> {
        let entries = self.own_entries(row)?;
        let is_object = entries.first().map_or(row.value.is_object(), |entry| entry.key.is_some());
        if !is_object && self.headings.len() == self.own {
            let value = |column: usize| match column.checked_sub(self.keys) {
                Some(item) => entries.get(item).map(|entry| entry.value),
                None => row.keys().nth(self.keys - 1 - column),
            };
            columns.used().filter_map(value).for_each(on_read);
            return self.in_order(row, &entries);
        }
        if is_object && !self.has_names && !self.has_header_row {
            return Err("the row is an object, but the first row is not: make them alike".into());
        }
        if self.keys + entries.len() != self.own && !(is_object && columns.has_others) {
            let names: Vec<String> = entries.iter().enumerate().map(|(place, entry)| step_name(entry, place)).collect();
            let first: Vec<&String> = self.headings[self.keys..self.own].iter().map(|heading| &heading.name).collect();
            return Err(format!("the row has {names:?}, but the first has {first:?}: choose members with --columns"));
        }
        let mut cells = vec![Cell::default(); self.headings.len()];
        for column in columns.used() {
            let value = self.lookup(row, Some(&entries), &self.headings[column].place)?;
            on_read(value);
            cells[column] = value.cell()?;
        }
        Ok(cells)
    }

    /// The values of some columns, empty where the row has none.
    pub(crate) fn values_or_blanks<'a>(&self, row: &JsonRow<'a>, columns: &[usize]) -> Vec<Json<'a>> {
        let entries = self.own_entries(row).unwrap_or_default();
        let value = |&column: &usize| self.lookup(row, Some(&entries), &self.headings[column].place);
        columns.iter().map(|column| value(column).unwrap_or(Json::new(""))).collect()
    }

    /// `own_entries` saves parsing the row again.
    pub(crate) fn lookup<'a>(
        &self,
        row: &JsonRow<'a>,
        own_entries: Option<&[Entry<'a>]>,
        place: &Place,
    ) -> Result<Json<'a>, String> {
        let (mut value, steps) = match place {
            Place::Key(level) => {
                return row.keys().nth(*level).ok_or_else(|| "the row is in no map, as the first row is".into());
            }
            Place::Inside(steps) => {
                let below_body = steps.strip_prefix(self.body.as_slice()).filter(|steps| !steps.is_empty());
                match (own_entries, below_body) {
                    (Some(entries), Some(steps)) => (step(entries, &steps[0])?, &steps[1..]),
                    _ => (row.value, &steps[..]),
                }
            }
            Place::Outer { steps, .. } => {
                let nearest = row.outers().find_map(|outer| step(&outer.members, &steps[0]).ok());
                (nearest.ok_or_else(|| format!("nothing around the row has {:?}", steps[0]))?, &steps[1..])
            }
        };
        for name in steps {
            value = step(&value.entries()?, name)?;
        }
        Ok(value)
    }
}

fn step<'a>(entries: &[Entry<'a>], name: &str) -> Result<Json<'a>, String> {
    let missing = || format!("the row has no {name:?}: fill it in");
    if entries.first().is_some_and(|entry| entry.key.is_none()) {
        let item = name.parse::<usize>().ok().and_then(|number| entries.get(number.checked_sub(1)?));
        return item.map(|item| item.value).ok_or_else(missing);
    }
    let mut found = entries.iter().filter(|entry| same_name(&entry.name(), name));
    match (found.next(), found.next()) {
        (Some(entry), None) => Ok(entry.value),
        (None, _) => Err(missing()),
        _ => Err(format!("the row repeats the key {name:?}: keep one")),
    }
}
