//! Files of any layout are audited, identified and read, and no change to one passes.

mod leaves;
mod samples;
mod searches;
mod verdicts;

use alloy_primitives::{B256, Bytes, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::Scheme;
use merkle_io::{FileAudit, Finding};
use serde_json::{Map, Value, json};

use crate::support::*;
use samples::*;

fn audit(file: &Value, root: Option<B256>, flags: &str) -> Result<FileAudit, merkle_io::Error> {
    merkle_io::audit_file(&Folder::new().write("file", format!("{file:#}")), root, &options(flags), &mut |_| {})
}

#[test]
fn each_layout_is_audited_identified_and_read() {
    for Sample { name, file, root, options: wanted, .. } in samples() {
        for expected in [None, Some(root)] {
            let audit = audit(&file, expected, "").unwrap();
            assert!(audit.ok && audit.trees.len() == 1 && audit.trees[0].stated_root == root, "{name}: {audit:#?}");
        }
        assert_eq!(audit(&file, Some(B256::repeat_byte(1)), "").unwrap().finding, Finding::Failed, "{name}");

        let mut folder = Folder::new();
        let path = folder.write("file", file.to_string());
        let matches = merkle_io::identify(&path, root, &options(""), &mut |_| {}).unwrap().matches;
        assert!(matches.first().is_some_and(|found| found.options.contains(wanted)), "{name}: {matches:#?}");
        for flags in matches.iter().map(|found| found.options.replace('\'', "")).chain([String::new()]) {
            assert_eq!(
                folder.root(file.to_string(), &flags).map(|summary| summary.root).ok(),
                Some(root),
                "{name}: {flags}"
            );
        }
    }
}

/// The same text with its last digit changed, or `None` if it has none.
fn changed(text: &str) -> Option<String> {
    let digits = if text.starts_with("0x") { text.to_lowercase() } else { text.into() };
    let place = digits.rfind(|c: char| c.is_ascii_digit()).filter(|&place| place > 0 || !digits.starts_with("0x"))?;
    let digit = (digits.as_bytes()[place] - b'0' + 1) % 10;
    Some(format!("{}{digit}{}", &digits[..place], &digits[place + 1..]))
}

/// Every file that differs from this one in a single value or key, with the place.
fn tampered(value: &Value, free: &[&str]) -> Vec<(String, Value)> {
    let mut all = Vec::new();
    match value {
        Value::String(text) => all.extend(changed(text).map(|text| (String::new(), json!(text)))),
        Value::Number(number) => all.push((String::new(), json!(number.as_u64().unwrap() + 1))),
        Value::Array(items) => {
            for (place, item) in items.iter().enumerate() {
                for (path, new) in tampered(item, free) {
                    let mut copy = value.clone();
                    copy[place] = new;
                    all.push((format!("{place}.{path}"), copy));
                }
            }
        }
        Value::Object(members) => {
            for (key, member) in members.iter().filter(|(key, _)| !free.contains(&key.as_str())) {
                for (path, new) in tampered(member, free) {
                    let mut copy = value.clone();
                    copy[key] = new;
                    all.push((format!("{key}.{path}"), copy));
                }
                if let Some(new_key) = changed(key).filter(|_| key.starts_with("0x")) {
                    let rename = |(own, value): (&String, &Value)| {
                        (if own == key { new_key.clone() } else { own.clone() }, value.clone())
                    };
                    all.push((format!("the key {key}"), members.iter().map(rename).collect::<Map<_, _>>().into()));
                }
            }
        }
        _ => {}
    }
    all
}

#[test]
fn a_change_to_any_value_proof_or_total_fails_the_audit() {
    // Without proofs or leaves a change ends in a search that finds nothing, which the next test has once.
    for Sample { name, file, root, free, .. } in
        samples().into_iter().filter(|sample| !sample.name.starts_with("whole tokens"))
    {
        let changes = tampered(&file, free);
        assert!(changes.len() > 3 * ROWS, "{name}");
        for (place, file) in changes.into_iter().filter(|(place, _)| place != "chain.") {
            assert!(!audit(&file, Some(root), "").is_ok_and(|audit| audit.ok), "{name}: {place}");
        }
    }
}

#[test]
fn no_recipe_is_neither_a_pass_nor_a_failure() {
    let made = make(Scheme::UNISWAP, |i| packed((to(i), amount(i), "a secret".to_owned())));
    let known = "--scheme uniswap --leaf packed --types address,uint256";
    let found = audit(&json!({ "root": made.root, "rows": by_address(|i| json!(amount(i))) }), None, known).unwrap();
    assert_eq!((found.ok, found.finding), (false, Finding::NoRecipe));
    assert_says(&found.unsolved[0], &["no recipe found for the 5 rows at rows.*", "[\"key\", \"value\"]"]);

    // Stored leaves give the root, which says nothing of the amounts beside them.
    let rows = by_address(|i| json!({ "amount": amount(i), "leaf": made.leaves[i], "proof": made.proofs[i] }));
    let file = json!({ "root": made.root, "rows": rows });
    let found = audit(&file, None, "--columns leaf").unwrap();
    assert_eq!((found.ok, found.finding), (false, Finding::NoRecipe));
    assert_eq!(found.trees[0].uncovered, ["key", "amount"]);
    assert!(audit(&file, None, "--columns key,amount,=a+secret").unwrap().ok);

    // Nor of lists beside them, under a name that is no address.
    let rows = array(|i| json!({ "user": "alice", "shares": [i, 1], "node": made.leaves[i], "proof": made.proofs[i] }));
    assert_eq!(
        audit(&json!({ "root": made.root, "rows": rows }), None, "--columns node").unwrap().finding,
        Finding::NoRecipe
    );
}

#[test]
fn fields_that_the_leaf_does_not_cover_are_named() {
    let made = make(Scheme::UNISWAP, |i| keccak256(to(i)));
    let mut rows = by_address(|i| json!({ "score": amount(i), "proof": made.proofs[i] }));
    rows[to(3).to_string()]["bonus"] = json!(1);
    let found = audit(&json!({ "root": made.root, "rows": rows, "others": [[A, 1]] }), None, "").unwrap();
    assert!(found.ok);
    assert_eq!(found.trees[0].uncovered, ["score", "bonus"]);
    assert_says(found.unchecked.concat(), &["the 1 rows at others.*"]);
}

#[test]
fn valid_proofs_of_part_of_a_tree_are_their_own_finding() {
    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i))));
    let row = |i: usize| json!({ "to": to(i), "amount": amount(i), "proof": made.proofs[i] });
    let file = |rows: &[usize]| json!({ "root": made.root, "rows": rows.iter().map(|&i| row(i)).collect::<Value>() });

    let found = audit(&file(&[0, 1, 2, 4]), None, "").unwrap();
    assert_eq!(
        (found.ok, found.finding, &found.trees[0].unexplained[..]),
        (false, Finding::Partial, &made.leaves[3..4])
    );
    // No two of these are siblings, so only the root can confirm their leaf.
    assert_eq!(audit(&file(&[0, 2]), None, "").unwrap().finding, Finding::Partial);

    // In an order that no option gives, the proofs still join up. A repeated row does not.
    let shuffled = audit(&file(&[2, 0, 4, 3, 1]), None, "").unwrap();
    assert_eq!((shuffled.ok, shuffled.trees[0].format), (true, "unnamed"));
    assert_eq!(audit(&file(&[2, 0, 4, 3, 1, 1]), None, "").unwrap().finding, Finding::Failed);
}

