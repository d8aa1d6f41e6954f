//! Walks a document from the top, or from `--rows`, and collects its tables and its facts.

use std::sync::Arc;

use super::{
    level::{Level, SMALL_BYTES, check_nesting, entries_of, label, refuse_repeated_keys, small},
    published,
    shape::{self, SAMPLE},
    table::Table,
};
use crate::{
    error::Result,
    names,
    read::{Document, Entry, Json, JsonPath, JsonRow, Outer, Step, Top},
};

/// A value that stands outside every table, such as a root or a total.
pub(crate) struct Fact<'a> {
    pub(crate) path: JsonPath,
    pub(crate) value: Json<'a>,
}

pub(crate) struct Contents<'a> {
    pub(crate) tables: Vec<Table<'a>>,
    pub(crate) facts: Vec<Fact<'a>>,
}

struct Finder<'a> {
    document: &'a Document,
    contents: Contents<'a>,
}

pub(crate) fn find<'a>(document: &'a Document, rows: Option<&str>) -> Result<Contents<'a>> {
    find_in(document, document.top()?, rows)
}

pub(crate) fn find_in<'a>(document: &'a Document, top: Top<'a>, rows: Option<&str>) -> Result<Contents<'a>> {
    let mut finder = Finder { document, contents: Contents { tables: Vec::new(), facts: Vec::new() } };
    match rows.map(JsonPath::parse).filter(|path| !path.0.is_empty()) {
        Some(path) => finder.follow(top.entries, &path)?,
        None => finder.container(top.entries, &JsonPath::default(), None, None)?,
    }
    let mut contents = finder.contents;
    for table in &mut contents.tables {
        document.locate(&mut table.rows);
        document.locate(&mut table.skipped);
        published::declare(table, &contents.facts);
    }
    Ok(contents)
}

impl<'a> Finder<'a> {
    /// One object or array that is not inside a table. `key` is its own, if that is a value.
    fn container(
        &mut self,
        entries: Vec<Entry<'a>>,
        path: &JsonPath,
        parent: Option<Arc<Outer<'a>>>,
        key: Option<Json<'a>>,
    ) -> Result<()> {
        check_nesting(path)?;
        let is_map = 2 * entries.iter().filter(|entry| shape::is_data_key(entry)).count() > entries.len();
        let is_rows = !is_map && shape::are_alike(&entries);

        let is_member = |entry: &Entry| match entry.key {
            Some(_) if is_rows => false,
            Some(_) if is_map => is_statement_in_map(entry),
            key => key.is_some(),
        };
        let (members, rows): (Vec<Entry>, Vec<Entry>) = entries.into_iter().partition(is_member);
        refuse_repeated_keys(self.document, &members)?;
        let outer = Some(Arc::new(Outer { parent, key, label: None, members: small(&members) }));

        let dump = published::dump(&members, path)?;
        for member in &members {
            let (value, path) = (self.document.unfold(member.value), path.join(Step::One(member.name().into())));
            if dump.is_some() && ["tree", "values"].contains(&&*member.name()) {
                continue;
            }
            if value.is_container() && !is_statement(&Entry { value, ..*member }) {
                self.container(entries_of(value)?, &path, outer.clone(), shape::data_key(member))?;
            } else {
                self.state(value, path)?;
            }
        }
        self.contents.tables.extend(dump);

        if rows.iter().take(SAMPLE).any(|entry| shape::is_tree(entry.value, 3)) {
            refuse_repeated_keys(self.document, &rows)?;
            for (place, tree) in rows.into_iter().enumerate() {
                let path = path.join(Step::One(label(tree.key, place)));
                self.container(entries_of(tree.value)?, &path, outer.clone(), tree.key)?;
            }
            return Ok(());
        }
        let keys = usize::from(rows.first().is_some_and(|row| row.key.is_some()));
        let rows = rows.into_iter().map(|entry| JsonRow::new(entry, &outer)).collect();
        let all_rows = path.join(Step::Each);
        let earlier_tables = self.contents.tables.len();
        self.collection(Level { path: all_rows.clone(), rows, keys })?;
        for table in &mut self.contents.tables[earlier_tables..] {
            table.skipped = members.iter().map(|&member| JsonRow::new(member, &None)).collect();
        }

        if path.0.is_empty()
            && members.is_empty()
            && (is_map || keys == 0)
            && let Some(table) = self.contents.tables.last_mut()
        {
            table.is_plain = table.path == all_rows;
        }
        Ok(())
    }

    fn state(&mut self, value: Json<'a>, path: JsonPath) -> Result<()> {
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
        let mut sampled = level.rows.iter().take(SAMPLE).map(|row| shape::descents(row.value));
        let descents = sampled.find(|descents| !descents.is_empty()).unwrap_or_default();
        let may_be_rows = !descents.iter().any(|descent| descent.is_certain);
        for descent in descents {
            let steps: Vec<Step> = descent.names.into_iter().map(Step::One).chain([Step::Each]).collect();
            match level.descend(self.document, &steps) {
                Ok(inner) => self.collection(inner)?,
                Err(error) if descent.is_certain => return Err(error),
                Err(_) => {}
            }
        }
        let has_value = |row: &JsonRow| row.keys().take(level.keys).any(shape::is_value) || holds_value(row.value, 3);
        if may_be_rows && level.rows.iter().take(SAMPLE).any(has_value) {
            self.contents.tables.push(Table::new(level.path, level.rows, level.keys));
        }
        Ok(())
    }

    /// A path that ends in a star gives exactly its entries as rows. Any other is searched from where it ends.
    fn follow(&mut self, top: Vec<Entry<'a>>, path: &JsonPath) -> Result<()> {
        let document = self.document;
        let mut level = Level::first(document, top, &path.0[0])?;
        for step in &path.0[1..] {
            level = level.step(document, step)?;
        }

        if path.0.last() != Some(&Step::Each) {
            match &level.rows[..] {
                [only] if !path.0.contains(&Step::Each) => {
                    self.container(entries_of(document.unfold(only.value))?, path, only.outer.clone(), only.key)?;
                }
                _ => self.collection(level.step(document, &Step::Each)?)?,
            }
            if !self.contents.tables.is_empty() {
                return Ok(());
            }
            level = level.step(document, &Step::Each)?;
        }

        // Where any other row has a name for its key, as a user has, "total" may be a user too.
        let has_data_key = |row: &JsonRow| shape::is_data_key(&row.entry());
        let is_map = level.rows.iter().any(has_data_key)
            && level.rows.iter().all(|row| has_data_key(row) || is_statement(&row.entry()));
        let skipped = level.rows.extract_if(.., |row| is_map && !has_data_key(row)).collect();
        self.contents.tables.push(Table { skipped, ..Table::new(level.path, level.rows, level.keys) });
        Ok(())
    }
}

/// Whether a member states a root or a total, or one for each token.
fn is_statement(member: &Entry) -> bool {
    (names::is_root(&member.name()) || names::is_total(&member.name()))
        && member.value.text().len() <= SMALL_BYTES
        && member.value.entries().is_ok_and(|entries| entries.iter().all(|entry| !entry.value.is_container()))
}

/// Among the rows of a map, only what calls itself a root or a total is not one.
fn is_statement_in_map(entry: &Entry) -> bool {
    !shape::is_data_key(entry) && is_statement(entry)
}

fn holds_value(value: Json, depth: usize) -> bool {
    shape::is_value(value)
        || depth > 0 && value.first_entries(SAMPLE).iter().any(|entry| holds_value(entry.value, depth - 1))
}
