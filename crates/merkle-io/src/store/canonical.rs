//! Whether a row is the one encoding of its values. A decoder would also take bytes that are left over, offsets that
//! overlap until a short input fills memory, and dirty padding: a packed leaf leaves that out, so a file could show 256
//! for a `uint8` that was hashed as 0.

use std::iter::repeat_n;

use crate::{
    abi::{Field, Type, Values, WordType},
    row::{LeafFormat, Rows},
};

pub(super) fn are_canonical(format: &LeafFormat, rows: &Rows) -> bool {
    rows.iter().all(|row| is_encoding_of(&format.fields, row))
}

pub(super) fn decode_strictly(format: &LeafFormat, row: &[u8]) -> Option<Values> {
    if is_encoding_of(&format.fields, row) { format.decode(row) } else { None }
}

pub(crate) fn is_encoding_of(fields: &[Field], bytes: &[u8]) -> bool {
    sequence(fields.iter().map(|field| &field.ty), bytes) == Some(bytes.len())
}

/// The length of these values at the start of `bytes`: their heads, and then their tails in order.
fn sequence<'a>(types: impl Iterator<Item = &'a Type> + Clone, bytes: &[u8]) -> Option<usize> {
    let mut end = types.clone().map(Type::head_bytes).fold(0, usize::saturating_add);
    let mut head = 0;
    for ty in types {
        if !ty.is_dynamic() {
            value(ty, bytes.get(head..)?)?;
        } else if length(bytes.get(head..)?)? == end {
            end += value(ty, bytes.get(end..)?)?;
        } else {
            return None;
        }
        head += ty.head_bytes();
    }
    Some(end)
}

fn value(ty: &Type, bytes: &[u8]) -> Option<usize> {
    match ty {
        Type::Word(word) => is_clean(*word, bytes.first_chunk()?).then_some(32),
        Type::Tuple(fields) => sequence(fields.iter().map(|field| &field.ty), bytes),
        Type::Array(item, Some(count)) => sequence(repeat_n(&**item, *count), bytes),
        Type::Array(item, None) => {
            let count = length(bytes).filter(|&count| count <= bytes.len() / 32)?;
            Some(32 + sequence(repeat_n(&**item, count), &bytes[32..])?)
        }
        Type::Bytes | Type::String => {
            let count = length(bytes)?;
            let padded = bytes[32..].get(..count.checked_next_multiple_of(32)?)?;
            let (content, padding) = padded.split_at(count);
            let is_whole = *ty == Type::Bytes || str::from_utf8(content).is_ok();
            (is_whole && is_all(0, padding)).then_some(32 + padded.len())
        }
    }
}

fn length(bytes: &[u8]) -> Option<usize> {
    let (high, low) = bytes.first_chunk::<32>()?.split_last_chunk()?;
    is_all(0, high).then_some(usize::from_be_bytes(*low))
}

fn is_clean(ty: WordType, word: &[u8; 32]) -> bool {
    let used = ty.packed();
    let is_negative = matches!(ty, WordType::Int(_)) && word[used.start] >= 0x80;
    let is_in_range = ty != WordType::Bool || word[31] <= 1;
    is_in_range && is_all(if is_negative { 0xff } else { 0 }, &word[..used.start]) && is_all(0, &word[used.end..])
}

fn is_all(expected: u8, bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == expected)
}
