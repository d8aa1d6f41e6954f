//! Which rows, roots and shapes the search puts together.

mod proofs;
mod recipes;
mod roots;

use alloy_primitives::{B256, Bytes, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::Scheme;
use merkle_io::{FileAudit, Finding};
use serde_json::{Map, Value, json};

use super::{audit, samples::*};
use crate::support::*;

/// The leaf of [`claims`]. With it, a search that finds nothing is short.
const KNOWN: &str = "--leaf packed --types address,uint256";
const OTHER: B256 = B256::repeat_byte(7);

fn claims(scheme: Scheme, count: usize) -> Made {
    tree_of(scheme, (0..count).map(|i| packed((to(i), amount(i)))))
}

/// The rows of [`claims`], with no proofs.
fn bare(made: &Made) -> Value {
    (0..made.leaves.len()).map(|i| json!({ "account": to(i), "amount": amount(i) })).collect()
}

fn with(mut rows: Value, name: &str, value: impl Fn(usize) -> Value) -> Value {
    for (i, row) in rows.as_array_mut().unwrap().iter_mut().enumerate() {
        row[name] = value(i);
    }
    rows
}

fn proved(made: &Made) -> Value {
    with(bare(made), "proof", |i| json!(made.proofs[i]))
}

fn with_wrong_amounts(mut rows: Value, wrong: impl IntoIterator<Item = usize>) -> Value {
    for row in wrong {
        rows[row]["amount"] = json!(n(1));
    }
    rows
}

/// The file passes as exactly the trees with these roots.
#[track_caller]
fn assert_passes(file: &Value, flags: &str, roots: &[B256]) -> FileAudit {
    let found = audit(file, None, flags).unwrap();
    assert!(found.ok && found.trees.iter().map(|tree| &tree.stated_root).eq(roots), "{file:#}\n{found:#?}");
    found
}

#[track_caller]
fn assert_fails(file: &Value, flags: &str, causes: &[&str]) -> FileAudit {
    let found = audit(file, None, flags).unwrap();
    assert_eq!(found.finding, Finding::Failed, "{file:#}\n{found:#?}");
    assert_says(found.deciding().unwrap().problems.join("\n"), causes);
    found
}

/// The rows that the deciding tree's problems name.
fn blamed(found: &FileAudit) -> Vec<usize> {
    let row = |problem: &String| problem.strip_prefix("row ")?.split_once(',')?.0.parse().ok();
    let mut rows: Vec<usize> = found.deciding().unwrap().problems.iter().filter_map(row).collect();
    rows.sort();
    rows.dedup();
    rows
}
