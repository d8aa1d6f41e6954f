//! Names the columns of a table, from its first row.

use super::{shape, table::Table};
use crate::{
    detect::header,
    error::{Error, Result},
    names,
    read::{Entry, Heading, Json, JsonRow, Layout, Place, ReadOptions, Record, Step, same_name, step_name},
};

/// How far inside a row its values get names.
const DEEPEST_NAME: usize = 4;
/// A longer array is a list, not the fields of a row.
const MOST_NAMED_ITEMS: usize = 16;

const MOST_OTHERS: usize = 256;

/// Whether values are inside the row or around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Row,
    Outer { is_per_entry: bool },
}

impl Heading {
    pub(super) fn is_inside(&self) -> bool {
        matches!(self.place, Place::Inside(_))
    }

    pub(super) fn is_in_proof(&self) -> bool {
        matches!(&self.place, Place::Inside(steps) if steps.iter().any(|step| names::is_proof(step)))
    }
}

impl Layout {
    /// The layout for a search, which has no types to say whether an array is a list or the fields of a row.
    pub(crate) fn without_types<'a>(table: &Table<'a>) -> Result<Self> {
        let sample = || table.rows.iter().take(shape::SAMPLE).map(|row| row.value);
        let length = |row: Json| row.first_entries(MOST_NAMED_ITEMS).len();
        let is_ragged = sample().any(|row| length(row) != length(table.rows[0].value));
        let is_list = sample().all(|row| row.is_array() && shape::is_uniform(row));
        let are_proofs =
            sample().all(Json::is_hash_list) && (table.keys > 0 || table.path.names().any(names::is_proof));
        let mut layout = Self::new(table, table.dump.is_none() && (are_proofs || is_list && is_ragged))?;

        let record = |row: &JsonRow<'a>| {
            let items = row.value.first_entries(MOST_NAMED_ITEMS);
            Record { line: row.line, cells: items.iter().filter_map(|item| item.value.cell().ok()).collect() }
        };
        if let [first, second, ..] = &table.rows[..]
            && first.value.is_array()
            && table.keys == 0
            && table.dump.is_none()
        {
            layout.has_header_row =
                header::find_without_types(&[record(first), record(second)], &ReadOptions::default()) == 1;
        }
        if layout.has_header_row && !layout.is_whole {
            for (heading, item) in layout.headings.iter_mut().zip(table.rows[0].value.first_entries(layout.own)) {
                heading.name = item.value.content().into_owned();
            }
        }
        Ok(layout)
    }

    /// Every column that the first row has.
    pub(crate) fn new(table: &Table, is_whole: bool) -> Result<Self> {
        let first = &table.rows[0];
        let body = if is_whole || table.is_plain || table.dump.is_some() { None } else { body_of(first.value) };
        let is_one_map = table.keys == 1 && table.path.0.iter().filter(|step| **step == Step::Each).count() == 1;
        let mut layout = Self {
            headings: Vec::new(),
            own: 0,
            keys: table.keys,
            body,
            is_whole,
            has_names: false,
            has_header_row: false,
            is_one_map,
        };
        let entries =
            layout.own_entries(first).map_err(|cause| Error::Input(format!("line {}: {cause}", first.line)))?;

        for level in 0..table.keys {
            let name = if level == 0 { "key".into() } else { format!("key{}", level + 1) };
            layout.headings.push(Heading { name, place: Place::Key(table.keys - 1 - level) });
        }
        let start = Vec::from_iter(layout.body.clone());
        let is_lone_value = is_whole || !first.value.is_container();
        layout.has_names = entries.first().is_some_and(|entry| entry.key.is_some());
        for (place, entry) in entries.iter().enumerate() {
            let steps = if is_lone_value { Vec::new() } else { [&start[..], &[step_name(entry, place)]].concat() };
            let name = if is_lone_value && table.keys > 0 { "value".into() } else { entry.name().into_owned() };
            layout.headings.push(Heading { name, place: Place::Inside(steps) });
        }
        layout.own = layout.headings.len();

        // The members of a whole document are no row's.
        if !table.is_lone_row() && !is_lone_value {
            layout.name_inside(first.value, &[], Scope::Row);
        }
        layout.name_around(first);
        Ok(layout)
    }

    fn name_around(&mut self, row: &JsonRow) {
        if row.keys().nth(self.keys).is_some() {
            self.headings.push(Heading { name: "outer.key".into(), place: Place::Key(self.keys) });
        }
        for outer in row.outers() {
            let scope = Scope::Outer { is_per_entry: outer.label.is_some() };
            for member in outer.members.iter().filter(|member| !member.value.is_array()) {
                self.name(member.value, vec![member.name().into_owned()], scope);
            }
        }
    }

    fn name_inside(&mut self, container: Json, steps: &[String], scope: Scope) {
        let entries = container.first_entries(4 * MOST_NAMED_ITEMS);
        let is_list =
            container.is_array() && (entries.len() > MOST_NAMED_ITEMS || container.is_hash_list() && !steps.is_empty());
        let is_map = scope != Scope::Row && entries.iter().any(shape::is_data_key);
        if steps.len() < DEEPEST_NAME && !is_list && !is_map {
            for (place, entry) in entries.iter().enumerate() {
                self.name(entry.value, [steps, &[step_name(entry, place)]].concat(), scope);
            }
        }
    }

    fn name(&mut self, value: Json, steps: Vec<String>, scope: Scope) {
        let (name, place) = match scope {
            Scope::Outer { is_per_entry } => {
                (format!("outer.{}", steps.join(".")), Place::Outer { steps: steps.clone(), is_per_entry })
            }
            // A number alone would be a column's.
            Scope::Row if steps.len() == 1 && steps[0].parse::<usize>().is_ok() => {
                (format!("row.{}", steps[0]), Place::Inside(steps.clone()))
            }
            Scope::Row => (steps.join("."), Place::Inside(steps.clone())),
        };
        let is_known =
            self.headings.iter().any(|heading| heading.place == place || scope != Scope::Row && heading.name == name);
        if !is_known && (scope == Scope::Row || !value.is_container()) && self.headings.len() < self.own + MOST_OTHERS {
            self.headings.push(Heading { name, place });
        }
        if value.is_container() && (scope == Scope::Row || value.is_object()) {
            self.name_inside(value, &steps, scope);
        }
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.headings.iter().map(|heading| heading.name.clone()).collect()
    }

    /// Whether `name` is an own column's, or a number.
    pub(crate) fn is_own(&self, name: &str) -> bool {
        self.headings[..self.own].iter().any(|own| same_name(&own.name, name)) || name.trim().parse::<usize>().is_ok()
    }

    /// The other column that `name` stands for: by its whole name, or by its last step if no other as near has that.
    pub(crate) fn other(&self, name: &str) -> Option<usize> {
        if self.is_own(name) {
            return None;
        }
        let others = || self.own..self.headings.len();
        if let Some(column) = others().find(|&column| same_name(&self.headings[column].name, name)) {
            return Some(column);
        }
        let ends_so = |&column: &usize| same_name(self.headings[column].last_step(), name);
        let (inside, around): (Vec<usize>, Vec<usize>) =
            others().filter(ends_so).partition(|&column| self.headings[column].is_inside());
        match (&inside[..], &around[..]) {
            (&[column], _) | ([], &[column]) => Some(column),
            _ => None,
        }
    }
}

/// The step to the values of a row such as `{"proof": […], "body": {…}}` or `[[…], [1, "0x…"]]`.
fn body_of(row: Json) -> Option<String> {
    let entries = row.first_entries(3);
    let [a, b] = entries[..] else { return None };
    let is_proof = |entry: Entry| entry.value.is_hash_list() && (entry.key.is_none() || names::is_proof(&entry.name()));
    match (is_proof(a), is_proof(b)) {
        (true, false) if b.value.is_container() => Some(step_name(&b, 1)),
        (false, true) if a.value.is_container() => Some(step_name(&a, 0)),
        _ => None,
    }
}
