//! A row's proof as a file stores it.

use alloy_primitives::{B256, hex};

use crate::read::Json;

/// The first `most` siblings of a proof. `None` if the text is no list of hashes.
pub(crate) fn read_proof(text: &[u8], most: usize) -> Option<Vec<B256>> {
    read_hashes(text, most).or_else(|| siblings_in_objects(text)?.into_iter().map(Json::hash).collect())
}

/// An array of hashes, or hashes that are joined by commas or by nothing.
pub(crate) fn read_hashes(text: &[u8], most: usize) -> Option<Vec<B256>> {
    let is_array = text.trim_ascii_start().starts_with(b"[");
    let is_mark = |byte: &u8| matches!(byte, b'[' | b']' | b'"' | b'\'' | b',' | b';' | b'|' | b' ' | b'\t'..=b'\r');
    let (mut hashes, mut rest) = (Vec::with_capacity(most.min(text.len() / 64)), text);
    while hashes.len() < most
        && let Some(start) = rest.iter().position(|byte| !is_mark(byte))
    {
        let digits = rest[start..].strip_prefix(b"0x").unwrap_or(&rest[start..]);
        if digits.is_empty() && start == 0 {
            break;
        }
        let (hash, after) = digits.split_at_checked(64)?;
        if is_array && after.first().is_some_and(u8::is_ascii_alphanumeric) {
            return None;
        }
        hashes.push(hex::decode_to_array(hash).ok()?.into());
        rest = after;
    }
    Some(hashes)
}

/// merkletreejs writes each sibling as an object, beside its side.
pub(crate) fn siblings_in_objects(text: &[u8]) -> Option<Vec<Json<'_>>> {
    let list = Json::new(str::from_utf8(text).ok()?);
    if !list.is_array() {
        return None;
    }
    let mut siblings = Vec::new();
    for item in list.entries().ok()? {
        let members = item.value.entries().ok()?.into_iter().map(|member| member.value);
        let hashes: Vec<Json> = members.filter(|value| value.hash().is_some()).collect();
        match hashes[..] {
            [hash] if item.value.is_object() => siblings.push(hash),
            _ => return None,
        }
    }
    Some(siblings)
}
