//! Files in other projects' layouts, with made-up values. Their leaves are hashed here, by alloy.

use alloy_primitives::{Address, B256, Bytes, U256, aliases::U96, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{FileAudit, Finding};
use serde_json::{Map, Value, json};

use crate::support::*;

const ROWS: usize = 5;

struct Sample {
    name: &'static str,
    file: Value,
    root: B256,
    /// What `root` needs, with `+` for a space, is among these.
    options: &'static str,
    /// Members that neither the leaf nor any check covers.
    free: &'static [&'static str],
}

struct Made {
    root: B256,
    leaves: Vec<B256>,
    proofs: Vec<Vec<B256>>,
}

fn to(row: usize) -> Address {
    address(row as u64).parse().unwrap()
}

fn token(number: usize) -> Address {
    to(100 + number)
}

fn amount(row: usize) -> U256 {
    U256::from(1_000_000_007 * (row + 3) * (row + 3))
}

fn total() -> U256 {
    (0..ROWS).map(amount).sum()
}

fn n(number: usize) -> U256 {
    U256::from(number)
}

fn make(scheme: Scheme, leaf: impl Fn(usize) -> B256) -> Made {
    let leaves: Vec<B256> = (0..ROWS).map(leaf).collect();
    let (tree, indices) = Tree::with_indices(scheme, &leaves).unwrap();
    Made { root: tree.root(), leaves, proofs: indices.iter().map(|&index| tree.proof(index).unwrap()).collect() }
}

fn packed(values: impl SolValue) -> B256 {
    keccak256(values.abi_encode_packed())
}

fn array(row: impl Fn(usize) -> Value) -> Value {
    (0..ROWS).map(row).collect()
}

fn by_address(row: impl Fn(usize) -> Value) -> Value {
    (0..ROWS).map(|i| (to(i).to_string(), row(i))).collect::<Map<_, _>>().into()
}

fn dump(made: &Made, types: Value, value: impl Fn(usize) -> Value, slot_name: &str) -> Value {
    let mut sorted = made.leaves.clone();
    sorted.sort();
    let mut nodes: Vec<B256> = [B256::ZERO; ROWS - 1].into_iter().chain(sorted.into_iter().rev()).collect();
    for slot in (0..ROWS - 1).rev() {
        let (a, b) = (nodes[2 * slot + 1], nodes[2 * slot + 2]);
        nodes[slot] = keccak256([a.min(b).0, a.max(b).0].concat());
    }
    let values =
        array(|i| json!({ "value": value(i), slot_name: nodes.iter().position(|node| *node == made.leaves[i]) }));
    json!({ "format": "standard-v1", "leafEncoding": types, "tree": nodes, "values": values })
}

