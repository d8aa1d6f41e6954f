//! Values that a file shows twice.

use alloy_primitives::{Bytes, keccak256};
use alloy_sol_types::SolValue;

use super::*;

/// The column `shown` passes, and no longer once row 1 has `wrong` in it. A wrong hash fails, and any other is a doubt.
#[track_caller]
fn assert_is_copy(file: &Value, flags: &str, shown: impl Fn(usize) -> Value, wrong: Value, of: &str) -> FileAudit {
    let mut file = with_column(file.clone(), "shown", shown);
    let found = assert_passes(&file, None, flags);
    file["rows"][1]["shown"] = wrong;
    if of.starts_with("not the") {
        assert_eq!(assert_fails(&file, None, flags, &["row 1, on line", "\"shown\" is", of]).len(), 1);
    } else {
        assert_says(
            assert_doubts(format!("{file:#}"), flags, "--ignore 'rows.*.shown'"),
            &["but not in 1: row 1, on line", of],
        );
    }
    found
}

#[test]
fn a_copy_of_a_hashed_field_agrees_in_every_row() {
    let file = claims(ROWS);
    let in_tokens = |i| json!(format!("{}e-6", amount(i)));
    assert_is_copy(&file, KNOWN, |i| json!(amount(i)), json!(amount(2)), "the hashed \"amount\"");
    assert_is_copy(&file, KNOWN, in_tokens, json!(amount(1).to_string()), "the hashed \"amount\"");
    assert_is_copy(&without_proofs(file), KNOWN, |i| json!(address(i as u64)), json!(A), "the hashed \"to\"");

    let tier = |i: usize| ["gold", "silver"][i % 2].to_owned();
    let file = sorted_pairs(ROWS, |i| packed((to(i), tier(i))), |i| json!({ "to": to(i), "tier": tier(i) }));
    assert_is_copy(&file, &known("address,string", "to,tier"), |i| json!(tier(i)), json!("gold"), "\"tier\"");

    // Here the address hashes to the leaf, and is a field all the same.
    let file = sorted_pairs(ROWS, |i| keccak256(to(i)), claim);
    let found = assert_is_copy(&file, &known("address", "to"), |i| json!(to(i)), json!(A), "the hashed \"to\"");
    assert_eq!(found.trees[0].uncovered, ["amount", "shown"]);
}

#[test]
fn a_copy_of_a_value_that_the_recipe_adds_agrees_in_every_row() {
    let rank = |i: usize| (0..ROWS).filter(|&other| address(other as u64) < address(i as u64)).count();
    let cases: [(&str, &dyn Fn(usize) -> usize); 3] = [("@row", &|i| i), ("@rank", &rank), ("=42161", &|_| 42161)];
    for (source, added) in cases {
        let file = sorted_pairs(ROWS, |i| packed((amount(i), to(i), n(added(i)))), claim);
        let flags = known("uint256,address,uint256", &format!("amount,to,{source}"));
        assert_is_copy(&file, &flags, |i| json!(added(i)), json!(9), "the hashed");
    }
}

#[test]
fn a_copy_of_the_leaf_or_the_root_agrees_in_every_row_and_counts_as_covered() {
    let bytes = |i| json!(Bytes::from((to(i), amount(i)).abi_encode_packed()));
    let (file, double) = (claims(ROWS), sorted_pairs(ROWS, |i| keccak256(leaf(i)), claim));
    for found in [
        assert_is_copy(&file, KNOWN, |i| json!(leaf(i)), json!(leaf(2)), "not the leaf"),
        assert_is_copy(&file, KNOWN, bytes, bytes(2), "not the leaf"),
        assert_is_copy(&double, &KNOWN.replace("packed", "packed-double"), bytes, bytes(2), "not the leaf"),
        assert_is_copy(&file, KNOWN, |_| file["root"].clone(), json!(STRANGER), "not the root"),
    ] {
        assert_eq!(found.trees[0].uncovered, [""; 0]);
    }
}

