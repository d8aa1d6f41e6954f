//! Exports and verdicts are, at any thread count, the bytes that release 1 wrote.

use std::{fs, path::Path, process::Command};

use alloy_primitives::{Address, B256, U256, keccak256};

/// Enough for several jobs of each kind, and for shards with prefixes of two digits.
const ROWS: u64 = 4500;

fn merkle(folder: &Path, threads: &str, arguments: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_merkle"));
    let output = command.args(arguments.split(' ')).current_dir(folder).env("RAYON_NUM_THREADS", threads).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The hashes are those of the output of release 1. A manifest has the hash of each shard.
#[test]
fn the_output_is_that_of_release_1_at_any_thread_count() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let hash = |row: u64| keccak256(row.to_string());
    let line =
        |row| format!("{:#x},{}\n", Address::from_word(hash(row)), U256::from_be_bytes(hash(row).0) >> (row % 256));
    fs::write(folder.join("list"), (0..ROWS).map(line).collect::<String>()).unwrap();
    let options = "--scheme openzeppelin --types address,uint256";
    let root = String::from_utf8(merkle(folder, "2", &format!("build list {options} -o tree"))).unwrap();

    for threads in ["1", "5"] {
        let run = |arguments: &str| merkle(folder, threads, arguments);
        run("export tree --format jsonl -o lines");
        run("export tree --format shards -o shards");
        let read = |name: &str| fs::read(folder.join(name)).unwrap();
        let dump = run("export tree --format openzeppelin");
        let verdicts = run(&format!("verify lines {options} --root {}", root.trim()));

        let hashes = [read("lines"), read("shards/manifest.json"), dump, verdicts].map(keccak256);
        let expected = [
            "0xabcd6fb13fe3b4090e1ddda3c3e34fd3f104d38ac185217be2f106e5bd9d5d66",
            "0x0f68f1a42eb50273ebbb73bedfc510f7ddf832e5739a9f68e7d9f3e2deae768a",
            "0x2fa4488da0cb6a76bcf3340633503c2d2a9bd2436a06e790e125ee0ee6f1373c",
            "0x7b9d89674962102b8b4dee27e5233d7df888b0c5b3ba7d4ebec5991a80c92432",
        ];
        assert_eq!(hashes, expected.map(|hash| hash.parse::<B256>().unwrap()), "{threads} threads");
        let manifest = String::from_utf8(read("shards/manifest.json")).unwrap();
        assert!(manifest.contains(&format!("\"a7\":\"{}\"", keccak256(read("shards/a7.json")))));
    }
}
