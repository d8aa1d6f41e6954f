//! The live map, beside the sparse tree in memory.

use std::path::Path;

use alloy_primitives::{B256, U256};
use merkle_core::SparseTree;
use merkle_io::{Error, LiveMap, SparseClaim, SparseList, TreeFile};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};
use serde_json::{Value, json};

use crate::{
    live_files::{set_tile, tiles},
    support::*,
};

fn word(number: u64) -> B256 {
    U256::from(number).into()
}

fn create(path: &Path) -> LiveMap {
    LiveMap::create(path, &"uint256,uint256".parse().unwrap()).unwrap()
}

/// Keys that part early, and keys that part only in their last bits.
fn key() -> impl Strategy<Value = B256> {
    (0..48u64, prop::sample::select(vec![0, 7, 250]))
        .prop_map(|(number, shift)| B256::from(U256::from(number) << shift))
}

/// Mostly writes or mostly removals, so that tiles split and join again.
fn batch() -> impl Strategy<Value = Vec<(B256, Option<B256>)>> {
    let value = |odds| prop::option::weighted(odds, (0..3u64).prop_map(word));
    prop_oneof![vec((key(), value(0.95)), 0..150), vec((key(), value(0.05)), 0..150)]
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_map_stays_equal_to_the_tree_in_memory(batches in vec((batch(), prop::bool::weighted(0.3)), 3..7), asked in vec(key(), 6)) {
        let folder = Folder::new();
        let (map, mut tree) = (create(&folder.path("map")), SparseTree::new());
        let mut keys = Vec::new();
        for (changes, with_proofs) in batches {
            let mut writes = if with_proofs { map.write_with_proofs(&changes).unwrap() } else { Vec::new() }.into_iter();
            for &(key, value) in &changes {
                let before = (tree.root(), key, tree.get(key), tree.proof(key), tree.sibling(key).filter(|_| value.is_none()));
                let old = match value {
                    Some(value) => tree.insert(key, value),
                    None => tree.remove(key),
                };
                if with_proofs && (old, value) != (None, None) {
                    let write = writes.next().unwrap();
                    let claim = &write.before;
                    prop_assert_eq!((claim.root, claim.key, claim.value, claim.proof(), write.sibling), before);
                    prop_assert_eq!((write.new_value, write.new_root), (value, tree.root()));
                }
                keys.push((key, None));
            }
            prop_assert_eq!(writes.next(), None);
            prop_assert_eq!(if with_proofs { map.root() } else { map.write(&changes) }.unwrap(), tree.root());

            for claim in map.claims(&asked).unwrap() {
                prop_assert_eq!((claim.value, claim.proof()), (tree.get(claim.key), tree.proof(claim.key)));
            }
        }

        prop_assert_eq!(map.write(&keys).unwrap(), B256::ZERO);
        prop_assert_eq!(tiles(&folder.path("map")).len(), 1, "only the metadata is left");
    }
}

#[test]
fn lists_build_and_change_a_map() {
    let folder = Folder::new();
    let (path, proofs, quiet) = (folder.path("map"), folder.path("proofs"), &mut |_| {});
    let (types, tenths) = ("uint256,uint256".parse().unwrap(), options("--decimals 2=1").read);
    let from_list = |rows: &str| SparseList::read(&folder.write("all", rows), &types, &tenths, &mut |_| {}).unwrap();

    let root = LiveMap::build(&folder.write("list", "id,amount\n1,0.5\n2,7\n"), &types, &tenths, &path, quiet).unwrap();
    let (map, first) = (LiveMap::open(&path).unwrap(), from_list("1,0.5\n2,7\n"));
    assert_eq!((root, map.claims(&[word(3)]).unwrap()), (first.tree().root(), vec![first.claim("3").unwrap()]));

    let set =
        |rows: &str, flags| map.set(&folder.write("list", rows), &options(flags).read, Some(&proofs), &mut |_| {});
    assert_says(set("3,1\n", "").unwrap_err(), &["amount has 1 decimals"]);
    assert_says(set("3,1\n3,2\n", "--decimals 2=1").unwrap_err(), &["line 2", "must be unique"]);
    assert!(matches!(map.remove(&["1", "9"], Some(&proofs), quiet), Err(Error::NotFound { .. })));
    assert_says(map.remove(&["1"], Some(&path), quiet).unwrap_err(), &["is the input too"]);
    assert!(map.root().unwrap() == root && !proofs.exists());

    let root = set("amount,id\n8,2\n9,3\n", "--decimals amount=1").unwrap();
    assert_eq!(root, from_list("1,0.5\n2,8\n3,9\n").tree().root());
    let claims = SparseClaim::read(&proofs).unwrap();
    assert_eq!(json!(claims), json!([first.claim("2").unwrap(), from_list("1,0.5\n2,8\n").claim("3").unwrap()]));

    let new_root = map.remove(&["3"], Some(&proofs), quiet).unwrap();
    let write: Value = serde_json::from_slice(&folder.bytes("proofs")).unwrap();
    assert_eq!(write["sibling"], json!({ "isLeaf": true, "first": word(1), "second": word(5) }));
    assert_eq!(json!([write["root"], write["newValue"], write["newRoot"]]), json!([root, null, new_root]));
    assert_eq!(new_root, from_list("1,0.5\n2,8\n").tree().root());

    assert_says(TreeFile::open(&path).unwrap_err(), &["is a live map", "merkle sparse"]);
}

