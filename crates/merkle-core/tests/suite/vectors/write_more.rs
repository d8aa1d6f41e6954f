//! The lists for `zero-sibling`, the self-paired schemes and paddings, and the kinds of proof of every scheme.

use merkle_core::{B256, Scheme};
use serde_json::{Value, json};

use super::{common_forgeries, forged, merged, write};
use crate::{leaves, more_variants, reference, stranger};

fn padding(scheme: Scheme) -> B256 {
    scheme.padding().unwrap_or(B256::ZERO)
}

pub(super) fn trees() -> Vec<Value> {
    let mut cases = vec![];
    for scheme in more_variants() {
        for case in write::trees(scheme) {
            cases.push(merged(case, json!({ "padding": padding(scheme) })));
        }
    }
    cases
}

fn proof(scheme: Scheme, count: usize, index: usize) -> Value {
    let more = json!({ "padding": padding(scheme), "fixedDepth": scheme.depth().is_some() });
    merged(write::honest(scheme, count, index), more)
}

pub(super) fn proofs() -> Vec<Value> {
    let mut cases = vec![];
    for scheme in more_variants() {
        cases.extend([(1, 0), (3, 2), (5, 1), (5, 4), (6, 5)].map(|(count, index)| proof(scheme, count, index)));
        cases.push(forged(&proof(scheme, 5, 4), "wrong leaf", json!({ "leaf": stranger() })));
    }

    for scheme in [Scheme::ZERO_SIBLING, Scheme::SELF_PAIRED] {
        let (base, full) = (proof(scheme, 3, 2), proof(scheme, 4, 0));
        let padding_as_leaf =
            json!({ "index": "3", "leaf": base["proof"][0], "proof": [base["leaf"], base["proof"][1]] });
        let inner_node = json!({ "leaf": reference::positional_root(&leaves(2)), "proof": [full["proof"][1]] });
        cases.extend(common_forgeries(&base, "proof"));
        cases.extend([
            forged(&base, "wrong index", json!({ "index": "0" })),
            forged(&base, "index + 2^2", json!({ "index": "6" })),
            forged(&base, "padding as a leaf", padding_as_leaf),
            forged(&base, "padding left out", json!({ "proof": [base["proof"][1]] })),
            forged(&full, "inner node as a leaf", inner_node),
        ]);
    }
    cases.extend(not_self_paired(|count, index| proof(Scheme::SELF_PAIRED, count, index as usize)));
    cases
}

/// Proofs from a larger tree, whose length and turns fit the last leaf of a smaller one.
fn not_self_paired(honest: impl Fn(usize, u64) -> Value) -> [Value; 2] {
    [
        forged(&honest(4, 2), "odd leaf with another sibling than itself", json!({ "leafCount": "3" })),
        forged(&honest(8, 5), "odd inner node with another sibling than itself", json!({ "leafCount": "6" })),
    ]
}

/// A proof of the leaves at `indices`, without the field that says where they are.
fn several(scheme: Scheme, count: usize, indices: &[u64]) -> Value {
    let rows = leaves(count);
    json!({
        "name": format!("{indices:?} of {count}"),
        "scheme": scheme.name(),
        "padding": padding(scheme),
        "root": reference::tree(scheme, &rows).root,
        "leaves": indices.iter().map(|&index| rows[index as usize]).collect::<Vec<_>>(),
        "leafCount": count.to_string(),
        "proof": reference::siblings(&reference::levels(scheme, &rows), indices),
        "valid": true,
    })
}

/// For each ordered scheme, the honest cases of these leaf counts and indices, and a forgery of the last.
fn honest_and_forged(claims: &[(usize, &[u64])], honest: impl Fn(Scheme, usize, &[u64]) -> Value) -> Vec<Value> {
    let mut cases: Vec<Value> = vec![];
    for scheme in more_variants() {
        if reference::is_ordered(scheme) && scheme.depth().is_none() {
            cases.extend(claims.iter().map(|&(count, indices)| honest(scheme, count, indices)));
            cases.push(forged(&cases[cases.len() - 1], "wrong root", json!({ "root": stranger() })));
        }
    }

    cases.extend(not_self_paired(|count, index| honest(Scheme::SELF_PAIRED, count, &[index])));
    let repeated = honest(Scheme::SELF_PAIRED, 3, &[2]);
    let leaf = &repeated["leaves"][0];
    let past_the_end = merged(
        honest(Scheme::SELF_PAIRED, 4, &[2, 3]),
        json!({ "root": repeated["root"], "leaves": [leaf, leaf], "leafCount": "3" }),
    );
    cases.push(merged(past_the_end, json!({ "name": "padding as a leaf", "valid": false })));
    cases
}

pub(super) fn multiproofs() -> Vec<Value> {
    honest_and_forged(&[(1, &[0]), (5, &[0, 4]), (5, &[0, 1, 2, 3, 4]), (13, &[3, 8, 12])], |scheme, count, indices| {
        let listed: Vec<String> = indices.iter().map(u64::to_string).collect();
        merged(several(scheme, count, indices), json!({ "indices": listed }))
    })
}

pub(super) fn ranges() -> Vec<Value> {
    honest_and_forged(&[(1, &[0]), (5, &[3, 4]), (6, &[1, 2, 3, 4]), (13, &[11, 12])], |scheme, count, indices| {
        merged(several(scheme, count, indices), json!({ "start": indices[0].to_string() }))
    })
}

pub(super) fn kinds() -> Vec<Value> {
    let kinds = |&scheme: &Scheme| {
        json!({
            "scheme": scheme.name(),
            "placeholders": scheme.name() == "positional",
            "multi": reference::is_ordered(scheme),
            "range": reference::is_ordered(scheme),
            "sortedMulti": (["flare", "openzeppelin"].contains(&scheme.name())),
            "consistency": scheme.name() == "positional",
        })
    };
    Scheme::ALL.iter().map(kinds).collect()
}
