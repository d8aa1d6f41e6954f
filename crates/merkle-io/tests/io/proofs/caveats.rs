//! What `verify` says beside its verdict.

use alloy_primitives::{B256, Bytes, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::Trusted;
use serde_json::{Value, json};

use super::with;
use crate::support::*;

/// The notes and warnings, and then the verdict or the error.
pub(super) fn said(proof: &Value, flags: &str, root: B256, leaf_count: Option<u64>) -> String {
    let (mut folder, mut trusted) = (Folder::new(), Trusted::new(root));
    trusted.leaf_count = leaf_count;
    let path = folder.write("proof", proof.to_string());
    let verdicts = merkle_io::verify(&path, &options(flags), &trusted, &mut folder.events());
    let answer = match verdicts {
        Ok(all) => format!("{}: {}", if all[0].valid { "valid" } else { "invalid" }, all[0].message),
        Err(error) => format!("error: {error}"),
    };
    folder.said + &answer
}

#[test]
fn every_member_of_a_valid_proof_is_checked_or_told_of() {
    let mut folder = Folder::new();
    let tree = folder.build("tree", numbered(0..4), BATCH).unwrap();
    let claim = json!(tree.claim(3).unwrap());
    assert!(said(&claim, BATCH, tree.root(), Some(4)).starts_with("valid"));
    for (name, value) in [("root", json!(B256::ZERO)), ("leafCount", json!(400)), ("row", json!(0))] {
        let text = said(&with(claim.clone(), name, &value), BATCH, tree.root(), Some(4));
        assert_says(text, &[&format!("warning: a proof holds, but its own \"{name}\""), "\nvalid"]);
    }
    let text = said(&with(claim, "amount\u{1b}", &json!(1)), BATCH, tree.root(), Some(4));
    assert_says(text, &[r#"note: stated, but not proven: "amount\u{1b}""#]);

    let tree = folder.build("tree", numbered(0..4), AIRDROP).unwrap();
    let twice = json!([tree.claim(0).unwrap(), tree.claim(1).unwrap()]);
    let text = said(&twice, AIRDROP, tree.root(), None);
    assert!(text.starts_with("note: stated, but not proven: \"index\", \"leafCount\", \"row\"\nvalid"), "{text}");
    let several = json!(tree.multi_claim(&[0, 1]).unwrap());
    assert_says(said(&several, AIRDROP, tree.root(), Some(4)), &["not proven: \"indices\"\nvalid"]);
    assert_says(said(&several, "--scheme openzeppelin", tree.root(), None), &["values were not checked", "inner node"]);
}

#[test]
fn weak_leaves_are_warned_of_unless_the_depth_is_checked() {
    let mut folder = Folder::new();
    let mut on_first_row = |list: &str, flags: &str| {
        let tree = folder.build("tree", list, flags).unwrap();
        said(&json!(tree.claim(0).unwrap()), flags, tree.root(), None)
    };
    let weak = "--scheme sorted-padded --types uint256,uint256";
    assert_says(on_first_row("1,10\n2,20\n", weak), &["an inner node can pass", "\nvalid"]);
    assert!(!on_first_row("1,10\n2,20\n", &format!("{weak} --depth 1")).contains("warning"));
    assert_says(on_first_row("0x01,0x02\n", "--scheme uniswap --types bytes,bytes"), &["can give the same leaf"]);
}

#[test]
fn padding_that_passes_as_a_leaf_is_warned_of() {
    let [a, b, c] = ["a", "b", "c"].map(keccak256);
    let tree = Tree::new(Scheme::PADDED, &[a, b, c]).unwrap();
    let proof = json!({ "leaf": B256::ZERO, "index": 3, "proof": [c, tree.proof(2).unwrap()[1]] });
    assert_says(said(&proof, "--scheme padded --depth 2", tree.root(), None), &["the tree's padding", "\nvalid"]);
    assert_says(said(&proof, "--scheme padded", tree.root(), Some(3)), &["invalid: its index is past the end"]);
}

#[test]
fn a_swapped_root_and_leaf_are_named() {
    for flags in [BATCH, AIRDROP] {
        let tree = Folder::new().build("tree", numbered(0..4), flags).unwrap();
        let claim = tree.claim(1).unwrap();
        let swapped = json!({ "leaf": claim.root, "index": 1, "proof": claim.proof });
        let untyped = flags.replace("--types address,uint256", "");
        assert_says(said(&swapped, &untyped, claim.leaf, Some(4)), &["invalid", "look swapped"]);
        assert_says(said(&json!(claim), flags, claim.leaf, Some(4)), &["invalid", "look swapped"]);
        assert!(!said(&json!(claim), flags, B256::ZERO, Some(4)).contains("swapped"));
    }
}

#[test]
fn a_struct_taken_for_its_fields_is_named() {
    let row = (7u16, Bytes::from([1]));
    let proof = json!({ "body": [7, "0x01"], "proof": [] });
    let [of_struct, of_fields] = [row.abi_encode(), row.abi_encode_params()].map(keccak256);
    assert_says(said(&proof, "--scheme flare --types uint16,bytes", of_struct, None), &["invalid", "as one struct"]);
    assert_says(said(&proof, "--scheme flare --types (uint16,bytes)", of_fields, None), &["invalid", "as columns"]);
}

#[test]
fn offsets_that_overlap_are_refused_without_being_followed() {
    // 50,000 arrays, which are all the same 50,000 words: 80 GB to a decoder.
    let word = |number: u64| B256::left_padding_from(&number.to_be_bytes()).0;
    let count = 50_000;
    let words = [vec![word(32), word(count)], vec![word(32 * count); 50_000], vec![word(count); 50_001]].concat();
    let proof = json!({ "response_hex": Bytes::from(words.concat()), "proof": [] });
    assert_says(said(&proof, "--scheme flare --types uint256[][]", B256::ZERO, None), &["is not the abi.encode of"]);
}

#[test]
fn without_types_a_row_is_warned_of_and_other_members_are_noted() {
    let leaf = keccak256("a");
    let with_member = |name: &str| {
        said(&json!({ "leaf": leaf, "index": 0, "proof": [], name: [1] }), "--scheme positional", leaf, Some(1))
    };
    assert!(with_member("body").starts_with("warning: the values were not checked"));
    assert!(with_member("bonus").starts_with("note: stated, but not proven: \"bonus\"\nvalid"));
}

#[test]
fn an_inner_node_is_warned_of_only_where_one_could_pass() {
    let (row, leaf) = (json!({ "values": [0, 0], "proof": [] }), keccak256([0; 64]));
    // A leaf count gives neither of these trees its depth.
    for scheme in ["sorted-pairs", "sorted-padded"] {
        let text = said(&row, &format!("--scheme {scheme} --types uint256,uint256"), leaf, Some(1));
        assert_says(text, &["an inner node can pass", "\nvalid"]);
    }
    let encoded = json!({ "response_hex": B256::ZERO, "proof": [] });
    assert!(said(&encoded, "--scheme flare", keccak256(B256::ZERO), None).starts_with("valid"));
}

#[test]
fn a_flood_of_unproven_members_is_cut_short() {
    let note = |count: usize| {
        let mut proof = json!({ "values": [7], "proof": [] });
        for member in 0..count {
            proof[format!("extra{member}")] = json!(1);
        }
        let text = said(&proof, "--scheme uniswap --types uint8", keccak256([7]), None);
        (text.matches("extra").count(), text.contains("and perhaps more"))
    };
    assert_eq!(note(20), (20, false));
    assert!(matches!(note(100), (20..=21, true)));
}

#[test]
fn decimals_are_not_applied_to_a_proof_and_a_note_says_so() {
    let scaled = |amount: u8| {
        let proof = json!({ "values": [amount], "proof": [] });
        said(&proof, "--scheme uniswap --types uint8 --decimals 1=1", keccak256([70]), None)
    };
    assert_says(scaled(70), &["warning: --decimals has no effect", "\nvalid"]);
    assert_says(scaled(7), &["warning: --decimals has no effect", "\ninvalid"]);
}