#[test]
fn a_field_is_a_copy_if_most_rows_agree() {
    for (count, differing, is_copy) in [(5, 2, true), (6, 3, false), (200, 1, true), (200, 99, true), (200, 100, false)]
    {
        let shown = |i| json!(if i < differing { n(1) } else { amount(i) });
        let found = audit(&with_column(without_proofs(claims(count)), "shown", shown), None, KNOWN).unwrap();
        assert_eq!((found.ok, unproved(&found)), (!is_copy, vec!["rows.*.shown"]), "{differing} of {count}");
    }
}

#[test]
fn a_rounded_copy_follows_to_its_last_digit() {
    let shown = |i| json!(format!("{:.2}", f64::from(amount(i)) / 1e9 + 0.004));
    let mut file = with_column(claims(ROWS), "shown", shown);
    assert_eq!(unproved(&assert_passes(&file, None, KNOWN)), ["rows.*.shown"]);
    file["rows"][0]["shown"] = json!("9.02");
    assert_doubts(&file, KNOWN, "--ignore 'rows.*.shown'");
}

#[test]
fn what_may_be_alike_by_chance_is_no_copy() {
    for (name, usual, is_copy) in
        [("tier", 1, false), ("tier", 10_000, true), ("tokens", 1, true), ("tokens", 0, false)]
    {
        let paid = |i| if i == 1 { 7 } else { usual };
        let file = sorted_pairs(
            ROWS,
            |i| packed((to(i), n(paid(i)))),
            |i| json!({ "to": to(i), "amount": paid(i), name: usual }),
        );
        assert_eq!(audit(&file, None, KNOWN).unwrap().ok, !is_copy, "{name}: {usual}");
    }

    // A hash is never the leaf by chance, so half of the rows are enough.
    for (differing, problems) in [(3, 3), (4, 0)] {
        let file = with_column(claims(6), "shown", |i| json!(if i < differing { STRANGER } else { leaf(i) }));
        assert_eq!(audit(&file, None, KNOWN).unwrap().trees[0].problems.len(), problems);
    }
}

#[test]
fn a_second_list_of_the_rows_agrees_in_every_row() {
    let mut file = with(claims(ROWS), "people", array(claim));
    assert_passes(&file, None, KNOWN);
    file["people"][3]["amount"] = json!("1");
    assert_says(assert_doubts(&file, KNOWN, "--ignore 'people.*.amount'"), &["row 3", "has \"1\""]);

    assert_passes(&file, None, &format!("{KNOWN} --rows rows"));
    file["people"].as_array_mut().unwrap().pop();
    assert_says(assert_passes(&file, None, KNOWN).unchecked.concat(), &["the 4 rows at people.*"]);
}

#[test]
fn another_tree_of_nearly_the_same_rows_is_no_second_list() {
    let raised = |i: usize| amount(i) + n(usize::from(i == 3));
    let row = |i| json!({ "to": to(i), "amount": raised(i).to_string() });
    let (may, june) = (claims(ROWS), sorted_pairs(ROWS, |i| packed((to(i), raised(i))), row));
    for file in [json!({ "may": may["rows"], "june": june["rows"] }), json!([may, june].map(without_proofs))] {
        assert_eq!(assert_passes(&file, None, KNOWN).trees.len(), 2);
    }
}

#[test]
fn in_uniswap_s_own_format_a_repeated_index_cannot_be_claimed() {
    let made = make(Scheme::UNISWAP, |i| packed((n(7), to(i), amount(i))));
    let rows = by_address(|i| json!({ "index": 7, "amount": amount(i), "proof": made.proofs[i] }));
    let file = json!({ "merkleRoot": made.root, "claims": rows });
    assert_fails(&file, None, "--columns index,key,amount", &["index 7 is on line"]);
    assert_eq!(audit(&file, None, "").unwrap().trees[0].unclaimable, [1, 2, 3, 4]);
}
