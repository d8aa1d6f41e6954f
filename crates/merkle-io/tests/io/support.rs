use std::{fs, path::PathBuf};

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_sol_types::SolValue;
use clap::Parser;
use merkle_io::{Error, Event, ListOptions, Summary, TreeFile};
use tempfile::TempDir;

pub(crate) const A: &str = "0x1111111111111111111111111111111111111111";
pub(crate) const B: &str = "0x2222222222222222222222222222222222222222";
pub(crate) const C: &str = "0x3333333333333333333333333333333333333333";
/// An example from EIP-55.
pub(crate) const M: &str = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

pub(crate) const AIRDROP: &str = "--scheme openzeppelin --types address,uint256";
pub(crate) const BATCH: &str = "--scheme positional --types address,uint256";

/// Puts the addresses in for `@A`, `@B`, `@C` and `@M`.
pub(crate) fn expand(text: &str) -> String {
    text.replace("@A", A).replace("@B", B).replace("@C", C).replace("@M", M)
}

/// Flags are split at spaces, and `+` stands for a space inside one.
pub(crate) fn options(flags: &str) -> ListOptions {
    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        options: ListOptions,
    }
    let words = ["merkle"].into_iter().chain(flags.split_whitespace()).map(|word| word.replace('+', " "));
    Flags::try_parse_from(words).unwrap().options
}

/// The `abi` leaf of an address and an amount.
pub(crate) fn abi_leaf(address: &str, amount: u128) -> B256 {
    keccak256((address.parse::<Address>().unwrap(), U256::from(amount)).abi_encode_params())
}

/// Rows with distinct addresses, and amounts equal to their numbers.
pub(crate) fn numbered(rows: std::ops::Range<u64>) -> String {
    rows.map(|row| format!("{},{row}\n", address(row))).collect()
}

pub(crate) fn address(row: u64) -> String {
    Address::from_word(keccak256(row.to_be_bytes())).to_string()
}

pub(crate) struct Folder {
    folder: TempDir,
    /// The notes and warnings so far, a line each.
    pub(crate) said: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), said: String::new() }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn events(&mut self) -> impl FnMut(Event) {
        |event| match event {
            Event::Note(note) => self.said += &format!("note: {note}\n"),
            Event::Warning(warning) => self.said += &format!("warning: {warning}\n"),
            _ => {}
        }
    }

    pub(crate) fn root(&mut self, list: impl AsRef<[u8]>, flags: &str) -> Result<Summary, Error> {
        merkle_io::root(&self.write("list", list), &options(flags), &mut self.events())
    }

    pub(crate) fn build(&mut self, name: &str, list: impl AsRef<[u8]>, flags: &str) -> Result<TreeFile, Error> {
        merkle_io::build(&self.write("list", list), &options(flags), &self.path(name), &mut self.events())?;
        TreeFile::open(&self.path(name))
    }
}

/// Each row's values as JSON, or its leaf in a list of hashes.
pub(crate) fn rows(tree: &TreeFile) -> Vec<String> {
    let row = |row| tree.claim_of_row(row).map(|claim| claim.values.map_or(claim.leaf.to_string(), |v| v.to_string()));
    (0..tree.summary().row_count).map(|number| row(number).unwrap()).collect()
}

#[track_caller]
pub(crate) fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(&expand(part))), "expected {parts:?} in:\n{text}");
}
