//! Finds the rows in JSON of any layout, and what the file states beside them.
//!
//! ```text
//! {"root": "0x…", "claims": {"0xA…": {"index": 0, "tokens": {"0xT…": {"amount": 5, "proof": […]}}}}}
//!  └── a fact ─┘             └ key ┘   └ outer ┘             └ key2┘  └────────── a row ────────┘
//! ```
//!
//! A *table* is all the rows at one *path*, which here is `claims.*.tokens.*`.

mod choose;
mod document;
mod find;
mod layout;
mod level;
mod path;
mod published;
mod shape;
mod table;
mod value;

use serde::de::IgnoredAny;

use super::dialect::SAMPLE_ROWS;
use crate::error::{Error, Result};
pub(crate) use choose::several_tables;
pub(super) use choose::{choose, plain};
pub(crate) use document::Document;
pub(crate) use find::Fact;
pub(super) use find::{find, find_in};
pub(super) use layout::{Layout, Place};
pub(crate) use path::{Path, Step};
pub(crate) use published::Dump;
pub(crate) use shape::is_uniform;
pub(super) use table::{JsonRow, Table};
pub(crate) use value::Json;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Delimited,
    JsonLines,
    JsonDocument,
}

/// Fails for JSON under a comment or a code fence, which would be read as rows of delimited text.
pub(super) fn syntax(start: &[u8]) -> Result<Syntax> {
    let is_comment = ["//", "/*", "#", "```"].iter().any(|mark| start.trim_ascii_start().starts_with(mark.as_bytes()));
    let mut lines = start.split(|&byte| byte == b'\n').take(SAMPLE_ROWS).map(<[u8]>::trim_ascii);
    if is_comment && lines.any(|line| matches!(line, [b'{' | b'['] | [b'{', b'"', ..] | [b'[', b'{', b'"', ..])) {
        return Err(Error::Input(
            "other text stands before the JSON, such as a comment or a code fence: remove it".into(),
        ));
    }
    Ok(first_syntax(start))
}

/// A title or an array in a first cell can start with a bracket too, so the first value must parse.
fn first_syntax(start: &[u8]) -> Syntax {
    let start = start.trim_ascii_start();
    let [b'[' | b'{', inner @ ..] = start else { return Syntax::Delimited };
    let mut values = serde_json::Deserializer::from_slice(start).into_iter::<IgnoredAny>();
    if let Some(Err(error)) = values.next() {
        let is_cut_short = error.is_eof();
        let opens_json = matches!(inner.trim_ascii_start(), [] | [b'[' | b'{' | b'"', ..]);
        return if opens_json || is_cut_short { Syntax::JsonDocument } else { Syntax::Delimited };
    }
    let (first, rest) = start.split_at(values.byte_offset());
    let next_on_line = rest.iter().find(|&&byte| byte != b' ');
    match next_on_line {
        _ if rest.trim_ascii().is_empty() || first.contains(&b'\n') => Syntax::JsonDocument,
        Some(b'\n' | b'\r') => Syntax::JsonLines,
        Some(b'[' | b'{') => Syntax::JsonDocument,
        _ => Syntax::Delimited,
    }
}

/// The lines that are not blank, or the number of one that is not UTF-8.
pub(super) fn json_lines(text: &[u8], first_line: u64) -> impl Iterator<Item = Result<JsonRow<'_>, u64>> {
    let lines = text
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
    let filled = (first_line..).zip(lines.map(<[u8]>::trim_ascii)).filter(|(_, row)| !row.is_empty());
    filled.map(|(line, row)| match str::from_utf8(row) {
        Ok(value) => Ok(JsonRow { line, key: None, value: Json::new(value), outer: None }),
        Err(_) => Err(line),
    })
}