fn samples() -> Vec<Sample> {
    let text = |row| amount(row).to_string();
    let tokens = |row: usize| (0..=row % 2).rev().map(token).collect::<Vec<_>>();
    let mut all = Vec::new();
    let mut add =
        |name, made: &Made, options, free, file| all.push(Sample { name, file, root: made.root, options, free });

    let made = make(Scheme::UNISWAP, |i| packed((to(i), n(i), amount(i))));
    let claims = by_address(|i| json!({ "index": i, "amount": text(i), "proof": made.proofs[i] }));
    let file =
        json!({ "merkleRoot": made.root, "tokenTotal": total().to_string(), "num_recipients": ROWS, "claims": claims });
    add("Uniswap's layout with another leaf", &made, "--columns key,index,amount", &[], file);

    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i))));
    let shown = |units: U256| format!("{}.{:0>6} USD", units / n(1_000_000), (units % n(1_000_000)).to_string());
    let claims = by_address(
        |i| json!({ "index": i, "amountInWei": text(i), "amount": shown(amount(i)), "proof": made.proofs[i] }),
    );
    add(
        "amounts shown twice",
        &made,
        "amountInWei",
        &[],
        json!({ "merkleRoot": made.root, "tokenTotal": shown(total()), "claims": claims }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), n(i), amount(i))));
    let preimage = |i| Bytes::from((to(i), n(i), amount(i)).abi_encode_packed());
    let file = by_address(
        |i| json!({ "address": to(i), "amount": text(i), "index": i, "leaf": preimage(i), "proof": made.proofs[i] }),
    );
    add("no root, and each address twice", &made, "--leaf packed", &[], file);

    let made = make(Scheme::OPENZEPPELIN, |i| {
        keccak256(keccak256((to(i), n(i), n(7), amount(i), token(0)).abi_encode_params()))
    });
    let rows = by_address(
        |i| json!({ "window": 7, "accountIndex": i, "rewards": text(i), "token": token(0), "proof": made.proofs[i] }),
    );
    add(
        "five fields out of order",
        &made,
        "--leaf abi-double",
        &[],
        json!({ "window": 7, "recipients": rows, "root": made.root }),
    );

    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i), n(3600 + i))));
    let grant = |i| json!({ "amount": amount(i), "length": n(3600 + i) });
    let rows = array(
        |i| json!({ "index": i, "account": to(i), "reason": "backer", "grant": grant(i), "proof": made.proofs[i] }),
    );
    add(
        "nested fields in hex",
        &made,
        "index,account,amount,length",
        &["reason"],
        json!({ "merkleRoot": made.root, "amountTotal": total(), "grants": rows }),
    );

    let made =
        make(Scheme::SORTED_PAIRS, |i| keccak256(keccak256((to(i / 2), token(i % 2), amount(i)).abi_encode_params())));
    let mut file = json!({ "merkleRoot": made.root, "totals": { token(1).to_string(): (amount(1) + amount(3)).to_string() }, "claims": {} });
    for i in 0..ROWS {
        file["claims"][to(i / 2).to_string()]["tokens"][token(i % 2).to_string()] =
            json!({ "amount": text(i), "proof": made.proofs[i] });
    }
    add("nested by token", &made, "--rows 'claims.*.tokens.*'", &[], file);

    let made = make(Scheme::UNISWAP, |i| packed((token(0), to(i), amount(i))));
    let rows = json!({ token(0).to_string(): by_address(|i| json!({ "a": text(i), "l": made.leaves[i] })) });
    add(
        "stored leaves and no proofs",
        &made,
        "key,key2,a",
        &[],
        json!({ "merkleRoot": made.root, "leaves": made.leaves, "data": rows }),
    );

    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(keccak256((to(i), amount(i)).abi_encode_params())));
    let tree = dump(&made, json!(["address", "uint256"]), |i| json!([to(i), text(i)]), "treeIndex");
    let file = json!({ "root": made.root, "tree": tree, "proofs": by_address(|i| json!(made.proofs[i])) });
    add("a wrapped dump, with proofs apart", &made, "--rows tree", &["format", "leafEncoding"], file);

    let made = make(Scheme::FLARE, |i| keccak256((n(196), to(i).0, amount(i), n(i)).abi_encode_params()));
    let rows = array(|i| json!([made.proofs[i], [196, to(i), text(i), i]]));
    let file =
        json!({ "rewardEpochId": 196, "rewardClaims": rows, "noOfWeightBasedClaims": 3, "merkleRoot": made.root });
    add("Flare's tuples", &made, "--types uint24,bytes20,uint120,uint8", &[], file);

    let made = make(Scheme::POSITIONAL, |i| packed((to(i), U96::from(amount(i)))));
    let rows = array(
        |i| json!({ "user": to(i), "value": { "type": "BigNumber", "hex": amount(i) }, "siblings": made.proofs[i], "root": made.root }),
    );
    add("ordered pairs, a narrow amount, the root in each row", &made, "--types address,uint96", &["type"], rows);

    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), tokens(i), vec![amount(i); 1 + i % 2]).abi_encode_params()));
    let rows =
        by_address(|i| json!({ "tokens": tokens(i), "amounts": vec![text(i); 1 + i % 2], "proof": made.proofs[i] }));
    let totals = json!({ token(0).to_string(): total().to_string() });
    add(
        "arrays as fields",
        &made,
        "address[],uint256[]",
        &[],
        json!({ "root": made.root, "tokenTotals": totals, "users": rows }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i), n(10))));
    let rows = array(
        |i| json!({ "to": to(ROWS - 1 - i), "amount": text(ROWS - 1 - i), "id": ROWS - 1 - i, "proof": made.proofs[ROWS - 1 - i] }),
    );
    add(
        "another order, and a constant beside the rows",
        &made,
        "--sort-by id",
        &["id"],
        json!({ "chain": 10, "root": made.root, "rows": rows }),
    );

    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), amount(i) * n(10_000))));
    let rows = by_address(|i| json!(text(i)));
    add(
        "whole tokens and no proofs",
        &made,
        "--decimals value=4",
        &[],
        json!({ "decimals": 4, "info": { "root": made.root }, "airdrop": rows }),
    );

    let made = make(Scheme::UNISWAP, |i| keccak256(to(i)));
    add(
        "an allowlist of proofs",
        &made,
        "--columns key",
        &[],
        json!({ "root": made.root, "list": by_address(|i| json!(made.proofs[i])) }),
    );
    all
}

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
}

#[test]
fn fields_that_the_leaf_does_not_cover_are_named() {
    let made = make(Scheme::UNISWAP, |i| keccak256(to(i)));
    let mut rows = by_address(|i| json!({ "amount": amount(i), "proof": made.proofs[i] }));
    rows[to(3).to_string()]["bonus"] = json!(1);
    let found = audit(&json!({ "root": made.root, "rows": rows, "others": [[A, 1]] }), None, "").unwrap();
    assert!(found.ok);
    assert_eq!(found.trees[0].uncovered, ["amount", "bonus"]);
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
        assert!(found.ok && found.trees[0].options.contains(wanted), "{wanted}: {found:#?}");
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
        ("total", json!("3,234.567890123456789015 TKN"), true, true),
        ("total", json!("3234.57"), true, false),
        ("total", json!("3234.58"), false, true),
        ("total", json!("3234567890123457000000"), true, false),
        ("total", json!("3234567890123458000000"), false, true),
        ("total", json!("3234000000000000000000"), false, true),
        ("total", json!(3.2345678901234e21), true, false),
        ("totalSupply", json!("9000000000000000000000"), true, false),
        ("totalSupply", json!("3234567890123456789016"), false, true),
        ("recipientCount", json!(5), true, true),
        ("numClaims", json!(6), false, true),
    ] {
        let found = audit(&json!({ "root": made.root, name: total, "rows": rows }), None, "").unwrap();
        assert_eq!((found.ok, found.unchecked.is_empty()), (passes, is_checked), "{name}: {total}");
    }
}
