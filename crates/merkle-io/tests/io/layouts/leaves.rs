//! The leaves and trees that the search can find.

mod candidates;
mod given;

use alloy_primitives::{B256, Bytes, FixedBytes, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::Scheme;
use merkle_io::{Finding, Identification};
use serde_json::{Map, Value, json};

use super::{audit, samples::*};
use crate::support::*;

/// One tree, so that a search which finds nothing is short.
const UNISWAP: &str = "--scheme uniswap --order sorted";

fn identify(list: &str, root: B256, known: &str) -> Identification {
    merkle_io::identify(&Folder::new().write("list", list), root, &options(known), &mut |_| {}).unwrap()
}

/// Flags for a shell, as [`options`] takes them.
fn unquoted(flags: &str) -> String {
    let part = |(place, text): (usize, &str)| if place % 2 == 1 { text.replace(' ', "+") } else { text.into() };
    flags.split('\'').enumerate().map(part).collect()
}

/// The first match has the `wanted` options, and they give the root again.
#[track_caller]
fn assert_found(list: &str, root: B256, known: &str, wanted: &str) {
    let found = unquoted(&identify(list, root, known).matches.first().expect(wanted).options);
    assert_says(&found, &[wanted]);
    assert_eq!(Folder::new().root(list, &found).unwrap().root, root, "{found}");
}

fn abi(values: impl SolValue) -> B256 {
    keccak256(values.abi_encode())
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|row| line(row) + "\n").collect()
}

fn with_proofs(made: &Made, row: impl Fn(usize) -> Value) -> Value {
    let mut rows = array(row);
    for (i, proof) in made.proofs.iter().enumerate() {
        rows[i]["proof"] = json!(proof);
    }
    json!({ "root": made.root, "rows": rows })
}

/// Rows of one value each.
#[track_caller]
fn assert_value_found(value: impl Fn(usize) -> Value, leaf: impl Fn(usize) -> B256, wanted: &str) {
    let made = make(Scheme::UNISWAP, leaf);
    assert_found(&with_proofs(&made, |i| json!({ "field": value(i) })).to_string(), made.root, "", wanted);
}

#[test]
fn each_type_of_value_is_found() {
    let signed = |i: usize| 50 * i as i16 - 100;
    assert_value_found(|i| json!(signed(i)), |i| packed(signed(i)), "--types int16 --leaf packed");
    assert_value_found(|i| json!(i % 2 == 0), |i| abi(i % 2 == 0), "--types bool");

    let selector = |i: usize| FixedBytes([0xa9, 5, 0x9c, i as u8]);
    assert_value_found(|i| json!(selector(i)), |i| abi(selector(i)), "--types bytes4 --leaf abi");

    assert_value_found(|i| json!(to(i)), |i| abi(to(i).0), "--types bytes20 --leaf abi");
    assert_value_found(|i| json!(to(i).to_string()), |i| keccak256(to(i).to_string()), "--types string --leaf packed");
    assert_value_found(|i| json!(to(i)), |i| to(i).into_word(), "--types address --leaf word");
}

#[test]
fn each_kind_of_array_and_tuple_is_found() {
    let made = make(Scheme::UNISWAP, |i| abi((to(i), [n(i), n(7)])));
    let file = with_proofs(&made, |i| json!({ "to": to(i), "pair": [i, 7] }));
    assert_found(&file.to_string(), made.root, "", "--types address,uint256[2]");

    assert_value_found(|i| json!([[i], [7, 8]]), |i| abi(vec![vec![n(i)], vec![n(7), n(8)]]), "--types uint256[][]");
    assert_value_found(|i| json!([[to(i), 7]]), |i| abi(vec![(to(i), n(7))]), "--types (address,uint256)[]");

    // The first row alone would pass for `bytes4`.
    let data = |i: usize| Bytes::from(vec![0xab; 4 + 40 * i]);
    assert_value_found(
        |i| json!([{ "target": to(i), "data": data(i) }]),
        |i| abi(vec![(to(i), data(i))]),
        "--types (address+target,bytes+data)[]",
    );
}

#[test]
fn each_way_to_write_a_number_is_found() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), n(1_000_500_000 + 1_000_000 * i)))).root;
    let list = |amount: fn(usize) -> String| lines(ROWS, |i| format!("{};{}", to(i), amount(i)));
    assert_found(&list(|i| format!("1.00{i},5")), root, "", "--decimals 2=6 --decimal-mark comma");
    assert_found(&list(|i| format!("1,00{i}.5")), root, "", "--decimals 2=6 --decimal-mark point");
    assert_found(&lines(ROWS, |i| format!(r#"["{}", 1.00{i}5e9]"#, to(i))), root, "", "--exponents");

    // A spreadsheet rounds its exponents, so only the user may vouch for them.
    let (rounded, known) = (list(|i| format!("1.00{i}5E+09")), format!("{UNISWAP} --columns 1,2"));
    assert_eq!(identify(&rounded, root, &known).matches, []);
    assert_found(&rounded, root, "--exponents", "--exponents");
}

#[test]
fn wrong_checksums_are_found_with_the_flag_that_reads_them() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), amount(i)))).root;
    let flip = |c: char| if c.is_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() };
    let flipped = |i: usize| to(i).to_string()[2..].chars().map(flip).collect::<String>();
    assert_found(&lines(ROWS, |i| format!("0x{},{}", flipped(i), amount(i))), root, "", "--lenient");
}

