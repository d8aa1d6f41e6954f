//! `sparse.json`.

use merkle_core::{B256, SparseSibling, U256};
use serde_json::{Value, json};

use super::{Sections, common_forgeries, forged, merged};
use crate::{
    leaves,
    reference::{self, Entries},
    stranger,
};

fn number(value: u8) -> B256 {
    B256::with_last_byte(value)
}

/// The proof for `key`, and the root once `newValue` is written there.
fn proof(name: &str, entries: &Entries, key: B256) -> Value {
    let (proof, new_value) = (reference::sparse_proof(entries, key), reference::hash(&[b"new value"]));
    let mut written = entries.clone();
    let value = written.insert(key, new_value);
    json!({
        "name": name,
        "root": reference::sparse_root(entries, 0),
        "key": key,
        "present": value.is_some(),
        "value": value.unwrap_or_default(),
        "bitmap": B256::from(proof.bitmap),
        "siblings": proof.siblings,
        "hasNeighbour": proof.neighbour.is_some(),
        "neighbourKey": proof.neighbour.unwrap_or_default().0,
        "neighbourValue": proof.neighbour.unwrap_or_default().1,
        "newValue": new_value,
        "newRoot": reference::sparse_root(&written, 0),
        "valid": true,
    })
}

fn sibling_fields(sibling: Option<SparseSibling>) -> Value {
    let (is_leaf, first, second) = match sibling {
        None => (false, B256::ZERO, B256::ZERO),
        Some(SparseSibling::Leaf { key, value }) => (true, key, value),
        Some(SparseSibling::Branch { left, right }) => (false, left, right),
    };
    json!({ "siblingIsLeaf": is_leaf, "siblingFirst": first, "siblingSecond": second })
}

/// The removal of `key` from the tree of `keys`, each of which is mapped to its complement.
fn removal(name: &str, keys: &[B256], key: B256) -> Value {
    let entries: Entries = keys.iter().map(|&key| (key, !key)).collect();
    let proof = reference::sparse_proof(&entries, key);
    let mut rest = entries.clone();
    let case = json!({
        "name": name,
        "root": reference::sparse_root(&entries, 0),
        "key": key,
        "value": rest.remove(&key).unwrap(),
        "bitmap": B256::from(proof.bitmap),
        "siblings": proof.siblings,
        "newRoot": reference::sparse_root(&rest, 0),
        "valid": true,
    });
    merged(case, sibling_fields(reference::sparse_sibling(&entries, key)))
}

/// No honest tree has this root: key 0 is in its place, at depth 2, and `stray` stands beside it.
fn beside_a_stray_leaf(name: &str, stray: B256) -> Value {
    let [leaf, stray_leaf] = [B256::ZERO, stray].map(|key| reference::sparse_root(&Entries::from([(key, !key)]), 0));
    let honest = removal("", &[number(0), number(2)], number(0));
    let root = reference::ordered(reference::ordered(leaf, stray_leaf), B256::ZERO);
    let sibling = sibling_fields(Some(SparseSibling::Leaf { key: stray, value: !stray }));
    forged(&honest, name, merged(json!({ "root": root, "siblings": [stray_leaf], "newRoot": stray_leaf }), sibling))
}