#[test]
fn an_empty_list_starts_an_empty_map_with_a_warning() {
    let mut folder = Folder::new();
    let (list, path, types) = (folder.write("list", ""), folder.path("map"), "uint8,uint8".parse().unwrap());
    assert_eq!(LiveMap::build(&list, &types, &options("").read, &path, &mut folder.events()).unwrap(), B256::ZERO);
    assert_says(&folder.said, &["warning: the list has no rows"]);
}

#[test]
fn a_forged_tile_gives_no_proof_and_no_root() {
    let folder = Folder::new();
    let keys = Vec::from_iter((0..40).map(word));
    let changes = Vec::from_iter(keys.iter().map(|&key| (key, Some(key))));
    create(&folder.path("map")).write(&changes).unwrap();

    for (id, content) in tiles(&folder.path("map")).into_iter().filter(|&(id, _)| id > 0) {
        let changed = |at: usize| Some([&content[..at], &[content[at] ^ 1], &content[at + 1..]].concat());
        for forged in [None, changed(0), changed(32)] {
            let path = folder.write("forged", folder.bytes("map"));
            set_tile(&path, id, forged);
            let map = LiveMap::open(&path).unwrap();
            assert!(matches!(map.claims(&keys), Err(Error::Damaged { .. })), "tile {id:#x}");
            assert!(matches!(map.write(&changes), Err(Error::Damaged { .. })), "tile {id:#x}");
        }
    }
}

/// This file was written once. Never write it again: every later release must open it.
#[test]
fn version_1_opens() {
    let folder = Folder::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/live-v1-squares.map");
    let map = LiveMap::open(&folder.write("map", std::fs::read(fixture).unwrap())).unwrap();

    let mut tree = SparseTree::from_entries(&Vec::from_iter((0..40).map(|n| (word(n), word(n * n))))).unwrap();
    assert_eq!((map.root().unwrap(), map.claims(&[word(7)]).unwrap()[0].value), (tree.root(), Some(word(49))));
    tree.remove(word(7));
    assert_eq!(map.write(&[(word(7), None)]).unwrap(), tree.root());
}

#[test]
fn the_line_of_a_write_is_valid_only_with_its_own_result() {
    let folder = Folder::new();
    let map = create(&folder.path("map"));
    let changes =
        [(1, Some(1)), (2, Some(2)), (1, Some(3)), (2, None)].map(|(key, value)| (word(key), value.map(word)));
    for write in map.write_with_proofs(&changes).unwrap() {
        let is_valid = |line: &Value| {
            SparseClaim::read(&folder.write("line", line.to_string())).unwrap()[0].verify(write.before.root).valid
        };
        assert!(is_valid(&json!(write)));
        for member in ["newRoot", "newValue"] {
            let mut forged = json!(write);
            forged[member] = json!(word(9));
            assert!(!is_valid(&forged), "{member}");
        }
    }

    create(&folder.path("other"));
    let refusal = map.remove(&["1"], Some(&folder.path("other")), &mut |_| {}).unwrap_err();
    assert_says(refusal, &["is a live tree", "choose another path"]);
}
