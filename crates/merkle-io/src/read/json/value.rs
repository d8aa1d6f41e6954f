//! A JSON value as raw text, parsed one level at a time and only where it is needed.

use std::{borrow::Cow, fmt, ops::Range};

use alloy_primitives::B256;
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::abi::{Cell, big_number, json_cell, parse_json};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Json<'a>(&'a str);

/// A member of an object, or an item of an array, which has no key.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) key: Option<Json<'a>>,
    pub(crate) value: Json<'a>,
}

impl<'a> Entry<'a> {
    pub(crate) fn name(self) -> Cow<'a, str> {
        self.key.map_or("".into(), Json::content)
    }
}

impl<'a> Json<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self(text)
    }

    /// A cell's text, which may or may not be JSON.
    pub(crate) fn in_cell(cell: &'a Cell) -> Option<Self> {
        str::from_utf8(cell.trimmed()).ok().map(Self)
    }

    pub(crate) fn text(self) -> &'a str {
        self.0
    }

    /// Where its text starts in memory, which tells it from every other value of its document.
    pub(crate) fn position(self) -> usize {
        self.0.as_ptr().addr()
    }

    pub(crate) fn span(self) -> Range<usize> {
        self.position()..self.position() + self.0.len()
    }

    pub(crate) fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    /// An ethers `BigNumber` counts as the number that it holds.
    pub(crate) fn is_object(self) -> bool {
        self.0.starts_with('{') && big_number(self.0).is_none()
    }

    pub(crate) fn is_container(self) -> bool {
        self.is_array() || self.is_object()
    }

    /// The members or items in their order, with repeated keys kept so that they can be refused.
    pub(crate) fn entries(self) -> Result<Vec<Entry<'a>>, String> {
        if self.is_container() { parse_json(self.0).map(|Entries(entries)| entries) } else { Ok(Vec::new()) }
    }

    /// The first `count` entries, without reading the rest.
    pub(crate) fn first_entries(self, count: usize) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        let mut rest = if self.is_container() { &self.0[1..] } else { "" };
        let mut next = || {
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
            let value = values.next()?.ok()?;
            // What follows a value is a colon, a comma or the closing bracket.
            rest = rest[values.byte_offset()..].trim_ascii_start().get(1..)?;
            Some(Self(value.get()))
        };
        while entries.len() < count
            && let Some(first) = next()
        {
            if self.is_array() {
                entries.push(Entry { key: None, value: first });
            } else if let Some(value) = next() {
                entries.push(Entry { key: Some(first), value });
            }
        }
        entries
    }

    pub(crate) fn first_names(self, count: usize) -> Vec<String> {
        self.first_entries(count).into_iter().map(|member| member.name().into_owned()).collect()
    }

    pub(crate) fn cell(self) -> Result<Cell<'a>, String> {
        big_number(self.0).map_or_else(|| json_cell(self.0), Ok)
    }

    /// A string's content, or else the value as it is written.
    pub(crate) fn content(self) -> Cow<'a, str> {
        match self.0.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(_) => parse_json::<String>(self.0).map_or(self.0.into(), Cow::Owned),
            None => self.0.into(),
        }
    }

    pub(crate) fn hash(self) -> Option<B256> {
        self.0.strip_prefix('"')?.strip_suffix('"')?.parse().ok()
    }

    /// Whether this is an array of hashes, which an empty one is.
    pub(crate) fn is_hash_list(self) -> bool {
        self.is_array() && self.first_entries(3).iter().all(|item| item.value.hash().is_some())
    }
}

/// The entries of an object or an array.
pub(super) struct Entries<'a>(pub(super) Vec<Entry<'a>>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EntriesVisitor)
    }
}

struct EntriesVisitor;

impl<'de> Visitor<'de> for EntriesVisitor {
    type Value = Entries<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            entries.push(Entry { key: Some(Json(key.get())), value: Json(value.get()) });
        }
        Ok(Entries(entries))
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(value) = items.next_element::<&RawValue>()? {
            entries.push(Entry { key: None, value: Json(value.get()) });
        }
        Ok(Entries(entries))
    }
}
