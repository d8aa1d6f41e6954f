//! JSON values as cells. They stay raw text until their type reads them, so no number passes through a float.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Cell, Form};
use crate::error::quoted;

pub(crate) fn parse_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| {
        let error = error.to_string();
        let cause = error.rsplit_once(" at line ").map_or(error.as_str(), |(cause, _)| cause);
        format!("{} is not valid JSON here ({cause})", quoted(text.as_bytes()))
    })
}

/// `value` is one well-formed JSON value.
pub(crate) fn json_cell(value: &str) -> Result<Cell<'_>, String> {
    let text = match value.strip_prefix('"').and_then(|value| value.strip_suffix('"')) {
        None => return Ok(Cell { text: value.as_bytes().into(), form: Form::Json }),
        Some(escaped) if escaped.contains('\\') => Cow::Owned(parse_json::<String>(value)?.into_bytes()),
        Some(plain) => Cow::Borrowed(plain.as_bytes()),
    };
    Ok(Cell { text, form: Form::Quoted })
}

/// The items of a JSON array.
pub(crate) fn json_cells(array: &str) -> Result<Vec<Cell<'_>>, String> {
    parse_json::<Vec<&RawValue>>(array)?.into_iter().map(|item| json_cell(item.get())).collect()
}