#[test]
fn every_tree_in_a_file_is_checked() {
    let trees = [0, 1, 2].map(|t| make(Scheme::UNISWAP, |i| packed((to(i), amount(i + t)))));
    let rows = |t: usize| by_address(|i| json!({ "amount": amount(i + t), "proof": trees[t].proofs[i] }));
    let by_token = |value: &dyn Fn(usize) -> Value| {
        Value::from((0..3).map(|t| (token(t).to_string(), value(t))).collect::<Map<_, _>>())
    };
    let roots = by_token(&|t| json!(trees[t].root));
    let last = format!("/{}/{}", token(2), to(0));

    for (file, place) in [
        (
            (0..3).map(|t| json!({ "symbol": "X", "merkle": rows(t), "root": trees[t].root })).collect(),
            format!("/2/merkle/{}/amount", to(0)),
        ),
        (json!({ "roots": roots, "claims": by_token(&rows) }), format!("/claims{last}/amount")),
        (by_token(&rows), format!("{last}/amount")),
        (
            json!({ "roots": roots, "claims": by_token(&|t| by_address(|i| json!(amount(i + t)))) }),
            format!("/claims{last}"),
        ),
    ] {
        let found = audit(&file, None, "").unwrap();
        assert!(found.ok, "{found:#?}");
        assert!(found.trees.iter().map(|tree| tree.stated_root).eq(trees.iter().map(|tree| tree.root)));
        assert_says(Folder::new().root(file.to_string(), "").unwrap_err(), &["3 places", "--rows"]);

        let mut wrong: Value = file.clone();
        *wrong.pointer_mut(&place).unwrap() = json!(1);
        let known = "--scheme uniswap --leaf packed --types address,uint256";
        assert!(!audit(&wrong, None, known).unwrap().ok, "{place}");
        assert!(!audit(&wrong, Some(trees[2].root), known).unwrap().ok, "{place}");
        assert!(audit(&wrong, Some(trees[1].root), known).unwrap().ok, "{place}");
    }
}

#[test]
fn a_dump_is_audited_as_its_library_hashed_it() {
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i), i % 2 == 1).abi_encode_params())));
    let flipped = |i: usize| -> String {
        to(i).to_string()[2..]
            .chars()
            .map(|c| if c.is_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() })
            .collect()
    };
    let value = |i| json!([format!("0x{}", flipped(i)), { "type": "BigNumber", "hex": amount(i) }, i % 2]);
    let tree = dump(&made, json!(["address", "uint256", "bool"]), value, "tree_index");

    let mut folder = Folder::new();
    let path = folder
        .write("file", json!({ "total_amount": total().to_string(), "merkle_tree": tree.to_string() }).to_string());
    assert_eq!(merkle_io::audit(&path, Some(made.root), &mut folder.events()).unwrap().problems, [""; 0]);
    assert_says(&folder.said, &["wrong checksum", "BigNumber", "read as a bool"]);
}

