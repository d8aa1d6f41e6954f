//! The made-up rows that the command is measured on.

use std::{
    fs::File,
    io::{BufWriter, Write},
    ops::Range,
};

use alloy_primitives::{Address, U256};
use anyhow::{Context, Result};
use merkle_core::keccak256;
use rayon::prelude::*;
use tempfile::TempDir;

pub(crate) const OPTIONS: [&str; 4] = ["--scheme", "openzeppelin", "--types", "address,uint256"];
const ROWS_PER_WRITE: u64 = 100_000;

pub(crate) fn address(row: u64) -> Address {
    Address::from_word(keccak256(row.to_be_bytes()))
}

/// It has about 22 digits.
pub(crate) fn amount(row: u64) -> U256 {
    U256::from_be_slice(&address(row)[..9])
}

pub(crate) fn path_in(folder: &TempDir, name: &str) -> Result<String> {
    Ok(folder.path().join(name).to_str().context("the temporary folder's name is not UTF-8")?.into())
}

/// Gives the list's path. Checksums cost us a hash a row, and the peers do not check them.
pub(crate) fn write_list(folder: &TempDir, rows: u64, has_checksums: bool) -> Result<String> {
    let path = path_in(folder, &format!("{rows}-{has_checksums}.csv"))?;
    write_lines(&path, "address,amount\n", 0..rows, |row| {
        let (address, amount) = (address(row), amount(row));
        if has_checksums { format!("{address},{amount}\n") } else { format!("{address:#x},{amount}\n") }
    })?;
    Ok(path)
}

/// Waits for the disk, so that no run pays for this write.
pub(crate) fn write_lines(
    path: &str,
    header: &str,
    rows: Range<u64>,
    line: impl Fn(u64) -> String + Sync,
) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(header.as_bytes())?;
    for start in rows.clone().step_by(ROWS_PER_WRITE as usize) {
        let lines: String = (start..rows.end.min(start + ROWS_PER_WRITE)).into_par_iter().map(&line).collect();
        file.write_all(lines.as_bytes())?;
    }
    Ok(file.into_inner()?.sync_all()?)
}
