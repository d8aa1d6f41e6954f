//! Each of the doubts, and the flag that settles it.

use alloy_primitives::{
    Address, U256,
    aliases::{U96, U248},
    keccak256,
};
use alloy_sol_types::SolValue;

use super::*;

const TYPES: &str = "--types address,uint256 --leaf packed";

#[test]
fn bytes_that_the_search_cut_into_two_numbers_could_be_one() {
    // The root pays 256 times what the file shows.
    let file = sorted_pairs(ROWS, |i| packed((to(i), amount(i) << 8)), claim);
    assert_doubts(&file, "", "--types address,uint248,uint8");
    assert!(!audit(&file, None, TYPES).unwrap().ok);

    // A byte at the end shifts the account as well.
    let leaf = |i| keccak256([&U248::from(i).abi_encode_packed(), &to(i)[..], &amount(i).abi_encode(), &[0]].concat());
    let file = sorted_pairs(ROWS, leaf, |i| with(claim(i), "index", json!(i)));
    assert_doubts(&file, "--columns index,to,amount,=0", "--types uint248,address,uint256,uint8");

    assert_passes(&sorted_pairs(ROWS, |i| packed((to(i), U96::from(amount(i)))), claim), None, "");
}

#[test]
fn a_scale_that_the_file_contradicts_is_not_settled_by_the_types() {
    let scaled = |i| packed((to(i), amount(i) * n(1_000_000)));
    let file = sorted_pairs(ROWS, scaled, claim);
    assert_eq!(
        assert_passes(&file, None, TYPES).trees[0].leaf_expression,
        "keccak256(abi.encodePacked(address to, uint256 amount × 10^6))"
    );
    assert_passes(&with(file.clone(), "decimals", json!(6)), None, TYPES);
    assert_passes(&with(file.clone(), "priceDecimals", json!(8)), None, TYPES);

    for file in [with(file.clone(), "decimals", json!(0)), with_column(file, "tokenDecimals", |_| json!("2"))] {
        assert_says(assert_doubts(&file, TYPES, "--decimals amount=6"), &["but the file states"]);
    }
    let in_wei = sorted_pairs(ROWS, scaled, |i| json!({ "to": to(i), "wei": amount(i).to_string() }));
    assert_doubts(&in_wei, TYPES, "--decimals wei=6");

    let huge = |i| amount(i) << 40;
    let row = |i| json!({ "to": to(i), "amount": U256::to_string(&huge(i)) });
    assert_doubts(sorted_pairs(ROWS, |i| packed((to(i), huge(i) * n(1_000_000))), row), TYPES, "--decimals amount=6");

    let made =
        make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i) * n(1_000_000)).abi_encode_params())));
    let file = dump(&made, json!(["address", "uint256"]), |i| json!([to(i), amount(i).to_string()]), "treeIndex");
    assert_says(assert_doubts(&file, "", "--decimals 2=6"), &["a dump holds its values as they are hashed"]);
}

#[test]
fn a_leaf_must_have_the_rows_account_and_their_amount() {
    let referred =
        sorted_pairs(ROWS, |i| packed((token(i), amount(i))), |i| with(claim(i), "referrer", json!(token(i))));
    assert_says(assert_doubts(&referred, TYPES, "--columns referrer,amount"), &["lacks \"to\"", "account"]);
    let nonce = |i: usize| 7 * i * i;
    let by_nonce = sorted_pairs(ROWS, |i| packed((to(i), n(nonce(i)))), |i| with(claim(i), "nonce", json!(nonce(i))));
    assert_says(assert_doubts(&by_nonce, TYPES, "--columns to,nonce"), &["lacks \"amount\""]);
    assert!(!audit_text(&by_nonce.to_string(), &format!("{TYPES} --ignore rows.*.amount")).unwrap().ok);

    let allowlist = make(Scheme::UNISWAP, |i| keccak256(to(i)));
    let list: String = (0..ROWS).map(|i| format!("{},{}\n", to(i), amount(i))).collect();
    assert_doubts(list, &format!("--root {}", allowlist.root), "--columns 1");

    // The account is the key of an entry that holds several rows.
    let made = make(Scheme::UNISWAP, |i| packed((token(i), amount(i))));
    let rows = by_address(|i| json!({ token(i).to_string(): { "amount": amount(i), "proof": made.proofs[i] } }));
    assert_doubts(json!({ "root": made.root, "claims": rows }), TYPES, "--columns key2,amount");

    let mut file = dump(&allowlist, Value::Null, |i| json!(allowlist.leaves[i]), "treeIndex");
    file["format"] = json!("simple-v1");
    for (i, row) in file["values"].as_array_mut().unwrap().iter_mut().enumerate() {
        row["account"] = json!(token(i));
    }
    assert_doubts(&file, "", "--columns 1");

    // What an amount was worked out from need not be hashed.
    assert_passes(&with_column(claims(ROWS), "balance", |i| json!(nonce(i))), None, "");
    assert_passes(&sorted_pairs(ROWS, |i| keccak256(to(i)), |i| json!({ "to": to(i), "balance": nonce(i) })), None, "");
}

