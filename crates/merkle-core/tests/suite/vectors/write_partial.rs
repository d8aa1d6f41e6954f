//! `multiproofs.json` and `changes.json`.

use merkle_core::{B256, Scheme, U256};
use serde_json::{Value, json};

use super::{Sections, common_forgeries, forged, merged, write, write_more};
use crate::{
    leaves,
    reference::{self, positional_root},
    stranger,
};

fn multiproof(count: usize, indices: &[u64]) -> Value {
    let rows = leaves(count);
    json!({
        "name": format!("{indices:?} of {count}"),
        "root": positional_root(&rows),
        "indices": indices.iter().map(u64::to_string).collect::<Vec<_>>(),
        "leaves": indices.iter().map(|&index| rows[index as usize]).collect::<Vec<_>>(),
        "leafCount": count.to_string(),
        "proof": reference::siblings(&reference::levels(Scheme::POSITIONAL, &rows), indices),
        "valid": true,
    })
}

fn range(count: usize, start: u64, end: u64) -> Value {
    let mut case = multiproof(count, &Vec::from_iter(start..end));
    case.as_object_mut().unwrap().remove("indices");
    (case["name"], case["start"]) = (json!(format!("{start}..{end} of {count}")), json!(start.to_string()));
    case
}

fn flags(flags: &[bool]) -> Value {
    let mut words = vec![U256::ZERO; flags.len().div_ceil(256)];
    flags.iter().enumerate().for_each(|(i, &flag)| words[i / 256].set_bit(i % 256, flag));
    json!({ "proofFlags": flags, "packedFlags": words.into_iter().map(B256::from).collect::<Vec<_>>() })
}

fn sorted_multiproof(scheme: Scheme, count: usize, indices: &[u64]) -> Value {
    let tree = reference::tree(scheme, &leaves(count));
    let multiproof = reference::sorted_multiproof(scheme, &tree.leaves, indices);
    let case = json!({
        "name": format!("{scheme}, {} of {count}", indices.len()),
        "root": tree.root,
        "leaves": multiproof.leaves,
        "proof": multiproof.proof,
        "valid": true,
    });
    merged(case, flags(&multiproof.flags))
}

/// Forgeries of a proof for two leaves of a positional tree.
fn counted_forgeries(base: &Value) -> Vec<Value> {
    let (first, second) = (&base["leaves"][0], &base["leaves"][1]);
    let mut cases = common_forgeries(base, "proof");
    cases.extend([
        forged(base, "wrong leaf", json!({ "leaves": [first, stranger()] })),
        forged(base, "swapped leaves", json!({ "leaves": [second, first] })),
        forged(base, "missing leaf", json!({ "leaves": [first] })),
        forged(base, "extra leaf", json!({ "leaves": [first, second, stranger()] })),
        forged(base, "empty tree", json!({ "leafCount": "0" })),
        forged(base, "leaf count 2^64 - 1", json!({ "leafCount": u64::MAX.to_string() })),
        forged(base, "leaf count 2^256 - 1", json!({ "leafCount": U256::MAX.to_string() })),
    ]);
    cases
}

fn by_index() -> Vec<Value> {
    let claims: [(usize, &[u64]); 7] = [
        (1, &[0]),
        (5, &[4]),
        (5, &[0, 4]),
        (5, &[0, 1, 2, 3, 4]),
        (7, &[1, 2, 6]),
        (13, &[3, 8, 12]),
        (1000, &[0, 42, 43, 992, 999]),
    ];
    let (base, single) = (multiproof(7, &[1, 4]), multiproof(2, &[0]));
    let (first, second, sibling) = (&base["leaves"][0], &base["leaves"][1], &single["proof"][0]);
    let repeated =
        json!({ "indices": ["0", "0"], "leaves": [single["leaves"][0], stranger()], "proof": [sibling, sibling] });
    let mut cases = Vec::from(claims.map(|(count, indices)| multiproof(count, indices)));
    cases.extend(counted_forgeries(&base));
    cases.extend([
        forged(&base, "wrong index", json!({ "indices": ["0", "4"] })),
        forged(&base, "index + 2^3", json!({ "indices": ["1", "12"] })),
        forged(&base, "index 2^256 - 1", json!({ "indices": ["1", U256::MAX.to_string()] })),
        forged(&base, "descending indices", json!({ "indices": ["4", "1"], "leaves": [second, first] })),
        forged(&base, "no leaves", json!({ "indices": [], "leaves": [], "proof": [base["root"]] })),
        forged(&base, "root as a leaf", json!({ "indices": ["0"], "leaves": [base["root"]], "proof": [] })),
        forged(&single, "repeated index", repeated),
    ]);
    cases
}

fn ranges() -> Vec<Value> {
    let claims = [(1, 0, 1), (5, 0, 5), (5, 4, 5), (7, 1, 6), (13, 5, 13), (1000, 40, 45), (1000, 991, 1000)];
    let base = range(7, 1, 3);
    let mut cases = Vec::from(claims.map(|(count, start, end)| range(count, start, end)));
    cases.extend(counted_forgeries(&base));
    cases.extend([
        forged(&base, "wrong start", json!({ "start": "3" })),
        forged(&base, "start + 2^3", json!({ "start": "9" })),
        forged(&base, "end past 2^64", json!({ "start": u64::MAX.to_string() })),
        forged(&base, "end past 2^256", json!({ "start": U256::MAX.to_string() })),
        forged(&base, "no leaves", json!({ "leaves": [], "proof": [base["root"]] })),
    ]);
    cases
}

