//! What is a proof, whose it is, and what is a field.

use super::*;

#[test]
fn proofs_are_checked_wherever_they_stand_and_whatever_their_name() {
    let made = claims(Scheme::SORTED_PAIRS, 5);
    let files = |proofs: &[Vec<B256>]| {
        let (root, rows) = (made.root, bare(&made));
        let by_leaf: Map<_, _> = (0..ROWS).map(|i| (made.leaves[i].to_string(), json!(proofs[i]))).collect();
        let joined = |i: usize| json!(Bytes::from(proofs[i].concat()));
        [
            json!({ "root": root, "rows": with(rows.clone(), "p", |i| json!(proofs[i])) }),
            json!({ "proofs": proofs, "root": root, "rows": rows }),
            json!({ "proofs": by_address(joined), "root": root, "rows": rows }),
            json!({ "p": by_address(|i| json!(proofs[i])), "root": root, "rows": rows }),
            json!({ "proofs": by_leaf, "root": root, "rows": with(rows.clone(), "leaf", |i| json!(made.leaves[i])) }),
            json!({ "leaves": made.leaves, "members": rows, "proofs": proofs, "root": root }),
        ]
    };
    for file in files(&made.proofs) {
        assert_eq!(assert_passes(&file, KNOWN, &[made.root]).unchecked, [""; 0]);
    }
    let mut wrong = made.proofs.clone();
    wrong[2][1] = OTHER;
    for file in files(&wrong) {
        assert_eq!(blamed(&assert_fails(&file, KNOWN, &["proof leads to"])), [2]);
    }
}

#[test]
fn proofs_apart_may_be_missing_but_not_left_over() {
    let made = claims(Scheme::SORTED_PAIRS, 8);
    let mut file = json!({ "proofs": {}, "root": made.root, "rows": bare(&made) });
    for i in 0..4 {
        file["proofs"][to(i).to_string()] = json!(made.proofs[i]);
    }
    assert_passes(&file, KNOWN, &[made.root]);

    for key in [A.into(), to(0).to_string().to_lowercase()] {
        let mut more = file.clone();
        more["proofs"][&key] = json!(made.proofs[0]);
        assert_fails(&more, KNOWN, &["there is a proof for", &key]);
    }
}

#[test]
fn unreadable_proofs_are_blamed_on_their_rows() {
    let made = claims(Scheme::SORTED_PAIRS, 8);
    let rows = with(bare(&made), "proof", |i| if i < 4 { json!(made.proofs[i]) } else { json!(["0x12"]) });
    let found = assert_fails(&json!({ "root": made.root, "rows": rows }), KNOWN, &["not a list of hashes"]);
    assert_eq!(blamed(&found), [4, 5, 6, 7]);
}

#[test]
fn a_list_with_hashes_in_it_may_be_a_field() {
    let ids = |i: usize| vec![keccak256([i as u8])];
    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), ids(i)).abi_encode_params()));
    let file = json!({ "root": made.root, "rows": array(|i| json!({ "account": to(i), "ids": ids(i) })) });
    assert_passes(&file, "--types address,bytes32[] --scheme uniswap", &[made.root]);

    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), vec![(n(i), OTHER)]).abi_encode_params()));
    let file = json!({ "root": made.root, "rows": array(|i| json!({ "account": to(i), "grants": [[i, OTHER]] })) });
    assert_passes(&file, "--types address,(uint256,bytes32)[] --scheme uniswap --rows rows.*", &[made.root]);
}

#[test]
fn a_record_is_named_by_its_fields_and_a_list_as_one() {
    let made = claims(Scheme::UNISWAP, 5);
    let mut rows = proved(&made);
    for (name, value) in [
        ("badges", json!([{ "level": 7 }])),
        ("referral", json!([A, 7])),
        ("scores", json!([7, 8])),
        ("stats", json!({ "days": 7, "votes": 8 })),
        ("values", json!([7, 8])),
    ] {
        rows = with(rows, name, |_| value.clone());
    }
    assert_eq!(
        assert_passes(&rows, KNOWN, &[made.root]).trees[0].uncovered,
        ["badges", "scores", "referral.1", "referral.2", "stats.days", "stats.votes", "values.1", "values.2"]
    );
}

#[test]
fn rows_that_were_given_proofs_do_not_hand_them_on() {
    let made = make(Scheme::SORTED_PAIRS, |i| keccak256(to(i)));
    let members = array(|i| json!(to(i)));
    let mut file = json!({ "proofs": made.proofs, "root": made.root, "users": members, "values": made.leaves });
    file["users"][2] = json!(A);
    assert_eq!(blamed(&assert_fails(&file, "", &[])), [2]);
    file["users"][2] = json!(to(2));
    assert_eq!(assert_passes(&file, "", &[made.root]).trees[0].rebuilt.leaf, "packed");
}

#[test]
fn proofs_beside_stored_leaves_are_still_those_of_the_rows() {
    let made = claims(Scheme::SORTED_PAIRS, 5);
    let tree = json!({ "leaves": made.leaves, "proofs": made.proofs });
    let mut file = json!({ "merkle": tree, "root": made.root, "rows": bare(&made) });
    assert_passes(&file, KNOWN, &[made.root]);
    file["merkle"]["proofs"][2][0] = json!(OTHER);
    assert_eq!(blamed(&assert_fails(&file, KNOWN, &[])), [2]);

    let mut alone = json!({ "leaves": made.leaves, "proofs": made.proofs, "root": made.root });
    assert_passes(&alone, "", &[made.root]);
    alone["proofs"][2][0] = json!(OTHER);
    assert_eq!(blamed(&assert_fails(&alone, "", &[])), [2]);
}

#[test]
fn an_array_of_proofs_is_for_the_rows_that_are_as_many() {
    let made = claims(Scheme::SORTED_PAIRS, 5);
    let file = json!({ "fees": [[A, 1]], "proofs": made.proofs, "root": made.root, "rows": bare(&made) });
    assert_passes(&file, KNOWN, &[made.root]);
}

#[test]
fn a_named_proof_comes_before_a_field_that_looks_like_one() {
    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), vec![OTHER]).abi_encode_params()));
    let rows = array(|i| json!({ "account": to(i), "campaigns": [OTHER], "proof": made.proofs[i] }));
    assert_passes(&rows, "--types address,bytes32[]", &[made.root]);
}
