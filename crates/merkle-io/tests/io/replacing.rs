//! What becomes of a live file that is replaced, moved or restored. tests/faults has the races between processes.

use std::fs;

use alloy_primitives::B256;
use merkle_io::{LiveLog, LiveMap, LogWrite, TreeFile};

use crate::{
    live_logs::{COUNTER, counted, counted_root},
    support::*,
};

fn start_again(folder: &mut Folder, name: &str) {
    let (list, path) = (folder.write("list", ""), folder.path(name));
    merkle_io::build_live(&list, &options(COUNTER), &path, &mut folder.events()).unwrap();
}

fn root_of(folder: &Folder, name: &str) -> B256 {
    let tree = TreeFile::open(&folder.path(name)).unwrap();
    tree.check().unwrap();
    tree.root()
}

fn log_of(folder: &Folder, name: &str, count: u64) -> LiveLog {
    let log = LiveLog::create(&folder.path(name), &options(COUNTER)).unwrap();
    log.write(None, &counted(0..count)).unwrap();
    log
}

/// Copies an open file as its writer would leave it if killed now.
fn as_if_killed(folder: &Folder, name: &str, copy: &str) {
    for suffix in ["-wal", ""] {
        folder.write(&format!("{copy}{suffix}"), folder.bytes(&format!("{name}{suffix}")));
    }
}

#[test]
fn a_log_is_kept_with_its_last_writes_and_no_kept_file_is_overwritten() {
    let mut folder = Folder::new();
    let open = log_of(&folder, "open", 5);
    as_if_killed(&folder, "open", "log");
    drop(open);

    start_again(&mut folder, "log");
    assert_says(&folder.said, &["warning: the earlier", "log is kept as", "log.replaced\n"]);
    start_again(&mut folder, "log");
    LiveLog::open(&folder.path("log")).unwrap().write(None, &counted(0..2)).unwrap();
    folder.build("log", "1\n", COUNTER).unwrap();
    folder.build("log", "2\n", COUNTER).unwrap();

    assert_eq!(folder.names(), ["list", "log", "log.replaced", "log.replaced.2", "open"]);
    assert_eq!(["log.replaced", "log.replaced.2"].map(|name| root_of(&folder, name)), [5, 2].map(counted_root));
}

#[test]
fn a_map_and_another_programs_database_are_kept_unless_they_are_empty() {
    let mut folder = Folder::new();
    let types = "uint8,uint8".parse().unwrap();
    LiveMap::create(&folder.path("empty map"), &types).unwrap();
    let root = LiveMap::create(&folder.path("map"), &types).unwrap().write(&[(B256::ZERO, Some(B256::ZERO))]).unwrap();
    for (name, sql) in [("theirs", "CREATE TABLE a (b); INSERT INTO a VALUES (1)"), ("no tables", "VACUUM")] {
        rusqlite::Connection::open(folder.path(name)).unwrap().execute_batch(sql).unwrap();
    }
    let theirs = folder.bytes("theirs");

    for name in ["empty map", "map", "theirs", "no tables"] {
        folder.build(name, "1\n", COUNTER).unwrap();
    }
    assert_eq!(folder.names(), ["empty map", "list", "map", "map.replaced", "no tables", "theirs", "theirs.replaced"]);
    assert_eq!(LiveMap::open(&folder.path("map.replaced")).unwrap().root().unwrap(), root);
    assert!(folder.bytes("theirs.replaced") == theirs);
}

#[test]
fn a_damaged_log_is_kept_with_its_write_ahead_log() {
    // The first makes it no database at all, and the second one with an impossible page size.
    for damaged_at in [0, 17] {
        let mut folder = Folder::new();
        let open = log_of(&folder, "open", 5);
        as_if_killed(&folder, "open", "log");
        drop(open);
        let mut bytes = folder.bytes("log");
        bytes[damaged_at] ^= 1;
        folder.write("log", &bytes);

        start_again(&mut folder, "log");
        bytes[damaged_at] ^= 1;
        folder.write("log.replaced", bytes);
        assert_eq!([root_of(&folder, "log"), root_of(&folder, "log.replaced")], [0, 5].map(counted_root));
    }
}

