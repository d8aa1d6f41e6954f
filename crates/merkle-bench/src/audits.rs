//! `audit`, as whole processes: what an unknown layout costs, how it grows with a file, what a search in vain does,
//! and a large dump's memory.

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
    rows::{OPTIONS, address, amount, path_in, write_lines, write_list},
};

const PROVED_ROWS: u64 = 100_000;

pub(crate) fn run(merkle: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;

    let seconds = |arguments: &[&str]| Ok(Process::run(merkle, arguments)?.seconds);
    heading("`audit`, whole process");

    let (known, unknown) = (path_in(&folder, "uniswap.json")?, path_in(&folder, "unknown.json")?);
    write_uniswap_layout(&known, PROVED_ROWS)?;
    write_json(&unknown, &unknown_layout()?)?;
    let [of_unknown, of_known] = interleave(5, [&|| seconds(&["audit", &unknown]), &|| seconds(&["audit", &known])])?;
    ratio("100,000 rows with proofs", ("an unknown layout", of_unknown), ("Uniswap's", of_known), Some(AtMost(2.0)));

    let large = path_in(&folder, "uniswap-large.json")?;
    write_uniswap_layout(&large, 10 * PROVED_ROWS)?;
    let [large_seconds, small_seconds] =
        interleave(3, [&|| seconds(&["audit", &large]), &|| seconds(&["audit", &known])])?;
    let mut seconds_per_byte = Vec::new();
    for (rows, path, seconds) in [("100,000", &known, small_seconds), ("1,000,000", &large, large_seconds)] {
        let (peak, size) = (Process::run(merkle, &["audit", path])?.peak_bytes, fs::metadata(path)?.len() as f64);
        let measured = format!("peak {:.0} MiB / file {:.0} MiB, in {seconds:.2} s", peak / MIB, size / MIB);
        row(&format!("Uniswap's layout, {rows} rows, memory"), &measured, peak / size, "x", Some(AtMost(2.0)));
        seconds_per_byte.push(seconds / size);
    }
    let growth = seconds_per_byte[1] / seconds_per_byte[0];
    row("the same, time for each byte", "1,000,000 rows / 100,000 rows", growth, "x", Some(AtMost(1.25)));
    fs::remove_file(&large)?;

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

fn total(rows: u64) -> U256 {
    (0..rows).map(amount).sum()
}

/// A row at a time, as a million take over a gigabyte.
fn write_uniswap_layout(path: &str, rows: u64) -> Result<()> {
    let preimage = |row| {
        [B256::from(U256::from(row)).as_slice(), address(row).as_slice(), B256::from(amount(row)).as_slice()].concat()
    };
    let leaves: Vec<B256> = (0..rows).map(|row| keccak256(preimage(row))).collect();
    let (tree, indices) = Tree::with_indices(Scheme::UNISWAP, leaves)?;
    let head = format!(r#"{{"merkleRoot":"{}","tokenTotal":"{:#x}","claims":{{"#, tree.root(), total(rows));
    write_lines(path, &head, 0..rows, |row| {
        let proof = tree.proof(indices[row as usize]).expect("each row is in the tree");
        let claim = json!({ "index": row, "amount": amount(row), "proof": proof });
        format!("\"{}\":{claim}{}", address(row), if row + 1 < rows { "," } else { "}}" })
    })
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
    Ok(json!({ "tree": { "root": root, "total": total(PROVED_ROWS).to_string(), "entries": entries } }))
}

fn write_json(path: &str, value: &Value) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    serde_json::to_writer(&mut file, value)?;
    Ok(file.flush()?)
}
