//! `audit`, as whole processes: what an unknown layout costs, what a search in vain does, and a large dump's memory.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::Path,
    process::Command,
};

use alloy_primitives::{B256, U256};
use anyhow::{Result, ensure};
use merkle_core::{Prover, Scheme, Tree, keccak256};
use serde_json::{Value, json};

use crate::{
    measure::{MIB, Process, Target::AtMost, heading, interleave, ratio, row, timed},
    rows::{OPTIONS, address, amount, path_in, write_list},
};

const PROVED_ROWS: u64 = 100_000;

pub(crate) fn run(merkle: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;

    let seconds = |arguments: &[&str]| Ok(Process::run(merkle, arguments)?.seconds);
    heading("`audit`, whole process");

    let (known, unknown) = (path_in(&folder, "uniswap.json")?, path_in(&folder, "unknown.json")?);
    write_json(&known, &uniswap_layout()?)?;
    write_json(&unknown, &unknown_layout()?)?;
    let [unknown, known] = interleave(5, [&|| seconds(&["audit", &unknown]), &|| seconds(&["audit", &known])])?;
    ratio("100,000 rows with proofs", ("an unknown layout", unknown), ("Uniswap's", known), Some(AtMost(2.0)));

    let list = write_list(&folder, 1_000_000, true)?;
    let in_vain = || {
        let root = B256::repeat_byte(1).to_string();
        let (seconds, output) = timed(|| Command::new(merkle).args(["audit", &list, "--root", &root]).output());
        ensure!(output?.status.code() == Some(1), "the search must end without a recipe");
        Ok(seconds)
    };
    let [audit, root] = interleave(3, [&in_vain, &|| seconds(&[&["root", &list], &OPTIONS[..]].concat())])?;
    ratio("1,000,000 rows, no proofs and no match", ("`audit`", audit), ("`root`", root), Some(AtMost(100.0)));

    let dump = path_in(&folder, "dump.json")?;
    seconds(&[&["export", &list, "--format", "openzeppelin", "-o", &dump], &OPTIONS[..]].concat())?;
    let (audit, size) = (Process::run(merkle, &["audit", &dump])?, fs::metadata(&dump)?.len() as f64);
    let measured =
        format!("peak {:.0} MiB / file {:.0} MiB, in {:.2} s", audit.peak_bytes / MIB, size / MIB, audit.seconds);
    row("a dump of 1,000,000 rows, memory", &measured, audit.peak_bytes / size, "x", Some(AtMost(2.0)));
    Ok(())
}

/// The root, and each row's proof.
fn prove(scheme: Scheme, preimage: impl Fn(u64) -> Vec<u8>) -> Result<(B256, Vec<Vec<B256>>)> {
    let leaves: Vec<B256> = (0..PROVED_ROWS).map(|row| keccak256(preimage(row))).collect();
    let (tree, indices) = Tree::with_indices(scheme, leaves)?;
    Ok((tree.root(), indices.into_iter().map(|index| tree.proof(index)).collect::<Result<_, _>>()?))
}

fn total() -> U256 {
    (0..PROVED_ROWS).map(amount).sum()
}

fn uniswap_layout() -> Result<Value> {
    let preimage = |row| {
        [B256::from(U256::from(row)).as_slice(), address(row).as_slice(), B256::from(amount(row)).as_slice()].concat()
    };
    let (root, proofs) = prove(Scheme::UNISWAP, preimage)?;
    let claim =
        |(row, proof)| (address(row).to_string(), json!({ "index": row, "amount": amount(row), "proof": proof }));
    let claims: serde_json::Map<_, _> = (0..).zip(proofs).map(claim).collect();
    Ok(json!({ "merkleRoot": root, "tokenTotal": total(), "claims": claims }))
}

/// Wrapped, with a nested amount, a field that is not hashed, another order, a narrow index and a rarer scheme.
fn unknown_layout() -> Result<Value> {
    let preimage =
        |row: u64| [B256::from(amount(row)).as_slice(), address(row).as_slice(), &(row as u32).to_be_bytes()].concat();
    let (root, proofs) = prove(Scheme::MURKY, preimage)?;
    let entry = |(row, proof): (u64, Vec<B256>)| {
        let (wallet, grant) = (address(row).to_string(), json!({ "wei": amount(row).to_string() }));
        json!({ "id": row, "wallet": wallet, "tier": row % 3, "grant": grant, "path": proof })
    };
    let entries: Vec<Value> = (0..).zip(proofs).map(entry).collect();
    Ok(json!({ "tree": { "root": root, "total": total().to_string(), "entries": entries } }))
}

fn write_json(path: &str, value: &Value) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    serde_json::to_writer(&mut file, value)?;
    Ok(file.flush()?)
}
