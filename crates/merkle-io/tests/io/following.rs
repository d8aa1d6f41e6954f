//! Following a chain: conditions on a write, rows with indices, going back, and proving against an earlier root.

use std::path::{Path, PathBuf};

use alloy_primitives::B256;
use merkle_core::SparseTree;
use merkle_io::{
    Conflict, ConflictKind, Error, Expected, LiveLog, LiveMap, LogWrite, ReadOptions, Selector, Summary, TreeFile,
};

use crate::{
    live_logs::{COUNTER, counted, counted_root},
    support::*,
};

type Write<'a> = &'a dyn Fn(&Expected) -> Result<Summary, Error>;

fn expecting(leaf_count: Option<u64>, root: Option<B256>, new_root: Option<B256>) -> Expected {
    let mut expected = Expected::default();
    (expected.leaf_count, expected.root, expected.new_root) = (leaf_count, root, new_root);
    expected
}

#[track_caller]
fn conflict<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Conflict {
    match outcome {
        Err(Error::Conflict(conflict)) => conflict,
        other => panic!("expected a conflict, got {other:?}"),
    }
}

/// A frozen file and a live one of the same list.
fn both_kinds(folder: &Folder, list: &str, flags: &str) -> [PathBuf; 2] {
    let (list, [frozen, live]) = (folder.write("list", expand(list)), ["frozen", "live"].map(|name| folder.path(name)));
    merkle_io::build(&list, &options(flags), &frozen, &mut |_| {}).unwrap();
    merkle_io::build_live(&list, &options(flags), &live, &mut |_| {}).unwrap();
    [frozen, live]
}

fn append_indexed(tree: &Path, list: &str, column: &str, flags: &str) -> Result<Summary, Error> {
    let path = tree.with_file_name("batch");
    std::fs::write(&path, expand(list)).unwrap();
    merkle_io::append_if(tree, &Expected::default(), &path, Some(column), &options(flags), &mut |_| {})
}

fn truncate(tree: &Path, leaf_count: u64) -> Result<Summary, Error> {
    merkle_io::truncate(tree, &Expected::default(), leaf_count, &mut |_| {})
}

#[test]
fn every_write_is_refused_unless_the_roots_are_as_expected() {
    let folder = Folder::new();
    for tree in both_kinds(&folder, "0\n1\n9\n", COUNTER) {
        let more = folder.write("more", "3\n4\n");
        let writes: [(Write, B256); 3] = [
            (
                &|expected| {
                    merkle_io::update_if(
                        &tree,
                        expected,
                        &Selector::Row(2),
                        &["2"],
                        &ReadOptions::default(),
                        &mut |_| {},
                    )
                },
                counted_root(3),
            ),
            (
                &|expected| merkle_io::append_if(&tree, expected, &more, None, &options(""), &mut |_| {}),
                counted_root(5),
            ),
            (&|expected| merkle_io::truncate(&tree, expected, 2, &mut |_| {}), counted_root(2)),
        ];

        for (write, new_root) in writes {
            let Summary { root, leaf_count, .. } = TreeFile::open(&tree).unwrap().summary();
            let before = (std::fs::read(&tree).unwrap(), folder.names());
            let refusals = [
                (expecting(None, Some(new_root), None), ConflictKind::Root),
                (expecting(None, Some(root), Some(root)), ConflictKind::Root),
                (expecting(Some(leaf_count + 1), None, None), ConflictKind::Gap),
                (expecting(Some(leaf_count - 1), Some(new_root), None), ConflictKind::Repeat),
            ];
            for (expected, kind) in refusals {
                let found = conflict(write(&expected));
                assert_eq!((found.kind, found.leaf_count, found.root, found.index), (kind, leaf_count, root, None));
                assert!(before == (std::fs::read(&tree).unwrap(), folder.names()));
            }
            assert_eq!(write(&expecting(Some(leaf_count), Some(root), Some(new_root))).unwrap().root, new_root);
        }
    }
}

