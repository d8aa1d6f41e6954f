//! What a tree file or a live file does at its edges.

mod live_forgeries;
mod live_layouts;
mod live_writes;

use std::{fs, path::Path};

use alloy_primitives::{B256, U256, keccak256};
use merkle_core::{Order, Prover, Scheme, Tree};
use merkle_io::{Selector, TreeFile};

use crate::support::*;

fn word(number: u64) -> B256 {
    U256::from(number).into()
}

fn hash_list(leaves: &[B256]) -> String {
    leaves.iter().map(|leaf| format!("{leaf}\n")).collect()
}

fn body_of(file: &[u8]) -> &[u8] {
    &file[..u64::from_le_bytes(*file.last_chunk().unwrap()) as usize]
}

/// The frozen file with this body, as docs/formats.md describes it.
fn sealed(body: &[u8]) -> Vec<u8> {
    let checksums: Vec<u8> = body.chunks(4096).flat_map(|block| crc32fast::hash(block).to_le_bytes()).collect();
    [body, &checksums, &(body.len() as u64).to_le_bytes()].concat()
}

/// The frozen file `tree`, after a change to the sections before its metadata.
fn forged(folder: &Folder, change: impl Fn(&mut [u8])) -> TreeFile {
    let mut body = body_of(&folder.bytes("tree")).to_vec();
    let metadata_start = body.len() - 4 - u32::from_le_bytes(*body.last_chunk().unwrap()) as usize;
    change(&mut body[..metadata_start]);
    TreeFile::open(&folder.write("forged", sealed(&body))).unwrap()
}

#[test]
fn every_block_of_a_long_file_has_its_checksum_and_reads_back() {
    let mut folder = Folder::new();
    let leaves = Vec::from_iter((0..5000).map(word));
    let file = folder.build("tree", hash_list(&leaves), "--scheme positional").unwrap();
    let bytes = folder.bytes("tree");
    assert!(bytes == sealed(body_of(&bytes)));

    assert!((0..).zip(&leaves).all(|(index, leaf)| *file.nodes(0, index..index + 1).unwrap() == [*leaf]));
    assert!(*file.nodes(0, 100..4000).unwrap() == leaves[100..4000]);
    assert!(file.nodes(0, 7..7).unwrap().is_empty());
}

#[test]
fn a_file_keeps_an_order_or_a_padding_that_is_not_its_schemes_own() {
    let (leaves, padding) = (["c", "a", "b"].map(keccak256), B256::repeat_byte(7));
    let cases = [
        ("sorted-pairs --order sorted".into(), Scheme::SORTED_PAIRS.with_order(Order::Sorted)),
        ("openzeppelin --order input".into(), Scheme::OPENZEPPELIN.with_order(Order::Input)),
        (format!("padded --padding {padding}"), Scheme::PADDED.with_padding(padding)),
    ];
    for (flags, scheme) in cases {
        let file = Folder::new().build("tree", hash_list(&leaves), &format!("--scheme {flags}")).unwrap();
        file.check().unwrap();
        assert_eq!(Tree::load(&file).unwrap(), Tree::new(scheme.unwrap(), &leaves).unwrap());
    }
}

#[test]
fn a_slice_refuses_what_it_does_not_hold() {
    let mut folder = Folder::new();
    let whole = folder.build("whole", numbered(0..9), BATCH).unwrap();
    whole.extract(4..6, &folder.path("slice"), &mut |_| {}).unwrap();
    let slice = TreeFile::open(&folder.path("slice")).unwrap();

    assert_says(slice.select(&Selector::Row(6)).unwrap_err(), &["row 6 is out of range: the slice has row 4 to 5"]);
    for offsets in [3..5, 5..7] {
        let refusal = slice.nodes(0, offsets).unwrap_err();
        assert!(matches!(refusal, merkle_io::Error::Tree(merkle_core::Error::NodeNotHeld { .. })), "{refusal}");
    }
}

