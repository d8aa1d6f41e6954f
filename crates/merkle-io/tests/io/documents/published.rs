//! What a document says of its rows: its roots, proofs and totals, and the layouts that have a recipe of their own.

use alloy_primitives::{Address, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_io::{FileAudit, Finding};

use super::*;

const KNOWN: &str = "--scheme sorted-pairs --leaf abi";
const PAIRS: &str = "--scheme sorted-pairs --leaf abi --types address,uint256";

fn audit(document: &str, flags: &str) -> FileAudit {
    merkle_io::audit_file(&Folder::new().write("file", filled(document)), None, &options(flags), &mut |_| {}).unwrap()
}

/// Every tree must pass, and its recipe must build it again.
#[track_caller]
fn assert_passes(document: &str, flags: &str) -> FileAudit {
    let found = audit(document, flags);
    assert!(found.ok, "{document}: {found:#?}");
    for tree in &found.trees {
        let rebuilt = Folder::new().root(filled(document), &tree.options.replace('\'', ""));
        assert_eq!(rebuilt.unwrap().root, tree.stated_root, "{}", tree.options);
    }
    found
}

fn account(text: &str) -> Address {
    text.parse().unwrap()
}

fn parent(a: B256, b: B256) -> B256 {
    keccak256([a.min(b).0, a.max(b).0].concat())
}

/// Puts in the two leaves of a tree for `@0` and `@1`, and its root for `@R`.
fn with_tree(document: &str, [a, b]: [B256; 2]) -> String {
    document.replace("@0", &a.to_string()).replace("@1", &b.to_string()).replace("@R", &parent(a, b).to_string())
}

/// The same for the tree that pays A 100 and B 250.
fn paying(document: &str) -> String {
    with_tree(document, [abi_leaf(A, 100), abi_leaf(B, 250)])
}

#[test]
fn uniswaps_and_flares_layouts_give_the_columns_and_only_they_do() {
    let uniswap = [(0u8, A, 100), (1, B, 250)]
        .map(|(index, to, amount)| keccak256((U256::from(index), account(to), U256::from(amount)).abi_encode_packed()));
    let flare = [(A, 100), (B, 250)]
        .map(|(to, amount)| keccak256((U256::from(7), account(to).0, U256::from(amount), U256::ONE).abi_encode()));
    let assert_root = |name: &str, rows: &str, leaves: [B256; 2], flags: &str| {
        let document = with_tree(&format!(r#"{{"merkleRoot": "@R", "{name}": {rows}}}"#), leaves);
        let mut folder = Folder::new();
        let root = folder.root(filled(&document), flags).map(|summary| summary.root).map_err(|error| error.to_string());
        assert_eq!(root, Ok(parent(leaves[0], leaves[1])), "{rows}");
        folder.said
    };

    let flags = "--scheme uniswap --types uint256,address,uint256";
    let map =
        r#"{"@A": {"index": 0, "amount": 100, "proof": ["@1"]}, "@B": {"index": 1, "amount": 250, "proof": ["@0"]}}"#;
    let array = r#"[{"index": 0, "to": "@A", "amount": 100, "proof": ["@1"]},
                    {"index": 1, "to": "@B", "amount": 250, "proof": ["@0"]}]"#;
    assert_eq!(assert_root("claims", map, uniswap, flags), "");
    assert_root("claims", array, uniswap, flags);
    assert_root("claims", r#"{"0": {"to": "@A", "n": 100}, "1": {"to": "@B", "n": 250}}"#, uniswap, flags);

    let flags = "--scheme flare --types uint24+epoch,bytes20+to,uint120+n,uint8+kind";
    let tuples = r#"[[["@1"], [7, "@A", 100, 1]], [["@0"], [7, "@B", 250, 1]]]"#;
    let flat = r#"[{"n": 100, "to": "@A", "kind": 1, "epoch": 7}, {"n": 250, "to": "@B", "kind": 1, "epoch": 7}]"#;
    assert_eq!(assert_root("rewardClaims", tuples, flare, flags), "");
    assert_root("rewardClaims", flat, flare, flags);
}

#[test]
fn a_search_tells_lists_from_the_fields_of_a_row() {
    let lists = [(A, vec![100u64, 5]), (B, vec![250])].map(|(to, ns)| keccak256((account(to), ns).abi_encode_params()));
    let ragged = with_tree(r#"{"root": "@R", "rows": {"@A": [100, 5], "@B": [250]}}"#, lists);
    assert_passes(&ragged, &format!("{KNOWN} --types address,uint256[]"));

    let (g, h) = (B256::repeat_byte(0x66), B256::repeat_byte(0x77));
    let hashes = [(g, h), (h, g)].map(|row| keccak256(row.abi_encode()));
    let two_fields = with_tree(r#"{"root": "@R", "rows": [["@G", "@H"], ["@H", "@G"]]}"#, hashes);
    let found = audit(&two_fields, &format!("{KNOWN} --types bytes32,bytes32"));
    assert_eq!(found.trees[0].leaf_expression, "keccak256(abi.encode(bytes32 column1, bytes32 column2))");

    let one_more = paying(r#"{"root": "@R", "rows": {"@A": {"n": 100}, "@B": {"n": 250, "bonus": 1}}}"#);
    assert_eq!(assert_passes(&one_more, PAIRS).trees[0].uncovered, ["bonus"]);
}

#[test]
fn proofs_of_one_length_are_checked_to_their_ends() {
    let leaves = [A, B, C, M].map(|to| abi_leaf(to, 1));
    let halves = [parent(leaves[0], leaves[1]), parent(leaves[2], leaves[3])];
    let root = parent(halves[0], halves[1]);
    let [a, b, c, m] = [0, 1, 2, 3].map(|row| format!(r#"["{}", "{}"]"#, leaves[row ^ 1], halves[1 - row / 2]));
    for proofs in [
        format!(r#""paid": {{"@A": {a}, "@B": {b}, "@C": {c}, "@M": {m}}}"#),
        format!(r#""proofs": [{a}, {b}, {c}, {m}]"#),
    ] {
        let file = format!(r#"{{"root": "{root}", "rows": [["@A", 1], ["@B", 1], ["@C", 1], ["@M", 1]], {proofs}}}"#);
        assert_eq!(assert_passes(&file, PAIRS).unchecked, [""; 0]);
        let wrong = file.replacen(&halves[0].to_string(), "@H", 1);
        assert_eq!(audit(&wrong, PAIRS).finding, Finding::Failed, "{proofs}");
    }

    let lone = format!(r#"{{"root": "{}", "rows": {{"@A": {{"n": 1, "proof": "0x"}}}}}}"#, leaves[0]);
    assert_eq!(assert_passes(&lone, PAIRS).trees[0].uncovered, [""; 0]);
}

#[test]
fn a_search_finds_a_header_only_above_rows_that_have_no_keys() {
    let headed = paying(r#"{"root": "@R", "rows": [["to", "n", "age"], ["@A", 100, 3], ["@B", 250, 9]]}"#);
    assert_eq!(assert_passes(&headed, PAIRS).trees[0].uncovered, ["age"]);

    let tiers = [(A, "gold"), (B, "24k")].map(|(to, tier)| keccak256((account(to), tier).abi_encode_params()));
    let map = with_tree(r#"{"root": "@R", "rows": {"@A": ["gold"], "@B": ["24k"]}}"#, tiers);
    assert_passes(&map, &format!("{KNOWN} --types address,string"));
}

#[test]
fn an_audit_names_a_list_once_and_a_tuple_by_its_items() {
    for (extra, uncovered) in [
        ("[3, 4]", &["extra"][..]),
        (r#"["@C", 4]"#, &["extra.1", "extra.2"]),
        (r#"["@C", "0x04"]"#, &["extra.1", "extra.2"]),
    ] {
        let file = r#"{"root": "@R", "rows": {"@A": {"n": 100, "extra": X}, "@B": {"n": 250, "extra": X}}}"#;
        let found = assert_passes(&paying(&file.replace('X', extra)), &format!("{PAIRS} --columns key,n"));
        assert_eq!(found.trees[0].uncovered, uncovered);
    }

    let dump = r#"{"format": "simple-v1", "tree": ["@H"], "values": [{"value": "@H", "treeIndex": 0, "n": 5}]}"#;
    assert_eq!(audit(dump, "").trees[0].uncovered, ["n"]);
}

#[test]
fn a_simple_lists_recipe_needs_no_place() {
    let list = paying(r#"[{"to": "@A", "n": 100, "proof": ["@1"]}, {"to": "@B", "n": 250, "proof": ["@0"]}]"#);
    let recipe = &assert_passes(&list, PAIRS).trees[0].options;
    assert!(!recipe.contains("--rows"), "{recipe}");
}

#[test]
fn each_tree_has_the_root_and_the_total_that_stand_nearest() {
    let roots = [(100, 250), (3, 4)].map(|(a, b)| parent(abi_leaf(A, a), abi_leaf(B, b)));
    let (first, second) = (r#"{"@A": 100, "@B": 250}"#, r#"{"@A": 3, "@B": 4}"#);
    let seasons = |totals: [u32; 2]| {
        let season = |n: usize, rows| format!(r#"{{"root": "{}", "total": {}, "rows": {rows}}}"#, roots[n], totals[n]);
        format!(r#"{{"seasons": [{}, {}]}}"#, season(0, first), season(1, second))
    };
    let by_token = format!(
        r#"{{"roots": {{"@C": "{}", "@M": "{}"}}, "claims": {{"@C": {first}, "@M": {second}}}}}"#,
        roots[0], roots[1]
    );
    for document in [seasons([350, 7]), by_token] {
        let found = assert_passes(&document, PAIRS);
        assert_eq!(found.trees.iter().map(|tree| tree.stated_root).collect::<Vec<_>>(), roots);
        assert_eq!(found.unchecked, [""; 0]);
    }
    assert_eq!(audit(&seasons([7, 350]), PAIRS).finding, Finding::Doubtful);
}

#[test]
fn names_say_which_statements_must_hold() {
    let rows = r#"{"@A": {"n": 100, "id": 30}, "@B": {"n": 250, "id": 41}}"#;
    for (statement, finding, unchecked) in [
        (r#""merkleRoot": "@H""#, Finding::Failed, 0),
        (r#""vestingRoot": "@H""#, Finding::Ok, 1),
        (r#""total": 350"#, Finding::Ok, 0),
        (r#""total": 71"#, Finding::Doubtful, 0),
    ] {
        let found = audit(&paying(&format!(r#"{{"root": "@R", {statement}, "rows": {rows}}}"#)), PAIRS);
        assert_eq!((found.finding, found.unchecked.len()), (finding, unchecked), "{statement}");
    }
}

#[test]
fn stored_leaves_prove_no_amount_beside_them() {
    for (name, finding) in [("amount", Finding::NoRecipe), ("age", Finding::Ok)] {
        let file = r#"{"root": "@R", "rows": [{"leaf": "@0", "NAME": 30}, {"leaf": "@1", "NAME": 41}]}"#;
        let found = audit(&paying(&file.replace("NAME", name)), "--scheme sorted-pairs --leaf hash --columns leaf");
        assert_eq!(found.finding, finding, "{name}");
    }
}

#[test]
fn an_audit_does_not_pass_over_a_second_list_in_each_entry() {
    let file = r#"{"root": "@R", "claims": {
        "@A": {"march": [{"n": 100, "proof": ["@1"]}], "april": [{"n": 7, "proof": ["@G"]}]},
        "@B": {"march": [{"n": 250, "proof": ["@0"]}], "april": [{"n": 9, "proof": ["@H"]}]}}}"#;
    let found = audit(&paying(file), &format!("{PAIRS} --columns key,n"));
    assert!(!found.ok, "{found:#?}");
}
