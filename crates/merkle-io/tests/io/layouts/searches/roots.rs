//! Which root, total and hashes are a tree's.

use super::*;

/// A tree for each number, of the same accounts with other amounts.
fn drop_number(number: usize) -> Made {
    make(Scheme::UNISWAP, |i| packed((to(i), amount(i + number))))
}

fn rows_of_drop(number: usize) -> Value {
    array(|i| json!({ "account": to(i), "amount": amount(i + number) }))
}

fn by_token(count: usize, value: impl Fn(usize) -> Value) -> Value {
    (0..count).map(|t| (token(t).to_string(), value(t))).collect::<Map<_, _>>().into()
}

#[test]
fn without_a_stated_root_the_proofs_give_it() {
    let deep = Scheme::SORTED_PADDED.with_depth(6).unwrap();
    for scheme in [Scheme::POSITIONAL, Scheme::PADDED, Scheme::ZERO_SIBLING, Scheme::SELF_PAIRED, deep] {
        let made = claims(scheme, 5);
        let found = assert_passes(&proved(&made), KNOWN, &[made.root]);
        assert_eq!((found.trees[0].format, found.trees[0].rebuilt.depth), (scheme.name(), scheme.depth()));
    }
}

#[test]
fn half_the_rows_are_enough_to_show_the_recipe_and_the_root() {
    let made = claims(Scheme::SORTED_PAIRS, 8);
    let found = assert_fails(&with_wrong_amounts(proved(&made), 0..4), KNOWN, &[]);
    assert_eq!((found.trees[0].stated_root, blamed(&found)), (made.root, vec![0, 1, 2, 3]));

    let fewer = with_wrong_amounts(proved(&made), 0..5);
    assert_eq!(audit(&fewer, None, KNOWN).unwrap().finding, Finding::NoRecipe);
}

#[test]
fn a_wrong_row_is_blamed_alone_under_the_scheme_that_the_proofs_show() {
    // At 8 rows the ordered schemes agree, and the commonest is named.
    for (scheme, count) in [(Scheme::POSITIONAL, 8), (Scheme::PADDED, 9), (Scheme::SELF_PAIRED, 9)] {
        let made = claims(scheme, count);
        let file = json!({ "root": made.root, "rows": with_wrong_amounts(proved(&made), [1]) });
        let found = assert_fails(&file, KNOWN, &[]);
        assert_eq!((found.trees[0].format, blamed(&found)), (scheme.name(), vec![1]));
    }
}

#[test]
fn a_wrong_or_missing_row_leaves_a_known_layout_its_scheme() {
    let made = tree_of(Scheme::UNISWAP, (0..6).map(|i| packed((n(i), to(i), amount(i)))));
    for wrong in 0..6 {
        let shown = |i| amount(if i == wrong { 9 } else { i });
        let row = |i| (to(i).to_string(), json!({ "index": i, "amount": shown(i), "proof": made.proofs[i] }));
        let rows: Map<_, _> = (0..6).map(row).collect();
        let mut file = json!({ "merkleRoot": made.root, "claims": rows });
        let found = assert_fails(&file, "", &[]);
        assert_eq!((found.trees[0].format, blamed(&found).len()), ("uniswap", 1));

        file["claims"].as_object_mut().unwrap().remove(&to(wrong).to_string());
        let found = audit(&file, None, "").unwrap();
        assert_eq!((found.trees[0].format, found.finding), ("uniswap", Finding::Partial));
    }
}

#[test]
fn a_root_is_known_by_its_name_and_its_value() {
    let made = claims(Scheme::UNISWAP, 5);
    for file in [
        json!({ "rewardsRoot": made.root, "rows": bare(&made) }),
        json!({ "root": "to be announced", "rootSigner": A, "rows": proved(&made) }),
        json!({ "proofOfReserve": OTHER, "root": made.root, "rows": bare(&made) }),
        with(bare(&made), "root", |_| json!(made.root)),
        with(proved(&made), "leaf", |i| json!(made.leaves[i])),
    ] {
        assert_eq!(assert_passes(&file, KNOWN, &[made.root]).unchecked, [""; 0]);
    }
    assert_fails(&json!({ "root": "0x1234", "rows": proved(&made) }), KNOWN, &["root is not a hash"]);
}

