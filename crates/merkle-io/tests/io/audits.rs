//! Published files, made here from the core library and then tampered with.

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::Audit;
use serde_json::{Value, json};

use crate::support::*;

fn accounts() -> impl Iterator<Item = (u64, Address)> {
    (0..5).map(|row| (row, address(row).parse().unwrap()))
}

fn proofs(scheme: Scheme, leaves: Vec<B256>) -> (B256, Vec<Vec<B256>>) {
    let (tree, indices) = Tree::with_indices(scheme, leaves).unwrap();
    (tree.root(), indices.into_iter().map(|index| tree.proof(index).unwrap()).collect())
}

/// Account `i` gets `10 + i`, under the index `indices[i]`.
fn uniswap(indices: [u64; 5]) -> Value {
    let leaf = |(i, to): (u64, Address)| {
        keccak256((U256::from(indices[i as usize]), to, U256::from(10 + i)).abi_encode_packed())
    };
    let (root, proofs) = proofs(Scheme::UNISWAP, accounts().map(leaf).collect());
    let claim = |(i, to): (u64, Address)| {
        (
            to.to_string(),
            json!({ "index": indices[i as usize], "amount": format!("{:#x}", 10 + i), "proof": proofs[i as usize] }),
        )
    };
    json!({ "merkleRoot": root, "tokenTotal": "0x3c", "claims": accounts().map(claim).collect::<serde_json::Map<_, _>>() })
}

fn flare() -> Value {
    let leaf =
        |(i, to): (u64, Address)| keccak256((392u32, to.0, U256::from(10 + i), U256::from(i)).abi_encode_params());
    let (root, proofs) = proofs(Scheme::FLARE, accounts().map(leaf).collect());
    let claim = |(i, to): (u64, Address)| {
        let body = json!({ "beneficiary": to, "claimType": i, "amount": (10 + i).to_string(), "rewardEpochId": 392 });
        json!({ "merkleProof": proofs[i as usize], "body": body })
    };
    let claims: Vec<Value> = accounts().map(claim).collect();
    json!({ "rewardEpochId": 392, "rewardClaims": claims, "noOfWeightBasedClaims": 3, "merkleRoot": root })
}

fn dump(flags: &str) -> Value {
    let mut folder = Folder::new();
    folder
        .build("tree", numbered(0..5), flags)
        .unwrap()
        .export_openzeppelin(&folder.path("dump"), &mut |_| {})
        .unwrap();
    serde_json::from_slice(&folder.bytes("dump")).unwrap()
}

fn audit(file: &Value, root: Option<B256>) -> Result<Audit, merkle_io::Error> {
    merkle_io::audit(&Folder::new().write("file", format!("{file:#}")), root, &mut |_| {})
}

#[track_caller]
fn assert_found(mut file: Value, tamper: impl FnOnce(&mut Value), parts: &[&str]) -> Audit {
    tamper(&mut file);
    let audit = audit(&file, None).unwrap();
    assert!(!audit.ok);
    assert_says(audit.problems.join("\n"), parts);
    audit
}

#[test]
fn sound_files_pass_and_bring_their_own_options() {
    let mut shuffled = dump(&format!("{AIRDROP} --order input"));
    shuffled["values"].as_array_mut().unwrap().swap(0, 3);
    for file in [uniswap([0, 1, 2, 3, 4]), flare(), dump(AIRDROP), shuffled, dump(&format!("{AIRDROP} --leaf packed"))]
    {
        let root = serde_json::from_value(file.get("merkleRoot").unwrap_or(&file["tree"][0]).clone()).unwrap();
        assert_eq!(audit(&file, Some(root)).unwrap().problems, [""; 0]);
        assert_says(audit(&file, Some(B256::ZERO)).unwrap().problems.concat(), &["not the expected 0x0000"]);

        let mut folder = Folder::new();
        assert_eq!(folder.root(file.to_string(), "").unwrap().root, root);
        assert_ne!(folder.root(file.to_string(), "--scheme positional").unwrap().root, root);
        assert!(folder.said.lines().all(|line| line.contains("a zero amount")), "{}", folder.said);
    }
}

#[test]
fn a_removed_row_leaves_a_leaf_that_no_row_explains() {
    let mut file = dump(AIRDROP);
    file["values"].as_array_mut().unwrap().remove(2);
    let audit = assert_found(file.clone(), |_| {}, &["no row explains", "the rows give the root"]);
    assert_eq!(audit.unexplained, [keccak256(abi_leaf(&address(2), 2))]);

    let mut folder = Folder::new();
    folder.root(file.to_string(), "").unwrap();
    assert_says(folder.said, &["warning: the file states the root", "merkle audit"]);

    let hidden = keccak256((U256::from(4), address(4).parse::<Address>().unwrap(), U256::from(14)).abi_encode_packed());
    let remove = |file: &mut Value| drop(file["claims"].as_object_mut().unwrap().remove(&address(4)));
    let audit = assert_found(uniswap([0, 1, 2, 3, 4]), remove, &["tokenTotal is 60, but the rows give 46"]);
    assert_eq!(audit.unexplained, [hidden]);
}