fn removals() -> Vec<Value> {
    let only = removal("the only entry", &[number(0)], number(0));
    let leaf = removal("a leaf moves up past empty siblings", &[0, 8, 1].map(number), number(0));
    let branch = removal("a branch stays", &[0, 2, 6, 1].map(number), number(0));
    let mut cases = vec![
        only.clone(),
        leaf.clone(),
        branch.clone(),
        removal("a leaf becomes the root", &[0, 1].map(number), number(1)),
        removal("a leaf moves up one level", &[0, 2, 1].map(number), number(2)),
        removal("a branch with an empty child stays", &[0, 1, 5].map(number), number(0)),
        removal("a leaf moves up 256 levels", &[B256::ZERO, B256::from(U256::ONE << 255)], B256::ZERO),
    ];
    cases.extend(leaves(6).into_iter().map(|key| removal("scattered keys", &leaves(20), key)));

    for honest in [&leaf, &branch] {
        cases.extend(common_forgeries(honest, "siblings"));
        cases.extend([
            forged(honest, "wrong value", json!({ "value": stranger() })),
            forged(honest, "wrong first word of the sibling", json!({ "siblingFirst": stranger() })),
            forged(honest, "wrong second word of the sibling", json!({ "siblingSecond": stranger() })),
            forged(honest, "sibling left out", sibling_fields(None)),
        ]);
    }
    cases.extend([
        forged(&leaf, "leaf as a branch", json!({ "siblingIsLeaf": false })),
        forged(&branch, "branch as a leaf", json!({ "siblingIsLeaf": true })),
        forged(&only, "only entry with a wrong value", json!({ "value": stranger() })),
        forged(&only, "only entry with a leaf beside it", json!({ "siblingIsLeaf": true })),
        forged(&only, "only entry with a left child beside it", json!({ "siblingFirst": stranger() })),
        forged(&only, "only entry with a right child beside it", json!({ "siblingSecond": stranger() })),
        beside_a_stray_leaf("sibling leaf that leaves the path too early", number(3)),
        beside_a_stray_leaf("sibling leaf that belongs on the key's side", number(4)),
    ]);
    cases
}

pub(super) fn sparse() -> Sections {
    let top_bit = B256::from(U256::ONE << 255);
    let small = Entries::from([0, 4, 1].map(|key| (number(key), number(key + 10))));
    let trees = [
        ("empty", Entries::new()),
        ("zero key and zero value", Entries::from([(B256::ZERO, B256::ZERO)])),
        ("keys that share 255 bits", Entries::from([(B256::ZERO, number(1)), (top_bit, number(2))])),
        ("small keys", small.clone()),
        ("scattered keys", leaves(20).into_iter().zip((0..).map(number)).collect()),
    ];

    let mut proofs = vec![];
    for (name, entries) in &trees {
        let keys = [B256::ZERO, top_bit, number(1), number(2), leaves(1)[0], stranger()];
        proofs.extend(keys.iter().enumerate().map(|(i, &key)| proof(&format!("{name}, key {i}"), entries, key)));
    }
    let [present, empty, beside] = [0, 2, 8].map(|key| proof("", &small, number(key)));
    let own_entry = json!({ "present": false, "hasNeighbour": true, "neighbourValue": present["value"] });
    let listed_zero =
        json!({ "bitmap": number(0b111), "siblings": [present["siblings"][0], B256::ZERO, present["siblings"][1]] });
    proofs.extend([&present, &empty, &beside].into_iter().flat_map(|honest| common_forgeries(honest, "siblings")));
    proofs.extend([
        forged(&present, "wrong value", json!({ "value": stranger() })),
        forged(&present, "wrong key", json!({ "key": number(8) })),
        forged(&present, "wrong bitmap", json!({ "bitmap": number(0b011) })),
        forged(&present, "empty sibling listed", listed_zero),
        forged(&present, "present key as an empty subtree", json!({ "present": false })),
        forged(&present, "present key as its own neighbour", own_entry),
        forged(&empty, "absent key with the zero value", json!({ "present": true })),
        forged(&empty, "empty subtree off the key's path", json!({ "key": number(0) })),
        forged(&beside, "neighbour off the key's path", json!({ "key": number(4) })),
        forged(&beside, "neighbour with another value", json!({ "neighbourValue": stranger() })),
    ]);

    let tree = |(name, entries): (&str, Entries)| {
        let (keys, values): (Vec<B256>, Vec<B256>) = entries.clone().into_iter().unzip();
        json!({ "name": name, "keys": keys, "values": values, "root": reference::sparse_root(&entries, 0) })
    };
    vec![("trees", trees.map(tree).into()), ("proofs", proofs), ("removals", removals())]
}