#[test]
fn of_two_roots_the_one_that_the_rows_lack_is_blamed() {
    let made = claims(Scheme::UNISWAP, 5);
    for (file, stated, cause) in [
        (json!({ "root": OTHER, "rows": proved(&made) }), OTHER, "but the file states 0x0707"),
        (json!({ "merkleRoot": OTHER, "root": made.root, "rows": proved(&made) }), made.root, "merkleRoot is 0x0707"),
        (with(proved(&made), "root", |i| json!(if i == 0 { OTHER } else { made.root })), made.root, "row 0,"),
    ] {
        assert_eq!(assert_fails(&file, KNOWN, &[cause]).trees[0].stated_root, stated);
    }
}

#[test]
fn each_token_is_held_to_its_own_root() {
    let trees = [0, 1, 2].map(drop_number);
    let roots = trees.each_ref().map(|tree| tree.root);
    let with_proofs = by_token(3, |t| with(rows_of_drop(t), "proof", |i| json!(trees[t].proofs[i])));
    let known = format!("{KNOWN} --scheme uniswap --order sorted --columns account,amount");
    for rows in [with_proofs, by_token(3, rows_of_drop)] {
        let found = audit(&json!({ "claims": rows, "roots": by_token(3, |t| json!(roots[t])) }), None, &known).unwrap();
        assert!(found.ok && found.trees.len() == 3, "{found:#?}");
        let swapped = json!({ "claims": rows, "roots": by_token(3, |t| json!(roots[2 - t])) });
        assert!(!audit(&swapped, None, &known).unwrap().ok);
    }
}

#[test]
fn one_tree_may_be_nested_by_account() {
    let made = tree_of(Scheme::SORTED_PAIRS, (0..8).map(|i| packed((to(i / 2), token(i % 2), amount(i)))));
    let mut file = json!({ "claims": {}, "root": made.root });
    for i in 0..8 {
        file["claims"][to(i / 2).to_string()][token(i % 2).to_string()] =
            json!({ "amount": amount(i), "proof": made.proofs[i] });
    }
    let known = "--leaf packed --types address,address,uint256";
    assert_passes(&file, known, &[made.root]);

    for i in 0..8 {
        let mut wrong = file.clone();
        wrong["claims"][to(i / 2).to_string()][token(i % 2).to_string()]["proof"][2] = json!(OTHER);
        let found = assert_fails(&wrong, known, &[]);
        assert_eq!((found.trees.len(), blamed(&found).len()), (1, 1));
    }
}

#[test]
fn a_statement_is_about_the_rows_that_it_stands_nearest_to() {
    let [first, second] = [0, 1].map(drop_number);
    let known = format!("{KNOWN} --scheme uniswap");
    let two =
        |a: B256, b: B256| json!([{ "root": a, "rows": rows_of_drop(0) }, { "root": b, "rows": rows_of_drop(1) }]);
    assert_passes(&two(first.root, second.root), &known, &[first.root, second.root]);
    assert!(!audit(&two(second.root, first.root), None, &known).unwrap().ok);

    // Rows with no proofs leave a total to a nearer table. A tree that has proofs does not.
    let beside_fees =
        |rows| json!({ "drop": { "fees": { "paid": [[A, 1]], "total": 77 }, "root": first.root, "rows": rows } });
    assert_passes(&beside_fees(bare(&first)), &known, &[first.root]);
    assert_says(
        &audit(&beside_fees(proved(&first)), None, &known).unwrap().doubts[0].message,
        &["drop.fees.total is 77"],
    );

    let apart = json!({ "info": { "root": first.root, "signers": [[A, 1]] }, "rows": bare(&first) });
    assert_passes(&apart, &known, &[first.root]);
}

#[test]
fn stored_hashes_are_held_to_the_nearest_tree() {
    let [first, second] = [0, 1].map(drop_number);
    let entry = |t, made: &Made| json!({ "leaves": made.leaves, "root": made.root, "rows": rows_of_drop(t) });
    let mut file = json!([entry(0, &first), entry(1, &second)]);
    assert_eq!(assert_passes(&file, "", &[first.root, second.root]).unchecked, [""; 0]);
    file[1]["leaves"][3] = json!(OTHER);
    assert_fails(&file, "", &["1.leaves.* has 0x0707"]);

    // Two levels end in two nodes, as proofs would.
    let pair = claims(Scheme::SORTED_PAIRS, 2);
    let file = json!({ "layers": [pair.leaves, [pair.root]], "root": pair.root, "rows": bare(&pair) });
    assert_passes(&file, KNOWN, &[pair.root]);
}

