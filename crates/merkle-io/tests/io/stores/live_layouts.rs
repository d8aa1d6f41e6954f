//! The tiles of live files, beside plain references that follow docs/formats.md.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{B256, U256, keccak256};
use merkle_core::{Prover, Scheme, SparseTree, Tree};
use merkle_io::{LiveLog, LiveMap, LogWrite, TreeFile};
use serde_json::Value;

use super::word;
use crate::{live_files::tiles, support::*};

pub(super) fn tile_id(section: i64, number: u64) -> i64 {
    section << 58 | number as i64
}

/// The entries of each tile, by its prefix in hex.
#[derive(Default)]
struct Index(BTreeMap<String, BTreeSet<u64>>);

impl Index {
    fn add(&mut self, prefix: &str, entries: impl IntoIterator<Item = u64>) {
        let tile = self.0.entry(prefix.into()).or_default();
        tile.extend(entries);
        if tile.len() <= 500 {
            return;
        }
        let mut children = BTreeMap::<String, Vec<u64>>::new();
        for entry in std::mem::take(tile) {
            children.entry(format!("{entry:016x}")[..=prefix.len()].into()).or_default().push(entry);
        }
        for (child, entries) in children {
            self.add(&child, entries);
        }
    }

    fn remove(&mut self, entry: u64) {
        for tile in self.0.values_mut() {
            tile.remove(&entry);
        }
    }

    fn tiles(&self, section: i64) -> impl Iterator<Item = (i64, Vec<u8>)> {
        self.0.iter().map(move |(prefix, entries)| {
            let children = (0..16).filter(|digit| self.0.contains_key(&format!("{prefix}{digit:x}")));
            let mask: u16 = children.map(|digit| 1 << digit).sum();
            let content = mask.to_le_bytes().into_iter().chain(entries.iter().flat_map(|entry| entry.to_le_bytes()));
            (tile_id(section, u64::from_str_radix(&format!("1{prefix}"), 16).unwrap()), content.collect())
        })
    }
}

fn encoded(values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|&value| word(value).0).collect()
}

/// A row's entries in sections 3 to 6, under `--key 1,2 --unique 3`.
fn entries(row: usize, values: [u64; 3]) -> [u64; 4] {
    let keys = [keccak256(encoded(&values)), word(values[0]), keccak256(encoded(&values[..2])), word(values[2])];
    keys.map(|key| u64::from(crc32fast::hash(&key.0)) << 32 | row as u64)
}

#[test]
fn a_log_has_the_documented_tiles() {
    // Most rows share a first value, whose entries part only in the last digits of the row.
    let mut rows = Vec::from_iter((0..1100).map(|row| [if row % 4 == 0 { row } else { 1 }, row % 5, row]));
    let folder = Folder::new();
    let flags = "--scheme positional --types uint16,uint16,uint16 --key 1,2 --unique 3";
    let log = LiveLog::create(&folder.path("log"), &options(flags)).unwrap();
    let mut indexes: [Index; 4] = Default::default();

    for batch in [0..500, 500..501, 501..1090, 1090..1100] {
        log.write(None, &Vec::from_iter(rows[batch.clone()].iter().map(LogWrite::append))).unwrap();
        let added = Vec::from_iter(batch.map(|row| entries(row, rows[row])));
        for (kind, index) in indexes.iter_mut().enumerate() {
            index.add("", added.iter().map(|entries| entries[kind]));
        }
    }
    for (row, values) in [(301, [8, 9, 2000]), (1096, [1, 1, 2001])] {
        log.write(None, &[LogWrite::update(row as u64, values)]).unwrap();
        for (kind, index) in indexes.iter_mut().enumerate() {
            index.remove(entries(row, rows[row])[kind]);
            index.add("", [entries(row, values)[kind]]);
        }
        rows[row] = values;
    }

    let file = TreeFile::open(&folder.path("log")).unwrap();
    file.check().unwrap();
    assert_eq!(file.find("8").unwrap(), [8, 301]);
    let ones = (0..).zip(&rows).filter(|(_, values)| values[0] == 1).map(|(row, _)| row);
    assert_eq!(file.find("1").unwrap(), Vec::from_iter(ones));
    drop((log, file));

    let mut expected = BTreeMap::from_iter((3..).zip(&indexes).flat_map(|(section, index)| index.tiles(section)));
    for (number, rows) in (0..).zip(rows.chunks(64)) {
        let content = rows.iter().flat_map(|values| [&96u32.to_le_bytes()[..], &encoded(values)].concat());
        expected.insert(tile_id(1, number), content.collect());
    }
    let tree = Tree::new(Scheme::POSITIONAL, Vec::from_iter(rows.iter().map(|row| keccak256(encoded(row))))).unwrap();
    for level in 0..=11 {
        let nodes = tree.nodes(level, 0..1100u64.div_ceil(1 << level)).unwrap();
        for (number, nodes) in (0..).zip(nodes.chunks(126)) {
            expected.insert(tile_id(2, u64::from(level) << 32 | number), nodes.concat());
        }
    }

    let found = BTreeMap::from_iter(tiles(&folder.path("log")).into_iter().filter(|&(id, _)| id > 0));
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(expected.keys()));
    for (id, content) in found {
        assert!(content == expected[&id], "tile {id:#x}");
    }
}

