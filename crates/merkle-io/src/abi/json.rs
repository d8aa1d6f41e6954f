//! JSON values as cells. They stay raw text until their type reads them, so no number passes through a float.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Cell, Form};
use crate::error::quoted;

pub(crate) fn parse_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    let refuse = |error| format!("{} is not valid JSON here ({})", quoted(text.as_bytes()), cause_of(&error));
    serde_json::from_str(text).map_err(refuse)
}

/// An error's message without its place, which is not the one in the user's file.
pub(crate) fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).into()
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

/// The number in an ethers `BigNumber`: `{"type": "BigNumber", "hex": "0x2a"}`, or the same with `_hex`.
pub(crate) fn big_number(object: &str) -> Option<Cell<'static>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct BigNumber<'a> {
        #[serde(alias = "_hex")]
        hex: &'a str,
        #[serde(rename = "type", alias = "_isBigNumber")]
        #[serde(borrow)]
        mark: Option<&'a RawValue>,
    }
    if object.len() > 512 || !object.starts_with('{') || !object.contains("hex\"") {
        return None;
    }
    let BigNumber { hex, mark } = serde_json::from_str(object).ok()?;
    // The mark is not hashed, so it must be a word and no second number.
    if mark.is_some_and(|mark| !mark.get().trim_matches('"').bytes().all(|byte| byte.is_ascii_alphabetic())) {
        return None;
    }
    // Some writers leave the prefix out.
    let text = if hex.contains("0x") { hex.to_owned() } else { format!("0x{hex}") };
    Some(Cell { text: text.into_bytes().into(), form: Form::Json })
}
