//! Live files that were changed on purpose, with their checksums mended.

use std::{
    collections::BTreeMap,
    fmt::Debug,
    path::{Path, PathBuf},
};

use alloy_primitives::{B256, keccak256};
use merkle_io::{Error, LiveLog, LiveMap, TreeFile};
use serde_json::{Value, json};

use super::live_layouts::{Slot, VALUE, key, left_keys, tile_id};
use crate::{
    live_files::{set_tile, tiles},
    live_logs::{COUNTER, counted},
    support::*,
};

fn tile(path: &Path, id: i64) -> Vec<u8> {
    BTreeMap::from_iter(tiles(path)).remove(&id).unwrap()
}

fn metadata(path: &Path) -> Value {
    serde_json::from_slice(&tile(path, 0)).unwrap()
}

pub(super) fn change_metadata(path: &Path, changes: &Value) {
    let mut metadata = metadata(path);
    metadata.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    set_tile(path, 0, Some(metadata.to_string().into()));
}

#[track_caller]
fn assert_damaged<T: Debug>(outcome: Result<T, Error>, cause: &str) {
    assert_says(outcome.unwrap_err(), &["is damaged", cause]);
}

#[test]
fn a_log_whose_metadata_contradicts_itself_does_not_open() {
    let folder = Folder::new();
    LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap().write(None, &counted(0..3)).unwrap();
    let cases = [
        (json!({ "names": [] }), "contradict"),
        (json!({ "decimals": [] }), "contradict"),
        (json!({ "key": [] }), "contradict"),
        (json!({ "key": [1] }), "contradict"),
        (json!({ "leafCount": 1u64 << 32, "rowCount": 1u64 << 32 }), "contradict"),
        (json!({ "rowBytes": 1u64 << 60 }), "contradict"),
        (json!({ "types": "", "leaf": "hash" }), "contradict"),
        (json!({ "firstRow": 1 }), "contradict"),
        (json!({ "scheme": "flare", "order": "sorted", "firstRow": 1 }), "contradict"),
        (json!({ "scheme": "flare", "order": "sorted", "rowCount": 2 }), "contradict"),
        (json!({ "scheme": "flare", "order": "sorted" }), "not that of a log"),
        (json!({ "rowCount": 2 }), "not that of a log"),
    ];
    for (changes, cause) in cases {
        let path = folder.write("forged", folder.bytes("log"));
        change_metadata(&path, &changes);
        assert_damaged(TreeFile::open(&path), cause);
    }
}

#[test]
fn an_entry_that_no_search_would_find_fails_the_check() {
    let folder = Folder::new();
    LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap().write(None, &counted(0..501)).unwrap();
    let ids = [tile_id(4, 0x17), tile_id(4, 0x18)];
    let [low, high] = ids.map(|id| tile(&folder.path("log"), id));
    let (mask, lows, highs) = (&low[..2], &low[2..], &high[2..]);

    // Each keeps the same set of entries.
    let cases = [
        [[mask, lows, highs].concat(), mask.to_vec()],
        [mask.to_vec(), [mask, lows, highs].concat()],
        [[mask, &lows[8..], &lows[..8]].concat(), high.clone()],
        [[mask, lows, &[0]].concat(), high.clone()],
    ];
    for contents in cases {
        let path = folder.write("forged", folder.bytes("log"));
        for (id, content) in ids.into_iter().zip(contents) {
            set_tile(&path, id, Some(content));
        }
        assert_damaged(TreeFile::open(&path).unwrap().check(), "is malformed");
    }
}

/// A map of `keys` that nothing has open.
fn map_of(folder: &Folder, keys: &[B256]) -> PathBuf {
    let map = LiveMap::create(&folder.path("map"), &"bytes32,bytes32".parse().unwrap()).unwrap();
    map.write(&Vec::from_iter(keys.iter().map(|&key| (key, Some(VALUE))))).unwrap();
    folder.path("map")
}

fn root_slot(path: &Path) -> Slot {
    serde_json::from_value(metadata(path)["root"].clone()).unwrap()
}

