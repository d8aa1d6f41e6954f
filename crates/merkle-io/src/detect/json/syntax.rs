//! Tells JSON and JSON Lines from delimited text.

use serde::de::IgnoredAny;

use crate::{
    detect::dialect::SAMPLE_ROWS,
    error::{Error, Result},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Delimited,
    JsonLines,
    JsonDocument,
}

/// Fails for JSON under a comment or a code fence, which would be read as rows of delimited text.
pub(crate) fn syntax(start: &[u8]) -> Result<Syntax> {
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