#[test]
fn a_gap_names_the_leaves_that_are_missing() {
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap();
    log.write(None, &counted(0..5)).unwrap();
    for (count, missing) in [(6, "leaf 5 is missing"), (7, "leaves 5 and 6 are missing"), (9, "leaves 5 to 8 are")] {
        assert_says(log.write(Some(count), &counted(0..1)).unwrap_err(), &[missing]);
    }
}

#[test]
fn a_refused_write_to_a_map_leaves_it_and_the_earlier_proofs_alone() {
    let folder = Folder::new();
    let map = LiveMap::create(&folder.path("map"), &"uint8,uint8".parse().unwrap()).unwrap();
    let [one, two] = [1, 2].map(B256::with_last_byte);
    let root_of = |entries: &[(B256, B256)]| SparseTree::from_entries(entries).unwrap().root();
    let (root, new_root) = (root_of(&[(one, one)]), root_of(&[(one, one), (two, two)]));
    map.write(&[(one, Some(one))]).unwrap();

    let (list, proofs) = (folder.write("list", "2,2\n"), folder.write("proofs", "earlier"));
    let set = |expected| map.set_if(&expected, &list, &ReadOptions::default(), Some(&proofs), &mut |_| {});
    let names = folder.names();
    for wrong in [expecting(None, Some(new_root), None), expecting(None, None, Some(root))] {
        for found in [
            conflict(set(wrong)),
            conflict(map.remove_if(&wrong, &["1"], Some(&proofs), &mut |_| {})),
            conflict(map.write_if(&wrong, &[(two, Some(two))])),
            conflict(map.write_with_proofs_if(&wrong, &[(two, Some(two))])),
        ] {
            assert_eq!((found.kind, found.leaf_count, found.root), (ConflictKind::Root, 1, root));
        }
    }
    assert_eq!((map.root().unwrap(), folder.bytes("proofs"), folder.names()), (root, b"earlier".into(), names));

    assert_eq!(set(expecting(Some(1), Some(root), Some(new_root))).unwrap(), new_root);
    assert_eq!(folder.bytes("proofs.replaced"), b"earlier");
}

#[test]
fn rows_that_the_tree_has_are_skipped_and_a_gap_or_another_row_is_refused() {
    let folder = Folder::new();
    for tree in both_kinds(&folder, "0\n1\n2\n", &format!("{COUNTER} --unique 1")) {
        let append = |list| append_indexed(&tree, list, "1", "--columns 2");
        assert_eq!(append("1,1\n2,2\n3,3\n3,3\n0,0\n4,4\n").unwrap().root, counted_root(5));
        assert_eq!(append("3,3\n4,4\n").unwrap().totals[0].total, "10");

        for (list, kind, index, words) in [
            ("4,4\n5,5\n8,8\n", ConflictKind::Gap, None, "line 3 has index 8, where 6 is next"),
            ("2,2\n3,30\n4,40\n5,5\n", ConflictKind::Differs, Some(3), "a count of at most 3"),
        ] {
            let found = conflict(append(list));
            assert_eq!((found.kind, found.index, found.leaf_count, found.root), (kind, index, 5, counted_root(5)));
            assert_says(found, &[words]);
        }
        let contradiction = append("5,5\n5,6\n").unwrap_err();
        assert!(matches!(contradiction, Error::Input(cause) if cause.starts_with("line 2 has index 5, as an earlier")));
        assert_says(append("5,5\n-1,6\n").unwrap_err(), &["line 2, column 1: --index-column"]);
        assert_says(append("5,5\n,6\n").unwrap_err(), &["line 2, column 1: --index-column"]);
        assert_eq!(TreeFile::open(&tree).unwrap().root(), counted_root(5));
    }
}

#[test]
fn an_overlap_may_be_longer_than_a_block_of_the_list() {
    let folder = Folder::new();
    let numbers =
        |count: u64, times: usize| String::from_iter((0..count).map(|n| format!("{n:030},").repeat(times) + "\n"));
    for tree in both_kinds(&folder, &numbers(3000, 1), COUNTER) {
        assert_eq!(append_indexed(&tree, &numbers(6000, 2), "2", "--columns 1").unwrap().root, counted_root(6000));
    }
}

