//! Values that a file shows twice, and indices that it gives twice.

use alloy_primitives::{Bytes, keccak256};
use alloy_sol_types::SolValue;

use super::*;

/// The column `shown` passes, and is the one problem once row 1 has `wrong` in it.
#[track_caller]
fn assert_is_copy(file: &Value, flags: &str, shown: impl Fn(usize) -> Value, wrong: Value, of: &str) -> FileAudit {
    let mut file = with_column(file.clone(), "shown", shown);
    let found = assert_passes(&file, None, flags);
    file["rows"][1]["shown"] = wrong;
    assert_eq!(assert_fails(&file, None, flags, &["row 1, on line", "\"shown\" is", of]).len(), 1);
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
    let cases: [(&str, &dyn Fn(usize) -> usize); 3] = [("@row", &|i| i), ("@rank", &rank), ("=56", &|_| 56)];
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
fn a_field_is_a_copy_if_all_rows_but_one_agree_or_99_in_100() {
    for (count, differing, is_copy) in [(5, 2, false), (12, 1, true), (200, 2, true), (200, 3, false)] {
        let shown = |i| json!(if i < differing { n(1) } else { amount(i) });
        let found = audit(&with_column(without_proofs(claims(count)), "shown", shown), None, KNOWN).unwrap();
        assert_eq!(found.trees[0].problems.len(), if is_copy { differing } else { 0 }, "{differing} of {count}");
        assert_eq!(found.trees[0].uncovered, ["shown"]);
    }
}

#[test]
fn what_may_be_alike_by_chance_is_no_copy() {
    for (count, first, is_copy) in [(2, 1000, false), (2, 10_000, true), (3, 1000, true)] {
        let row = |i| json!({ "to": to(i), "amount": first + i, "shown": if i == 1 { 7 } else { first + i } });
        let file = sorted_pairs(count, |i| packed((to(i), n(first + i))), row);
        assert_eq!(audit(&file, None, KNOWN).unwrap().ok, !is_copy, "{count} rows from {first}");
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
    assert_eq!(assert_fails(&file, None, KNOWN, &["row 3", "\"amount\" is \"1\""]).len(), 1);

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
fn an_index_beside_one_address_does_not_repeat() {
    let flags = known("address,uint256,uint256", "to,index,amount");
    let indexed = |indices: [usize; ROWS]| {
        let row = |i: usize| with(claim(i), "index", json!(indices[i]));
        sorted_pairs(ROWS, |i| packed((to(i), n(indices[i]), amount(i))), row)
    };
    assert_passes(&indexed([4, 3, 2, 1, 0]), None, &flags);
    assert_eq!(assert_fails(&indexed([0, 1, 2, 1, 4]), None, &flags, &["row 3", "index 1 is on line"]).len(), 1);
    // One index on every row numbers the distribution, but not in Uniswap's own format.
    assert_passes(&indexed([7; ROWS]), None, &flags);
    let made = make(Scheme::UNISWAP, |i| packed((n(7), to(i), amount(i))));
    let rows = by_address(|i| json!({ "index": 7, "amount": amount(i), "proof": made.proofs[i] }));
    assert_fails(&json!({ "merkleRoot": made.root, "claims": rows }), None, "", &["index 7 is on line"]);

    let row = |i| json!({ "to": to(i), "token": token(i % 2), "index": i / 2 });
    let file = sorted_pairs(ROWS, |i| packed((to(i), token(i % 2), n(i / 2))), row);
    assert_passes(&file, None, &known("address,address,uint256", "to,token,index"));
}
