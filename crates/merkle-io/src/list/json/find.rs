//! Walks a document from the top, or from `--rows`, and collects its tables and its facts.

use std::{collections::HashSet, sync::Arc};

use super::{
    Document, Json, JsonRow, Path, Table,
    document::Top,
    names,
    path::Step,
    published,
    shape::{self, SAMPLE},
    table::Outer,
    value::Entry,
};
use crate::{
    error::{Error, Result, quoted},
    limits,
};

/// A member that is larger is no root, total or constant.
const SMALL_BYTES: usize = 1 << 14;

/// A value that stands outside every table, such as a root or a total.
pub(crate) struct Fact<'a> {
    pub(crate) path: Path,
    pub(crate) value: Json<'a>,
}

pub(crate) struct Contents<'a> {
    pub(crate) tables: Vec<Table<'a>>,
    pub(crate) facts: Vec<Fact<'a>>,
}

/// Entries that share a path, such as all the values under `claims.*`.
struct Level<'a> {
    path: Path,
    rows: Vec<JsonRow<'a>>,
    /// How many of the path's stars are over maps.
    keys: usize,
}

struct Finder<'a> {
    document: &'a Document,
    contents: Contents<'a>,
}

pub(crate) fn find<'a>(document: &'a Document, rows: Option<&str>) -> Result<Contents<'a>> {
    find_in(document, document.top()?, rows)
}

pub(super) fn find_in<'a>(document: &'a Document, top: Top<'a>, rows: Option<&str>) -> Result<Contents<'a>> {
    let mut finder = Finder { document, contents: Contents { tables: Vec::new(), facts: Vec::new() } };
    match rows.map(Path::parse).filter(|path| !path.0.is_empty()) {
        Some(path) => finder.follow(top.entries, &path)?,
        None => finder.container(top.entries, &Path::default(), None, None)?,
    }
    let mut contents = finder.contents;
    for table in &mut contents.tables {
        document.locate(&mut table.rows);
        published::declare(table, &contents.facts);
    }
    Ok(contents)
}

impl<'a> Finder<'a> {
    /// One object or array that is not inside a table. `key` is its own, if that is a value.
    fn container(
        &mut self,
        entries: Vec<Entry<'a>>,
        path: &Path,
        parent: Option<Arc<Outer<'a>>>,
        key: Option<Json<'a>>,
    ) -> Result<()> {
        check_nesting(path)?;
        let is_map = 2 * entries.iter().filter(|entry| shape::is_data_key(entry)).count() > entries.len();
        let is_rows = !is_map && shape::are_alike(&entries);
        // Among rows, only what calls itself a root or a total is not one.
        let is_member = |entry: &Entry| match entry.key {
            Some(_) if is_rows => false,
            Some(_) if is_map => !shape::is_data_key(entry) && is_statement(entry),
            key => key.is_some(),
        };
        let (members, rows): (Vec<Entry>, Vec<Entry>) = entries.into_iter().partition(is_member);
        self.refuse_repeated_keys(&members)?;
        let outer = Some(Arc::new(Outer { parent, key, label: None, members: small(&members) }));

        let dump = published::dump(&members, path)?;
        for member in &members {
            let (value, path) = (self.document.unfold(member.value), path.join(Step::One(member.name().into())));
            if dump.is_some() && ["tree", "values"].contains(&&*member.name()) {
                continue;
            }
            if value.is_container() && !is_statement(member) {
                self.container(
                    entries_of(value)?,
                    &path,
                    outer.clone(),
                    member.key.filter(|_| shape::is_data_key(member)),
                )?;
            } else {
                self.state(value, path)?;
            }
        }
        self.contents.tables.extend(dump);

        if rows.iter().take(SAMPLE).any(|entry| shape::is_tree(entry.value)) {
            self.refuse_repeated_keys(&rows)?;
            for (place, tree) in rows.into_iter().enumerate() {
                self.container(
                    entries_of(tree.value)?,
                    &path.join(Step::One(label(tree.key, place))),
                    outer.clone(),
                    tree.key,
                )?;
            }
            return Ok(());
        }
        let keys = usize::from(rows.first().is_some_and(|row| row.key.is_some()));
        let rows = rows.into_iter().map(|entry| JsonRow::new(entry, &outer)).collect();
        let all_rows = path.join(Step::Each);
        self.collection(Level { path: all_rows.clone(), rows, keys })?;

        if path.0.is_empty()
            && members.is_empty()
            && (is_map || keys == 0)
            && let Some(table) = self.contents.tables.last_mut()
        {
            table.is_plain = table.path == all_rows;
        }
        Ok(())
    }