#[test]
fn the_index_column_is_found_in_every_form_of_list() {
    let unhashed = [
        ("index,name,amount\n0,al,5\n1,bo,7\n", "index", ""),
        ("amount;Index;name\n5;0;al\n7;0x1;bo\n", "index", ""),
        ("who,index,how much\nal,0,5\nbo,1,7\n", "index", ""),
        ("0,al,5\n1,bo,7\n", "1", ""),
        ("1\tbo\t7\n", "1", ""),
        ("bo,7,1\n", "3", ""),
        ("block,index,amount,name\n99,1,7,bo\n", "index", "--columns name,amount"),
        (r#"{"amount": 7, "index": 1, "name": "bo", "block": 99}"#, "index", ""),
        (r#"[{"n": 0, "who": "al", "sum": 5}, {"n": 1, "who": "bo", "sum": 7}]"#, "n", ""),
        (r#"[{"block": 99, "args": {"index": "1", "name": "bo", "amount": "7"}}]"#, "index", ""),
        (r#"[[0, "al", 5], [1, "bo", 7]]"#, "1", ""),
    ];
    for (list, column, flags) in unhashed {
        let folder = Folder::new();
        let [tree, _] = both_kinds(&folder, "name,amount\nal,5\n", "--scheme positional --types string,uint8");
        append_indexed(&tree, list, column, flags).unwrap_or_else(|error| panic!("{list}: {error}"));
        assert_eq!(rows(&TreeFile::open(&tree).unwrap()), [r#"["al","5"]"#, r#"["bo","7"]"#], "{list}");
    }

    for (list, column) in [("to,id\n@A,0\n@B,1\n", "id"), ("0,@A\n1,@B\n", "id"), ("0,@A\n1,@B\n", "1")] {
        let folder = Folder::new();
        let [tree, _] = both_kinds(&folder, "0,@A\n", "--scheme positional --types uint8+id,address+to");
        append_indexed(&tree, list, column, "").unwrap_or_else(|error| panic!("{list}: {error}"));
        assert_eq!(rows(&TreeFile::open(&tree).unwrap())[1..], [expand(r#"["1","@B"]"#)], "{list}");

        assert_says(append_indexed(&tree, "id,to\n2,@C\n", "nope", "").unwrap_err(), &["--index-column", "nope"]);
        assert_says(
            append_indexed(&tree, "2,@C\n", "1", "--columns @row,2").unwrap_err(),
            &["takes no --sort-by, @row"],
        );
    }
}

/// The rows that a list adds to an empty log.
fn added_to_empty(types: &str, list: &str, column: &str, flags: &str) -> Result<Vec<String>, Error> {
    let folder = Folder::new();
    let path = folder.path("log");
    LiveLog::create(&path, &options(&format!("--scheme positional {types}"))).unwrap();
    append_indexed(&path, list, column, flags)?;
    Ok(rows(&TreeFile::open(&path).unwrap()))
}

#[test]
fn whether_the_index_is_hashed_is_never_guessed() {
    let (memo, indexed) = ("--types uint256+amount,string+memo", "--types uint64+index,uint256+amount");
    for (types, list) in [(memo, "0,7,\n"), (memo, "0,7,x\n"), (indexed, "0,1,000\n"), ("--types uint8", "[0,1]")] {
        assert_says(added_to_empty(types, list, "1", "").unwrap_err(), &["may or may not be part of the leaf"]);
    }
    assert_eq!(added_to_empty(memo, "0,7,\n", "1", "--columns 2,3").unwrap(), [r#"["7",""]"#]);
    assert_eq!(added_to_empty(memo, "n,a,b\n0,7,\n", "n", "").unwrap(), [r#"["7",""]"#]);
    assert_eq!(added_to_empty("--types uint8,uint8", "n,a\n0,7\n", "n", "").unwrap(), [r#"["0","7"]"#]);
    assert_eq!(added_to_empty("--types (uint8,bool)", "n,a,b\n0,7,true\n", "n", "").unwrap(), [r#"[["7",true]]"#]);

    assert_says(added_to_empty(indexed, "0,1,000\n", "index", "").unwrap_err(), &["too many cells"]);
    assert_says(added_to_empty(indexed, "index,a,b\n0,1,2\n", "index", "").unwrap_err(), &["3 columns"]);
    assert_says(added_to_empty("--types string,string", "0,a\n", "1", "--no-header").unwrap_err(), &["too few cells"]);
}

#[test]
fn a_batch_of_one_event_is_read_as_its_line_of_a_longer_batch_is() {
    let [leaf, topic] = [1, 9].map(B256::repeat_byte);
    let nested = r#"{"address": "@A", "block": 5, "args": {"index": 0, "sender": "@B", "message": "0xaa"}}"#;
    let (message, row) = ("--types address+sender,bytes+message", expand(r#"["@B","0xaa"]"#));
    let cases = [
        ("", format!(r#"[0, "{leaf}"]"#), "1", "", Some(leaf.to_string())),
        ("", format!(r#"{{"index": 0, "leaf": "{leaf}", "topics": ["{topic}"]}}"#), "index", "", None),
        (
            "",
            format!(r#"{{"index": 0, "leaf": "{leaf}", "topics": ["{topic}"]}}"#),
            "index",
            "--columns leaf",
            Some(leaf.to_string()),
        ),
        ("--types uint8", "[0, 1]".into(), "1", "--columns 2", Some(r#"["1"]"#.into())),
        (
            "--types (uint8,uint8)",
            r#"{"index": 0, "v": [9, 8]}"#.into(),
            "index",
            "--columns v",
            Some(r#"[["9","8"]]"#.into()),
        ),
        (message, nested.into(), "index", "", Some(row.clone())),
        (message, nested.into(), "args.index", "--columns args.sender,args.message", Some(row)),
    ];
    for (types, event, column, flags, expected) in cases {
        for list in [event.clone(), format!("{event}\n{event}\n"), format!("[{event}]")] {
            let added = added_to_empty(types, &list, column, flags);
            assert_eq!(added.as_ref().ok(), expected.clone().map(|row| vec![row]).as_ref(), "{list}: {added:?}");
        }
    }
    let wrapped = format!(r#"{{"block": 5, "events": [{{"index": 0, "leaf": "{leaf}"}}]}}"#);
    assert_eq!(added_to_empty("", &wrapped, "index", "").unwrap(), [leaf.to_string()]);
}

#[test]
fn a_batch_with_an_index_column_may_be_empty_and_is_still_held_to_the_root() {
    let folder = Folder::new();
    for tree in both_kinds(&folder, "0\n1\n", COUNTER) {
        for list in ["", "\n", "[]\n", "index,value\n"] {
            let (list, quiet) = (folder.write("batch", list), &mut |_| {});
            let mut append = |column, count| {
                let expected = expecting(None, None, Some(counted_root(count)));
                merkle_io::append_if(&tree, &expected, &list, column, &options(""), quiet)
            };
            assert_eq!(append(Some("index"), 2).unwrap().leaf_count, 2);
            assert_eq!(conflict(append(Some("index"), 1)).kind, ConflictKind::Root);
            assert!(append(None, 2).is_err());
        }
        append_indexed(&tree, r#"{"error": "rate limit"}"#, "index", "").unwrap_err();
    }
}

#[test]
fn truncating_frees_unique_values_and_keys() {
    let folder = Folder::new();
    for tree in both_kinds(&folder, "@A,1\n@B,2\n@A,3\n@B,4\n@B,5\n", &format!("{BATCH} --unique 2")) {
        let summary = truncate(&tree, 3).unwrap();
        assert_eq!((summary.duplicate_keys, summary.totals[0].total.as_str()), (Some(1), "6"));
        assert_eq!(TreeFile::open(&tree).unwrap().find(B).unwrap(), [1]);

        let append = |list| merkle_io::append(&tree, &folder.write("more", expand(list)), &options(""), &mut |_| {});
        assert_says(append("@C,3\n").unwrap_err(), &["--unique forbids"]);
        assert_eq!(append("@C,4\n").unwrap().leaf_count, 4);
        assert_eq!(truncate(&tree, 4).unwrap().leaf_count, 4);

        let found = conflict(truncate(&tree, 6));
        assert_eq!((found.kind, found.leaf_count), (ConflictKind::Gap, 4));
        assert_says(found, &["cannot keep 6", "leaves 4 and 5 are missing"]);
    }
    assert_says(truncate(&folder.path("frozen"), 0).unwrap_err(), &["at least one leaf"]);
}

#[test]
fn a_truncated_log_has_the_rows_and_nodes_of_a_fresh_one_and_no_others() {
    // Around the ends of tiles of rows and of nodes, and further back than one run of rows.
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap();
    log.write(None, &counted(0..9000)).unwrap();
    for count in [253, 252, 129, 128, 127, 126, 65, 64, 2, 1, 0] {
        let name = format!("fresh {count}");
        let fresh = LiveLog::create(&folder.path(&name), &options(COUNTER)).unwrap().write(None, &counted(0..count));
        assert_eq!(log.write(None, &[LogWrite::truncate(count)]).unwrap(), fresh.unwrap());
        TreeFile::open(&folder.path("log")).unwrap().check().unwrap();

        let [own, fresh] = ["log", &name].map(|name| crate::live_files::tiles(&folder.path(name)));
        let before_indexes =
            |tiles: Vec<(i64, Vec<u8>)>| Vec::from_iter(tiles.into_iter().filter(|tile| tile.0 >> 58 < 3));
        assert!(before_indexes(own) == before_indexes(fresh), "{count} leaves");
    }
}

#[test]
fn going_back_and_catching_up_is_one_write() {
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options(COUNTER)).unwrap();
    let before = log.write(None, &[LogWrite::append([0]), LogWrite::append([7]), LogWrite::append([8])]).unwrap();

    let mut writes = Vec::from_iter((0..4).map(|index| LogWrite::append_at(index, [index])));
    assert_eq!(conflict(log.write_if(&Expected::default(), &writes)).index, Some(1));
    writes.insert(0, LogWrite::truncate(1));
    writes.push(LogWrite::append([4]));
    assert_eq!(conflict(log.write_if(&expecting(None, None, Some(counted_root(4))), &writes)).root, before.root);
    assert_eq!(
        log.write_if(&expecting(None, Some(before.root), Some(counted_root(5))), &writes).unwrap().leaf_count,
        5
    );
}

#[test]
fn an_earlier_tree_is_found_by_its_root() {
    let mut folder = Folder::new();
    for path in both_kinds(&folder, &String::from_iter((0..120).map(|n| format!("{n}\n"))), COUNTER) {
        let tree = TreeFile::open(&path).unwrap();
        for count in 1..=120 {
            let claim = tree.at_root(counted_root(count)).unwrap().unwrap().claim(0).unwrap();
            assert_eq!((claim.leaf_count, claim.root), (count, counted_root(count)));
        }
        assert!([0, 121].iter().all(|&count| tree.at_root(counted_root(count)).unwrap().is_none()));

        tree.extract(30..40, &folder.path("slice"), &mut |_| {}).unwrap();
        let slice = TreeFile::open(&folder.path("slice")).unwrap();
        let is_found = |count| slice.at_root(counted_root(count)).unwrap().is_some();
        assert_eq!([30, 31, 40, 41, 120].map(is_found), [false, true, true, false, true]);
    }

    let sorted = folder.build("sorted", numbered(0..3), AIRDROP).unwrap();
    assert!(sorted.at_root(sorted.root()).unwrap().is_some() && sorted.at_root(B256::ZERO).unwrap().is_none());

    // Zero leaves are the padding, so three counts share this root.
    let [one, zero] = [B256::with_last_byte(1), B256::ZERO];
    let root = folder.build("one", format!("{one}\n"), "--scheme padded --depth 3").unwrap().root();
    let tree = folder.build("four", format!("{one}\n{zero}\n{zero}\n{one}\n"), "--scheme padded --depth 3").unwrap();
    assert_eq!(tree.at_root(root).unwrap().unwrap().claim(0).unwrap().leaf_count, 3);
}
