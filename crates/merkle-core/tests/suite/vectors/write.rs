//! `roots.json` and `proofs.json`.

use merkle_core::{B256, Scheme, U256};
use serde_json::{Value, json};

use super::{Sections, common_forgeries, forged, write_more};
use crate::{basic_variants, leaves, reference, stranger};

pub(super) fn roots() -> Sections {
    vec![("trees", basic_variants().into_iter().flat_map(trees).collect()), ("moreTrees", write_more::trees())]
}

pub(super) fn trees(scheme: Scheme) -> Vec<Value> {
    let mut cases = vec![];
    let sizes = (usize::from(!scheme.binds_index())..=17).chain([1000]).map(|count| (count, count));
    for (row_count, distinct) in sizes.chain([(7, 5), (3, 1)]) {
        let tree = reference::tree(scheme, &leaves(distinct).into_iter().cycle().take(row_count).collect::<Vec<_>>());
        let siblings: Vec<&[u8]> = tree.proofs.iter().flatten().map(B256::as_slice).collect();
        cases.push(json!({
            "scheme": scheme.name(),
            "order": scheme.order().to_string(),
            "depth": reference::depth(scheme, tree.leaves.len()),
            "fixedDepth": scheme.depth().is_some(),
            "rowCount": row_count,
            "distinct": distinct,
            "leafCount": tree.leaves.len(),
            "root": tree.root,
            "proofsDigest": reference::hash(&siblings),
        }));
    }
    cases
}

pub(super) fn honest(scheme: Scheme, count: usize, index: usize) -> Value {
    let tree = reference::tree(scheme, &leaves(count));
    json!({
        "name": format!("leaf {index} of {count}"),
        "scheme": scheme.name(),
        "depth": reference::depth(scheme, count),
        "root": tree.root,
        "leaf": tree.leaves[index],
        "index": index.to_string(),
        "leafCount": count.to_string(),
        "proof": tree.proofs[index],
        "valid": true,
    })
}

fn with_placeholders(count: usize, index: usize) -> Value {
    let rows = leaves(count);
    let entry =
        |level: u32| rows.chunks(1 << level).nth((index >> level) ^ 1).map_or(B256::ZERO, reference::positional_root);
    let mut case = honest(Scheme::POSITIONAL, count, index);
    case["proof"] = (0..reference::depth(Scheme::POSITIONAL, count)).map(|level| json!(entry(level))).collect();
    case
}

/// The honest cases of a verifier that binds indices, then the forgeries that all three refuse.
fn indexed(honest: impl Fn(usize, usize) -> Value) -> Vec<Value> {
    let claims = [(1, 0), (2, 1), (3, 2), (5, 0), (5, 1), (5, 2), (5, 3), (5, 4), (8, 7), (13, 12)];
    let mut cases: Vec<Value> =
        claims.into_iter().chain([42, 992, 999].map(|i| (1000, i))).map(|(n, i)| honest(n, i)).collect();

    let base = honest(5, 1);
    cases.extend(common_forgeries(&base, "proof"));
    cases.push(forged(&base, "wrong leaf", json!({ "leaf": stranger() })));
    cases.push(forged(&base, "wrong index", json!({ "index": "0" })));
    for k in [3, 32, 63, 64, 128, 255] {
        let index = ((U256::ONE << k) + U256::ONE) as U256;
        cases.push(forged(&base, &format!("index + 2^{k}"), json!({ "index": index.to_string() })));
    }
    cases.push(forged(&honest(1000, 42), "high index bits", json!({ "index": "1066" })));
    cases.push(forged(&honest(1, 0), "index past a single leaf", json!({ "index": "1" })));

    let siblings = base["proof"].as_array().unwrap();
    let inner = reference::positional_root(&leaves(2));
    cases.push(forged(&base, "inner node as a leaf", json!({ "leaf": inner, "index": "0", "proof": siblings[1..] })));
    let prefixed = [&[json!(B256::ZERO)], &siblings[..]].concat();
    cases.push(forged(&base, "zero prefix moves the index", json!({ "index": "2", "proof": prefixed })));
    cases
}

fn counted(honest: impl Fn(usize, usize) -> Value) -> Vec<Value> {
    let mut cases = indexed(&honest);
    let promoted = json!({ "index": "1", "proof": [reference::positional_root(&leaves(4))] });
    cases.push(forged(&honest(5, 4), "promoted leaf at a false index", promoted));
    cases.push(forged(&honest(1, 0), "empty tree", json!({ "leafCount": "0" })));
    cases.push(forged(&honest(5, 4), "index equal to the leaf count", json!({ "leafCount": "4" })));
    for (name, count) in [("2^64 - 1", U256::from(u64::MAX)), ("2^256 - 1", U256::MAX)] {
        cases.push(forged(&honest(5, 1), &format!("leaf count {name}"), json!({ "leafCount": count.to_string() })));
    }
    cases
}

pub(super) fn proofs() -> Sections {
    let positional = |count, index| honest(Scheme::POSITIONAL, count, index);
    let mut plain = counted(positional);
    let placeholder_proof = json!({ "proof": with_placeholders(5, 4)["proof"] });
    plain.push(forged(&positional(5, 4), "placeholders left in", placeholder_proof));

    let mut placeholders = counted(with_placeholders);
    let promoted = with_placeholders(5, 4);
    placeholders.push(forged(&promoted, "placeholders left out", json!({ "proof": positional(5, 4)["proof"] })));
    let not_zero = json!({ "proof": [B256::ZERO, stranger(), promoted["proof"][2]] });
    placeholders.push(forged(&promoted, "placeholder that is not zero", not_zero));

    let mut padded = indexed(|count, index| honest(Scheme::PADDED, count, index));
    padded.push(honest(Scheme::PADDED.with_depth(32).unwrap(), 5, 4));

    let schemes = Scheme::ALL[..8].iter().filter(|scheme| !scheme.binds_index());
    let claims =
        schemes.flat_map(|&scheme| [(1, 0), (5, 0), (5, 4), (7, 3), (1000, 999)].map(|(n, i)| honest(scheme, n, i)));
    let base = honest(Scheme::FLARE, 5, 1);
    let wrong_leaf = forged(&base, "wrong leaf", json!({ "leaf": stranger() }));
    let sorted = claims.chain(common_forgeries(&base, "proof")).chain([wrong_leaf]).collect();

    vec![
        ("positional", plain),
        ("placeholders", placeholders),
        ("padded", padded),
        ("sorted", sorted),
        ("moreTrees", write_more::proofs()),
    ]
}
