//! Files in other projects' layouts, with made-up values. Their leaves are hashed here, by alloy.

use alloy_primitives::{Address, B256, Bytes, U256, aliases::U96, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use serde_json::{Map, Value, json};

use crate::support::*;

pub(super) const ROWS: usize = 5;

pub(super) struct Sample {
    pub(super) name: &'static str,
    pub(super) file: Value,
    pub(super) root: B256,
    /// A part of the options that are printed.
    pub(super) options: &'static str,
    /// Members that neither the leaf nor any check covers.
    pub(super) free: &'static [&'static str],
}

pub(super) struct Made {
    pub(super) root: B256,
    pub(super) leaves: Vec<B256>,
    pub(super) proofs: Vec<Vec<B256>>,
}

pub(super) fn to(row: usize) -> Address {
    address(row as u64).parse().unwrap()
}

pub(super) fn token(number: usize) -> Address {
    to(100 + number)
}

pub(super) fn amount(row: usize) -> U256 {
    U256::from(1_000_000_007 * (row + 3) * (row + 3))
}

pub(super) fn total() -> U256 {
    (0..ROWS).map(amount).sum()
}

pub(super) fn n(number: usize) -> U256 {
    U256::from(number)
}

pub(super) fn make(scheme: Scheme, leaf: impl Fn(usize) -> B256) -> Made {
    tree_of(scheme, (0..ROWS).map(leaf))
}

pub(super) fn tree_of(scheme: Scheme, leaves: impl Iterator<Item = B256>) -> Made {
    let leaves: Vec<B256> = leaves.collect();
    let (tree, indices) = Tree::with_indices(scheme, &leaves).unwrap();
    Made { root: tree.root(), leaves, proofs: indices.iter().map(|&index| tree.proof(index).unwrap()).collect() }
}

pub(super) fn packed(values: impl SolValue) -> B256 {
    keccak256(values.abi_encode_packed())
}

pub(super) fn array(row: impl Fn(usize) -> Value) -> Value {
    (0..ROWS).map(row).collect()
}

pub(super) fn by_address(row: impl Fn(usize) -> Value) -> Value {
    (0..ROWS).map(|i| (to(i).to_string(), row(i))).collect::<Map<_, _>>().into()
}

pub(super) fn dump(made: &Made, types: Value, value: impl Fn(usize) -> Value, slot_name: &str) -> Value {
    let mut sorted = made.leaves.clone();
    sorted.sort();
    let mut nodes: Vec<B256> = [B256::ZERO; ROWS - 1].into_iter().chain(sorted.into_iter().rev()).collect();
    for slot in (0..ROWS - 1).rev() {
        let (a, b) = (nodes[2 * slot + 1], nodes[2 * slot + 2]);
        nodes[slot] = keccak256([a.min(b).0, a.max(b).0].concat());
    }
    let values =
        array(|i| json!({ "value": value(i), slot_name: nodes.iter().position(|node| *node == made.leaves[i]) }));
    json!({ "format": "standard-v1", "leafEncoding": types, "tree": nodes, "values": values })
}

