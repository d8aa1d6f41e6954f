//! Stored roots, proofs and nodes.

use alloy_primitives::keccak256;
use alloy_sol_types::SolValue;

use super::*;

fn pair(a: B256, b: B256) -> B256 {
    keccak256([a.min(b).0, a.max(b).0].concat())
}

/// Every node of `claims(5)`: the leaves first, and the root last.
fn nodes() -> Vec<B256> {
    let (left, right) = (pair(leaf(0), leaf(1)), pair(leaf(2), leaf(3)));
    (0..ROWS).map(leaf).chain([left, right, pair(left, right), pair(pair(left, right), leaf(4))]).collect()
}

/// `claims(5)` in an order that no option gives.
fn shuffled() -> Value {
    let file = claims(ROWS);
    with(file.clone(), "rows", json!([2, 0, 4, 3, 1].map(|i| &file["rows"][i])))
}

#[test]
fn a_second_root_is_the_same_unless_its_name_may_mean_another() {
    let root = Some(root_of(&claims(ROWS)));
    let file = with(claims(ROWS), "merkleRoot", json!(STRANGER));
    let beside_a_table = with(file.clone(), "fees", json!([[A, 1]]));
    let beside_a_tree = json!([file, claims(3)]);
    for file in [file, beside_a_table, beside_a_tree] {
        assert_fails(&file, root, KNOWN, &["merkleRoot is 0x0707", "but the tree's root is"]);
    }

    let found = assert_passes(&with(claims(ROWS), "vestingRoot", json!(STRANGER)), root, KNOWN);
    assert_eq!(found.unchecked, ["vestingRoot, which is not this tree's root"]);
}

#[test]
fn of_several_trees_the_expected_one_decides_or_else_the_first_that_fails() {
    let (may, mut june) = (claims(3), claims(ROWS));
    june["rows"][2]["proof"][2] = json!(STRANGER);
    let file = json!({ "roots": [may["root"], june["root"]], "first": may["rows"], "second": june["rows"] });
    assert_says(assert_passes(&file, Some(root_of(&may)), KNOWN).unchecked.concat(), &["the 5 rows at second.*"]);
    assert_fails(&file, None, KNOWN, &["row 2", "the row's proof leads to"]);
}

#[test]
fn nested_rows_that_are_one_tree_leave_nothing_unchecked() {
    let file = json!({ "root": claims(4)["root"], "rows": { "1": [claim(0), claim(1)], "2": [claim(2), claim(3)] } });
    assert_eq!(assert_passes(&file, None, KNOWN).unchecked, [""; 0]);
}

#[test]
fn a_proof_of_a_leaf_s_place_is_right_with_or_without_placeholders() {
    let flags = KNOWN.replace("sorted-pairs", "positional");
    let sound = published(Scheme::POSITIONAL, ROWS, leaf, claim);
    let changed = |row: usize, name: &str, value: Value| {
        let mut file = sound.clone();
        file["rows"][row][name] = value;
        file
    };
    let sibling = &sound["rows"][4]["proof"][0];
    assert_passes(&changed(4, "proof", json!([B256::ZERO, B256::ZERO, sibling])), None, &flags);
    assert_fails(&changed(4, "proof", json!([B256::ZERO, sibling])), None, &flags, &["row 4", "has 2 siblings"]);
    assert_fails(&changed(4, "proof", json!([STRANGER])), None, &flags, &["row 4", "proof leads to"]);

    // Such proofs cannot be joined without the tree, so they show no hidden leaf.
    let found = audit(&changed(4, "amount", json!("1")), None, &flags).unwrap();
    assert_eq!((found.finding, &found.trees[0].unexplained[..]), (Finding::Failed, &[][..]));
}

#[test]
fn a_tree_of_no_scheme_passes_only_with_a_proof_for_every_row() {
    assert_eq!(assert_passes(&shuffled(), None, KNOWN).trees[0].format, "unnamed");

    let mut file = shuffled();
    let proofs: Value =
        rows_of(&mut file).iter().map(|row| (row["to"].as_str().unwrap(), row["proof"].clone())).collect();
    let mut apart = with(without_proofs(file), "proofs", proofs);
    assert_passes(&apart, None, KNOWN);
    rows_of(&mut apart).push(claim(ROWS));
    assert_fails(&apart, None, KNOWN, &["the rows give the root"]);
}

