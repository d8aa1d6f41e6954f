//! The live log, beside the frozen file and the tree in memory.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

use alloy_primitives::{B256, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{Expected, LiveLog, LogWrite, ReadOptions, Selector, TreeFile};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use crate::support::*;

pub(crate) const COUNTER: &str = "--scheme positional --types uint64";

/// Few keys, so that they repeat; and values of several lengths.
type Row = (u16, String, i64);

#[derive(Clone, Debug)]
enum Step {
    Append(Vec<Row>),
    Update(prop::sample::Index, Row),
    /// Keeps the rows up to and including this one.
    Truncate(prop::sample::Index),
}

fn row() -> impl Strategy<Value = Row> {
    (0..400u16, 0..3usize, any::<i64>()).prop_map(|(key, length, amount)| (key, "word".repeat(1 + 5 * length), amount))
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => vec(row(), 1..4).prop_map(Step::Append),
        2 => vec(row(), 60..330).prop_map(Step::Append),
        3 => (any::<prop::sample::Index>(), row()).prop_map(|(index, row)| Step::Update(index, row)),
        2 => any::<prop::sample::Index>().prop_map(Step::Truncate),
    ]
}

fn scheme() -> impl Strategy<Value = Scheme> {
    let padding = B256::repeat_byte(9);
    prop::sample::select(vec![
        Scheme::POSITIONAL,
        Scheme::PADDED,
        Scheme::PADDED.with_depth(32).unwrap().with_padding(padding).unwrap(),
        Scheme::ZERO_SIBLING.with_padding(padding).unwrap(),
        Scheme::SELF_PAIRED,
    ])
}

fn leaf((key, text, amount): &Row) -> B256 {
    keccak256((*key, text.clone(), *amount).abi_encode_params())
}

fn cells((key, text, amount): &Row) -> [String; 3] {
    [key.to_string(), text.clone(), amount.to_string()]
}

fn csv(rows: &[Row]) -> String {
    rows.iter().map(|row| cells(row).join(",") + "\n").collect()
}

pub(crate) fn counted(rows: std::ops::Range<u64>) -> Vec<LogWrite> {
    rows.map(|row| LogWrite::append([row])).collect()
}

pub(crate) fn counted_root(count: u64) -> B256 {
    Scheme::POSITIONAL.root(Vec::from_iter((0..count).map(|row| keccak256(U256::from(row).abi_encode())))).unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

    #[test]
    fn live_frozen_and_in_memory_trees_stay_equal(
        scheme in scheme(),
        key in prop::sample::select(vec!["", "--key 1,2", "--key 2 --unique 3"]),
        first in row(),
        steps in vec(step(), 4..12),
    ) {
        let mut options = options(&format!("--types uint16,string,int64 --leaf abi --no-header {key}"));
        options.scheme = Some(scheme);
        let folder = Folder::new();
        let (live, frozen, quiet) = (folder.path("live"), folder.path("frozen"), &mut |_| {});

        let log = LiveLog::create(&live, &options).unwrap();
        log.write(Some(0), &[LogWrite::append(cells(&first))]).unwrap();
        let mut rows = vec![first];
        merkle_io::build(&folder.write("list", csv(&rows)), &options, &frozen, quiet).unwrap();

        for step in steps {
            let [in_live, in_frozen] = [&live, &frozen].map(|path| match &step {
                Step::Append(more) => merkle_io::append(path, &folder.write("list", csv(more)), &options, quiet),
                Step::Update(index, row) => {
                    let selector = Selector::Index(index.index(rows.len()) as u64);
                    merkle_io::update(path, &selector, &cells(row), &ReadOptions::default(), quiet)
                }
                Step::Truncate(last) => {
                    merkle_io::truncate(path, &Expected::default(), last.index(rows.len()) as u64 + 1, quiet)
                }
            });
            match step {
                Step::Append(more) => rows.extend(more),
                Step::Update(index, row) => *index.get_mut(&mut rows) = row,
                Step::Truncate(last) => rows.truncate(last.index(rows.len()) + 1),
            }
            let fresh = merkle_io::build(&folder.write("list", csv(&rows)), &options, &folder.path("fresh"), quiet).unwrap();
            prop_assert_eq!([&in_live.unwrap(), &in_frozen.unwrap()], [&fresh, &fresh]);
            prop_assert!(folder.bytes("frozen") == folder.bytes("fresh"));

            let (file, leaves) = (TreeFile::open(&live).unwrap(), Vec::from_iter(rows.iter().map(leaf)));
            file.check().unwrap();
            prop_assert_eq!(Tree::load(&file).unwrap(), Tree::new(scheme, &leaves).unwrap());
            let (count, index) = (1 + rows.len() * 2 / 3, rows.len() / 3);
            let (claim, then) = (file.at(count as u64).unwrap().claim(index as u64).unwrap(), Tree::new(scheme, &leaves[..count]).unwrap());
            prop_assert_eq!((claim.root, claim.proof), (then.root(), then.proof(index as u64).unwrap()));
            prop_assert_eq!(file.at_root(then.root()).unwrap().unwrap().root(), then.root());
        }

        let file = TreeFile::open(&live).unwrap();
        let key_of = |row: &Row| cells(row)[usize::from(key.starts_with("--key 2"))].clone();
        for row in rows.iter().step_by(97) {
            let having = |is_same: &dyn Fn(&Row) -> bool| Vec::from_iter((0..).zip(&rows).filter(|(_, other)| is_same(other)).map(|(place, _)| place));
            prop_assert_eq!(file.find(&key_of(row)).unwrap(), having(&|other| key_of(other) == key_of(row)));
            prop_assert_eq!(file.find(&leaf(row).to_string()).unwrap(), having(&|other| other == row));
        }

        // Conversion checks the whole of each file.
        merkle_io::build(&live, &options, &folder.path("refrozen"), quiet).unwrap();
        merkle_io::build_live(&frozen, &options, &folder.path("thawed"), quiet).unwrap();
        merkle_io::build(&folder.path("thawed"), &options, &folder.path("again"), quiet).unwrap();
        prop_assert!(folder.bytes("refrozen") == folder.bytes("frozen") && folder.bytes("again") == folder.bytes("frozen"));
    }
}

