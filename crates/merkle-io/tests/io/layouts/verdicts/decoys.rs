//! Files in which something sound stands beside what is wrong, and could be checked in its place.

use super::*;

#[test]
fn a_copy_is_known_though_all_of_its_first_rows_are_wrong() {
    let shown = |i| json!(if i < 8 { n(1) } else { amount(i) });
    let root = Scheme::SORTED_PAIRS.root((0..800).map(leaf).collect::<Vec<_>>()).unwrap();
    let file = with_column(json!({ "root": root, "rows": (0..800).map(claim).collect::<Value>() }), "shown", shown);
    assert_says(assert_doubts(&file, KNOWN, "--ignore 'rows.*.shown'"), &["but not in 8: row 0"]);
}

#[test]
fn a_copy_in_tokens_may_have_the_stated_decimals() {
    let shown = |i| json!(format!("{}e-4", amount(i)));
    let mut file = with(with_column(claims(ROWS), "shown", shown), "decimals", json!(4));
    assert_passes(&file, None, KNOWN);
    file["rows"][2]["shown"] = shown(3);
    assert_says(assert_doubts(&file, KNOWN, "--ignore 'rows.*.shown'"), &["row 2", "\"amount\" ÷ 10^4"]);
}

#[test]
fn a_row_s_second_proof_leads_to_the_root_too() {
    let sound = claims(ROWS);
    let proof = |i: usize| sound["rows"][i]["proof"].clone();
    let twice = with_column(sound.clone(), "siblings", proof);
    assert_passes(&twice, None, KNOWN);
    for name in ["proof", "siblings"] {
        let mut file = twice.clone();
        file["rows"][1][name] = proof(2);
        assert_eq!(assert_fails(&file, None, KNOWN, &["row 1", "proof leads to"]).len(), 1);
    }

    // Where none is right, only the name says which tree they are for.
    let others = |name: &str| {
        let file = with_column(without_proofs(sound.clone()), "branch", proof);
        with_column(file, name, |_| json!([STRANGER]))
    };
    assert_fails(&others("merkleProof"), None, KNOWN, &["row 4", "in \"merkleProof\""]);
    assert_eq!(assert_passes(&others("vestingProof"), None, KNOWN).trees[0].uncovered, ["vestingProof"]);
}

#[test]
fn every_table_with_proofs_for_the_expected_root_is_checked() {
    let sound = claims(ROWS);
    let root = Some(root_of(&sound));
    let beside = |name: &str, rows: &Value| with(sound.clone(), name, rows.clone());
    assert_eq!(assert_passes(&beside("site", &sound["rows"]), root, KNOWN).trees.len(), 2);

    let mut raised = sound["rows"].clone();
    raised[1]["amount"] = json!("1");
    let all_raised = with_column(sound.clone(), "amount", |_| json!("1"));
    for name in ["app", "site"] {
        assert_fails(&beside(name, &raised), root, KNOWN, &["row 1", "proof leads to"]);
        assert_passes(&beside(name, &raised), root, &format!("{KNOWN} --rows rows"));

        let file = beside(name, &all_raised["rows"]);
        for file in [without_proofs(file.clone()), file] {
            let found = audit(&file, root, KNOWN).unwrap();
            assert_eq!(found.finding, Finding::NoRecipe);
            assert_says(found.unsolved.concat(), &[name]);
        }
    }

    // Only a table that the file gives the root to must have it.
    let nested = json!({ "current": sound, "earlier": { "claims": all_raised["rows"] } });
    assert_says(assert_passes(&nested, root, KNOWN).unchecked.concat(), &["earlier.claims.*"]);
}

#[test]
fn what_holds_for_an_index_or_an_epoch_holds_though_its_copy_was_hashed() {
    let flags = "--scheme sorted-pairs --leaf packed --types address,uint256";
    let twice = |name: &str, ids: [usize; 3]| {
        sorted_pairs(3, |i| packed((to(i), n(ids[i]))), |i| json!({ "a": to(i), "b": ids[i], name: ids[i] }))
    };
    assert_passes(&twice("index", [0, 1, 2]), None, flags);
    assert_eq!(audit(&twice("index", [1, 2, 2]), None, flags).unwrap().finding, Finding::Doubtful);
    let (flags, epoch) =
        (format!("{flags} --columns a,b"), |stated| with(twice("epoch", [80_000; 3]), "epoch", json!(stated)));
    assert_passes(&epoch(80_000), None, &flags);
    assert_says(assert_doubts(epoch(9), &flags, "--ignore epoch"), &["epoch is 9, but the rows give 80000"]);
}

#[test]
fn a_total_of_what_is_not_hashed_is_listed_as_unchecked() {
    let in_the_rows = with_column(claims(ROWS), "shown", |_| json!(20));
    let in_a_table = with(claims(ROWS), "people", json!([[A, 60], [B, 40]]));
    let of_two_trees = json!({ "trees": [with_column(claims(2), "shown", |_| json!(50)), claims(3)] });
    for file in [in_the_rows, in_a_table, of_two_trees] {
        let mut unchecked = assert_passes(&with(file, "total", json!(100)), None, KNOWN).unchecked;
        unchecked.retain(|item| item.starts_with("total"));
        assert_eq!(unchecked, ["total, which takes in values that the root does not cover"]);
    }
}

#[test]
fn a_root_outside_the_tree_s_own_is_listed_unless_it_is_the_same() {
    let file = json!({ "merkleRoot": STRANGER, "salt": STRANGER, "data": claims(ROWS) });
    assert_eq!(assert_passes(&file, None, KNOWN).unchecked, ["merkleRoot, which is not this tree's root"]);
    assert_eq!(assert_passes(&with(file, "merkleRoot", claims(ROWS)["root"].clone()), None, KNOWN).unchecked, [""; 0]);
}

#[test]
fn a_field_that_is_a_hashed_one_only_in_some_rows_is_its_own() {
    let file = with_column(claims(ROWS), "delegate", |i| json!(if i < 2 { to(i) } else { token(i) }));
    assert_eq!(assert_passes(&file, None, KNOWN).trees[0].uncovered, ["delegate"]);
}

#[test]
fn a_second_table_of_proofs_alone_has_no_claims_and_is_listed() {
    let sound = claims(ROWS);
    let file = with(sound.clone(), "proofs", by_address(|i| sound["rows"][i]["proof"].clone()));
    assert_says(assert_passes(&file, Some(root_of(&sound)), KNOWN).unchecked.concat(), &["proofs.*"]);
}

#[test]
fn an_expected_root_confirms_proofs_in_a_file_that_states_none() {
    // No two of these are siblings, so only a root can confirm their leaf.
    let sound = claims(ROWS);
    let file = json!({ "even": [sound["rows"][0], sound["rows"][2]], "other": [claims(2)["rows"][0]] });
    let found = audit(&file, Some(root_of(&sound)), KNOWN).unwrap();
    assert_eq!((found.finding, found.trees[0].stated_root), (Finding::Partial, root_of(&sound)));
}
