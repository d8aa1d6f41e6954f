//! `sparse.json`.

use merkle_core::{B256, U256};
use serde_json::{Value, json};

use super::{Sections, common_forgeries, forged};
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
    vec![("trees", trees.map(tree).into()), ("proofs", proofs)]
}