fn flagged() -> Vec<Value> {
    let many = Vec::from_iter((0..300).step_by(2));
    let claims: [(usize, &[u64]); 5] =
        [(1, &[0]), (5, &[4, 0]), (5, &[0, 1, 2, 3, 4]), (7, &[1, 2, 6]), (1000, &[999, 42])];
    let schemes = [Scheme::FLARE, Scheme::OPENZEPPELIN].into_iter();
    let mut cases: Vec<Value> =
        schemes.flat_map(|s| claims.map(|(n, indices)| sorted_multiproof(s, n, indices))).collect();
    cases.push(sorted_multiproof(Scheme::OPENZEPPELIN, 300, &many));

    let base = sorted_multiproof(Scheme::OPENZEPPELIN, 7, &[1, 4]);
    let nothing = merged(json!({ "leaves": [], "proof": [base["root"]] }), flags(&[]));
    let mut flipped: Vec<bool> = serde_json::from_value(base["proofFlags"].clone()).unwrap();
    flipped[0] ^= true;
    // A verifier that reads a hash before writing it finds zero, which this tree has under its root.
    let zero_node = json!({
        "root": reference::ordered(B256::ZERO, leaves(1)[0]),
        "leaves": [stranger(), B256::with_last_byte(1)],
        "proof": [leaves(1)[0], leaves(1)[0]],
    });
    cases.extend(common_forgeries(&base, "proof"));
    cases.extend([
        forged(&base, "wrong leaf", json!({ "leaves": [base["leaves"][0], stranger()] })),
        forged(&base, "flipped flag", flags(&flipped)),
        forged(&base, "no leaves", nothing),
        forged(&base, "zero node under the root (CVE-2023-34459)", merged(zero_node, flags(&[true, true, false]))),
    ]);
    cases
}

pub(super) fn multiproofs() -> Sections {
    vec![
        ("positional", by_index()),
        ("ranges", ranges()),
        ("sorted", flagged()),
        ("moreTrees", write_more::multiproofs()),
        ("moreRanges", write_more::ranges()),
        ("kinds", write_more::kinds()),
    ]
}

fn consistency(old_count: usize, count: usize) -> Value {
    let rows = leaves(count);
    json!({
        "name": format!("{old_count} to {count}"),
        "oldRoot": positional_root(&rows[..old_count]),
        "oldLeafCount": old_count.to_string(),
        "root": positional_root(&rows),
        "leafCount": count.to_string(),
        "proof": reference::consistency(old_count, &rows, true),
        "valid": true,
    })
}

fn update(count: usize, index: usize) -> Value {
    let (mut rows, new_leaf) = (leaves(count), reference::hash(&[b"new leaf"]));
    rows[index] = new_leaf;
    merged(
        write::honest(Scheme::POSITIONAL, count, index),
        json!({ "newLeaf": new_leaf, "newRoot": positional_root(&rows) }),
    )
}

fn accumulator(count: usize) -> Value {
    let rows = leaves(count);
    let peak = |bit: usize| positional_root(&rows[count >> bit >> 1 << bit << 1..][..1 << bit]);
    json!({
        "leafCount": count,
        "peaks": (0..16).rev().filter(|bit| count >> bit & 1 == 1).map(peak).collect::<Vec<_>>(),
        "root": positional_root(&rows),
        "paddedRoot": reference::tree(Scheme::PADDED.with_depth(32).unwrap(), &rows).root,
    })
}

pub(super) fn changes() -> Sections {
    let sizes = (1..=7).flat_map(|count| (1..=count).map(move |old| (old, count))).chain([
        (42, 1000),
        (512, 1000),
        (999, 1000),
    ]);
    let base = consistency(3, 7);
    let mut proofs: Vec<Value> = sizes.map(|(old, count)| consistency(old, count)).collect();
    proofs.extend(common_forgeries(&base, "proof"));
    proofs.extend([
        forged(&base, "wrong old root", json!({ "oldRoot": stranger() })),
        forged(&base, "wrong old leaf count", json!({ "oldLeafCount": "2" })),
        forged(&base, "empty old tree", json!({ "oldRoot": B256::ZERO, "oldLeafCount": "0", "proof": [] })),
        forged(&base, "shrinking tree", json!({ "oldLeafCount": "7", "leafCount": "3" })),
        forged(&base, "leaf count 2^256 - 1", json!({ "leafCount": U256::MAX.to_string() })),
        forged(&consistency(4, 7), "wrong old root of a full tree", json!({ "oldRoot": stranger() })),
        forged(&consistency(3, 3), "equal counts, other roots", json!({ "oldRoot": stranger() })),
        forged(&consistency(3, 3), "equal counts, a sibling", json!({ "proof": [stranger()] })),
    ]);

    let base = update(5, 1);
    let mut updates = Vec::from([(1, 0), (5, 1), (5, 4), (8, 7), (1000, 42), (1000, 999)].map(|(n, i)| update(n, i)));
    updates.extend(common_forgeries(&base, "proof"));
    updates.push(forged(&base, "wrong old leaf", json!({ "leaf": stranger() })));
    updates.push(forged(&base, "wrong index", json!({ "index": "0" })));

    vec![("consistency", proofs), ("updates", updates), ("accumulator", (0..=17).map(accumulator).collect())]
}