pub(super) fn samples() -> Vec<Sample> {
    let text = |row| amount(row).to_string();
    let tokens = |row: usize| (0..=row % 2).rev().map(token).collect::<Vec<_>>();
    let mut all = Vec::new();
    let mut add =
        |name, made: &Made, options, free, file| all.push(Sample { name, file, root: made.root, options, free });

    let made = make(Scheme::UNISWAP, |i| packed((to(i), n(i), amount(i))));
    let claims = by_address(|i| json!({ "index": i, "amount": text(i), "proof": made.proofs[i] }));
    let file =
        json!({ "merkleRoot": made.root, "tokenTotal": total().to_string(), "num_recipients": ROWS, "claims": claims });
    add("Uniswap's layout with another leaf", &made, "--columns key,index,amount", &[], file);

    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i))));
    let shown = |units: U256| format!("{}.{:0>6} USD", units / n(1_000_000), (units % n(1_000_000)).to_string());
    let claims = by_address(
        |i| json!({ "index": i, "amountInWei": text(i), "amount": shown(amount(i)), "proof": made.proofs[i] }),
    );
    add(
        "amounts shown twice",
        &made,
        "amountInWei",
        &[],
        json!({ "merkleRoot": made.root, "tokenTotal": shown(total()), "claims": claims }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), n(i), amount(i))));
    let preimage = |i| Bytes::from((to(i), n(i), amount(i)).abi_encode_packed());
    let file = by_address(
        |i| json!({ "address": to(i), "amount": text(i), "index": i, "leaf": preimage(i), "proof": made.proofs[i] }),
    );
    add("no root, and each address twice", &made, "--leaf packed", &[], file);

    let made = make(Scheme::OPENZEPPELIN, |i| {
        keccak256(keccak256((to(i), n(i), n(1), amount(i), token(0)).abi_encode_params()))
    });
    let rows = by_address(
        |i| json!({ "window": 1, "accountIndex": i, "rewards": text(i), "token": token(0), "proof": made.proofs[i] }),
    );
    add(
        "five fields out of order",
        &made,
        "--leaf abi-double",
        &[],
        json!({ "window": 1, "recipients": rows, "root": made.root }),
    );

    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i), n(3600 + i))));
    let grant = |i| json!({ "amount": amount(i), "length": n(3600 + i) });
    let rows = array(
        |i| json!({ "index": i, "account": to(i), "reason": "backer", "grant": grant(i), "proof": made.proofs[i] }),
    );
    add(
        "nested fields in hex",
        &made,
        "index,account,amount,length",
        &["reason"],
        json!({ "merkleRoot": made.root, "amountTotal": total(), "grants": rows }),
    );

    let made =
        make(Scheme::SORTED_PAIRS, |i| keccak256(keccak256((to(i / 2), token(i % 2), amount(i)).abi_encode_params())));
    let mut file = json!({ "merkleRoot": made.root, "totals": { token(1).to_string(): (amount(1) + amount(3)).to_string() }, "claims": {} });
    for i in 0..ROWS {
        file["claims"][to(i / 2).to_string()]["tokens"][token(i % 2).to_string()] =
            json!({ "amount": text(i), "proof": made.proofs[i] });
    }
    add("nested by token", &made, "--rows 'claims.*.tokens.*'", &[], file);

    let made = make(Scheme::UNISWAP, |i| packed((token(0), to(i), amount(i))));
    let rows = json!({ token(0).to_string(): by_address(|i| json!({ "a": text(i), "l": made.leaves[i] })) });
    add(
        "stored leaves and no proofs",
        &made,
        "key,key2,a",
        &[],
        json!({ "merkleRoot": made.root, "leaves": made.leaves, "data": rows }),
    );

    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params())));
    let tree = dump(&made, json!(["address", "uint256"]), |i| json!([to(i), text(i)]), "treeIndex");
    let again = array(|i| json!({ "to": to(i), "amount": text(i) }));
    let file = json!({ "root": made.root, "recipients": again, "tree": tree, "proofs": by_address(|i| json!(made.proofs[i])) });
    add("a wrapped dump, with proofs apart", &made, "--rows tree", &["format", "leafEncoding"], file);

    let made = make(Scheme::FLARE, |i| keccak256((n(196), to(i).0, amount(i), n(i)).abi_encode_params()));
    let rows = array(|i| json!([made.proofs[i], [196, to(i), text(i), i]]));
    let file =
        json!({ "rewardEpochId": 196, "rewardClaims": rows, "noOfWeightBasedClaims": 3, "merkleRoot": made.root });
    add("Flare's tuples", &made, "--types uint24,bytes20,uint120,uint8", &[], file);

    let made = make(Scheme::POSITIONAL, |i| packed((to(i), U96::from(amount(i)))));
    let rows = array(
        |i| json!({ "user": to(i), "value": { "type": "BigNumber", "hex": amount(i) }, "siblings": made.proofs[i], "root": made.root }),
    );
    add("ordered pairs, a narrow amount, the root in each row", &made, "--types address,uint96", &["type"], rows);

    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), tokens(i), vec![amount(i); 1 + i % 2]).abi_encode_params()));
    let rows =
        by_address(|i| json!({ "tokens": tokens(i), "amounts": vec![text(i); 1 + i % 2], "proof": made.proofs[i] }));
    let totals = json!({ token(0).to_string(): total().to_string() });
    add(
        "arrays as fields",
        &made,
        "address[],uint256[]",
        &[],
        json!({ "root": made.root, "tokenTotals": totals, "users": rows }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i), n(10))));
    let rows = array(
        |i| json!({ "to": to(ROWS - 1 - i), "amount": text(ROWS - 1 - i), "id": ROWS - 1 - i, "proof": made.proofs[ROWS - 1 - i] }),
    );
    add(
        "another order, and a constant beside the rows",
        &made,
        "--sort-by id",
        &["id"],
        json!({ "chain": 10, "root": made.root, "rows": rows }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i) * n(10_000))));
    let rows = by_address(|i| json!(text(i)));
    add(
        "whole tokens and no proofs",
        &made,
        "--decimals value=4",
        &[],
        json!({ "decimals": 4, "info": { "root": made.root }, "airdrop": rows }),
    );

    let made = make(Scheme::UNISWAP, |i| keccak256(to(i)));
    add(
        "an allowlist of proofs",
        &made,
        "--columns key",
        &[],
        json!({ "root": made.root, "list": by_address(|i| json!(made.proofs[i])) }),
    );
    all
}
