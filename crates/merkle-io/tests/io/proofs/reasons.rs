//! Why `verify` finds a proof invalid or unreadable, and the forms that it must not take for either.

use alloy_primitives::{B256, U256, hex, keccak256};
use merkle_core::{Prover, Scheme, Tree};
use serde_json::{Value, json};

use super::{caveats::said, with};
use crate::support::*;

fn tree_of(scheme: Scheme, count: u8) -> Tree {
    Tree::new(scheme, (0..count).map(|seed| keccak256([seed])).collect::<Vec<_>>()).unwrap()
}

fn claim(tree: &Tree, index: u64) -> Value {
    json!({ "leaf": tree.leaf(index).unwrap(), "index": index, "proof": tree.proof(index).unwrap() })
}

#[test]
fn a_proof_that_does_not_fit_the_trusted_shape_is_invalid() {
    // Each of these leads to the root, which is that of 8 leaves.
    for (scheme, flags, index, leaf_count, cause) in [
        (Scheme::SELF_PAIRED, "", 6, 7, "the odd node out on the way up from index 6 is not its own sibling"),
        (Scheme::SELF_PAIRED, "", 4, 6, "the odd node out on the way up from index 4 is not its own sibling"),
        (Scheme::SELF_PAIRED, "", 0, 4, "3 siblings is the wrong length for index 0 of 4 leaves"),
        (Scheme::POSITIONAL, "", 6, 7, "3 siblings is the wrong length for index 6 of 7 leaves"),
        (Scheme::PADDED, "--depth 4", 0, 8, "it has 3 siblings, which a tree of depth 4 cannot give"),
    ] {
        let (tree, flags) = (tree_of(scheme, 8), format!("--scheme {scheme} {flags}"));
        assert_eq!(said(&claim(&tree, index), &flags, tree.root(), Some(leaf_count)), format!("invalid: {cause}"));
    }
}

#[test]
fn a_proof_for_another_root_says_so() {
    let (old, new) = (tree_of(Scheme::POSITIONAL, 3), tree_of(Scheme::POSITIONAL, 4));
    let stating = |root| said(&with(claim(&old, 0), "root", &json!(root)), "--scheme positional", new.root(), Some(4));
    let plain = format!("invalid: the proof leads to {}, not to the trusted root {}", old.root(), new.root());
    assert_says(stating(old.root()), &[&plain, &format!("the proof was made for {}", old.root())]);
    assert_eq!(stating(new.root()), plain);
}

#[test]
fn no_other_reading_is_suggested_unless_it_holds() {
    for scheme in ["flare", "uniswap"] {
        let proof = json!({ "values": [1000, "0x01"], "proof": [] });
        let text = said(&proof, &format!("--scheme {scheme} --types uint16,bytes"), B256::ZERO, None);
        assert!(text.starts_with("invalid") && text.lines().count() == 1, "{text}");
    }
}

#[test]
fn an_unreadable_proof_is_told_what_is_wrong_with_it() {
    let typed = "openzeppelin --types uint8";
    for (proof, flags, cause) in [
        (json!({ "proof": 5 }), "flare", "expected an array of hashes"),
        (json!({ "proof": [5] }), "flare", "expected a hash"),
        (json!({ "proof": [], "response_hex": B256::ZERO }), "uniswap --types uint256", "the leaves are packed"),
        (json!({ "proof": [], "proofFlags": [], "leaves": [[7]] }), "openzeppelin", "are rows: give --types"),
        (json!({ "proof": [], "proofFlags": [], "leaves": ["0x07"] }), "openzeppelin", "is not a hash"),
        (json!({ "proof": [], "proofFlags": [], "leaves": [B256::ZERO] }), typed, "has no \"values\""),
    ] {
        assert_says(said(&proof, &format!("--scheme {flags}"), B256::ZERO, None), &["error: ", cause]);
    }
}

#[test]
fn flags_beside_rows_make_a_multiproof_that_takes_no_single_row() {
    let tree = Folder::new().build("tree", numbered(0..4), AIRDROP).unwrap();
    let several = json!(tree.multi_claim(&[0, 1]).unwrap());
    let bare = with(with(several.clone(), "leaves", &Value::Null), "indices", &Value::Null);
    assert_eq!(said(&bare, AIRDROP, tree.root(), Some(4)), "valid: 2 leaves are in the tree");
    for name in ["body", "response", "response_hex"] {
        let mixed = with(several.clone(), name, &json!("0x"));
        assert_says(said(&mixed, AIRDROP, tree.root(), Some(4)), &["invalid: it mixes"]);
    }
}

#[test]
fn flags_packed_in_64_digits_are_decimal_unless_they_start_with_a_zero() {
    let in_hex: fn(U256) -> String = |word| hex::encode(B256::from(word));
    for (count, indices, spell) in [(16, vec![0, 15], in_hex), (211, (0..211).collect(), |word| word.to_string())] {
        let tree = tree_of(Scheme::OPENZEPPELIN, count);
        let multiproof = tree.sorted_multiproof(&indices).unwrap();
        let word = spell(multiproof.flags.iter().rev().fold(U256::ZERO, |word, &flag| word << 1 | U256::from(flag)));
        assert!(word.len() == 64 && word.bytes().all(|digit| digit.is_ascii_digit()), "{word}");

        let proof = json!({ "leaves": multiproof.leaves, "proof": multiproof.proof, "packedFlags": [word] });
        assert_says(said(&proof, "--scheme openzeppelin", tree.root(), None), &["\nvalid"]);
    }
}