#[test]
fn an_index_does_not_repeat_and_is_no_amount() {
    let indexed = |index: &dyn Fn(usize) -> usize| {
        sorted_pairs(ROWS, |i| packed((n(index(i)), to(i), amount(i))), |i| with(claim(i), "index", json!(index(i))))
    };
    assert_passes(&indexed(&|i| 20_240_000 - i), None, "");
    let columns = "--columns index,to,amount";
    assert_says(assert_doubts(indexed(&|_| 0), "", columns), &["row 1", "index 0 is on line"]);
    assert_says(assert_doubts(indexed(&|i| 120_000_000 * (i + 1)), "", columns), &["may be the amount"]);

    let strict = format!("--strict {}", known("uint256,address,uint256", "index,to,amount"));
    assert_doubts(indexed(&|i| i / 2), &strict, "--ignore 'rows.*.index'");

    // A token that is the same in every row tells no two apart. One that varies may.
    let with_token = |kinds: usize| {
        let row = |i| json!({ "index": i / 2, "to": to(i), "token": token(i % kinds) });
        sorted_pairs(ROWS, |i| packed((n(i / 2), to(i), token(i % kinds))), row)
    };
    assert_doubts(with_token(1), "", "--columns index,to,token");
    assert_passes(&with_token(2), None, "");
}

#[test]
fn a_row_of_64_bytes_that_could_be_two_hashes_may_hide_a_claim() {
    // A sibling need not be a hash, so one hidden leaf is enough.
    let hidden = keccak256((token(0), amount(99)).abi_encode_params());
    let shown = |i| if i == 2 { U256::from_be_bytes(hidden.0) } else { amount(i) };
    let row = |i| json!({ "to": to(i), "amount": shown(i).to_string() });
    let leaf = |i| keccak256((to(i), shown(i)).abi_encode_params());
    assert_says(assert_doubts(sorted_pairs(ROWS, leaf, row), "", "--ignore 'rows.*.amount'"), &["two hashes"]);

    assert_passes(&sorted_pairs(2, leaf, row), None, "");
    assert_passes(&sorted_pairs(ROWS, |i| keccak256(leaf(i)), row), None, "");

    let positional = published(Scheme::POSITIONAL, ROWS, leaf, row);
    let flags = "--scheme positional --types address,uint256 --leaf abi --columns to,amount";
    assert_passes(&positional, None, flags);
    assert_doubts(&positional, &format!("{flags} --strict"), "--ignore 'rows.*.amount'");

    let ids = sorted_pairs(ROWS, |i| shown(i).into(), |i| json!({ "id": shown(i).to_string() }));
    assert_doubts(&ids, "", "--ignore 'rows.*.id'");
}

#[test]
fn a_decimal_comma_that_few_cells_show_is_a_doubt() {
    let cells = [("1,000", 1000), ("2,500", 2500), ("7,300", 7300), ("4,100", 4100), ("0,5", 500)];
    let root = make(Scheme::SORTED_PAIRS, |i| packed((to(i), n(cells[i].1) * n(1000)))).root;
    let list: String = (0..ROWS).map(|i| format!("{};{}\n", to(i), cells[i].0)).collect();
    let flags = format!("{KNOWN} --root {root} --decimals amount=6");
    assert_doubts(format!("to;amount\n{list}"), &flags, "--decimal-mark comma");
}