#[test]
fn what_leaves_the_root_as_it_is_cannot_be_forged_either() {
    let mut folder = Folder::new();
    let sound = folder.build("tree", "1\n2\n3\n4\n", "--scheme flare --types uint8 --leaf packed").unwrap();

    // A packed leaf leaves out the byte that makes the first row 257.
    let dirty = forged(&folder, |sections| sections[12 + 30] = 1);
    assert_says(dirty.check().unwrap_err(), &["a row does not match the types"]);

    // The key index follows the header, four rows and their ends.
    let index = forged(&folder, |sections| sections[12 + 4 * (32 + 8)] ^= 1);
    assert_says(index.check().unwrap_err(), &["do not give its index"]);

    // The sections end with the root, four indices and four rows.
    let inner_node = forged(&folder, |sections| sections[sections.len() - 32 - 32 - 1] ^= 1);
    assert_says(inner_node.check().unwrap_err(), &["do not give its nodes"]);
    let other_row = forged(&folder, |sections| sections[sections.len() - 4] ^= 1);
    assert_eq!(other_row.root(), sound.root());
    assert_says(other_row.select(&Selector::Index(3)).unwrap_err(), &["rows and indices do not match"]);
}

#[test]
fn a_frozen_file_of_a_later_version_asks_for_an_upgrade() {
    let mut folder = Folder::new();
    folder.build("tree", numbered(0..3), BATCH).unwrap();
    let mut body = body_of(&folder.bytes("tree")).to_vec();
    body[8] = 3;
    let refusal = TreeFile::open(&folder.write("later", sealed(&body))).unwrap_err();
    assert_says(refusal, &["format version 3, and this release reads up to 2: upgrade"]);
}

#[test]
fn a_miss_counts_columns_without_names_from_1() {
    let tree = Folder::new().build("tree", "1,2,3\n", "--scheme positional --types uint8,uint8,uint8").unwrap();
    let miss = tree.select(&Selector::Find("3".into())).unwrap_err();
    assert_says(miss, &["row 0 has it in column 3, but rows are found by column 1:"]);
}

#[test]
fn a_build_replaces_neither_its_list_nor_what_is_no_file() {
    let folder = Folder::new();
    let list = folder.write("list", numbered(0..3));
    fs::create_dir(folder.path("folder")).unwrap();
    fs::hard_link(&list, folder.path("link")).unwrap();

    let refusal = |output: &Path| merkle_io::build(&list, &options(BATCH), output, &mut |_| {}).unwrap_err();
    assert_says(refusal(&folder.path("link")), &["is the input too"]);
    assert_says(refusal(&folder.path("folder")), &["not a regular file"]);
    assert_says(refusal(Path::new("-")), &["not a regular file"]);
}

#[test]
fn a_build_sweeps_no_file_that_may_be_in_use() {
    let mut folder = Folder::new();
    // The first is a draft so new that it has no lock yet.
    let kept = [(".tree.abc123.partial", ""), (".tree.my-own.partial", "text"), (".tree.notes.partial", "text")];
    let paths = kept.map(|(name, content)| folder.write(name, content));
    folder.build("tree", numbered(0..3), BATCH).unwrap();
    assert_eq!(paths.map(|path| path.exists()), [true; 3]);
}

#[test]
fn a_small_append_is_silent_unless_its_columns_could_be_swapped() {
    let cases = [
        ("id,amount\n1,2\n", "uint8,uint8", "3,4\n", true),
        ("id,amount\n1,2\n", "uint8,uint8", "id,amount\n3,4\n", false),
        ("id\n1\n", "uint8", "3\n", false),
    ];
    for (list, types, more, has_note) in cases {
        let mut folder = Folder::new();
        folder.build("tree", list, &format!("--scheme positional --types {types}")).unwrap();
        folder.said.clear();
        merkle_io::append(&folder.path("tree"), &folder.write("more", more), &options(""), &mut folder.events())
            .unwrap();
        assert_eq!(folder.said.contains("has no header"), has_note, "{more}");
        assert!(!folder.said.contains("--live"));
    }
}