fn set_slots(path: &Path, number: u64, slots: &[Slot]) {
    let encode = |slot: &Slot| [&slot.hash.0[..], &slot.count.to_le_bytes(), &slot.tile.to_le_bytes()].concat();
    set_tile(path, tile_id(7, number), Some(slots.iter().flat_map(encode).collect()));
}

/// Changes the 16 slots under the root, which keeps its hash.
fn change_slots(path: &Path, change: impl Fn(&mut [Slot])) {
    let root = root_slot(path);
    let mut slots = Slot::all_in(&tile(path, tile_id(7, root.tile)));
    change(&mut slots);
    set_slots(path, root.tile, &slots);
    change_metadata(path, &json!({ "root": Slot { count: slots.iter().map(|slot| slot.count).sum(), ..root } }));
}

#[test]
fn a_map_whose_metadata_is_not_that_of_a_map_does_not_open() {
    let cases = [
        json!({ "types": ["bytes32", "string"] }),
        json!({ "names": [null] }),
        json!({ "decimals": [null] }),
        json!({ "lastTile": 1u64 << 57 }),
    ];
    for changes in cases {
        let folder = Folder::new();
        let path = map_of(&folder, &[]);
        change_metadata(&path, &changes);
        assert_damaged(LiveMap::open(&path), "metadata cannot be read");
    }
}

#[test]
fn a_map_refuses_a_subtree_that_no_keys_would_give() {
    let twice = |path: &Path| {
        set_tile(path, tile_id(7, 1), Some([key("f"), VALUE].concat().repeat(2)));
        change_metadata(path, &json!({ "root": Slot { count: 2, ..root_slot(path) } }));
    };
    let cut = |path: &Path| {
        let id = tile_id(7, root_slot(path).tile);
        set_tile(path, id, Some(tile(path, id)[..16 * 48 - 1].to_vec()));
    };
    let astray = |path: &Path| change_slots(path, |slots| slots.swap(8, 15));
    let cases: [(_, fn(&Path)); 3] = [(0, twice), (40, cut), (40, astray)];

    for (others, forge) in cases {
        let folder = Folder::new();
        let path = map_of(&folder, &[left_keys(others), vec![key("f")]].concat());
        forge(&path);
        assert_damaged(LiveMap::open(&path).unwrap().write(&[(key("8"), Some(VALUE))]), "do not give its root");
    }
}

#[test]
fn a_map_is_no_deeper_than_its_keys_are_long() {
    let folder = Folder::new();
    let path = map_of(&folder, &[]);
    let mut slots = [Slot::default(); 16];
    slots[0] = Slot { hash: VALUE, count: 33, tile: 0 };
    for tile in 1..=65 {
        set_slots(&path, tile, &slots);
        let hash = (0..4).fold(slots[0].hash, |left, _| keccak256([left, B256::ZERO].concat()));
        slots[0] = Slot { hash, count: 33, tile };
    }
    change_metadata(&path, &json!({ "root": slots[0], "lastTile": 65 }));
    assert_damaged(LiveMap::open(&path).unwrap().claims(&[B256::ZERO]), "do not give its root");
}

/// A lone entry has the same hash at any depth, so each of these files still gives the true root.
#[test]
fn a_write_to_a_map_trusts_no_count_and_no_place_beside_it() {
    type Forgery = fn(&mut [Slot]);
    let cases: [(&[&str], Forgery, _); 5] = [
        (&["f"], |slots| slots.swap(8, 15), (key("e"), Some(VALUE))),
        (&["f"], |slots| slots.swap(8, 15), (key("f"), None)),
        (&["e", "f"], |slots| slots[14].count = 2, (key("f"), None)),
        (&["e0", "e8", "f"], |slots| slots[14].count = 1, (key("f"), None)),
        (&["e", "f"], |slots| slots[8].count = 1, (key("f"), None)),
    ];
    for (right_keys, forge, change) in cases {
        let folder = Folder::new();
        let path = map_of(&folder, &[left_keys(40), right_keys.iter().map(|turns| key(turns)).collect()].concat());
        change_slots(&path, forge);
        assert_damaged(LiveMap::open(&path).unwrap().write(&[change]), "do not give its root");
    }
}
