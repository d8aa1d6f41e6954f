use merkle_io::{ListOptions, TreeFile};

use super::*;

#[test]
fn a_list_of_hashes_gives_its_known_root_and_every_proof() {
    let folder = tempfile::tempdir().unwrap();
    for (scheme, count, root) in [
        ("positional", 1000, "0x62187e6359868ee37cbf8ce50c6ea7e8b3ad366cf7f20aa0f2989b03afa4bbb8"),
        ("flare", 5, "0x33b571773ac535695c4a1e935150051b9c54746703149429751222e9911eba21"),
        ("padded", 5, "0x6e530dcd7facdfe7060c2347c2ffcf1f96e0466bc3c794b1879de22fce5f7c9b"),
        ("murky", 1, &leaf(0).to_string()),
    ] {
        let report = report(&mut on_hashes(&folder, count, scheme));
        assert_eq!((&report["ok"], &report["root"], &report["accepted"]), (&true.into(), &root.into(), &count.into()));
        assert_ne!(report["rejected"], 0);
    }
}

#[test]
fn a_list_of_rows_its_tree_file_and_a_slice_agree() {
    let folder = tempfile::tempdir().unwrap();
    let [list, tree, slice] = ["rows.csv", "rows.tree", "rows.slice"].map(|name| folder.path().join(name));
    fs::write(&list, "name;amount\nalice;1.5\nbob;2\ncarol;3\nalice;1.5\nerin;5\n").unwrap();
    let mut options = ListOptions::default();
    (options.scheme, options.types) = (Some("positional".parse().unwrap()), Some("string,uint96".parse().unwrap()));
    options.read.decimals = vec!["amount=18".into()];
    let root = merkle_io::build(&list, &options, &tree, &mut |_| {}).unwrap().root.to_string();
    TreeFile::open(&tree).unwrap().extract(3..5, &slice, &mut |_| {}).unwrap();

    let flags = ["--scheme", "positional", "--types", "string,uint96", "--decimals", "amount=18"];
    for (path, flags, proofs) in [(&list, &flags[..], 5), (&tree, &[], 5), (&slice, &[], 2)] {
        let report = report(chain_check().arg(path).args(flags));
        assert_eq!((&report["root"], &report["accepted"]), (&root.as_str().into(), &proofs.into()));
    }
    assert_refused(chain_check().arg(&tree).args(["--scheme", "flare"]).output().unwrap(), "contradicts");

    let mut bytes = fs::read(&tree).unwrap();
    bytes[100] ^= 1;
    fs::write(&tree, bytes).unwrap();
    assert_refused(chain_check().arg(&tree).output().unwrap(), "checksum");
}

#[test]
fn a_bad_list_is_refused_before_anvil_is_looked_for() {
    let folder = tempfile::tempdir().unwrap();
    let list = folder.path().join("short.txt");
    fs::write(&list, format!("{}\n0x1234\n", leaf(0))).unwrap();
    let run = |flags: &[&str]| chain_check().arg(&list).args(flags).env("ANVIL", "no-such-anvil").output().unwrap();
    assert_refused(run(&["--scheme", "flare"]), "line 2");
    assert_refused(run(&[]), "--scheme is needed");
}

#[test]
fn a_dump_whose_rows_give_another_root_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (dump, tree) = (folder.path().join("dump.json"), [leaf(9), leaf(1), leaf(0)]);
    let values = serde_json::json!([{ "value": leaf(0), "treeIndex": 2 }]);
    fs::write(&dump, serde_json::json!({ "format": "simple-v1", "tree": tree, "values": values }).to_string()).unwrap();
    assert_refused(chain_check().arg(dump).output().unwrap(), "not the tree that it states");
}

#[test]
fn list_options_need_a_list() {
    for flags in [["--scheme", "flare"], ["--columns", "1"]] {
        assert_refused(chain_check().args(flags).output().unwrap(), "<LIST | TREE>");
    }
}

#[test]
fn the_newer_schemes_paddings_and_leaves_hold_on_chain() {
    let folder = tempfile::tempdir().unwrap();
    let padding = leaf(99).to_string();
    for (scheme, flags) in [
        ("zero-sibling", &["--types", "bytes32"][..]),
        ("self-paired", &[]),
        ("sorted-self-paired", &["--types", "bytes32", "--leaf", "word"]),
        ("padded", &["--padding", &padding]),
        ("murky", &["--padding", &padding]),
    ] {
        let report = report(on_hashes(&folder, 5, scheme).args(flags));
        assert_eq!(report["accepted"], 5, "{scheme}");
        assert_ne!(report["rejected"], 0);
    }
}

/// The URL is never used, as these runs end before they ask a node.
const CONTRACT: [&str; 5] = ["--rpc-url", "unused", "--to", "0x1111111111111111111111111111111111111111", "--call"];

#[test]
fn changed_rows_and_totals_under_mended_checksums_are_refused() {
    for name in ["forged.tree", "escapes.tree"] {
        let tree = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
        let alone = chain_check().arg(&tree).output().unwrap();
        let with_contract = chain_check().arg(&tree).args(CONTRACT).arg("claim(bytes32[])").output().unwrap();
        for output in [alone, with_contract] {
            assert!(!output.stderr.contains(&0x1b));
            assert_refused(output, "damaged");
        }
    }
}

#[test]
fn cursor_codes_in_a_column_name_do_not_reach_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let list = folder.path().join("list.csv");
    fs::write(&list, "sum\u{1b}[2J\n7\n").unwrap();

    let mut command = chain_check();
    command.arg(list).args(["--scheme", "flare", "--types", "uint256", "--header"]).args(CONTRACT);
    let output = command.arg("claim(bool unbound,bytes32[] proof)").output().unwrap();
    assert!(!output.stderr.contains(&0x1b));
    assert_refused(output, r"uint256 @sum\u001b[2J");
}
