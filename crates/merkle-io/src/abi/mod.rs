//! ABI types, and values read strictly from text. alloy encodes and decodes them, but its own reader
//! takes forms such as `1e18` and `1.5 ether`, which in a list are mistakes.

mod checksum;
mod context;
mod fault;
mod json;
mod nested;
mod number;
mod style;
mod types;
mod values;
mod word;

use std::borrow::Cow;

use alloy_primitives::B256;

pub(crate) use checksum::{Digits, add_checksums};
pub(crate) use context::Context;
pub(crate) use fault::{Fault, Refusal};
pub(crate) use json::{big_number, cause_of, json_cell, json_cells, parse_json};
pub(crate) use nested::parse_value;
pub(crate) use number::could_be_thousands;
pub use style::DecimalMark;
pub(crate) use style::Style;
pub use types::Types;
pub(crate) use types::{Field, Type};
pub use values::Values;
pub(crate) use values::describe_value;
pub(crate) use word::WordType;

/// One value of a row, as bytes: only `string` cells need be UTF-8.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cell<'a> {
    pub(crate) text: Cow<'a, [u8]>,
    pub(crate) form: Form,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    #[default]
    Plain,
    /// It stood in quotes, which are gone.
    Quoted,
    /// JSON other than a string.
    Json,
}

impl<'a> Cell<'a> {
    pub(crate) fn plain(text: &'a [u8]) -> Self {
        Self { text: text.into(), form: Form::Plain }
    }

    pub(crate) fn trimmed(&self) -> &[u8] {
        trim(&self.text)
    }

    /// Whether it was an ethers `BigNumber`, or holds one. JSON itself has no hex numbers.
    pub(crate) fn is_big_number(&self) -> bool {
        self.form == Form::Json
            && (self.text.starts_with(b"0x") || memchr::memmem::find(&self.text, b"hex\"").is_some())
    }

    pub(crate) fn hash(&self) -> Option<B256> {
        str::from_utf8(self.trimmed()).ok()?.parse().ok()
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.trimmed().is_empty()
    }
}

/// No-break, narrow, figure, thin, zero-width and ideographic spaces, direction marks, a stray
/// byte-order mark, and the no-break space of Windows code pages.
const SPACES: [&[u8]; 10] = [
    "\u{a0}".as_bytes(),
    "\u{202f}".as_bytes(),
    "\u{2007}".as_bytes(),
    "\u{2009}".as_bytes(),
    "\u{200b}".as_bytes(),
    "\u{3000}".as_bytes(),
    "\u{200e}".as_bytes(),
    "\u{200f}".as_bytes(),
    "\u{feff}".as_bytes(),
    b"\xa0",
];

/// Strips the spaces, visible or not, that come along when a value is pasted.
#[inline]
pub(crate) fn trim(text: &[u8]) -> &[u8] {
    match text.trim_ascii() {
        text @ ([] | [0..0x80] | [0..0x80, .., 0..0x80]) => text,
        text => trim_unusual(text),
    }
}

fn trim_unusual(mut text: &[u8]) -> &[u8] {
    // In UTF-8, 0xA0 is no space but the end of a letter such as "à".
    let spaces = if str::from_utf8(text).is_ok() { &SPACES[..SPACES.len() - 1] } else { &SPACES };
    while let Some(shorter) = spaces.iter().find_map(|space| text.strip_prefix(*space).or(text.strip_suffix(*space))) {
        text = shorter.trim_ascii();
    }
    text
}
