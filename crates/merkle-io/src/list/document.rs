//! Finds the rows of a JSON document: an array of rows, a map from keys to values, or a single row.

use std::path::Path;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{
    header::is_name,
    json::{JsonRow, Members},
    text::{Text, count_lines},
};
use crate::{
    abi::{Type, json_cell},
    error::{Error, Result},
    list::ListOptions,
};

pub(crate) struct Document {
    text: String,
    is_named_lines: bool,
}

impl Document {
    pub(crate) fn read(text: &mut Text) -> Result<Self> {
        let is_named_lines = has_lines_extension(&text.path);
        let text = String::from_utf8(text.read_whole()?).map_err(|error| {
            let line = 1 + count_lines(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
            Error::Input(format!("line {line} is not UTF-8, as JSON must be: save the file as UTF-8"))
        })?;
        Ok(Self { text, is_named_lines })
    }

    pub(crate) fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        serde_json::from_str(&self.text).map_err(invalid)
    }

    /// The values at the top: one, or several in a row as in JSON Lines.
    fn values<'a, T: Deserialize<'a>>(&'a self) -> Result<Vec<T>> {
        serde_json::Deserializer::from_str(&self.text).into_iter().collect::<Result<_, _>>().map_err(invalid)
    }

    /// Objects in a row, or in one array.
    pub(crate) fn objects<'a, T: Deserialize<'a>>(&'a self) -> Result<Vec<T>> {
        if self.text.trim_ascii_start().starts_with('[') { self.parse() } else { self.values() }
    }

    /// Rows from pieces of this document, given in its order, each with its key if it has one.
    pub(crate) fn locate<'a>(
        &'a self,
        pieces: impl IntoIterator<Item = (Option<&'a RawValue>, &'a RawValue)>,
    ) -> Vec<JsonRow<'a>> {
        let (mut line, mut counted) = (1, 0);
        let locate = |(key, value): (Option<&'a RawValue>, &'a RawValue)| {
            let start = key.unwrap_or(value).get().as_ptr().addr() - self.text.as_ptr().addr();
            line += count_lines(&self.text.as_bytes()[counted..start]);
            counted = start;
            JsonRow { line, key: key.map(RawValue::get), value: value.get() }
        };
        pieces.into_iter().map(locate).collect()
    }

    /// The rows of a document that is no published tree.
    pub(super) fn rows(&self, options: &ListOptions) -> Result<Vec<JsonRow<'_>>> {
        let fields = options.types.as_ref().map_or(&[][..], |types| &types.0);
        let mut rows = self.values::<&RawValue>()?;
        // A lone value is the whole list, unless it can only be the one row of a JSON Lines file.
        match rows[..] {
            [only]
                if only.get().starts_with('[')
                    && !(self.is_named_lines && fields.first().is_some_and(|first| first.ty.is_nested())) =>
            {
                let items: Vec<&RawValue> = self.parse()?;
                let is_row = |first: &&RawValue| fields.len() > 1 && !first.get().starts_with(['[', '{']);
                if !items.first().is_some_and(is_row) {
                    rows = items;
                }
            }
            [only] if !self.is_named_lines && only.get().starts_with('{') => {
                let Members(members) = self.parse()?;
                let keys_are_strings =
                    fields.first().is_some_and(|key| key.ty == Type::String) && options.read.columns.is_empty();
                let is_member_name = |key: &RawValue| json_cell(key.get()).is_ok_and(|key| is_name(key.trimmed()));
                if keys_are_strings || members.is_empty() || !members.iter().all(|(key, _)| is_member_name(key)) {
                    return Ok(self.locate(members.into_iter().map(|(key, value)| (Some(key), value))));
                }
            }
            _ => {}
        }
        Ok(self.locate(rows.into_iter().map(|row| (None, row))))
    }
}

fn has_lines_extension(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["jsonl", "ndjson"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn invalid(error: serde_json::Error) -> Error {
    Error::Input(format!("the JSON cannot be read: {error}"))
}