#[test]
fn a_file_that_only_looks_like_a_journal_is_left_alone() {
    let mut folder = Folder::new();
    folder.write("trade-journal", "mine");
    for _ in 0..2 {
        folder.build("trade", "1\n", COUNTER).unwrap();
    }
    assert_eq!(folder.names(), ["list", "trade", "trade-journal"]);
}

#[test]
fn an_open_log_refuses_to_write_once_its_files_are_not_where_others_look() {
    type Slip = fn(&Folder) -> std::io::Result<()>;
    let slips: [(Slip, &str); 4] = [
        (|folder| fs::remove_file(folder.path("log")), "replaced, moved or deleted"),
        (|folder| fs::rename(folder.write("other", ""), folder.path("log")), "replaced, moved or deleted"),
        (|folder| fs::remove_file(folder.path("log-wal")), "its -wal file was moved or deleted"),
        (|folder| fs::hard_link(folder.path("log"), folder.path("link")), "second name, a hard link"),
    ];
    for (slip, cause) in slips {
        let folder = Folder::new();
        let log = log_of(&folder, "log", 3);
        slip(&folder).unwrap();
        assert_says(log.write(None, &counted(3..4)).unwrap_err(), &[cause]);
    }
}

#[test]
fn a_hard_link_is_read_only_while_the_log_is_closed() {
    let folder = Folder::new();
    let log = log_of(&folder, "log", 3);
    fs::hard_link(folder.path("log"), folder.path("link")).unwrap();
    assert_says(TreeFile::open(&folder.path("link")).unwrap_err(), &["open under another name"]);
    assert_eq!(root_of(&folder, "log"), counted_root(3));
    drop(log);
    assert_eq!(root_of(&folder, "link"), counted_root(3));
}

#[test]
fn a_backup_over_a_stale_write_ahead_log_is_refused_unchanged() {
    let folder = Folder::new();
    drop(log_of(&folder, "log", 300));
    let backup = folder.bytes("log");

    // These leave every page in its place, so only the tiles show that the backup lacks a write.
    let missed = [LogWrite::update(70, [1000]), LogWrite::append([300])];
    for write in missed {
        folder.write("log", &backup);
        LiveLog::open(&folder.path("log")).unwrap().write(None, &[write]).unwrap();
        let log = LiveLog::open(&folder.path("log")).unwrap();
        let root = log.write(None, &[LogWrite::update(0, [2000])]).unwrap().root;
        as_if_killed(&folder, "log", "sound");
        as_if_killed(&folder, "log", "restored");
        drop(log);
        assert_eq!(root_of(&folder, "sound"), root);

        let wal = folder.bytes("restored-wal");
        let path = folder.write("restored", &backup);
        assert_says(TreeFile::open(&path).unwrap_err(), &["does not go with", "restored-wal away"]);
        assert_says(LiveLog::open(&path).unwrap_err(), &["does not go with"]);
        assert!(folder.bytes("restored") == backup && folder.bytes("restored-wal") == wal);
    }
}

#[test]
fn a_backup_of_a_map_over_a_stale_write_ahead_log_is_refused() {
    let folder = Folder::new();
    let entries = |keys: std::ops::Range<u8>, value: u8| {
        Vec::from_iter(keys.map(|key| (B256::with_last_byte(key), Some(B256::with_last_byte(value)))))
    };
    LiveMap::create(&folder.path("map"), &"uint8,uint8".parse().unwrap()).unwrap().write(&entries(0..250, 1)).unwrap();
    let backup = folder.bytes("map");
    LiveMap::open(&folder.path("map")).unwrap().write(&entries(0..250, 2)).unwrap();

    let map = LiveMap::open(&folder.path("map")).unwrap();
    let root = map.write(&entries(0..1, 3)).unwrap();
    as_if_killed(&folder, "map", "sound");
    as_if_killed(&folder, "map", "restored");
    assert_eq!(LiveMap::open(&folder.path("sound")).unwrap().root().unwrap(), root);
    assert_says(LiveMap::open(&folder.write("restored", backup)).unwrap_err(), &["does not go with"]);
}
