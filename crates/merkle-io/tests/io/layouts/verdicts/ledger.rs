//! Every value is hashed, checked or unproved.

use alloy_primitives::keccak256;
use alloy_sol_types::SolValue;

use super::*;

fn checked(found: &FileAudit) -> Vec<String> {
    found.checked.iter().map(|own| format!("{} ({}) is {}", own.path, own.count, own.equals)).collect()
}

#[test]
fn whatever_is_not_hashed_is_listed_by_its_path_with_a_count_and_an_example() {
    let mut file = with_column(claims(ROWS), "bonus", |i| json!(7 * i + 3));
    file["rows"][3]["extra"] = json!({ "deep": [1, A], "empty": {} });
    file["treasury"] = json!({ A: 5, B: 6 });
    file["a.b"] = json!(null);
    let found = assert_passes(&file, None, KNOWN);
    let listed: Vec<_> =
        found.unproved.iter().map(|own| (own.path.as_str(), own.count, own.example.as_str())).collect();
    let first = format!("{A:?}");
    let expected = [
        ("a\\.b", 1, "\"null\""),
        ("rows.*.bonus", 5, "\"3\""),
        ("rows.*.extra.deep.0", 1, "\"1\""),
        ("rows.*.extra.deep.1", 1, &first),
        ("rows.*.extra.empty", 1, "\"{}\""),
        ("treasury.*", 2, "\"5\""),
        ("treasury.*.@key", 2, &first),
    ];
    assert_eq!(std::collections::BTreeSet::from_iter(listed), expected.into());
    assert_eq!(checked(&found), ["root (1) is the root"]);
}

#[test]
fn no_path_is_cut_from_the_report() {
    let mut file = claims(ROWS);
    for number in 0..300 {
        file[format!("figure{number}")] = json!(number);
    }
    assert_eq!(assert_passes(&file, None, KNOWN).unproved.len(), 300);

    let deep = format!("{}7{}", "[".repeat(5000), "]".repeat(5000));
    let file = with_column(claims(2), "deep", |i| json!(if i == 1 { "here" } else { "" })).to_string();
    let found = audit_text(&file.replace("\"here\"", &deep), &format!("{KNOWN} --strict")).unwrap();
    assert_eq!(found.finding, Finding::Doubtful);
}

#[test]
fn a_value_is_found_wherever_a_reader_of_tables_would_not_look() {
    let made = make(Scheme::SORTED_PAIRS, leaf);
    let flags = format!("--root {} --scheme sorted-pairs --leaf packed --types address,uint256", made.root);
    let lines = |line: &dyn Fn(usize) -> String| (0..ROWS).map(|i| line(i) + "\n").collect::<String>();
    let row = |i| format!("{},{}", to(i), amount(i));
    let sided = |i: usize| made.proofs[i].iter().map(|hash| json!({ "data": hash, "worth": 9 })).collect::<Value>();

    let cases = [
        (format!("to,amount,and 9 more\n{}", lines(&|i| row(i) + ",")), vec!["line 1"]),
        (
            json!(
                [&[json!(["to", "amount"])], &(0..ROWS).map(|i| json!([to(i), amount(i)])).collect::<Vec<_>>()[..]]
                    .concat()
            )
            .to_string(),
            vec![],
        ),
        (with(json!({ "rows": array(claim) }), "a\nok: b", json!(true)).to_string(), vec!["*", "*.@key"]),
        (format!("Drop of 9 tokens\nto,amount\n{}", lines(&row)), vec!["line 1"]),
        (
            format!("to,amount,note\n{}", lines(&|i| row(i) + if i == 2 { ",\"a \"\"9\"\"\"" } else { "," })),
            vec!["note"],
        ),
        (lines(&|i| with(claim(i), "vested", json!(9)).to_string()), vec!["*.vested"]),
        (
            with(by_address(|i| json!(amount(i))), "rootLabs", json!({ "amount": 9 })).to_string(),
            vec!["rootLabs.amount"],
        ),
        (
            json!({ "list": array(|i| with(claim(i), "vested", json!(9))).to_string() }).to_string(),
            vec!["list.*.vested"],
        ),
        (array(|i| with(claim(i), "proof", sided(i))).to_string(), vec!["*.proof.*.worth"]),
        (
            json!(["ann", "bob", "cy", "di", "ed"].into_iter().zip((0..).map(claim)).collect::<Value>()).to_string(),
            vec!["*.@key"],
        ),
    ];
    for (file, paths) in cases {
        let found = audit_text(&file, &flags).unwrap();
        assert_eq!((found.ok, unproved(&found)), (true, paths), "{file}\n{found:#?}");
    }
}

#[test]
fn a_member_beside_a_dump_s_value_is_listed_and_compared() {
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params())));
    let mut file = dump(&made, json!(["address", "uint256"]), |i| json!([to(i), amount(i)]), "treeIndex");
    file["values"][3]["amount"] = json!(1);
    assert_eq!(unproved(&assert_passes(&file, None, "")), ["values.*.amount"]);
    for row in [0, 1, 2, 4] {
        file["values"][row]["amount"] = json!(amount(row));
    }
    assert_says(assert_doubts(&file, "", "--ignore 'values.*.amount'"), &["row 3"]);
}

