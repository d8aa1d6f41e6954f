//! A JSON document, held whole.

use std::{cell::RefCell, ops::Range, path::Path};

use elsa::FrozenMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{
    row::JsonRow,
    value::{Entries, Entry, Json},
};
use crate::{
    error::{Error, Result},
    read::text::{Text, count_lines, not_utf8},
};

pub(crate) struct Document {
    text: String,
    /// Whether the file's name says that it has a row on each line.
    pub(crate) is_named_lines: bool,
    /// JSON that stood inside strings, without its escapes, by the position of its string.
    unfolded: FrozenMap<usize, String>,
    /// The spans of each of those, and the line that its string is on.
    unfolded_lines: RefCell<Vec<(Range<usize>, u64)>>,
    /// The last place whose line was asked for, and that line. Questions mostly come in the order of the text.
    cursor: std::cell::Cell<(usize, u64)>,
}

/// What a document holds: one object or array, or several values in a row, as in JSON Lines.
pub(crate) struct Top<'a> {
    pub(crate) only: Option<Json<'a>>,
    pub(crate) entries: Vec<Entry<'a>>,
}

impl Document {
    pub(crate) fn read(text: &mut Text) -> Result<Self> {
        let is_named_lines = has_lines_extension(&text.path);
        let text = String::from_utf8(text.read_whole()?)
            .map_err(|error| not_utf8(1, &error.as_bytes()[..error.utf8_error().valid_up_to()]))?;
        Ok(Self {
            text,
            is_named_lines,
            unfolded: FrozenMap::new(),
            unfolded_lines: RefCell::default(),
            cursor: (0, 1).into(),
        })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The values at the top: one, or several in a row.
    fn values<'a, T: Deserialize<'a>>(&'a self) -> Result<Vec<T>> {
        serde_json::Deserializer::from_str(&self.text).into_iter().collect::<Result<_, _>>().map_err(invalid)
    }

    /// Objects in a row, or in one array.
    pub(crate) fn objects<'a, T: Deserialize<'a>>(&'a self) -> Result<Vec<T>> {
        if self.text.trim_ascii_start().starts_with('[') {
            serde_json::from_str(&self.text).map_err(invalid)
        } else {
            self.values()
        }
    }

    pub(crate) fn top(&self) -> Result<Top<'_>> {
        if let Ok(Entries(entries)) = serde_json::from_str(&self.text) {
            return Ok(Top { only: Some(Json::new(self.text.trim_ascii())), entries });
        }
        let values = self.values::<&RawValue>()?;
        Ok(Top {
            only: None,
            entries: values.into_iter().map(|value| Entry { key: None, value: Json::new(value.get()) }).collect(),
        })
    }

    /// The object or array inside a string, or else the value itself.
    pub(crate) fn unfold<'a>(&'a self, value: Json<'a>) -> Json<'a> {
        if !value.text().starts_with("\"{") && !value.text().starts_with("\"[") {
            return value;
        }
        if let Some(inner) = self.unfolded(value) {
            return inner;
        }
        let content = value.content();
        if serde_json::from_str::<&RawValue>(&content).is_err() {
            return value;
        }
        let line = self.line_of(value);
        let text = self.unfolded.insert(value.position(), content.into_owned());
        self.unfolded_lines.borrow_mut().push((text.as_ptr().addr()..text.as_ptr().addr() + text.len(), line));
        Json::new(text.trim_ascii_end())
    }

    /// What [`unfold`](Self::unfold) found inside this string, if it was asked.
    pub(crate) fn unfolded(&self, string: Json) -> Option<Json<'_>> {
        self.unfolded.get(&string.position()).map(|text| Json::new(text.trim_ascii_end()))
    }

    pub(crate) fn line_of(&self, value: Json) -> u64 {
        let position = value.position();
        let Some(at) = position.checked_sub(self.text.as_ptr().addr()).filter(|&at| at < self.text.len()) else {
            let unfolded = self.unfolded_lines.borrow();
            return unfolded.iter().rfind(|(range, _)| range.contains(&position)).map_or(0, |(_, line)| *line);
        };
        let (last, line) = self.cursor.get();
        let between = count_lines(&self.text.as_bytes()[at.min(last)..at.max(last)]);
        let line = if at < last { line - between } else { line + between };
        self.cursor.set((at, line));
        line
    }

    /// Gives each row its line.
    pub(crate) fn locate(&self, rows: &mut [JsonRow]) {
        for row in rows {
            row.line = self.line_of(row.key.unwrap_or(row.value));
        }
    }
}

fn has_lines_extension(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    [".jsonl", ".ndjson"].iter().any(|extension| name.trim_end_matches(".gz").ends_with(extension))
}

fn invalid(error: serde_json::Error) -> Error {
    Error::Input(format!("the JSON cannot be read: {error}"))
}