#[test]
fn a_plain_list_is_searched_for_what_it_lacks() {
    let list: String = (0..ROWS).map(|i| format!("{},note {i},{}\n", to(i), i + 2)).collect();
    let mut ranked: Vec<String> = (0..ROWS).map(|i| to(i).to_string()).collect();
    ranked.sort();
    let rank = |i: usize| n(ranked.binary_search(&to(i).to_string()).unwrap());
    let hop = Scheme::PADDED.with_padding(keccak256([0; 32])).unwrap();

    for (made, wanted) in [
        (make(Scheme::UNISWAP, |i| packed((rank(i), to(i), n(i + 2)))), "--columns @rank,1,3"),
        (
            make(Scheme::OPENZEPPELIN, |i| {
                keccak256(keccak256((n(i), to(i), n((i + 2) * 1_000_000)).abi_encode_params()))
            }),
            "@row,1,3 --decimals 3=6",
        ),
        (make(Scheme::SORTED_PAIRS, |i| packed((Bytes::from([1]), to(i), n(i + 2)))), "'=1,1,3'"),
        (make(Scheme::SORTED_PAIRS, |i| keccak256(to(i).to_string())), "--types string"),
        (make(Scheme::UNISWAP, |i| to(i).into_word()), "--leaf word"),
        (make(Scheme::ZERO_SIBLING, |i| keccak256(packed((to(i), n(i + 2))))), "--scheme zero-sibling"),
        (make(hop, |i| packed((n(i + 2), to(i)))), "--padding 0x290d"),
    ] {
        let mut folder = Folder::new();
        let found =
            merkle_io::audit_file(&folder.write("file", &list), Some(made.root), &options(""), &mut |_| {}).unwrap();
        assert!(found.trees[0].options.contains(wanted), "{wanted}: {found:#?}");
        // The leaves of one field lack the list's amounts.
        let finding = if found.trees[0].rebuilt.types.len() == 1 { Finding::Doubtful } else { Finding::Ok };
        assert_eq!(found.finding, finding, "{wanted}");
        assert_eq!(folder.root(&list, &found.trees[0].options.replace('\'', "")).unwrap().root, made.root);
    }
}

#[test]
fn a_total_is_held_to_the_digits_that_it_shows() {
    let amounts = ["1234567890123456789012", "2000000000000000000000", "1", "1", "1"];
    let made = make(Scheme::UNISWAP, |i| packed((to(i), amounts[i].parse::<U256>().unwrap())));
    let rows = by_address(|i| json!({ "amount": amounts[i], "proof": made.proofs[i] }));
    for (name, total, passes, is_checked) in [
        ("total", json!("3234567890123456789015"), true, true),
        ("total", json!("3234567890123456789014"), false, true),
        ("total", json!("32345678901234567890150"), false, true),
        ("total", json!("0"), false, true),
        ("total", json!("3,234.567890123456789015 TKN"), true, false),
        ("total", json!("3234.57"), true, false),
        ("total", json!("3234.58"), false, true),
        ("total", json!("3234567890123457000000"), true, false),
        ("total", json!("3234567890123458000000"), false, true),
        ("total", json!("3234000000000000000000"), false, true),
        ("total", json!(3.2345678901234e21), true, false),
        ("totalSupply", json!("9000000000000000000000"), true, false),
        ("totalSupply", json!("3234567890123456789016"), true, false),
        ("recipientCount", json!(5), true, true),
        ("numRecipients", json!(6), false, true),
    ] {
        let found = audit(&json!({ "root": made.root, name: total, "rows": rows }), None, "").unwrap();
        assert_eq!((found.ok, found.unchecked.is_empty()), (passes, is_checked), "{name}: {total}");
    }
}

#[test]
fn proofs_that_cannot_be_read_are_no_pass() {
    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i))));
    let file = |proof: &dyn Fn(usize) -> Value| json!({ "root": made.root, "rows": by_address(|i| json!({ "amount": amount(i), "proof": proof(i) })) });
    let sided =
        |i: usize| made.proofs[i].iter().map(|sibling| json!({ "position": "left", "data": sibling })).collect();
    assert!(audit(&file(&sided), None, "").unwrap().ok);
    assert!(audit(&file(&|i| json!(Bytes::from(made.proofs[i].concat()))), None, "").unwrap().ok);
    assert!(!audit(&file(&|_| json!(["0x1234"])), None, "").unwrap().ok);

    let mut first_has_none = file(&|_| json!([made.root]));
    first_has_none["rows"][to(0).to_string()].as_object_mut().unwrap().remove("proof");
    assert!(!audit(&first_has_none, None, "").unwrap().ok);
}