    fn state(&mut self, value: Json<'a>, path: Path) -> Result<()> {
        if !value.is_container() {
            self.contents.facts.push(Fact { path, value });
            return Ok(());
        }
        for (place, entry) in entries_of(value)?.into_iter().enumerate() {
            self.state(entry.value, path.join(Step::One(label(entry.key, place))))?;
        }
        Ok(())
    }

    /// Entries that are rows, or that have rows inside them, or that can be read both ways.
    fn collection(&mut self, level: Level<'a>) -> Result<()> {
        check_nesting(&level.path)?;
        if let Some(descent) = level.rows.iter().take(SAMPLE).find_map(|row| shape::descent(row.value)) {
            let steps: Vec<Step> = descent.names.into_iter().map(Step::One).chain([Step::Each]).collect();
            match self.descend(&level, &steps) {
                Ok(inner) if descent.is_certain => return self.collection(inner),
                Ok(inner) => self.collection(inner)?,
                Err(error) if descent.is_certain => return Err(error),
                Err(_) => {}
            }
        }
        if level
            .rows
            .iter()
            .take(SAMPLE)
            .any(|row| row.keys().take(level.keys).any(shape::is_value) || holds_value(row.value, 3))
        {
            self.contents.tables.push(Table::new(level.path, level.rows, level.keys));
        }
        Ok(())
    }