#[test]
fn an_index_finds_every_row_however_deep_it_grows() {
    // Half the rows share one key, so their entries part only in the digits of the row.
    let key = |row: u64| if row.is_multiple_of(2) { 0 } else { row };
    let folder = Folder::new();
    let log = LiveLog::create(&folder.path("log"), &options("--scheme positional --types uint32,uint32")).unwrap();
    for start in (0..18_000).step_by(1500) {
        log.write(None, &Vec::from_iter((start..start + 1500).map(|row| LogWrite::append([key(row), row])))).unwrap();
    }
    let summary = log.write(None, &[LogWrite::update(4, [5, 4]), LogWrite::update(7, [20_000, 7])]).unwrap();
    assert_eq!(summary.duplicate_keys, Some(8999));

    let tree = TreeFile::open(&folder.path("log")).unwrap();
    tree.check().unwrap();
    assert_eq!(tree.find("0").unwrap(), Vec::from_iter((0..18_000).step_by(2).filter(|&row| row != 4)));
    assert_eq!(["5", "7", "20000"].map(|key| tree.find(key).unwrap()), [vec![4, 5], vec![], vec![7]]);
    assert!((9..18_000).step_by(38).all(|row| tree.find(&row.to_string()).unwrap() == [row]));
}

#[test]
fn a_log_may_start_empty() {
    let hashes = "--scheme padded --depth 3";
    for (list, flags) in [("", BATCH), ("to,amount\n", BATCH), ("[]", BATCH), ("", hashes)] {
        let mut folder = Folder::new();
        let (list, path, quiet) = (folder.write("list", list), folder.path("log"), &mut |_| {});
        let summary = merkle_io::build_live(&list, &options(flags), &path, &mut folder.events()).unwrap();
        assert_says(&folder.said, &["warning: the list has no rows"]);
        let zeros = (0..3).fold(B256::ZERO, |node, _| keccak256([node.0, node.0].concat()));
        assert_eq!((summary.leaf_count, summary.root), (0, if flags == hashes { zeros } else { B256::ZERO }));

        let tree = TreeFile::open(&path).unwrap();
        tree.check().unwrap();
        assert_says(tree.claim(0).unwrap_err(), &["has no rows"]);
        tree.export_jsonl(&folder.path("proofs"), quiet).unwrap();
        assert!(folder.bytes("proofs").is_empty() && merkle_io::diff(&tree, &tree).unwrap().same);
        assert_says(
            merkle_io::build(&path, &options(""), &folder.path("frozen"), quiet).unwrap_err(),
            &["no rows yet"],
        );

        let (row, key) =
            if flags == hashes { (zeros.to_string(), zeros.to_string()) } else { (expand("@A,1"), A.into()) };
        merkle_io::append(&path, &folder.write("list", row), &options(""), quiet).unwrap();
        assert_eq!(TreeFile::open(&path).unwrap().find(&key).unwrap(), [0]);
    }
}

#[test]
fn a_refused_write_leaves_no_trace() {
    let folder = Folder::new();
    let path = folder.path("log");
    let log = LiveLog::create(&path, &options("--scheme padded --depth 2 --types uint8 --unique 1")).unwrap();
    let before = log.write(None, &counted(0..2)).unwrap();

    let refused = |count, last: LogWrite| log.write(count, &[LogWrite::append([7]), last]).unwrap_err();
    assert_says(refused(Some(1), LogWrite::append([8])), &["has 2 leaves, not the 1 expected"]);
    assert_says(refused(None, LogWrite::append([256])), &["write 1", "256"]);
    assert_says(refused(None, LogWrite::append([7])), &["row 3 of the tree", "repeated from row 2"]);
    assert_says(refused(None, LogWrite::update(0, [1])), &["repeated from row 1"]);
    assert_says(refused(None, LogWrite::update(3, [9])), &["out of range"]);
    assert_says(log.write(None, &counted(2..5)).unwrap_err(), &["5 leaves do not fit"]);
    assert_says(LiveLog::create(&path, &options(COUNTER)).unwrap_err(), &["already exists"]);

    let tree = TreeFile::open(&path).unwrap();
    tree.check().unwrap();
    assert_eq!(tree.summary(), before);
    assert_eq!(log.write(Some(2), &[LogWrite::update(1, [1]), LogWrite::append([7])]).unwrap().leaf_count, 3);
}

