//! Exports, against the claims that `prove` gives one at a time.

use std::fs;

use alloy_primitives::{Address, B256, I256, U256, keccak256};
use merkle_core::Scheme;
use merkle_io::{Error, TreeFile};
use serde_json::{Value, json};

use crate::support::*;

const UNISWAP: &str = "--scheme uniswap --types uint256,address,uint256";
const FLARE: &str = "--scheme flare --types uint24,bytes20,uint120,uint8";

fn assert_lines_are_claims(folder: &Folder, tree: &TreeFile, rows: std::ops::Range<u64>) {
    tree.export_jsonl(&folder.path("lines"), &mut |_| {}).unwrap();
    let line = |row| serde_json::to_string(&tree.claim_of_row(row).unwrap()).unwrap() + "\n";
    assert_eq!(String::from_utf8(folder.bytes("lines")).unwrap(), rows.map(line).collect::<String>());
}

fn json_of(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.bytes(name)).unwrap()
}

#[test]
fn each_line_is_the_claim_of_its_row() {
    let mut folder = Folder::new();
    for scheme in Scheme::ALL {
        let tree =
            folder.build("tree", numbered(0..11), &format!("--scheme {scheme} --types address,uint256")).unwrap();
        assert_lines_are_claims(&folder, &tree, 0..11);
    }

    let words = json!([
        [A, "0", "0", false, "0x00", B256::ZERO],
        [M, U256::MAX.to_string(), I256::MIN.to_string(), true, "0xff", B256::repeat_byte(0xab)],
        [M.to_lowercase(), u128::MAX.to_string(), I256::MAX.to_string(), true, "0x0a", B256::ZERO],
        [B, (U256::ONE << 128usize).to_string(), "-1", false, "0xa0", B256::ZERO],
    ]);
    let nested = json!([["\"é\u{1b}", "0x", [[M, "-1"]]], ["", "0xff", []]]);
    for (list, types) in
        [(words, "address,uint256,int256,bool,bytes1,bytes32"), (nested, "string,bytes,(address,int8)[]")]
    {
        let tree = folder.build("tree", list.to_string(), &format!("--scheme flare --types {types}")).unwrap();
        assert_lines_are_claims(&folder, &tree, 0..tree.summary().row_count);
    }

    let repeats: String = [1, 2, 1, 3].map(|byte| format!("{}\n", B256::repeat_byte(byte))).concat();
    let tree = folder.build("tree", repeats, "--scheme flare").unwrap();
    assert_lines_are_claims(&folder, &tree, 0..4);

    folder.build("tree", numbered(0..11), BATCH).unwrap().extract(3..9, &folder.path("slice"), &mut |_| {}).unwrap();
    assert_lines_are_claims(&folder, &TreeFile::open(&folder.path("slice")).unwrap(), 3..9);
}

#[test]
fn a_manifest_has_the_key_and_the_padding() {
    let mut folder = Folder::new();
    let list = expand("@B,@A,5\n@C,@A,7\n");
    let mut manifest = |flags: &str| {
        let flags = format!("--scheme padded --types address,address,uint256 {flags}");
        folder.build("tree", &list, &flags).unwrap().export_shards(&folder.path("out"), &mut |_| {}).unwrap();
        let manifest = json_of(&folder, "out/manifest.json");
        json!(["version", "keyColumn", "keyColumns", "padding"].map(|name| manifest.get(name)))
    };
    let padding = B256::repeat_byte(7);
    assert_eq!(manifest(""), json!([1, 0, null, null]));
    assert_eq!(manifest(&format!("--padding {padding}")), json!([2, 0, null, padding]));
    assert_eq!(manifest("--key 2,1"), json!([1, 1, [1, 0], null]));

    let prefix = keccak256(A.parse::<Address>().unwrap().into_word())[0] >> 4;
    assert_eq!(json_of(&folder, &format!("out/{prefix:x}.json")).as_array().unwrap().len(), 2);
}

#[test]
fn a_shard_that_lookup_would_refuse_is_warned_of() {
    let mut folder = Folder::new();
    let list: String = (0..4000).map(|amount| format!("{A},{amount}\n")).collect();
    let tree = folder.build("tree", list, "--scheme padded --depth 64 --types address,uint256").unwrap();
    let out = folder.path("out");
    tree.export_shards(&out, &mut folder.events()).unwrap();
    assert_says(&folder.said, &[".json is larger than `lookup` reads"]);
}

#[test]
fn the_claims_files_have_their_projects_layouts_and_pass_an_audit() {
    let mut folder = Folder::new();
    let out = folder.path("out");
    let tree = folder.build("tree", expand("0,@A,10\n1,@M,256\n2,@B,0\n"), UNISWAP).unwrap();
    tree.export_uniswap(&out, &mut |_| {}).unwrap();
    let claim = |row, amount| json!({ "index": row, "amount": amount, "proof": tree.claim_of_row(row).unwrap().proof });
    let claims = json!({ A: claim(0, "0x0a"), M: claim(1, "0x0100"), B: claim(2, "0x00") });
    assert_eq!(json_of(&folder, "out"), json!({ "merkleRoot": tree.root(), "tokenTotal": "0x010a", "claims": claims }));
    assert!(merkle_io::audit(&out, None, &mut |_| {}).unwrap().ok);

    let tree = folder.build("tree", expand("7,@A,10,1\n7,@M,20,2\n7,@B,30,4\n"), FLARE).unwrap();
    tree.export_flare(&out, &mut |_| {}).unwrap();
    let file = json_of(&folder, "out");
    let body = json!({ "beneficiary": M.to_lowercase(), "claimType": 2, "amount": "20", "rewardEpochId": 7 });
    assert_eq!(file["rewardClaims"][1], json!({ "merkleProof": tree.claim_of_row(1).unwrap().proof, "body": body }));
    assert_eq!([&file["rewardEpochId"], &file["noOfWeightBasedClaims"]], [7, 2]);
    assert_eq!(file["abi"]["components"][1], json!({ "name": "beneficiary", "type": "bytes20" }));
    assert!(merkle_io::audit(&out, Some(tree.root()), &mut |_| {}).unwrap().ok);
}

#[test]
fn a_claims_file_that_would_mislead_is_refused() {
    let mut folder = Folder::new();
    let out = folder.write("out", "earlier");
    let mut refusal = |list: &str, flags: &str| -> Error {
        let tree = folder.build("tree", expand(list), flags).unwrap();
        let export = if flags.contains("uint24") { TreeFile::export_flare } else { TreeFile::export_uniswap };
        export(&tree, &out, &mut |_| {}).unwrap_err()
    };
    assert_says(refusal("@A,1\n", AIRDROP), &["--scheme uniswap --types uint256,address,uint256"]);
    assert_says(refusal("0,@A,1\n", &format!("{UNISWAP} --leaf abi")), &["with abi leaves"]);
    assert_says(refusal("0,@A,1\n1,@B,1\n2,@A,1\n", UNISWAP), &["@A has several rows"]);
    assert_says(refusal("9007199254740992,@A,1\n", UNISWAP), &["too large for a JSON number"]);
    assert_says(refusal("7,@A,1,0\n", &FLARE.replace("flare", "positional")), &["this one is positional"]);
    assert_says(refusal("7,@A,1,0\n8,@B,1,0\n", FLARE), &["row 0 is of 7 and row 1 of 8"]);
    assert_says(refusal("7,@A,1,2\n7,@A,1,2\n", FLARE), &["repeats a claim"]);
    assert_eq!(fs::read(out).unwrap(), b"earlier");
}
