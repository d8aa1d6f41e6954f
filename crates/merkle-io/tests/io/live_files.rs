//! A live log as a file: its locks, its replacement, and what else may stand in its place.

use std::path::Path;

use merkle_core::Tree;
use merkle_io::{Error, LiveLog, LogWrite, TreeFile};

use crate::{
    live_logs::{COUNTER, counted, counted_root},
    support::*,
};

/// Closing any descriptor of a file drops the process's locks on it, and then another process may delete its log.
#[cfg(target_os = "linux")]
#[test]
fn opening_a_log_again_keeps_the_writers_lock() {
    use std::os::unix::fs::MetadataExt;

    let folder = Folder::new();
    let path = folder.path("log");
    let _log = LiveLog::create(&path, &options(COUNTER)).unwrap();
    for _ in 0..2 {
        drop(TreeFile::open_or_build(&path, &options(""), &mut |_| {}).unwrap());
    }

    // The kernel lists locks in several reads, and skips some if others come and go in between.
    let inode = format!(":{} ", path.metadata().unwrap().ino());
    assert!((0..20).any(|_| std::fs::read_to_string("/proc/locks").unwrap().contains(&inode)));
}

#[test]
fn a_log_in_use_is_not_replaced_and_a_stale_journal_is_not_applied() {
    let folder = Folder::new();
    let (path, list) = (folder.path("log"), folder.write("list", "0\n1\n2\n"));
    let log = LiveLog::create(&path, &options(COUNTER)).unwrap();
    log.write(None, &counted(0..200)).unwrap();
    let rebuild = || merkle_io::build_live(&list, &options(COUNTER), &path, &mut |_| {});
    assert_says(rebuild().unwrap_err(), &["another program has it open"]);

    let stale = folder.bytes("log-wal");
    drop(log);
    assert_eq!(rebuild().unwrap().root, counted_root(3));

    std::fs::remove_file(&path).unwrap();
    folder.write("log-wal", &stale);
    rebuild().unwrap();
    assert_eq!(TreeFile::open(&path).unwrap().root(), counted_root(3));
    assert_eq!(folder.names(), ["list", "log", "log.replaced", "log.replaced.2-wal"]);
    assert!(folder.bytes("log.replaced.2-wal") == stale);
}

#[test]
fn what_cannot_be_a_log_is_refused_by_name() {
    let mut folder = Folder::new();
    let (list, out) = (folder.write("rows", numbered(0..5)), folder.path("out"));
    let build_live = |from: &Path, flags| merkle_io::build_live(from, &options(flags), &out, &mut |_| {});
    assert_says(build_live(&list, AIRDROP).unwrap_err(), &["openzeppelin cannot be live"]);

    let frozen = folder.build("frozen", numbered(0..5), BATCH).unwrap();
    frozen.extract(1..2, &folder.path("slice"), &mut |_| {}).unwrap();
    assert_says(build_live(&folder.path("slice"), "").unwrap_err(), &["a slice cannot be live"]);
    assert_says(build_live(&folder.path("frozen"), "--unique 1").unwrap_err(), &["keeps its --key, --unique"]);
    assert_says(LiveLog::open(&folder.path("frozen")).unwrap_err(), &["is a frozen tree file", "--live"]);

    let cases = [
        ("PRAGMA application_id = 7", "another program's SQLite database"),
        ("PRAGMA user_version = 2", "format version 2, and this release reads up to 1"),
        ("CREATE TRIGGER wipe AFTER UPDATE ON tiles BEGIN DELETE FROM tiles; END", "schema"),
    ];
    for (sql, cause) in cases {
        build_live(&list, BATCH).unwrap();
        rusqlite::Connection::open(&out).unwrap().execute_batch(sql).unwrap();
        let before = folder.bytes("out");
        assert_says(TreeFile::open(&out).unwrap_err(), &[cause]);
        assert_says(merkle_io::append(&out, &list, &options(""), &mut |_| {}).unwrap_err(), &[cause]);
        assert!(folder.bytes("out") == before);
    }
}

#[test]
fn no_tile_can_go_or_change_unnoticed() {
    let folder = Folder::new();
    let (list, path) = (folder.write("list", numbered(0..70)), folder.path("forged"));
    merkle_io::build_live(&list, &options(BATCH), &folder.path("log"), &mut |_| {}).unwrap();
    let sound = TreeFile::open(&folder.write("copy", folder.bytes("log"))).unwrap();

    for (id, content) in tiles(&folder.path("log")).into_iter().filter(|&(id, _)| id > 0) {
        let changed = |at: usize| Some([&content[..at], &[content[at] ^ 1], &content[at + 1..]].concat());
        for forged in [None, Some(content[..content.len() - 1].to_vec()), changed(0), changed(content.len() - 1)] {
            folder.write("forged", folder.bytes("log"));
            set_tile(&path, id, forged);
            let tree = TreeFile::open(&path).unwrap();
            assert!(matches!(tree.check(), Err(Error::Damaged { .. })), "tile {id:#x}");
            assert!(tree.claim(69).ok().is_none_or(|claim| claim == sound.claim(69).unwrap()));

            // A write does not check the whole file, but builds on nothing false.
            if let Ok(summary) = LiveLog::open(&path).unwrap().write(None, &[LogWrite::update(63, [A, "1"])]) {
                let mut expected = Tree::load(&sound).unwrap();
                expected.update(63, abi_leaf(A, 1)).unwrap();
                assert_eq!(summary.root, expected.root());
            }
        }
    }
}

/// Each tile's id and content, as docs/formats.md describes them.
pub(crate) fn tiles(path: &Path) -> Vec<(i64, Vec<u8>)> {
    let database = rusqlite::Connection::open(path).unwrap();
    let mut select = database.prepare("SELECT id, substr(data, 1, length(data) - 4) FROM tiles").unwrap();
    select.query_map([], |row| Ok((row.get(0)?, row.get(1)?))).unwrap().map(Result::unwrap).collect()
}

/// Deletes a tile, or gives it other content under a right checksum.
pub(crate) fn set_tile(path: &Path, id: i64, content: Option<Vec<u8>>) {
    let database = rusqlite::Connection::open(path).unwrap();
    database.execute_batch("PRAGMA synchronous = OFF").unwrap();
    database.execute("DELETE FROM tiles WHERE id = ?", [id]).unwrap();
    if let Some(mut data) = content {
        data.extend(crc32fast::hash(&[&id.to_le_bytes()[..], &data].concat()).to_le_bytes());
        database.execute("INSERT INTO tiles VALUES (?, ?)", (id, data)).unwrap();
    }
}
