//! Totals, counts and other values that stand beside the rows.

use alloy_primitives::{U256, keccak256};
use alloy_sol_types::SolValue;

use super::*;

fn sum(rows: impl IntoIterator<Item = usize>) -> Value {
    json!(rows.into_iter().map(amount).sum::<U256>().to_string())
}

#[test]
fn only_a_total_that_has_been_a_float_may_be_off_past_its_twelfth_digit() {
    let amounts: [usize; 2] = [12_345_678_901_234_560, 7];
    let row = |i: usize| json!({ "to": to(i), "amount": amounts[i].to_string() });
    let file = sorted_pairs(2, |i| packed((to(i), n(amounts[i]))), row);
    for (total, flags, passes) in [
        (json!("1.23456789012349e16"), "", true),
        (json!("1.2345678e16"), "", false),
        (json!(12_345_678.901_234_9), "", true),
        (json!("12345678.9012349"), "", false),
        (json!(12_345_678_901_234_568_u64), "", false),
        (json!("12345678901234500"), "", false),
        (json!("12345678901234567 000"), "", false),
        (json!("12,345,678,901,234,567"), "", true),
        (json!("12345678,901234567"), "--decimal-mark comma", true),
        (json!(12_345_678.901), "--decimal-mark comma", true),
    ] {
        let found = audit(&with(file.clone(), "total", total.clone()), None, &format!("{KNOWN} {flags}")).unwrap();
        assert_eq!(found.ok, passes, "{total}: {found:#?}");
    }
}

#[test]
fn a_total_is_of_the_amounts_and_a_count_is_of_the_rows_or_the_accounts() {
    let row = |i: usize| json!({ "to": to(i / 2), "amount": 1000 + i, "index": i });
    let file = with(sorted_pairs(ROWS, |i| packed((to(i / 2), n(1000 + i))), row), "decimals", json!(3));
    for (name, stated, passes) in [
        ("total", "5010", true),
        ("total", "5.010", true),
        ("total", "10", false),
        ("numAccounts", "3", true),
        ("numAccounts", "4", false),
    ] {
        assert_eq!(audit(&with(file.clone(), name, json!(stated)), None, KNOWN).unwrap().ok, passes, "{name} {stated}");
    }
}

#[test]
fn a_token_s_total_is_of_that_token_alone() {
    let row = |i| with(claim(i), "token", json!(token(i % 2)));
    let by_row = sorted_pairs(ROWS, |i| packed((to(i), token(i % 2), amount(i))), row);
    let by_row = (by_row, known("address,address,uint256", "to,token,amount"));

    let tokens = |i: usize| (0..=i % 2).rev().map(token).collect::<Vec<_>>();
    let amounts = |i: usize| (i..=i + i % 2).map(amount).collect::<Vec<_>>();
    let row = |i| json!({ "to": to(i), "tokens": tokens(i), "amounts": amounts(i) });
    let in_lists = sorted_pairs(ROWS, |i| packed((to(i), tokens(i), amounts(i))), row);
    let in_lists = (in_lists, known("address,address[],uint256[]", "to,tokens,amounts"));
    let unnamed = (claims(ROWS), KNOWN.to_owned());

    for ((file, flags), number, total, passes) in [
        (&by_row, 1, sum([1, 3]), true),
        (&by_row, 1, sum(0..ROWS), false),
        (&by_row, 2, sum(0..ROWS), false),
        (&in_lists, 0, sum([0, 2, 2, 4, 4]), true),
        (&in_lists, 1, sum([1, 3]), true),
        (&in_lists, 1, sum(0..ROWS), false),
        (&unnamed, 0, sum(0..ROWS), true),
    ] {
        let file = with(file.clone(), "totals", json!({ token(number).to_string(): total }));
        assert_eq!(audit(&file, None, flags).unwrap().ok, passes, "{flags}: token {number}, {total}");
    }
}

#[test]
fn a_total_above_several_trees_may_be_of_them_all() {
    let file = json!({ "trees": [claims(3), claims(ROWS)] });
    assert_passes(&with(file.clone(), "total", sum((0..3).chain(0..ROWS))), None, KNOWN);
    assert_eq!(audit(&with(file, "total", sum(0..4)), None, KNOWN).unwrap().doubts[0].settle, "--ignore total");

    let file = json!({ "trees": [with(claims(3), "total", sum(0..ROWS)), claims(ROWS)] });
    assert_doubts(&file, KNOWN, "--ignore trees.0.total");
}

#[test]
fn a_value_that_every_row_hashes_is_the_one_beside_them() {
    let flags = known("address,uint256", "to,epoch");
    let file = |epochs: &[usize]| {
        sorted_pairs(epochs.len(), |i| packed((to(i), n(epochs[i]))), |i| json!({ "to": to(i), "epoch": epochs[i] }))
    };
    assert_passes(&with(file(&[8, 8, 8]), "epoch", json!(8)), None, &flags);
    assert_doubts(with(file(&[8, 8, 8]), "epoch", json!(9)), &flags, "--ignore epoch");

    // These need not mean the rows' own.
    assert_passes(&with(file(&[8, 8, 8]), "next", json!({ "epoch": 9 })), None, &flags);
    assert_passes(&with(file(&[7, 8, 8]), "epoch", json!(9)), None, &flags);
    assert_passes(&with(file(&[8]), "epoch", json!(9)), None, &flags);
}

#[test]
fn flare_s_claims_are_all_of_the_stated_epoch() {
    let epoch = |i: usize| 196 + i / 4;
    let made = make(Scheme::FLARE, |i| keccak256((n(epoch(i)), to(i).0, amount(i), n(1)).abi_encode_params()));
    let rows = array(|i| json!([made.proofs[i], [epoch(i), to(i), amount(i).to_string(), 1]]));
    let file = json!({ "rewardClaims": rows, "merkleRoot": made.root, "amount": 1 });
    assert_passes(&file, None, "");
    assert_fails(&with(file, "rewardEpochId", json!(196)), None, "", &["is 196, but the rows give 196 and 197"]);
}
