//! A name makes a value checked only if all of it is understood.

use alloy_primitives::keccak256;
use alloy_sol_types::SolValue;

use super::*;

#[test]
fn a_second_proof_that_has_no_hashes_contradicts_nothing() {
    for value in [json!(null), json!("ipfs://x"), json!(3), json!([]), json!(""), json!([[1, 2]]), json!(["12"])] {
        let found = assert_passes(&with_column(claims(ROWS), "proofHex", |_| value.clone()), None, KNOWN);
        assert!(unproved(&found)[0].starts_with("rows.*.proofHex"), "{found:#?}");
    }
    let wrong = with_column(claims(ROWS), "proofHex", |i| if i == 3 { json!([STRANGER]) } else { json!(null) });
    assert_eq!(assert_fails(&wrong, None, KNOWN, &["row 3"]).len(), 1);
}

#[test]
fn only_the_sibling_in_a_proof_s_object_is_proved() {
    let sound = claims(ROWS);
    let object = |hash: &Value| json!({ "data": hash, "meta": { "hash": STRANGER } });
    let proof = |i: usize| sound["rows"][i]["proof"].as_array().unwrap().iter().map(object).collect();
    let found = assert_passes(&with_column(sound.clone(), "proof", proof), None, KNOWN);
    assert_eq!(unproved(&found), ["rows.*.proof.*.meta.hash"]);
}

#[test]
fn whole_tokens_are_checked_only_at_the_token_s_scale() {
    let file = |unit: &str| {
        let file = with_column(claims(ROWS), "amountFormatted", |i| json!(format!("{}{unit}", amount(i))));
        with(file, "totalTokens", json!(format!("{}{unit}", total())))
    };
    let count =
        |file: Value| assert_passes(&file, None, KNOWN).unproved.iter().filter(|own| own.path != "decimals").count();
    assert_eq!(count(file("")), 2);
    assert_eq!(count(with(file(""), "decimals", json!(6))), 2);
    assert_eq!(count(with(file("e-6"), "decimals", json!(6))), 0);
}

#[test]
fn an_unknown_word_or_a_digit_anywhere_in_a_path_leaves_it_unproved() {
    let sum = json!(total().to_string());
    for (file, paths) in [
        (with_column(claims(ROWS), "bonus", |i| json!({ "amount": amount(i) })), &["rows.*.bonus.amount"][..]),
        (with_column(claims(ROWS), "amount2", |i| json!(amount(i))), &["rows.*.amount2"]),
        (with(claims(ROWS), "team", json!({ "totalAllocation": sum })), &["team.totalAllocation"]),
        (with(claims(ROWS), "total2", sum.clone()), &["total2"]),
        (with(claims(ROWS), "metadata", json!({ "totalAllocation": sum })), &[]),
    ] {
        assert_eq!(unproved(&assert_passes(&file, None, KNOWN)), paths);
    }
}

#[test]
fn strict_doubts_a_figure_in_a_name() {
    let flags = format!("--strict --scheme sorted-pairs --types address,uint256 --root {}", root_of(&claims(ROWS)));
    for (header, end) in [("to,amount×1000", ""), ("to,amount,bonus_5000_each", ",")] {
        let list: String = (0..ROWS).map(|i| format!("{},{}{end}\n", to(i), amount(i))).collect();
        let found = audit_text(&format!("{header}\n{list}"), &format!("{flags} --columns 1,2")).unwrap();
        assert_eq!((found.finding, unproved(&found)), (Finding::Doubtful, vec!["line 1"]), "{header}");
    }
    let flags = format!("--strict {KNOWN}");
    assert_doubts(with(claims(ROWS), "bob_gets_5000", json!(true)), &flags, "--ignore bob_gets_5000");
    let file = sorted_pairs(ROWS, leaf, |i| json!({ "to": to(i), "times_1000": amount(i).to_string() }));
    assert_doubts(file, &flags.replace("to,amount", "to,times_1000"), "--ignore 'rows.*.times_1000'");
}

#[test]
fn a_dump_of_named_values_does_not_fix_its_leaf() {
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i), n(i)).abi_encode_params())));
    let row = |i| json!({ "account": to(i), "b": amount(i).to_string(), "c": i });
    let file = dump(&made, json!(["address", "uint256", "uint256"]), row, "treeIndex");
    assert_passes(&file, None, "");
    assert_doubts(
        &file,
        "--strict --types address,uint256,uint256 --leaf abi-double",
        "--columns account,b,c --ignore 'leafEncoding.*'",
    );
}
