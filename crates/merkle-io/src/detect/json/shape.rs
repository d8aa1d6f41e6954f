//! Tells a row from a collection of rows, by what the values are.

use crate::{
    detect::header::is_name,
    names,
    read::{Entry, Json},
};

/// How many entries of a collection a guess rests on.
pub(super) const SAMPLE: usize = 20;
/// More members than a row or a wrapper has.
const MOST_MEMBERS: usize = 64;

/// Whether a key is a value, such as an address or a number, rather than a member's name.
pub(super) fn is_data_key(entry: &Entry) -> bool {
    entry.key.is_some_and(|key| !is_name(key.content().trim().as_bytes()))
}

pub(super) fn data_key<'a>(entry: &Entry<'a>) -> Option<Json<'a>> {
    entry.key.filter(|_| is_data_key(entry))
}

/// Whether a scalar can be a number, an address or a hash, as each table of claims has somewhere in its rows.
pub(super) fn is_value(value: Json) -> bool {
    !value.is_container()
        && value.cell().is_ok_and(|cell| matches!(cell.trimmed(), [b'0'..=b'9' | b'-', ..]) || value.hash().is_some())
}

fn is_proof(entry: &Entry) -> bool {
    match entry.key {
        Some(key) => names::is_proof(&key.content()) && (entry.value.is_hash_list() || !entry.value.is_container()),
        None => entry.value.is_hash_list(),
    }
}

/// Whether an entry of a collection holds a whole tree: rows, with their root or their nodes.
pub(super) fn is_tree(value: Json, depth: usize) -> bool {
    let members = value.first_entries(MOST_MEMBERS);
    let states_root = |member: &Entry| match &*member.name() {
        "tree" => member.value.is_hash_list() || depth > 0 && is_tree(member.value, depth - 1),
        name => names::is_root(name) && member.value.hash().is_some(),
    };
    let holds_rows =
        |member: &Entry| is_collection(member.value) || member.value.is_hash_list() || member.name() == "tree";
    value.is_object()
        && !members.iter().any(is_proof)
        && members.iter().any(states_root)
        && members.iter().any(holds_rows)
}

/// Whether a value holds many of one kind, rather than the fields of one row.
fn is_collection(value: Json) -> bool {
    let entries = value.first_entries(SAMPLE);
    let Some(first) = entries.first() else { return false };
    let all_containers = entries.iter().all(|entry| entry.value.is_container());
    if value.is_array() {
        let is_address = |entry: &Entry| entry.value.text().len() == 44 && entry.value.text().starts_with("\"0x");
        return all_containers && !entries.iter().any(is_proof) || entries.len() > 4 && entries.iter().all(is_address);
    }
    // Solidity's JSON writer numbers the fields of a row as if they were keys.
    let is_numbered_row = first.name() == "0" && !all_containers;
    entries.iter().all(is_data_key) && !is_numbered_row
}

/// Whether members that have names are rows all the same, as those of people or of tokens' symbols are.
pub(super) fn are_alike(members: &[Entry]) -> bool {
    let fields = |member: &Entry| member.value.first_names(MOST_MEMBERS);
    let is_row = |member: &Entry| {
        member.value.is_object() && !is_collection(member.value) && fields(member) == fields(&members[0])
    };
    members.len() > 1 && members.iter().take(SAMPLE).all(is_row)
}

/// The way from an entry down to a collection inside it.
pub(super) struct Descent {
    /// The members to pass through.
    pub(super) names: Vec<String>,
    /// False if the entry can be a row too, with that collection as one of its fields.
    pub(super) is_certain: bool,
}

pub(super) fn descents(entry: Json) -> Vec<Descent> {
    if is_collection(entry) {
        // An array of arrays can be one row of tuples.
        let is_certain = !entry.is_array() || entry.first_entries(1).iter().all(|item| item.value.is_object());
        return vec![Descent { names: Vec::new(), is_certain: is_certain || has_proof_inside(entry, 3) }];
    }
    let mut descents = descents_through_members(entry, 2);
    if descents.iter().any(|descent| descent.is_certain) {
        descents.retain(|descent| descent.is_certain);
    }
    descents
}

fn descents_through_members(record: Json, depth: usize) -> Vec<Descent> {
    let members = record.first_entries(MOST_MEMBERS);
    // A row is where its proof is.
    if depth == 0 || !record.is_object() || members.iter().any(is_proof) {
        return Vec::new();
    }
    let mut descents = Vec::new();
    for member in members.iter().filter(|member| member.value.is_container()) {
        let name = member.name().into_owned();
        if is_collection(member.value) {
            descents.push(Descent { names: vec![name], is_certain: has_proof_inside(member.value, 3) });
            continue;
        }
        for mut descent in descents_through_members(member.value, depth - 1) {
            descent.names.insert(0, name.clone());
            descents.push(descent);
        }
    }
    descents
}

fn has_proof_inside(value: Json, depth: usize) -> bool {
    let entries = value.first_entries(SAMPLE);
    entries.iter().any(is_proof)
        || depth > 0 && entries.iter().take(8).any(|entry| has_proof_inside(entry.value, depth - 1))
}

/// Whether an array's items are of one kind, as a list's are, rather than of several, as a row's fields are.
pub(crate) fn is_uniform(array: Json) -> bool {
    let kind = |item: &Entry| {
        let (value, text) = (item.value, item.value.content());
        let is_address = text.starts_with("0x") && text.len() == 42;
        [value.is_array(), value.is_object(), is_address, value.hash().is_some()]
    };
    array.first_entries(SAMPLE).windows(2).all(|pair| kind(&pair[0]) == kind(&pair[1]))
}