#[test]
fn scattered_zero_bytes_do_not_show_that_a_word_is_no_hash() {
    let file = |zeros: std::ops::Range<usize>| {
        let mut word = [0xab; 32];
        word[zeros].fill(0);
        let shown = |i| if i == 2 { U256::from_be_bytes(word) } else { amount(i) };
        let row = |i| json!({ "to": to(i), "amount": shown(i).to_string() });
        sorted_pairs(ROWS, |i| keccak256((to(i), shown(i)).abi_encode_params()), row)
    };
    let flags = KNOWN.replace("packed", "abi");
    assert_doubts(file(1..15), &flags, "--ignore 'rows.*.amount'");
    for zeros in [0..10, 22..32, 1..16] {
        assert_passes(&file(zeros), None, &flags);
    }
}

#[test]
fn a_padding_that_the_search_chose_must_be_no_row() {
    let padding = keccak256([0; 32]);
    let scheme = Scheme::SORTED_PADDED.with_padding(padding).unwrap();
    let ids = published(scheme, 7, |i| packed(n(i + 5)), |i| json!({ "id": i + 5 }));
    assert_doubts(&ids, "", &format!("--padding {padding}"));
    assert_passes(&published(scheme, 7, leaf, claim), None, "");

    let words = published(Scheme::SORTED_PADDED, 7, |i| n(i + 5).into(), |i| json!({ "id": i + 5 }));
    assert_doubts(&words, "", &format!("--padding {}", B256::ZERO));
    let accounts = published(Scheme::SORTED_PADDED, 7, |i| Address::into_word(&to(i)), |i| json!({ "to": to(i) }));
    assert_passes(&accounts, None, "");
}

#[test]
fn strict_doubts_every_choice_of_the_search() {
    let file = sorted_pairs(ROWS, |i| packed((to(i), amount(i) * n(1_000_000))), claim);
    let all = "--scheme sorted-pairs --order input --types address,uint256 --leaf packed --columns to,amount --decimals amount=6";
    assert_doubts(&file, "--strict", all);
    assert_doubts(&file, &format!("--strict {KNOWN}"), "--decimals amount=6");
    assert_doubts(
        &file,
        "--strict --scheme sorted-pairs --types address,uint256 --decimals amount=6",
        "--columns to,amount",
    );

    // An address and a number cannot change places, but two numbers can.
    let flags = |root| format!("--strict --scheme sorted-pairs --root {root}");
    let list: String = (0..ROWS).map(|i| format!("{},{}\n", to(i), amount(i))).collect();
    assert_doubts(list, &flags(root_of(&claims(ROWS))), "--types address,uint256");
    let list: String = (0..ROWS).map(|i| format!("{},{},{i}\n", amount(i), to(i))).collect();
    let root = make(Scheme::SORTED_PAIRS, |i| packed((amount(i), to(i), n(i)))).root;
    assert_doubts(list, &format!("{} --types uint256,address,uint256", flags(root)), "--columns 1,2,3");

    // A format that we know leaves the search nothing to choose.
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params())));
    let file = dump(&made, json!(["address", "uint256"]), |i| json!([to(i), amount(i)]), "treeIndex");
    let found = audit_text(&file.to_string(), "--strict").unwrap();
    assert!(found.ok && found.unproved.is_empty(), "{found:#?}");
}

#[test]
fn strict_doubts_every_unproved_number_or_address() {
    let flags = format!("--strict {KNOWN}");
    assert!(audit_text(&with(claims(ROWS), "name", json!("Spring drop")).to_string(), &flags).unwrap().ok);
    for value in [json!(1), json!(A), json!("about 5k"), json!("alice.eth"), json!("٥")] {
        assert_doubts(with(claims(ROWS), "note", value), &flags, "--ignore note");
    }
    let notes = with_column(claims(ROWS), "note", |i| json!(if i == 4 { "and 9 more" } else { "early" }));
    assert_says(assert_doubts(&notes, &flags, "--ignore 'rows.*.note'"), &["and 9 more"]);

    let file = with(claims(ROWS), "meta", json!({ "chain": 1, "token": A })).to_string();
    for (ignored, passes) in
        [("meta", true), ("meta.*", false), ("*", false), ("meta.chain", false), ("met", false), ("rows", false)]
    {
        let found = audit_text(&file, &format!("{flags} --ignore {ignored}")).unwrap();
        assert_eq!((found.ok, unproved(&found)), (passes, vec!["meta.chain", "meta.token"]), "{ignored}");
    }
}