#[test]
fn stored_leaves_show_a_wrong_row_and_never_stand_in_for_it() {
    let made = claims(Scheme::UNISWAP, 5);
    let wrong = |rows| with_wrong_amounts(rows, [2]);
    let digests = |rows| with(rows, "digest", |i| json!(made.leaves[i]));
    for rows in [digests(bare(&made)), digests(proved(&made))] {
        let file = json!({ "fees": [[A, 1]], "root": made.root, "rows": wrong(rows) });
        assert_eq!(blamed(&assert_fails(&file, "--scheme uniswap --rows rows", &[])), [2]);
    }
    let file = json!({ "leaves": made.leaves, "root": made.root, "rows": wrong(bare(&made)) });
    assert_fails(&file, "", &[&format!("no row explains the leaf or subtree {}", made.leaves[2])]);

    let found = audit(&file, None, "--scheme uniswap --types bytes32").unwrap();
    assert_eq!(found.finding, Finding::NoRecipe);
    assert_says(found.trees[0].problems.concat(), &["the stored leaves give the root"]);
}

#[test]
fn a_wrong_tree_hides_no_other_and_rows_picks_one() {
    let [first, second] = [0, 1].map(drop_number);
    let wrong = with_wrong_amounts(with(bare(&first), "leaf", |i| json!(first.leaves[i])), [2]);
    let file = json!([{ "root": first.root, "rows": wrong }, { "root": second.root, "rows": rows_of_drop(1) }]);
    let findings: Vec<Finding> = assert_fails(&file, KNOWN, &[]).trees.iter().map(|tree| tree.finding).collect();
    assert_eq!(findings, [Finding::Failed, Finding::Ok]);
    assert_passes(&file, "--rows 1.rows", &[second.root]);
}

#[test]
fn a_second_list_is_no_second_tree_and_excuses_no_proof() {
    let made = claims(Scheme::UNISWAP, 5);
    let again = with(bare(&made), "leaf", |i| json!(made.leaves[i]));
    let mut file = json!({ "again": again, "root": made.root, "rows": proved(&made) });
    assert_passes(&file, KNOWN, &[made.root]);
    file["rows"][3]["proof"][0] = json!(OTHER);
    assert_eq!(blamed(&audit(&file, Some(made.root), KNOWN).unwrap()), [3]);
}

#[test]
fn two_tokens_are_two_trees() {
    let trees = [0, 1].map(drop_number);
    let file = by_token(2, |t| with(rows_of_drop(t), "proof", |i| json!(trees[t].proofs[i])));
    let found = audit(&file, None, KNOWN).unwrap();
    assert!(found.ok && found.trees.len() == 2, "{found:#?}");
}

#[test]
fn a_header_may_be_a_group_of_its_own() {
    let made = claims(Scheme::UNISWAP, 5);
    let rows = array(|i| json!([to(i), amount(i), made.proofs[i]]));
    let file = json!({ "pages": [[["account", "amount", "proof"]], rows], "root": made.root });
    assert_passes(&file, &format!("{KNOWN} --rows pages.*.*"), &[made.root]);
}

#[test]
fn a_padded_tree_is_as_deep_as_its_proofs_are_long() {
    let made = claims(Scheme::PADDED.with_depth(8).unwrap(), 5);
    assert_eq!(assert_passes(&proved(&made), KNOWN, &[made.root]).trees[0].rebuilt.depth, Some(8));
    assert!(!audit(&proved(&made), None, &format!("{KNOWN} --depth 4")).unwrap().ok);

    let file = json!({ "root": made.root, "rows": with_wrong_amounts(proved(&made), [1]) });
    assert_eq!(blamed(&assert_fails(&file, KNOWN, &[])), [1]);
}

#[test]
fn many_trees_and_longer_lists_need_no_proofs() {
    let trees: Vec<Made> = (0..12).map(drop_number).collect();
    let entry = |t: usize| json!({ "leaves": trees[t].leaves, "root": trees[t].root, "rows": rows_of_drop(t) });
    assert_passes(&(0..12).map(entry).collect(), KNOWN, &trees.iter().map(|tree| tree.root).collect::<Vec<_>>());

    let made = claims(Scheme::UNISWAP, 100);
    assert_passes(&json!({ "root": made.root, "rows": bare(&made) }), KNOWN, &[made.root]);
}

#[test]
fn where_no_root_is_stated_most_proofs_outvote_a_wrong_row() {
    let made = claims(Scheme::SORTED_PAIRS, 8);
    let found = assert_fails(&with_wrong_amounts(proved(&made), [2]), KNOWN, &["proof leads to"]);
    assert_eq!((found.trees[0].stated_root, blamed(&found)), (made.root, vec![2]));
}
