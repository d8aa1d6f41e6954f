//! A whole file in memory, as the sheets that it holds.

use std::path::PathBuf;

use super::{
    dialect::SAMPLE_ROWS,
    json::{
        choose::plain,
        find::{Fact, find, find_in},
        syntax::{Syntax, syntax},
    },
    open::open_document,
    sheet::Sheet,
};
use crate::{
    error::{Error, Result},
    event::Events,
    names,
    read::{Document, List, ListOptions, Text},
};

/// It is read many times, and may be a pipe.
pub(crate) enum InMemoryFile {
    Delimited(Delimited),
    Json(Box<Document>),
}

pub(crate) struct Delimited {
    path: PathBuf,
    pub(super) bytes: Vec<u8>,
}

impl Delimited {
    pub(super) fn text(&self) -> Text<'_> {
        Text::decoded(&self.path, Box::new(&self.bytes[..]), Some(self.bytes.len() as u64))
    }
}

/// All the rows of a file, and what it states beside them.
pub(crate) struct Book<'a> {
    pub(crate) sheets: Vec<Sheet<'a>>,
    pub(crate) facts: Vec<Fact<'a>>,
    pub(crate) written: Written<'a>,
}

/// How a file is written.
#[derive(Clone, Copy)]
pub(crate) enum Written<'a> {
    /// Its one sheet has all of its cells.
    Delimited,
    /// One JSON value.
    Json(&'a Document),
    /// Several in a row.
    JsonLines(&'a Document),
}

impl InMemoryFile {
    pub(crate) fn read(mut text: Text) -> Result<Self> {
        text.read_ahead(SAMPLE_ROWS)?;
        Ok(match syntax(&text.buffer)? {
            Syntax::Delimited => Self::Delimited(Delimited { bytes: text.read_whole()?, path: text.path }),
            _ => Self::Json(Box::new(Document::read(&mut text)?)),
        })
    }

    pub(crate) fn book(&self, options: &ListOptions) -> Result<Book<'_>> {
        let document = match self {
            Self::Delimited(file) => {
                let sheets = vec![Sheet::delimited(file, &options.read)?];
                return Ok(Book { sheets, facts: Vec::new(), written: Written::Delimited });
            }
            Self::Json(document) => document,
        };
        let top = document.top()?;
        let written = if top.only.is_some() { Written::Json(document) } else { Written::JsonLines(document) };
        let mut contents = find_in(document, top, None)?;
        let states_root = contents.facts.iter().any(|fact| fact.path.names().any(names::is_root));
        if contents.tables.is_empty() && !states_root {
            contents.tables.extend(plain(document, &document.top()?, options));
        }
        let mut chosen = contents.tables;
        let mut others = Vec::new();
        if let Some(rows) = &options.read.rows {
            others = std::mem::replace(&mut chosen, find(document, Some(rows))?.tables);
            // The same table, found from the top, knows what its file declares.
            for table in &mut chosen {
                let same = others.iter().position(|other| other.path == table.path).map(|same| others.remove(same));
                table.declared = same.and_then(|same| same.declared).or(table.declared.take());
            }
        }

        let mut sheets = Vec::new();
        for (tables, is_chosen) in [(chosen, true), (others, false)] {
            for table in tables.into_iter().filter(|table| !table.rows.is_empty()) {
                sheets.push(Sheet::json(table, is_chosen)?);
            }
        }
        if !sheets.iter().any(|sheet| sheet.is_chosen) {
            return Err(Error::Input(
                "the JSON has no rows that hold addresses, numbers or hashes: if it has rows, name their place with --rows".into(),
            ));
        }
        Ok(Book { sheets, facts: contents.facts, written })
    }

    /// The list as [`open`](super::open::open) reads it, with no search.
    pub(crate) fn open<T>(
        &self,
        options: &ListOptions,
        events: Events,
        then: impl FnOnce(List, Events) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Delimited(file) => super::open::open(file.text(), options, events, then),
            Self::Json(document) => open_document(document, options, events, then),
        }
    }
}