/// The key whose path starts with these turns, four to a hex digit, and then keeps left.
pub(super) fn key(turns: &str) -> B256 {
    U256::from_str_radix(&format!("{turns:0<64}"), 16).unwrap().reverse_bits().into()
}

/// Keys of the tree's left half, from left to right.
pub(super) fn left_keys(count: usize) -> Vec<B256> {
    (0..count).map(|number| key(&format!("{:02x}", 3 * number))).collect()
}

pub(super) const VALUE: B256 = B256::repeat_byte(7);

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Slot {
    pub(super) hash: B256,
    pub(super) count: u64,
    pub(super) tile: u64,
}

impl Slot {
    pub(super) fn all_in(content: &[u8]) -> Vec<Self> {
        let number = |bytes: &[u8]| u64::from_le_bytes(bytes.try_into().unwrap());
        let slot = |bytes: &[u8]| Self {
            hash: B256::from_slice(&bytes[..32]),
            count: number(&bytes[32..40]),
            tile: number(&bytes[40..]),
        };
        content.chunks(48).map(slot).collect()
    }
}

fn halves(keys: &[B256], depth: usize) -> [Vec<B256>; 2] {
    let (right, left) = keys.iter().partition(|key| U256::from_be_bytes(key.0).bit(depth));
    [left, right]
}

/// The hash of the subtree of `keys` that is `depth` levels down.
fn hash(keys: &[B256], depth: usize) -> B256 {
    match keys {
        [] => B256::ZERO,
        [key] => keccak256([*key, VALUE, word(1)].concat()),
        _ => keccak256(halves(keys, depth).map(|half| hash(&half, depth + 1)).concat()),
    }
}

/// Takes the tiles of the subtree of `keys` out of `tiles`, and fails unless they are as documented.
fn take_subtree(tiles: &mut BTreeMap<i64, Vec<u8>>, slot: Slot, keys: &[B256], depth: usize) {
    if keys.is_empty() {
        return assert_eq!(slot, Slot::default());
    }
    assert_eq!((slot.hash, slot.count), (hash(keys, depth), keys.len() as u64));
    let content = tiles.remove(&tile_id(7, slot.tile)).unwrap();
    if keys.len() <= 32 {
        return assert_eq!(content, Vec::from_iter(keys.iter().flat_map(|&key| [key, VALUE].concat())));
    }

    let mut parts = vec![keys.to_vec()];
    for level in depth..depth + 4 {
        parts = parts.iter().flat_map(|part| halves(part, level)).collect();
    }
    assert_eq!(content.len(), 16 * 48);
    for (slot, part) in Slot::all_in(&content).into_iter().zip(parts) {
        take_subtree(tiles, slot, &part, depth + 4);
    }
}

#[test]
fn a_map_has_the_documented_tiles_as_it_grows_and_shrinks() {
    let deep = Vec::from_iter((0..33).map(|number| key(&format!("9{}{number:02x}", "0".repeat(19)))));
    let steps = [
        (left_keys(32), Some(VALUE)),
        (vec![key("f")], Some(VALUE)),
        (vec![key("c"), key("d")], Some(VALUE)),
        (vec![key("f")], None),
        (deep.clone(), Some(VALUE)),
        (deep, None),
        (vec![key("c")], None),
        (vec![key("d")], None),
        (left_keys(32), None),
    ];
    let (folder, mut tree, mut keys) = (Folder::new(), SparseTree::new(), Vec::new());
    let path = folder.path("map");
    LiveMap::create(&path, &"bytes32,bytes32".parse().unwrap()).unwrap();

    for (changed, value) in steps {
        let (map, changes) = (LiveMap::open(&path).unwrap(), Vec::from_iter(changed.iter().map(|&key| (key, value))));
        if let [(key, None)] = changes[..] {
            assert_eq!(map.write_with_proofs(&changes).unwrap()[0].sibling, tree.sibling(key));
        } else {
            map.write(&changes).unwrap();
        }
        for (key, value) in changes {
            keys.retain(|&other| other != key);
            keys.extend(value.map(|_| key));
            match value {
                Some(value) => tree.insert(key, value),
                None => tree.remove(key),
            };
        }
        for claim in map.claims(&[changed[0], key("e")]).unwrap() {
            assert_eq!((claim.value, claim.proof()), (tree.get(claim.key), tree.proof(claim.key)));
        }
        drop(map);

        let mut tiles = BTreeMap::from_iter(tiles(&path));
        let metadata: Value = serde_json::from_slice(&tiles.remove(&0).unwrap()).unwrap();
        let numbered = tile_id(7, 1)..=tile_id(7, metadata["lastTile"].as_u64().unwrap());
        assert!(tiles.keys().all(|id| numbered.contains(id)));

        keys.sort_by_key(|key| U256::from_be_bytes(key.0).reverse_bits());
        take_subtree(&mut tiles, serde_json::from_value(metadata["root"].clone()).unwrap(), &keys, 0);
        assert!(tiles.is_empty(), "no tile is left behind");
    }
}