#[test]
fn every_stored_node_proof_and_total_is_checked() {
    let other = json!(B256::repeat_byte(1));
    assert_found(dump(AIRDROP), |file| file["tree"][3] = other.clone(), &["tree[3] is not the hash of its children"]);
    assert_found(dump(AIRDROP), |file| file["values"][0]["value"][1] = json!(9), &["not at its treeIndex"]);
    assert_found(dump(AIRDROP), |file| file["values"][0]["treeIndex"] = json!(99), &["not at its treeIndex, 99"]);
    assert_found(
        dump(AIRDROP),
        |file| file["values"][0] = file["values"][1].clone(),
        &["an earlier row has treeIndex"],
    );

    let audit =
        assert_found(flare(), |file| file["rewardClaims"][1]["merkleProof"][0] = other.clone(), &["proof leads to"]);
    assert_eq!((audit.problems.len(), audit.unexplained.len()), (1, 0));
    assert_found(flare(), |file| file["rewardClaims"][0]["body"]["amount"] = json!("11"), &["line 4: the row's proof"]);
    assert_found(flare(), |file| file["noOfWeightBasedClaims"] = json!(2), &["is 2, but the rows give 3"]);
    assert_found(flare(), |file| file["rewardEpochId"] = json!(391), &["is 391, but the rows give 392"]);
    assert_found(uniswap([0, 1, 2, 3, 4]), |file| file["tokenTotal"] = json!("lots"), &["tokenTotal is \"lots\""]);
    assert_found(uniswap([0, 1, 2, 1, 4]), |_| {}, &["index 1 is on line", "only one of them can be paid"]);
}

#[test]
fn files_that_cannot_be_audited() {
    let with = |field: &str, value: Value| {
        let mut file = dump(AIRDROP);
        file[field] = value;
        file
    };
    let cases = [
        (json!([[A, 1]]), "not an OpenZeppelin dump"),
        (with("format", json!("standard-v2")), "standard-v2"),
        (with("hash", json!("custom")), "custom node hash"),
        (with("leafEncoding", json!(null)), "no leafEncoding"),
        (with("tree", json!([])), "has 0 nodes"),
        (with("values", json!([])), "no rows"),
        (with("values", json!([{ "value": [A, 1.5], "treeIndex": 4 }])), "has a fraction"),
    ];
    for (file, cause) in cases {
        assert_says(audit(&file, None).unwrap_err(), &[cause]);
    }
}

#[test]
fn text_before_the_json_is_named_as_the_cause() {
    let audit = |text: String| merkle_io::audit(&Folder::new().write("file", text), None, &mut |_| {}).unwrap_err();
    let file = uniswap([0, 1, 2, 3, 4]);
    assert_says(audit(format!("```json\n{file:#}\n```\n")), &["before the JSON"]);
    assert_says(audit(format!("// March\n{file}\n")), &["before the JSON"]);
    assert_says(audit(format!("March\n{}", numbered(0..3))), &["pass --root"]);
}

#[test]
fn our_own_tree_file_is_audited_under_its_own_options() {
    for (list, flags) in [
        // Four rows have this root under several schemes, and no search would find the others.
        (numbered(0..4), "--scheme padded --types address,uint256".into()),
        (
            format!("to,n\n{}", numbered(0..5)),
            format!("--scheme murky --padding {} --types address,uint40 --leaf packed", keccak256([])),
        ),
        ("name,kind\nann,a\nbob,b\n".into(), "--scheme flare --types string,string --header".into()),
        (expand("\"[[@A,1]]\"\n\"[[@B,2],[@C,3]]\"\n"), "--scheme uniswap --types (address,uint8)[] --leaf abi".into()),
        (format!("{}\n{}\n", B256::repeat_byte(1), B256::repeat_byte(2)), "--scheme zero-sibling".into()),
    ] {
        let mut folder = Folder::new();
        let own = folder.build("tree", list, &flags).unwrap().summary();
        let found = merkle_io::audit_file(&folder.path("tree"), None, &options(""), &mut |_| {}).unwrap();
        assert!(found.ok && found.unproved.is_empty(), "{flags}: {found:#?}");
        let rebuilt = &found.trees[0].rebuilt;
        assert_eq!(
            (rebuilt.root, &rebuilt.scheme, &rebuilt.types, &rebuilt.leaf),
            (own.root, &own.scheme, &own.types, &own.leaf)
        );

        let other = merkle_io::audit(&folder.path("tree"), Some(B256::ZERO), &mut |_| {}).unwrap();
        assert_says(other.problems.concat(), &["not the expected"]);
    }
}

#[test]
fn a_dump_of_strings_is_read_under_its_printed_options() {
    let mut folder = Folder::new();
    let tree =
        folder.build("tree", "ann,1.5\nbob,2.5\n", "--scheme openzeppelin --types string,string --no-header").unwrap();
    tree.export_openzeppelin(&folder.path("dump"), &mut |_| {}).unwrap();
    let printed = merkle_io::audit(&folder.path("dump"), None, &mut |_| {}).unwrap().options;
    assert_eq!(folder.root(folder.bytes("dump"), &printed).unwrap().root, tree.root());
}