#[test]
fn both_kinds_take_the_rules_of_an_append() {
    for build in [merkle_io::build, merkle_io::build_live] {
        let folder = Folder::new();
        let path = folder.path("tree");
        build(&folder.write("list", expand("@A,1\n@A,2\n")), &options(BATCH), &path, &mut |_| {}).unwrap();
        let append = |count, rows, flags| {
            merkle_io::append_expecting(&path, count, &folder.write("more", expand(rows)), &options(flags), &mut |_| {})
        };

        assert_says(append(None, "@B,3\n", "--unique 1").unwrap_err(), &["--unique forbids"]);
        assert_eq!(append(Some(2), "@B,0.3\n", "--unique 2 --decimals 2=1").unwrap().totals[0].total, "6");
        assert_says(append(Some(2), "@B,4\n", "--decimals 2=0").unwrap_err(), &["has 3 leaves, not the 2 expected"]);
        assert_says(append(None, "@B,4\n", "").unwrap_err(), &["has 1 decimals"]);
        assert_says(append(None, "@C,2\n", "--decimals 2=0").unwrap_err(), &["repeated from row 1"]);
        TreeFile::open(&path).unwrap().check().unwrap();
    }
}

#[test]
fn generated_row_numbers_go_on_counting() {
    let flags = "--scheme positional --types uint32,address --columns @row,1";
    for build in [merkle_io::build, merkle_io::build_live] {
        let (folder, quiet) = (Folder::new(), &mut |_| {});
        build(&folder.write("list", expand("@A\n@B\n")), &options(flags), &folder.path("tree"), quiet).unwrap();
        merkle_io::append(&folder.path("tree"), &folder.write("list", C), &options(flags), quiet).unwrap();
        assert_eq!(rows(&TreeFile::open(&folder.path("tree")).unwrap())[2], expand(r#"["2","@C"]"#));
    }
}

#[test]
fn earlier_roots_have_every_kind_of_proof() {
    let mut folder = Folder::new();
    let now = folder.build("now", numbered(0..11), BATCH).unwrap();
    for count in 3..=11 {
        let (then, at) = (folder.build("then", numbered(0..count), BATCH).unwrap(), now.at(count).unwrap());
        assert_eq!(at.claim(count - 1).unwrap(), then.claim(count - 1).unwrap());
        assert_eq!(at.multi_claim(&[2, 0]).unwrap(), then.multi_claim(&[2, 0]).unwrap());
        assert_eq!(at.range_claim(1..count).unwrap(), then.range_claim(1..count).unwrap());
        assert_eq!(at.consistency_claim(2).unwrap(), then.consistency_claim(2).unwrap());
    }

    let at = now.at(5).unwrap();
    assert_says(at.select(&Selector::Find(address(5))).unwrap_err(), &["not found", "first 5 leaves; row 5 has it"]);
    assert_says(at.select(&Selector::Row(5)).unwrap_err(), &["past the end of a tree of 5"]);
    assert_says(at.claim(5).unwrap_err(), &["past the end of a tree of 5"]);
    assert_says(now.at(12).unwrap_err(), &["from 1 to 11"]);
    assert_says(folder.build("sorted", numbered(0..3), AIRDROP).unwrap().at(2).unwrap_err(), &["earlier roots"]);
}

#[test]
fn readers_see_whole_states_while_two_writers_take_turns() {
    let folder = Folder::new();
    let path = folder.path("log");
    let log = LiveLog::create(&path, &options(COUNTER)).unwrap();
    log.write(None, &counted(0..10)).unwrap();
    let (first, is_done) = (TreeFile::open(&path).unwrap(), AtomicBool::new(false));

    let write = |log: &LiveLog| loop {
        let count = TreeFile::open(&path).unwrap().layout().leaf_count();
        if count == 300 {
            return;
        }
        if let Err(error) = log.write(Some(count), &counted(count..count + 10)) {
            assert_says(error, &["expected"]);
        }
    };
    thread::scope(|scope| {
        let writers = [scope.spawn(|| write(&log)), scope.spawn(|| write(&LiveLog::open(&path).unwrap()))];
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                let tree = TreeFile::open(&path).unwrap();
                tree.check().unwrap();
                assert_eq!(tree.root(), counted_root(tree.layout().leaf_count().next_multiple_of(10)));
            }
        });
        let outcomes = writers.map(|writer| writer.join());
        is_done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });

    first.check().unwrap();
    assert_eq!([first.root(), TreeFile::open(&path).unwrap().root()], [counted_root(10), counted_root(300)]);
}