    fn descend(&self, level: &Level<'a>, steps: &[Step]) -> Result<Level<'a>> {
        let mut inner = self.step(level, &steps[0])?;
        for step in &steps[1..] {
            inner = self.step(&inner, step)?;
        }
        Ok(inner)
    }

    /// Takes one step inside every entry. An entry that has no such place is an error, never a row left out.
    fn step(&self, level: &Level<'a>, step: &Step) -> Result<Level<'a>> {
        let mut inner = Level { path: level.path.join(step.clone()), rows: Vec::new(), keys: level.keys };
        check_nesting(&inner.path)?;
        let is_one_of_many = level.path.0.last() == Some(&Step::Each);
        for siblings in
            level.rows.chunk_by(|a, b| a.outer.as_ref().map(Arc::as_ptr) == b.outer.as_ref().map(Arc::as_ptr))
        {
            self.refuse_repeated_keys(&siblings.iter().map(JsonRow::entry).collect::<Vec<_>>())?;
        }
        for (place, row) in level.rows.iter().enumerate() {
            let value = self.document.unfold(row.value);
            let missing =
                || Error::Input(format!("line {}: there is nothing at {}", self.document.line_of(value), inner.path));
            if !value.is_container() {
                return Err(missing());
            }
            let entries = entries_of(value)?;
            self.refuse_repeated_keys(&entries)?;
            let label = is_one_of_many.then(|| label(row.key, place));
            let members = if *step == Step::Each { Vec::new() } else { small(&entries) };
            let outer = Some(Arc::new(Outer { parent: row.outer.clone(), key: row.key, label, members }));
            match step {
                Step::Each => inner.rows.extend(entries.into_iter().map(|entry| JsonRow::new(entry, &outer))),
                Step::One(name) => {
                    let entry = member(&entries, name).ok_or_else(missing)?;
                    // Only a key above every star can be told from the keys that are columns.
                    let key = entry.key.filter(|_| shape::is_data_key(&entry) && !level.path.0.contains(&Step::Each));
                    inner.rows.push(JsonRow::new(Entry { key, ..entry }, &outer));
                }
            }
        }
        inner.keys += usize::from(*step == Step::Each && inner.rows.first().is_some_and(|row| row.key.is_some()));
        Ok(inner)
    }

    /// A path that ends in a star gives exactly its entries as rows. Any other is searched from where it ends.
    fn follow(&mut self, top: Vec<Entry<'a>>, path: &Path) -> Result<()> {
        let first = &path.0[0];
        let members = if *first == Step::Each { Vec::new() } else { small(&top) };
        let outer = Some(Arc::new(Outer { parent: None, key: None, label: None, members }));
        let entries = match first {
            Step::Each => top,
            Step::One(name) => {
                self.refuse_repeated_keys(&top)?;
                let entry = member(&top, name).ok_or_else(|| no_such_member(name, &top))?;
                vec![Entry { key: entry.key.filter(|_| shape::is_data_key(&entry)), ..entry }]
            }
        };
        let keys = usize::from(*first == Step::Each && entries.first().is_some_and(|entry| entry.key.is_some()));
        let mut level = Level {
            path: Path(vec![first.clone()]),
            rows: entries.into_iter().map(|entry| JsonRow::new(entry, &outer)).collect(),
            keys,
        };
        for step in &path.0[1..] {
            level = self.step(&level, step)?;
        }

        if path.0.last() != Some(&Step::Each) {
            if let ([only], false) = (&level.rows[..], path.0.contains(&Step::Each)) {
                self.container(entries_of(self.document.unfold(only.value))?, path, only.outer.clone(), only.key)?;
            } else {
                self.collection(self.step(&level, &Step::Each)?)?;
            }
            if !self.contents.tables.is_empty() {
                return Ok(());
            }
            level = self.step(&level, &Step::Each)?;
        }
        if level.rows.iter().any(|row| shape::is_data_key(&row.entry())) {
            level
                .rows
                .retain(|row| row.key.is_none() || shape::is_data_key(&row.entry()) || !is_statement(&row.entry()));
        }
        self.contents.tables.push(Table::new(level.path, level.rows, level.keys));
        Ok(())
    }

    /// Programs differ on which of two values a repeated key has. Hex keys that differ in case are the same.
    fn refuse_repeated_keys(&self, entries: &[Entry<'a>]) -> Result<()> {
        let mut seen = HashSet::new();
        for key in entries.iter().filter_map(|entry| entry.key) {
            let name = key.content();
            if !seen.insert(if name.starts_with("0x") { name.to_lowercase().into() } else { name }) {
                let (line, key) = (self.document.line_of(key), quoted(key.content().as_bytes()));
                return Err(Error::Input(format!(
                    "line {line}: {key} is repeated, but a JSON map must not repeat a key"
                )));
            }
        }
        Ok(())
    }
}

fn entries_of(value: Json<'_>) -> Result<Vec<Entry<'_>>> {
    value.entries().map_err(Error::Input)
}

fn label(key: Option<Json>, place: usize) -> String {
    key.map_or_else(|| place.to_string(), |key| key.content().into_owned())
}

fn member<'a>(entries: &[Entry<'a>], name: &str) -> Option<Entry<'a>> {
    if entries.first()?.key.is_none() {
        return entries.get(name.parse::<usize>().ok()?).copied();
    }
    let exact = entries.iter().find(|entry| entry.name() == name);
    exact.or_else(|| entries.iter().find(|entry| entry.name().eq_ignore_ascii_case(name))).copied()
}

fn no_such_member(name: &str, entries: &[Entry]) -> Error {
    let names: Vec<String> =
        entries.iter().enumerate().take(limits::REPORTED).map(|(place, entry)| label(entry.key, place)).collect();
    Error::Options(format!("--rows: the document has no {name:?}; it has {names:?}"))
}

fn small<'a>(members: &[Entry<'a>]) -> Vec<Entry<'a>> {
    let is_small = |member: &&Entry| {
        member.key.is_some() && !shape::is_data_key(member) && member.value.text().len() <= SMALL_BYTES
    };
    members.iter().filter(is_small).copied().collect()
}

/// Whether a member states a root or a total, or one for each token.
fn is_statement(member: &Entry) -> bool {
    (names::is_root(&member.name()) || names::is_total(&member.name()))
        && member.value.text().len() <= SMALL_BYTES
        && member.value.entries().is_ok_and(|entries| entries.iter().all(|entry| !entry.value.is_container()))
}

fn holds_value(value: Json, depth: usize) -> bool {
    shape::is_value(value)
        || depth > 0 && value.first_entries(SAMPLE).iter().any(|entry| holds_value(entry.value, depth - 1))
}

fn check_nesting(path: &Path) -> Result<()> {
    if path.0.len() > limits::NESTING {
        return Err(Error::Input(format!("the JSON nests deeper than the limit of {} levels", limits::NESTING)));
    }
    Ok(())
}
