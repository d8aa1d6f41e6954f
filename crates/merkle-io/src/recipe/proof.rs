//! A row's proof as a file stores it.

use alloy_primitives::B256;

use crate::list::{Json, read_hashes};

#[derive(Clone)]
pub(crate) enum Proof {
    /// Proofs are stored apart from the rows, and none is for this one.
    Absent,
    Unreadable,
    Siblings(Vec<B256>),
}

impl Proof {
    pub(super) fn read(text: &[u8]) -> Self {
        let mut siblings = Vec::with_capacity(text.len() / 66);
        if read_hashes(text, &mut siblings).is_some() {
            return Self::Siblings(siblings);
        }
        read_objects(text).map_or(Self::Unreadable, Self::Siblings)
    }

    pub(crate) fn siblings(&self) -> Option<&[B256]> {
        if let Self::Siblings(siblings) = self { Some(siblings) } else { None }
    }
}

/// merkletreejs writes each sibling as an object, beside its side.
fn read_objects(text: &[u8]) -> Option<Vec<B256>> {
    let list = Json::new(str::from_utf8(text).ok()?);
    if !list.is_array() {
        return None;
    }
    let mut siblings = Vec::new();
    for item in list.entries().ok()? {
        let hashes: Vec<B256> = item.value.entries().ok()?.iter().filter_map(|member| member.value.hash()).collect();
        match hashes[..] {
            [hash] if item.value.is_object() => siblings.push(hash),
            _ => return None,
        }
    }
    Some(siblings)
}