/// Each row's place among these addresses, in ASCII order.
fn rank(row: usize) -> U256 {
    n((0..ROWS).filter(|&other| to(other).to_string() < to(row).to_string()).count())
}

#[test]
fn fields_that_no_row_has_are_found() {
    for (made, wanted) in [
        (make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i)))), "--columns @row,to,amount"),
        (make(Scheme::UNISWAP, |i| packed((rank(i), to(i), amount(i)))), "--columns @rank,to,amount"),
        (make(Scheme::UNISWAP, |i| packed((Bytes::from([0]), to(i), amount(i)))), "--columns =0,to,amount"),
    ] {
        let file = with_proofs(&made, |i| json!({ "to": to(i), "amount": amount(i).to_string() }));
        assert_found(&file.to_string(), made.root, "", wanted);
    }
}

#[test]
fn a_leaf_has_up_to_16_fields() {
    let made = make(Scheme::UNISWAP, |i| keccak256((0..16).flat_map(|j| to(i + j).into_word()).collect::<Vec<_>>()));
    let row = |i| (0..17).map(|j| (format!("signer{j}"), json!(to(i + j)))).collect::<Map<_, _>>().into();
    let found = identify(&with_proofs(&made, row).to_string(), made.root, "");
    assert_eq!(found.matches[0].types, ["address"; 16]);
    assert!(found.tried.iter().all(|line| !line.contains("signer16")));
}

#[test]
fn a_field_may_be_in_the_48th_column() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), amount(i)))).root;
    assert_found(
        &lines(ROWS, |i| format!("{},{}{}", to(i), "note,".repeat(46), amount(i))),
        root,
        "",
        "--columns 1,48",
    );
}

#[test]
fn a_list_of_over_a_thousand_rows_is_found() {
    let leaves: Vec<B256> = (0..1100).map(|i| packed((to(0), n(i + 2)))).collect();
    let (account, root) = (to(0).to_string().to_lowercase(), Scheme::UNISWAP.root(&leaves).unwrap());
    let known = format!("{UNISWAP} --types address,uint256 --leaf packed");
    assert_eq!(identify(&lines(1100, |i| format!("{account},{}", i + 2)), root, &known).matches.len(), 1);
}

#[test]
fn rows_are_found_sorted_by_an_index_or_by_addresses() {
    // Only its first values show that the last column is an index.
    let place = |i: usize| [0, 1, 2, 3, 5, 4][i];
    let list = lines(6, |i| format!("{},{},{}", to(i / 2), token(i % 2), place(i)));
    let root = |key: &dyn Fn(usize) -> B256, then: &dyn Fn(usize) -> B256| {
        let mut rows: Vec<usize> = (0..6).collect();
        rows.sort_by_key(|&i| (key(i), then(i)));
        Scheme::POSITIONAL.root(rows.iter().map(|&i| abi((to(i / 2), token(i % 2)))).collect::<Vec<_>>()).unwrap()
    };
    let (account, asset, index) = (|i| to(i / 2).into_word(), |i| token(i % 2).into_word(), |i| n(place(i)).into());

    for (root, columns) in [(root(&index, &index), "3"), (root(&asset, &account), "2,1")] {
        assert_found(&list, root, "--columns 1,2 --types address,address --leaf abi", &format!("--sort-by {columns}"));
    }
}

#[test]
fn rows_that_were_numbered_before_they_were_sorted_have_no_recipe() {
    let mut rows: Vec<usize> = (0..ROWS).collect();
    rows.sort_by_key(|&i| to(i));
    let root = make(Scheme::POSITIONAL, |place| abi((n(rows[place]), to(rows[place])))).root;
    let known = "--scheme positional --types uint256,address --columns @row,1";
    assert_eq!(identify(&lines(ROWS, |i| to(i).to_string()), root, known).matches, []);
}

#[test]
fn of_schemes_that_agree_the_commonest_is_named_first() {
    // Four leaves make the same tree in every shape.
    let root = Scheme::SORTED_PAIRS.root(&[0, 1, 2, 3].map(|i| abi(to(i)))).unwrap();
    let list = lines(4, |i| to(i).to_string());
    assert_found(&list, root, "--order input", "--scheme sorted-pairs");
    assert_found(&list, root, "--scheme murky", "--scheme murky");
}

#[test]
fn stored_hashes_pass_only_where_no_account_or_amount_stands_beside_them() {
    let made = make(Scheme::UNISWAP, |i| packed((to(i), amount(i).to::<u64>())));
    let finding = |beside: &dyn Fn(usize) -> Value, known| {
        let row = |i| {
            let mut row = beside(i);
            row["value"] = json!(made.leaves[i]);
            row
        };
        audit(&with_proofs(&made, row), None, known).unwrap().finding
    };
    assert_eq!(finding(&|i| json!({ "index": i }), "--columns value"), Finding::Ok);
    assert_eq!(finding(&|i| json!({ "user": "alice", "amount": i + 9 }), "--columns value"), Finding::NoRecipe);

    // The hash alone is fewer steps away than this leaf, and must not end the search.
    assert_eq!(finding(&|i| json!({ "to": to(i), "amount": amount(i).to_string() }), ""), Finding::Ok);
}
