//! What a write to a live file reports, and where it stops.

use std::fs;

use alloy_primitives::{B256, keccak256};
use merkle_io::{LiveLog, LiveMap, LogWrite, TreeFile};
use serde_json::json;

use super::{live_forgeries::change_metadata, live_layouts::tile_id};
use crate::{
    live_files::set_tile,
    live_logs::{COUNTER, counted, counted_root},
    support::*,
};

const PAIRS: &str = "--scheme positional --types uint8,uint8";

#[test]
fn an_append_names_twenty_duplicate_keys_and_counts_the_rest() {
    for (repeats, rest) in [(0, None), (20, None), (21, Some(1)), (23, Some(3))] {
        let mut folder = Folder::new();
        let list: String = (0..30).chain(0..repeats).map(|key| format!("{key}\n")).collect();
        let (path, list) = (folder.path("log"), folder.write("list", list));
        LiveLog::create(&path, &options(COUNTER)).unwrap();
        let summary = merkle_io::append(&path, &list, &options(""), &mut folder.events()).unwrap();
        assert_eq!(summary.duplicate_keys, Some(repeats));

        let named = |key| format!("warning: duplicate key: {key} is on line {} and on line {}", key + 1, key + 31);
        let counted = rest.map(|rest| format!("warning: {rest} more rows have a duplicate key"));
        let said = Vec::from_iter(folder.said.lines().filter(|line| line.contains("duplicate key")));
        assert_eq!(said, Vec::from_iter((0..repeats.min(20)).map(named).chain(counted)));
    }
}

#[test]
fn a_forbidden_repeat_is_refused_after_any_number_of_warnings() {
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(&format!("{PAIRS} --unique 2"))).unwrap();
    let writes = Vec::from_iter((0..30).chain([4]).map(|id| LogWrite::append([1, id])));
    assert_says(log.write(None, &writes).unwrap_err(), &["row 30 of the tree: 4 is repeated from row 4"]);
}

#[test]
fn updates_keep_the_count_of_duplicate_keys() {
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(PAIRS)).unwrap();
    log.write(None, &[[1, 0], [1, 1], [1, 1], [2, 0]].map(LogWrite::append)).unwrap();
    for (index, key, duplicates) in [(3, 3, 2), (0, 4, 1), (1, 3, 1), (3, 5, 0), (2, 5, 1)] {
        let summary = log.write(None, &[LogWrite::update(index, [key, 9])]).unwrap();
        assert_eq!(summary.duplicate_keys, Some(duplicates), "index {index}, key {key}");
    }
}

#[test]
fn a_reader_keeps_the_state_that_it_opened() {
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap();
    log.write(None, &counted(0..5)).unwrap();
    let reader = TreeFile::open(&folder.path("log")).unwrap();
    log.write(None, &[LogWrite::update(3, [99]), LogWrite::append([3])]).unwrap();

    let claim = reader.claim(3).unwrap();
    assert_eq!((claim.root, claim.row, reader.find("3").unwrap()), (counted_root(5), 3, vec![3]));
}

#[test]
fn a_log_fills_up_at_the_last_row_that_32_bits_can_count() {
    // Every leaf is zero, and an append reads only the last tile of each level.
    let (folder, count) = (Folder::new(), u64::from(u32::MAX) - 1);
    let path = folder.path("log");
    LiveLog::create(&path, &options("--scheme padded --depth 32")).unwrap();
    change_metadata(&path, &json!({ "leafCount": count, "rowCount": count }));
    let mut node = B256::ZERO;
    for level in 0..=32 {
        let last = count >> level;
        set_tile(&path, tile_id(2, (level << 32) + last / 126), Some(node.repeat((last | 1) as usize % 126 + 1)));
        node = keccak256(node.repeat(2));
    }

    let log = LiveLog::open(&path).unwrap();
    let append = |rows| log.write(None, &vec![LogWrite::append([B256::ZERO]); rows]);
    assert_says(append(3).unwrap_err(), &["at most 4294967295 rows"]);
    assert_eq!(append(1).unwrap().leaf_count, 4_294_967_295);
    assert_says(append(1).unwrap_err(), &["at most 4294967295 rows"]);
}

#[test]
fn no_log_is_made_beside_a_journal_that_cannot_be_removed() {
    let folder = Folder::new();
    fs::create_dir(folder.path("log-wal")).unwrap();
    assert_says(LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap_err(), &["cannot remove", "log-wal"]);
    assert_eq!(folder.names(), ["log-wal"]);
}

#[test]
fn a_map_is_told_from_a_list_and_knows_its_types() {
    let folder = Folder::new();
    let (path, list) = (folder.path("map"), folder.write("list", expand("@A,1\n")));
    LiveMap::create(&path, &"address,uint96".parse().unwrap()).unwrap();
    assert_eq!([LiveMap::is_candidate(&path), LiveMap::is_candidate(&list)], [true, false]);
    assert_eq!(LiveMap::open(&path).unwrap().types().canonical(), ["address", "uint96"]);
}
