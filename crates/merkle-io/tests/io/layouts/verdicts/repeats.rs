//! An index or a key that several rows have.

use alloy_primitives::keccak256;
use alloy_sol_types::SolValue;

use super::*;

const INDICES: [usize; ROWS] = [0, 1, 1, 3, 4];

fn indexed(row: usize) -> B256 {
    packed((n(INDICES[row]), to(row), amount(row)))
}

#[test]
fn an_index_repeats_however_it_is_written() {
    let made = make(Scheme::UNISWAP, indexed);
    let index = |i: usize| if i == 2 { json!("here") } else { json!(INDICES[i]) };
    let rows = by_address(|i| json!({ "index": index(i), "amount": amount(i), "proof": made.proofs[i] }));
    let file = json!({ "merkleRoot": made.root, "claims": rows }).to_string().replace("\"here\"", "1e0");
    let found = audit_text(&file, "").unwrap();
    assert_eq!((found.finding, found.trees[0].unclaimable.len()), (Finding::Failed, 1), "{found:#?}");
}

#[test]
fn an_index_repeats_whatever_it_is_called() {
    let file = |name: &str| sorted_pairs(ROWS, indexed, |i| with(claim(i), name, json!(INDICES[i])));
    assert_doubts(file("claimIndex"), "", "--columns claimIndex,to,amount");
    assert_passes(&file("id"), None, "");
    let strict = format!("--strict {}", known("uint256,address,uint256", "id,to,amount"));
    assert_doubts(file("id"), &strict, "--ignore 'rows.*.id'");

    let leaf = |i: usize| keccak256(keccak256((n(INDICES[i]), to(i), amount(i)).abi_encode_params()));
    let row = |i: usize| json!([INDICES[i], to(i), amount(i)]);
    let file = dump(&make(Scheme::OPENZEPPELIN, leaf), json!(["uint256", "address", "uint256"]), row, "treeIndex");
    assert_passes(&file, None, "");
    assert_says(assert_doubts(&file, "--strict", "--ignore 1"), &["index 1 is on line"]);

    let (mut folder, list) = (Folder::new(), expand("@A,5,1\n@B,6,1\n"));
    folder.build("tree", list, "--scheme uniswap --types address,uint256,uint256").unwrap();
    let named = options("--types address+account,uint256+amount,uint256+index");
    let found = merkle_io::audit_file(&folder.path("tree"), None, &named, &mut |_| {}).unwrap();
    assert_says(&found.doubts[0].message, &["index 1 is on line"]);
}

#[test]
fn a_token_excuses_a_repeated_index_only_if_it_differs_and_never_under_strict() {
    let file = |index: fn(usize) -> usize| {
        let row = |i| json!({ "index": index(i), "to": to(i), "token": token(i % 2) });
        sorted_pairs(ROWS, |i| packed((n(index(i)), to(i), token(i % 2))), row)
    };
    assert_doubts(file(|i| i / 3), "", "--columns index,to,token");
    let strict = format!("--strict {}", known("uint256,address,address", "index,to,token"));
    assert_doubts(file(|i| i / 2), &strict, "--ignore 'rows.*.index'");
}

#[test]
fn strict_doubts_an_account_that_has_two_amounts() {
    let file = sorted_pairs(ROWS, |i| packed((to(i % 4), amount(i))), |i| with(claim(i), "to", json!(to(i % 4))));
    assert_passes(&file, None, KNOWN);
    assert_says(assert_doubts(&file, &format!("--strict {KNOWN}"), "--ignore 'rows.*.to'"), &["the key of row 0"]);
}
