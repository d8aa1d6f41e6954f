//! JSON rows as cells. Values stay raw text until their type reads them, so no number passes through a float.

use std::fmt;

use serde::{
    Deserialize, Deserializer,
    de::{IgnoredAny, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::{
    Request,
    columns::{Columns, same_name},
    header::{self, Record},
};
use crate::abi::{json_cell as cell, parse_json as parse};
use crate::{
    abi::{Cell, Type, WordType, json_cells},
    error::{Error, Result},
    event::{Event, Events},
    limits,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Delimited,
    JsonLines,
    JsonDocument,
}

/// A title or an array in a first cell can start with a bracket too, so the first value must parse.
pub(super) fn syntax(start: &[u8]) -> Syntax {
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

/// An object's members in their order, with repeats kept so that they can be refused.
pub(crate) struct Members<'a>(pub(crate) Vec<(&'a RawValue, &'a RawValue)>);

impl<'de: 'a, 'a> Deserialize<'de> for Members<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect;

        impl<'de> Visitor<'de> for Collect {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }

        deserializer.deserialize_map(Collect)
    }
}

/// One row: an array, an object or a lone value, under its key if the list is a map.
#[derive(Clone, Copy)]
pub(crate) struct JsonRow<'a> {
    pub(crate) line: u64,
    pub(crate) key: Option<&'a str>,
    pub(crate) value: &'a str,
}

/// A row's cells, and their names if it is an object. A map's key comes first, under the name `key`.
pub(super) struct Parts<'a> {
    pub(super) record: Record<'a>,
    pub(super) names: Option<Vec<String>>,
}

impl<'a> JsonRow<'a> {
    /// `is_one_cell` keeps an array or an object whole.
    pub(super) fn parts(self, is_one_cell: bool) -> Result<Parts<'a>, String> {
        if self.value.len() > limits::ROW_BYTES {
            return Err(format!("the row is longer than the limit of {} MiB", limits::ROW_BYTES / limits::MIB));
        }
        let mut cells = Vec::from_iter(self.key.map(cell).transpose()?);
        let mut names = None;
        match self.value.as_bytes().first() {
            Some(b'[') if !is_one_cell => cells.extend(json_cells(self.value)?),
            Some(b'{') if !is_one_cell => {
                let names = names.insert(Vec::from_iter(self.key.map(|_| "key".to_owned())));
                for (name, value) in parse::<Members>(self.value)?.0 {
                    names.push(parse(name.get())?);
                    cells.push(cell(value.get())?);
                }
            }
            _ => cells.push(cell(parse::<&RawValue>(self.value)?.get())?),
        }
        if cells.len() > limits::COLUMNS {
            return Err(format!("the row is past the limit of {} cells", limits::COLUMNS));
        }
        Ok(Parts { record: Record { line: self.line, cells }, names })
    }

    /// The cells in the order of the header. Objects may have their members in any order.
    pub(super) fn cells(self, request: &Request, columns: &Columns) -> Result<Vec<Cell<'a>>, String> {
        let Parts { record: Record { cells, .. }, names } = self.parts(self.is_one_cell(request))?;
        let Some(names) = names else { return Ok(cells) };
        let header =
            columns.header.as_ref().ok_or("the row is an object, but the first row is not: make them alike")?;
        if names.len() != header.len() && !columns.has_others {
            return Err(format!("the row has {names:?}, but the first has {header:?}: choose members with --columns"));
        }
        let mut ordered = vec![Cell::default(); header.len()];
        for &column in &columns.picks {
            let mut found = names.iter().zip(&cells).filter(|(name, _)| same_name(name, &header[column]));
            ordered[column] = match (found.next(), found.next()) {
                (Some((_, cell)), None) => cell.clone(),
                (None, _) => return Err(format!("the row has no {:?}: fill it in", header[column])),
                _ => return Err(format!("the row repeats the key {:?}: keep one", header[column])),
            };
        }
        Ok(ordered)
    }

    fn is_one_cell(self, request: &Request) -> bool {
        self.key.is_some()
            && request.read.columns.is_empty()
            && matches!(&request.format.fields[..], [_, value] if value.ty.is_nested())
    }
}

/// The columns that the first row sets, and whether that row is a header.
pub(super) fn detect(first: Option<JsonRow>, request: &Request, events: Events) -> Result<(Columns, bool)> {
    let first = first.ok_or_else(super::no_rows)?;
    let Parts { record, names } = first
        .parts(first.is_one_cell(request))
        .map_err(|cause| Error::Input(format!("line {}: {cause}", first.line)))?;
    let is_object = names.is_some();
    let names = names.or_else(|| {
        // The columns of an `{address: amount}` map, named so that flags can refer to them.
        let [key, value] = &request.format.fields[..] else { return None };
        let key = if key.ty == Type::Word(WordType::Address) { "address" } else { "key" };
        let value = if value.ty.is_integer() { "amount" } else { "value" };
        (first.key.is_some() && record.cells.len() == 2).then(|| vec![key.into(), value.into()])
    });
    // Headers are rare in JSON, so only an array of names can be one, and strings are data.
    let may_be_header = first.value.starts_with('[')
        && first.key.is_none()
        && (request.read.header || request.names_columns() || !request.format.is_all_strings());
    let records = [record];
    let (skipped, names) = if may_be_header { header::find(&records, request, events)? } else { (0, names) };
    let columns = Columns::new(request, names, &records[skipped..])?.exact();
    if is_object && !columns.has_others {
        // Members have no order of their own, and some programs sort them.
        let names: Vec<&String> = columns.rules.names.iter().flatten().collect();
        events(Event::Note(format!("read each object's members in the order {names:?}; --columns sets another")));
    }
    Ok((columns, skipped > 0))
}
