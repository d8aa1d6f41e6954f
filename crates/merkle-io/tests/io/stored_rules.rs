//! Keys of several columns, paddings, and the version of the frozen file that keeps them.

use std::path::Path;

use alloy_primitives::{B256, U256};
use alloy_sol_types::SolValue;
use merkle_core::Scheme;
use merkle_io::{Selector, TreeFile};

use crate::support::*;

const TOKENS: &str = "token,account,amount\n@C,@A,5\n@M,@A,7\n@C,@B,1\n";
const TYPES: &str = "--scheme positional --types address,address,uint256";

fn totals(tree: &TreeFile) -> Vec<String> {
    tree.summary().totals.into_iter().map(|total| format!("{} {}", total.group.unwrap(), total.total)).collect()
}

#[test]
fn rows_are_found_by_the_first_column_of_the_key_and_repeat_by_all() {
    for build in [merkle_io::build, merkle_io::build_live] {
        let mut folder = Folder::new();
        let (list, path) = (folder.write("list", expand(TOKENS)), folder.path("tree"));
        let summary = build(&list, &options(&format!("{TYPES} --key account,token")), &path, &mut |_| {}).unwrap();
        assert_eq!(summary.duplicate_keys, Some(0));

        let more = folder.write("more", expand("@M,@B,2\n@C,@A,10\n"));
        assert_says(merkle_io::append(&path, &more, &options("--key 1"), &mut |_| {}).unwrap_err(), &["another --key"]);
        merkle_io::append(&path, &more, &options(""), &mut folder.events()).unwrap();
        assert_says(&folder.said, &["duplicate key", "on row 0 of the tree and on line 2"]);

        let tree = TreeFile::open(&path).unwrap();
        tree.check().unwrap();
        assert_eq!((tree.find(A).unwrap(), tree.summary().duplicate_keys), (vec![0, 1, 4], Some(1)));
        assert_eq!(totals(&tree), ["@C 16", "@M 9"].map(expand));
    }
}

#[test]
fn a_miss_names_the_column_that_has_the_value() {
    let mut folder = Folder::new();
    let tree = folder.build("tree", expand(TOKENS), TYPES).unwrap();
    let miss = |value: &str| tree.select(&Selector::Find(value.into())).unwrap_err().to_string();
    assert_says(miss(B), &["not found", "row 2 has it in column 2 (account)", "found by column 1 (token)", "--key"]);
    assert!(!miss(&address(1)).contains("--key"));

    let rekeyed = TreeFile::open_or_build(&folder.path("tree"), &options("--key account"), &mut |_| {}).unwrap();
    assert_eq!(rekeyed.find(A).unwrap(), [0, 1]);
}

#[test]
fn a_combination_stays_unique() {
    for build in [merkle_io::build, merkle_io::build_live] {
        let folder = Folder::new();
        let (list, path) = (folder.write("list", expand(TOKENS)), folder.path("tree"));
        build(&list, &options(&format!("{TYPES} --unique token,account")), &path, &mut |_| {}).unwrap();

        let append = |rows| merkle_io::append(&path, &folder.write("more", expand(rows)), &options(""), &mut |_| {});
        assert_says(append("@M,@B,1\n@M,@A,1\n").unwrap_err(), &["line 2", "repeated from row 1", "--unique"]);
        assert_eq!(append("@M,@B,1\n").unwrap().leaf_count, 4);
    }
}

#[test]
fn only_a_file_that_version_1_would_misread_has_version_2() {
    let padding = format!("--scheme padded --padding {}", B256::repeat_byte(7));
    let cases = [
        ("--scheme padded", 1),
        ("--scheme self-paired --key token --unique amount", 1),
        (&format!("--scheme padded --padding {}", B256::ZERO), 1),
        (&padding, 2),
        ("--scheme padded --key account", 2),
        ("--scheme padded --unique token,account", 2),
    ];
    for (flags, version) in cases {
        let mut folder = Folder::new();
        folder.build("tree", expand(TOKENS), &format!("{flags} --types address,address,uint256")).unwrap();
        assert_eq!(folder.bytes("tree")[8..12], [version, 0, 0, 0], "{flags}");
    }
}

fn fixture(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[test]
fn version_1_is_still_written_byte_for_byte() {
    for name in ["v1-airdrop.tree", "v1-hashes.slice"] {
        let folder = Folder::new();
        merkle_io::build(&fixture(name), &options(""), &folder.path("copy"), &mut |_| {}).unwrap();
        assert_eq!(folder.bytes("copy"), std::fs::read(fixture(name)).unwrap());
    }
}

/// These files were written once. Never write them again: every later release must open them.
#[test]
fn frozen_version_2_and_live_version_1_open() {
    let address = |text: &str| text.parse::<alloy_primitives::Address>().unwrap();
    let leaves = [(C, A, 5), (M, A, 7), (C, B, 1)].map(|(token, account, amount)| {
        alloy_primitives::keccak256((address(token), address(account), U256::from(amount)).abi_encode_params())
    });
    let root = Scheme::PADDED.with_padding(B256::repeat_byte(7)).unwrap().root(&leaves).unwrap();

    for name in ["v2-tokens.tree", "live-v1-tokens.log"] {
        let folder = Folder::new();
        let path = folder.write("tree", std::fs::read(fixture(name)).unwrap());
        let tree = TreeFile::open(&path).unwrap();
        tree.check().unwrap();
        assert_eq!((tree.root(), tree.find(A).unwrap()), (root, vec![0, 1]));
        assert_eq!(totals(&tree), ["@C 6", "@M 7"].map(expand));

        let repeat = folder.write("more", expand("@C,@M,5\n"));
        assert_says(merkle_io::append(&path, &repeat, &options(""), &mut |_| {}).unwrap_err(), &["--unique"]);
    }
}

#[test]
fn a_claim_encodes_as_solidity_decodes_it() {
    let tree =
        Folder::new().build("tree", "7,seven\n8,eight\n9,nine\n", "--scheme flare --types uint16,string").unwrap();
    let claim = tree.claim_of_row(1).unwrap();
    let values = alloy_primitives::Bytes::from((8u16, "eight".to_owned()).abi_encode_params());
    let expected = (tree.root(), claim.leaf, U256::from(claim.index), U256::from(3), claim.proof.clone(), values);
    assert_eq!(claim.abi_encode(), expected.abi_encode_params());
}