#[test]
fn part_of_a_tree_lists_all_that_is_missing_and_fails_under_another_root() {
    let mut file = claims(ROWS);
    rows_of(&mut file).truncate(2);
    let found = audit(&file, None, KNOWN).unwrap();
    assert_eq!(found.finding, Finding::Partial);
    assert_eq!(found.trees[0].unexplained, [pair(leaf(2), leaf(3)), leaf(4)]);
    assert_fails(&file, Some(STRANGER), KNOWN, &["not the expected 0x0707"]);
}

#[test]
fn twenty_problems_of_a_kind_are_listed_and_the_rest_are_counted() {
    let mut file = claims(23);
    for row in rows_of(&mut file) {
        row["proof"].as_array_mut().unwrap().push(json!(STRANGER));
    }
    assert_eq!(assert_fails(&file, None, KNOWN, &["row 19"])[20..], ["and 3 more like that"]);
}

#[test]
fn stored_nodes_are_the_tree_s_unless_most_are_something_else() {
    let stored = |own: usize, others: &[B256]| with(claims(ROWS), "nodes", json!([&nodes()[..own], others].concat()));
    assert_eq!(assert_passes(&stored(9, &[]), None, KNOWN).unchecked, [""; 0]);
    assert_eq!(assert_passes(&stored(5, &[B256::ZERO; 3]), None, KNOWN).unchecked, [""; 0]);
    assert_fails(&stored(8, &[STRANGER]), None, KNOWN, &["nodes.* has 0x0707", "no node of the tree"]);
    assert_fails(&stored(2, &[STRANGER; 2]), None, KNOWN, &["no node of the tree"]);
    let others = with(claims(ROWS), "earlier", json!([&nodes()[..2], &[STRANGER; 3]].concat()));
    assert_eq!(assert_passes(&others, None, KNOWN).unchecked, ["the hashes at earlier.*"]);
}

#[test]
fn stored_leaves_show_which_rows_are_missing() {
    let unexplained = |file: Value, stored: Vec<B256>| {
        let file = json!({ "root": file["root"], "rows": ([0, 1, 2, 4].map(claim)), "hashes": stored });
        let found = audit(&file, None, KNOWN).unwrap();
        assert_eq!(found.finding, Finding::Failed);
        found.trees[0].unexplained.clone()
    };
    assert_eq!(unexplained(claims(6), (0..6).map(leaf).collect()), [leaf(3), leaf(5)]);
    // The nodes above a missing leaf are not hidden claims too.
    assert!(unexplained(claims(ROWS), nodes()).iter().all(|node| *node == leaf(3)));
}

#[test]
fn only_a_dump_with_other_leaves_than_it_declares_is_warned_of() {
    let dumped = |leaf: &dyn Fn(usize) -> B256| {
        let values = |i| json!([to(i), amount(i).to_string()]);
        dump(&make(Scheme::OPENZEPPELIN, leaf), json!(["address", "uint256"]), values, "treeIndex")
    };
    let standard = |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params()));
    for (file, warns) in [(dumped(&leaf), true), (dumped(&standard), false), (claims(ROWS), false)] {
        let mut folder = Folder::new();
        assert!(merkle_io::audit(&folder.write("file", file.to_string()), None, &mut folder.events()).unwrap().ok);
        assert_eq!(folder.said.contains("its own library refuses it"), warns, "{}", folder.said);
    }
}

#[test]
fn stored_nodes_of_a_tree_of_no_scheme_are_those_that_its_proofs_show() {
    assert_eq!(assert_passes(&with(shuffled(), "nodes", json!(nodes()[..8])), None, KNOWN).unchecked, [""; 0]);
    for place in [1, 6] {
        let mut file = with(shuffled(), "nodes", json!(nodes()));
        file["nodes"][place] = json!(STRANGER);
        assert_fails(&file, None, KNOWN, &["nodes.* has 0x0707"]);
    }
}
