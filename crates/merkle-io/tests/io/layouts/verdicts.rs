//! What an audit finds wrong, and what it leaves unchecked.

mod copies;
mod decoys;
mod doubts;
mod ledger;
mod locked;
mod names;
mod properties;
mod repeats;
mod totals;
mod trees;

use alloy_primitives::B256;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{AuditOptions, FileAudit, Finding};
use serde_json::{Value, json};

use super::{audit, samples::*};
use crate::support::*;

/// The recipe of [`claims`], which spares the search.
const KNOWN: &str = "--scheme sorted-pairs --leaf packed --types address,uint256 --columns to,amount";
const STRANGER: B256 = B256::repeat_byte(7);

fn known(types: &str, columns: &str) -> String {
    format!("--scheme sorted-pairs --leaf packed --types {types} --columns {columns}")
}

fn leaf(row: usize) -> B256 {
    packed((to(row), amount(row)))
}

fn claim(row: usize) -> Value {
    json!({ "to": to(row), "amount": amount(row).to_string() })
}

/// A root, and rows with their proofs.
fn published(scheme: Scheme, count: usize, leaf: impl Fn(usize) -> B256, row: impl Fn(usize) -> Value) -> Value {
    let (tree, indices) = Tree::with_indices(scheme, (0..count).map(leaf).collect::<Vec<_>>()).unwrap();
    let proved = |i: usize| with(row(i), "proof", json!(tree.proof(indices[i]).unwrap()));
    json!({ "root": tree.root(), "rows": (0..count).map(proved).collect::<Value>() })
}

fn sorted_pairs(count: usize, leaf: impl Fn(usize) -> B256, row: impl Fn(usize) -> Value) -> Value {
    published(Scheme::SORTED_PAIRS, count, leaf, row)
}

fn claims(count: usize) -> Value {
    sorted_pairs(count, leaf, claim)
}

fn root_of(file: &Value) -> B256 {
    serde_json::from_value(file["root"].clone()).unwrap()
}

fn rows_of(file: &mut Value) -> &mut Vec<Value> {
    file["rows"].as_array_mut().unwrap()
}

fn with(mut object: Value, name: &str, value: Value) -> Value {
    object[name] = value;
    object
}

fn with_column(mut file: Value, name: &str, value: impl Fn(usize) -> Value) -> Value {
    for (i, row) in rows_of(&mut file).iter_mut().enumerate() {
        row[name] = value(i);
    }
    file
}

fn without_proofs(mut file: Value) -> Value {
    for row in rows_of(&mut file) {
        row.as_object_mut().unwrap().remove("proof");
    }
    file
}

#[track_caller]
fn assert_passes(file: &Value, root: Option<B256>, flags: &str) -> FileAudit {
    let found = audit(file, root, flags).unwrap();
    assert!(found.ok && found.trees.iter().all(|tree| tree.ok), "{found:#?}\n{file}");
    found
}

/// Returns the problems, among which all of `parts` must be.
#[track_caller]
fn assert_fails(file: &Value, root: Option<B256>, flags: &str, parts: &[&str]) -> Vec<String> {
    let found = audit(file, root, flags).unwrap();
    assert_eq!((found.ok, found.finding), (false, Finding::Failed), "{found:#?}\n{file}");
    let problems = &found.deciding().unwrap().problems;
    assert_says(problems.join("\n"), parts);
    problems.clone()
}

/// Audits any text, with flags for a shell that may have `--root`, `--strict` and `--ignore` among them.
fn audit_text(file: &str, flags: &str) -> Result<FileAudit, merkle_io::Error> {
    #[derive(clap::Parser)]
    struct Flags {
        #[command(flatten)]
        asked: AuditOptions,
        #[command(flatten)]
        options: merkle_io::ListOptions,
    }
    let words = ["merkle"].into_iter().chain(flags.split_whitespace()).map(|word| word.replace('\'', ""));
    let Flags { asked, options } = clap::Parser::try_parse_from(words).unwrap();
    merkle_io::audit_with(&Folder::new().write("file", file), &asked, &options, &mut |_| {})
}

fn unproved(found: &FileAudit) -> Vec<&str> {
    found.unproved.iter().map(|unproved| unproved.path.as_str()).collect()
}

/// The doubts are settled by exactly these flags, and with them the file passes. Returns their messages.
#[track_caller]
fn assert_doubts(file: impl ToString, flags: &str, settle: &str) -> String {
    let found = audit_text(&file.to_string(), flags).unwrap();
    let settles: Vec<&str> = found.doubts.iter().map(|doubt| doubt.settle.as_str()).collect();
    assert_eq!((found.ok, found.finding, settles.join(" ").as_str()), (false, Finding::Doubtful, settle), "{found:#?}");
    let settled = audit_text(&file.to_string(), &format!("{flags} {settle}")).unwrap();
    assert!(settled.ok, "{settled:#?}");
    found.doubts.iter().map(|doubt| doubt.message.as_str()).collect()
}