#[test]
fn a_copy_is_checked_only_if_it_is_exact_and_its_name_says_what_it_equals() {
    let flags = known("address,uint256,uint256", "to,amount,deadline");
    let deadline = |i: usize| 1_900_000_000 + i;
    let row = |i| json!({ "to": to(i), "amount": B256::from(amount(i)), "deadline": deadline(i) });
    let sound = sorted_pairs(ROWS, |i| packed((to(i), amount(i), n(deadline(i)))), row);
    let (in_wei, in_tokens) = (|i| json!(amount(i).to_string()), |i| json!(format!("{}e-6", amount(i))));
    let cases: [(_, &dyn Fn(usize) -> Value, _, _); 10] = [
        ("amountWei", &in_wei, "name", Some("the hashed \"amount\"")),
        ("tokens", &in_tokens, "decimals", Some("the hashed \"amount\" ÷ 10^6")),
        ("account", &|i| json!(to(i)), "name", Some("the hashed \"to\"")),
        ("tokens", &in_tokens, "name", None),
        ("tokens", &in_tokens, "priceDecimals", None),
        ("tokens", &|i| json!((amount(i) / n(1_000_000)).to_string()), "decimals", None),
        ("amountDecimal", &|i| json!(format!("{} million", amount(i))), "name", None),
        ("amountDecimal", &|i| json!(deadline(i)), "name", None),
        ("bonus", &in_wei, "name", None),
        ("delegate", &|i| json!(to(i)), "name", None),
    ];
    for (name, shown, six, equals) in cases {
        let found = assert_passes(&with(with_column(sound.clone(), name, shown), six, json!(6)), None, &flags);
        let path = format!("rows.*.{name}");
        let copy = found.checked.iter().find(|own| own.path == path).map(|own| own.equals.as_str());
        assert_eq!((copy, unproved(&found).contains(&path.as_str())), (equals, equals.is_none()), "{name}, {six}");
    }
    let deadlines = json!((0..ROWS).map(deadline).sum::<usize>());
    assert_eq!(unproved(&assert_passes(&with(sound, "totalAmount", deadlines), None, &flags)), ["totalAmount"]);
}

#[test]
fn under_a_name_that_says_what_they_are_more_wrong_values_are_no_cleaner() {
    for wrong in 1..ROWS {
        let leaves = |i| json!(if i < wrong { STRANGER } else { leaf(i) });
        assert_fails(&with_column(claims(ROWS), "leaf", leaves), None, KNOWN, &["not the leaf"]);
        assert_fails(&with(claims(ROWS), "leaves", array(leaves)), None, KNOWN, &["no node of the tree"]);
        let shown = with_column(claims(ROWS), "displayAmount", |i| json!(amount(i) * n(if i < wrong { 7 } else { 1 })));
        assert_doubts(shown, KNOWN, "--ignore 'rows.*.displayAmount'");
    }
    let mut file = with(claims(ROWS), "totalAmount", json!(77_777));
    file["rows"][1]["x"] = json!(77_777);
    assert_doubts(file, KNOWN, "--ignore totalAmount");
}

#[test]
fn a_figure_is_checked_only_if_it_is_exact_and_can_mean_nothing_else() {
    let sum = total().to_string();
    for (name, value, equals) in [
        ("totalAmount", json!(sum), Some("the sum of the hashed \"amount\"")),
        ("recipientCount", json!(ROWS), Some("the number of leaves")),
        ("total", json!(ROWS), None),
        ("total", json!(format!("{sum}e-18")), None),
        ("chainId", json!(ROWS), None),
        ("numDecimals", json!(ROWS), None),
        ("budget", json!(sum), None),
        ("claimCount", json!(0), None),
        ("totalValue", json!(4512.25), None),
        ("totalSupply", json!((total() + n(1)).to_string()), None),
    ] {
        let found = assert_passes(&with(claims(ROWS), name, value), None, KNOWN);
        let figure = found.checked.iter().find(|own| own.path == name);
        assert_eq!(
            (figure.map(|own| own.equals.as_str()), unproved(&found) == [name]),
            (equals, equals.is_none()),
            "{name}"
        );
    }

    let millionth = json!(format!("{sum}e-6"));
    assert_doubts(with(claims(ROWS), "totalWei", millionth.clone()), KNOWN, "--ignore totalWei");
    assert_doubts(with(with(claims(ROWS), "total", millionth), "decimals", json!(18)), KNOWN, "--ignore total");
}

#[test]
fn a_row_that_the_scheme_drops_is_unproved_and_no_part_of_the_total() {
    let flags = KNOWN.replace("sorted-pairs", "uniswap");
    let file = published(Scheme::UNISWAP, ROWS + 1, |i| leaf(i % ROWS), |i| claim(i % ROWS));
    let found = assert_passes(&with(file.clone(), "total", json!(total())), None, &flags);
    assert_eq!(std::collections::BTreeSet::from_iter(unproved(&found)), ["rows.*.amount", "rows.*.to"].into());
    assert_doubts(with(file.clone(), "total", json!(total() + amount(0))), &flags, "--ignore total");

    let list: String = (0..=ROWS).map(|i| format!("{},{}\n", to(i % ROWS), amount(i % ROWS))).collect();
    let found = audit_text(&format!("to,amount\n{list}"), &format!("{flags} --root {}", root_of(&file))).unwrap();
    assert_eq!(unproved(&found), ["to", "amount"]);
}

#[test]
fn levels_under_their_numbers_are_nodes_and_no_proofs() {
    let file = without_proofs(claims(2));
    let levels = json!({ "0": [file["root"]], "1": [leaf(0), leaf(1)] });
    let found = assert_passes(&with(file, "levels", levels), None, "");
    assert!(checked(&found).contains(&"levels.*.* (3) is nodes of the tree, in any order".into()), "{found:#?}");
}

#[test]
fn a_hashed_column_may_be_named_like_a_root() {
    for (name, varies) in [("outputRoot", 1), ("root", 0)] {
        let output = |i: usize| keccak256([(i * varies) as u8]);
        let file = published(
            Scheme::SORTED_PAIRS,
            ROWS,
            |i| packed((to(i), amount(i), output(i))),
            |i| with(claim(i), name, json!(output(i))),
        );
        assert_passes(&file["rows"], Some(root_of(&file)), "");
    }
}