#[test]
fn names_in_the_types_are_held_to_the_columns() {
    let root = make(Scheme::SORTED_PAIRS, |i| packed((amount(i), to(i)))).root;
    let list: String = (0..ROWS).map(|i| format!("{},{}\n", amount(i), to(i))).collect();
    let finding = |types: &str| {
        let (file, known) = (Folder::new(), options(&format!("--scheme sorted-pairs --types {types}")));
        merkle_io::audit_file(&file.write("list", format!("amount,to\n{list}")), Some(root), &known, &mut |_| {})
            .unwrap()
            .finding
    };
    assert_eq!(
        [finding("uint256+index,address+account"), finding("uint256+wei,address+account")],
        [Finding::Doubtful, Finding::Ok]
    );

    // A dump's names for its values prove nothing, and give way to the user's.
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params())));
    let file = dump(&made, json!(["address to", "uint256 amount"]), |i| json!([to(i), amount(i)]), "treeIndex");
    let found = assert_passes(&file, None, "--types address+to,uint256+deadline");
    assert_says(&found.trees[0].leaf_expression, &["uint256 deadline"]);
    assert_eq!(unproved(&found), ["leafEncoding.*"]);
}

#[test]
fn strict_doubts_whatever_a_file_promises_twice() {
    let flags = format!("--strict {KNOWN}");
    let twice = sorted_pairs(ROWS, |i| leaf(i % 4), |i| claim(i % 4));
    assert_says(assert_doubts(&twice, &flags, "--ignore 'rows.*.amount'"), &["row 4", "has the leaf of row 0"]);

    let sound = claims(ROWS);
    for again in [sound["rows"].clone(), array(claim)] {
        let file = with(sound.clone(), "second", again).to_string();
        assert_eq!(audit_text(&file, &flags).unwrap().finding, Finding::Doubtful);
        assert!(audit_text(&file, &format!("{flags} --ignore second")).unwrap().ok);
    }
    assert_doubts(with_column(sound.clone(), "bonus", |i| json!(amount(i))), &flags, "--ignore 'rows.*.bonus'");
    assert!(!audit_text(&with(sound, "and 5000 more", json!(true)).to_string(), &flags).unwrap().ok);
}

#[test]
fn a_tree_file_s_own_options_settle_nothing() {
    let finding = |list: String, built_with: &str, flags: &str| {
        let mut folder = Folder::new();
        folder.build("tree", list, built_with).unwrap();
        let found = merkle_io::audit_file(&folder.path("tree"), None, &options(flags), &mut |_| {}).unwrap();
        (found.finding, found.doubts.into_iter().map(|doubt| doubt.settle).collect::<String>())
    };
    let padding = format!("--padding {}", leaf(9));
    let padded = format!("--scheme sorted-padded --types address,uint256 {padding}");
    assert_eq!(finding(numbered(0..3), &padded, ""), (Finding::Doubtful, padding.clone()));
    assert_eq!(finding(numbered(0..3), &padded, &padding).0, Finding::Ok);

    let recut = "--scheme uniswap --types address,uint248,uint8 --columns 1,2,=0";
    assert_eq!(finding(numbered(0..3), recut, ""), (Finding::Doubtful, "--types address,uint248,uint8".into()));

    let (list, two) =
        (expand("to,amount,deadline\n@A,5,7\n@B,6,7\n"), "--scheme uniswap --types address,uint256,uint256");
    assert_eq!(finding(list, two, "--columns to,deadline,amount").0, Finding::NoRecipe);
}

#[test]
fn a_doubt_is_the_least_bad_finding() {
    let mut findings = [Finding::Failed, Finding::Doubtful, Finding::Partial, Finding::Ok, Finding::NoRecipe];
    findings.sort();
    assert_eq!(json!(findings), json!(["ok", "doubtful", "no-recipe", "partial", "failed"]));

    let mut wrong = claims(3);
    wrong["rows"][1]["proof"][0] = json!(STRANGER);
    let found = audit(&json!([with(claims(ROWS), "total", json!(1)), wrong]), None, KNOWN).unwrap();
    assert_eq!((found.trees[0].finding, found.deciding().unwrap().finding), (Finding::Doubtful, Finding::Failed));
}
