//! Writes `vectors/proof-json.json`, which settles the JSON of proofs for Rust and TypeScript, and holds `verify` to it.
//! Leaves come from typed Rust values, and each case's answer is written here.

use std::{fs, path::PathBuf};

use alloy_primitives::{B256, Bytes, U256, hex, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{ListOptions, Trusted};
use serde_json::{Value, json};

use crate::support::Folder;

const NAMED: &[&str] = &["uint256 id", "uint256 amount"];

/// The cases so far, and the tree that the next ones are for.
struct Cases {
    all: Vec<Value>,
    trusted: Value,
    /// What each `$NAME` in a proof's text stands for.
    words: Vec<(&'static str, String)>,
}

impl Cases {
    /// Sets `$LEAF`, `$INDEX` and `$PROOF` for one of the leaves.
    fn tree(&mut self, kind: &str, scheme: Scheme, types: &[&str], leaves: &[B256], row: usize) -> Tree {
        let (tree, indices) = Tree::with_indices(scheme, leaves.to_vec()).unwrap();
        self.trusted = json!({
            "kind": kind, "scheme": scheme.name(), "types": types, "root": tree.root(),
            "leafCount": scheme.binds_index().then(|| leaves.len().to_string()), "depth": scheme.depth(),
            "oldRoot": null, "oldLeafCount": null,
        });
        self.set("$LEAF", json!(leaves[row]));
        self.set("$INDEX", json!(indices[row]));
        self.set("$PROOF", json!(tree.proof(indices[row]).unwrap()));
        tree
    }

    fn set(&mut self, name: &'static str, value: Value) {
        self.words.insert(0, (name, value.to_string()));
    }

    /// In `text`, a single quote stands for a double one.
    fn add(&mut self, valid: bool, name: &str, text: &str) {
        let text = self.words.iter().fold(text.replace('\'', "\""), |text, (name, value)| text.replace(name, value));
        let mut case = json!({ "name": name, "valid": valid, "text": text });
        case.as_object_mut().unwrap().extend(self.trusted.as_object().unwrap().clone());
        self.all.push(case);
    }
}

/// The rows `0,0`, `1,5`, `2,10` and so on.
fn rows(count: u64) -> Vec<Vec<u8>> {
    (0..count).map(|id| (U256::from(id), U256::from(5 * id)).abi_encode_params()).collect()
}

fn hashed(rows: &[Vec<u8>]) -> Vec<B256> {
    rows.iter().map(keccak256).collect()
}

fn twice_hashed(rows: &[Vec<u8>]) -> Vec<B256> {
    hashed(rows).iter().map(keccak256).collect()
}

fn numbers(cases: &mut Cases) {
    cases.tree("single", Scheme::POSITIONAL, NAMED, &hashed(&rows(6)), 1);
    let accepted = ["5", "'5'", "' 5 '", "'+5'", "'05'", "'0x5'", "'0X05'", "5.0", "'5.00'"];
    let refused = ["6", "-5", "5.5", "5e0", "'0.5e1'", "'5 5'", "'0b101'", "'++5'", "''", "true", "null", "[5]"];
    for (valid, spellings) in [(true, &accepted[..]), (false, &refused[..])] {
        for five in spellings {
            cases.add(valid, &format!("5 as {five}"), &format!("{{'index':1,'values':[1,{five}],'proof':$PROOF}}"));
        }
    }
    for (valid, index) in [(true, "' +0x1 '"), (false, "1.5"), (false, "-1"), (false, "'18446744073709551617'")] {
        cases.add(valid, &format!("index {index}"), &format!("{{'index':{index},'values':[1,5],'proof':$PROOF}}"));
    }

    cases.tree("single", Scheme::POSITIONAL, NAMED, &hashed(&rows(6)), 0);
    cases.add(true, "minus zero", "{'index':'-0','values':['-0',-0],'proof':$PROOF}");

    let large = [(U256::ONE, U256::from((1u64 << 53) + 1)).abi_encode_params(), Vec::new()];
    cases.tree("single", Scheme::FLARE, NAMED, &hashed(&large), 0);
    cases.add(true, "a bare integer past 2^53", "{'values':[1,9007199254740993],'proof':$PROOF}");
    cases.add(false, "its neighbour, which is the same float", "{'values':[1,9007199254740992],'proof':$PROOF}");
}

fn members(cases: &mut Cases) {
    let leaves = hashed(&rows(2));
    cases.tree("single", Scheme::POSITIONAL, &[], &leaves, 1);
    let (leaf, sibling) = (hex::encode(leaves[1]), hex::encode(leaves[0]));
    let mut spelt = |valid, name, spell: &dyn Fn(&str) -> String| {
        cases.add(valid, name, &format!("{{'index':1,'leaf':{},'proof':[{}]}}", spell(&leaf), spell(&sibling)));
    };
    spelt(true, "hashes without 0x", &|digits| format!("'{digits}'"));
    spelt(true, "hashes in capitals", &|digits| format!("'0X{}'", digits.to_uppercase()));
    spelt(true, "hashes between spaces", &|digits| format!("' 0x{digits} '"));
    spelt(true, "hashes as arrays of bytes", &|digits| json!(hex::decode(digits).unwrap()).to_string());
    spelt(false, "hashes with 0x twice", &|digits| format!("'0x0x{digits}'"));
    spelt(false, "hashes a byte too long", &|digits| format!("'0x00{digits}'"));

    cases.tree("single", Scheme::POSITIONAL, NAMED, &leaves, 1);
    for (valid, name, rest) in [
        (true, "a leaf beside its values", "'leaf':$LEAF"),
        (false, "another leaf beside the values", &format!("'leaf':'0x{sibling}'")),
        (true, "null members", "'leaf':null,'indices':null,'oldRoot':null,'body':null"),
        (true, "a false root, count and row, which are not trusted", "'root':$LEAF,'leafCount':9,'row':7"),
        (true, "an unknown member", "'note':{'a':[1]}"),
        (false, "a repeated member", "'values':[1,5]"),
        (false, "a repeated member, escaped", "'v\\u0061lues':[1,5]"),
        (false, "a repeated unknown member", "'note':1,'note':2"),
        (false, "leaves in a single proof", "'leaves':[$LEAF]"),
        (false, "an old root in a single proof", "'oldRoot':$LEAF"),
        (true, "the siblings under both names", "'merkleProof':$PROOF"),
        (false, "other siblings under the second name", "'merkleProof':[]"),
        (true, "the row in two forms", "'body':{'id':1,'amount':5}"),
        (false, "another row in a second form", "'body':{'id':1,'amount':500}"),
    ] {
        cases.add(valid, name, &format!("{{'index':1,'values':[1,5],'proof':$PROOF,{rest}}}"));
    }
    cases.add(false, "a leaf without its values", "{'index':1,'leaf':$LEAF,'proof':$PROOF}");
    cases.add(false, "no index", "{'values':[1,5],'proof':$PROOF}");
    cases.add(true, "the columns among the members", "{'amount':5,'index':1,'id':1,'proof':$PROOF,'note':0}");
    cases.add(false, "a column missing from the members", "{'amount':5,'index':1,'proof':$PROOF}");
}

fn served(cases: &mut Cases) {
    let encoded = rows(5);
    cases.tree("single", Scheme::FLARE, NAMED, &hashed(&encoded), 1);
    cases.set("$HEX", json!(Bytes::from(encoded[1].clone())));
    for (valid, name, text) in [
        (true, "a body, in any order", "{'body':{'amount':'5','id':1},'merkleProof':$PROOF}"),
        (true, "a body as an array", "{'body':[1,5],'proof':$PROOF}"),
        (false, "a body with its names swapped", "{'body':{'amount':1,'id':5},'proof':$PROOF}"),
        (false, "a body with one more member", "{'body':{'id':1,'amount':5,'bonus':9},'proof':$PROOF}"),
        (false, "a body with a name in another case", "{'body':{'id':1,'Amount':5},'proof':$PROOF}"),
        (false, "values as an object", "{'values':{'id':1,'amount':5},'proof':$PROOF}"),
        (true, "a pair", "[$PROOF,[1,5]]"),
        (false, "a pair with a third item", "[$PROOF,[1,5],7]"),
        (true, "an array of pairs and objects", "[[$PROOF,[1,5]],{'response':[1,5],'proof':$PROOF}]"),
        (false, "an array with one false proof", "[[$PROOF,[1,5]],[$PROOF,[1,6]]]"),
        (false, "an empty array", "[]"),
        (true, "a file around its proofs", "{'epoch':7,'tags':['a'],'claims':[[$PROOF,[1,5]]]}"),
        (true, "a file that states a column of its rows", "{'id':'1','claims':[[$PROOF,[1,5]]]}"),
        (false, "a file that misstates a column", "{'amount':500,'claims':[[$PROOF,[1,5]]]}"),
        (false, "a file with values of its own", "{'values':[1,500],'claims':[[$PROOF,[1,5]]]}"),
        (false, "a file with two arrays of proofs", "{'a':[[$PROOF,[1,5]]],'b':[[$PROOF,[1,6]]]}"),
        (true, "an encoded row of 64 bytes, with types", "{'response_hex':$HEX,'proof':$PROOF}"),
    ] {
        cases.add(valid, name, text);
    }
    cases.trusted["types"] = json!(["uint256", "uint256"]);
    cases.add(false, "a body, and types without names", "{'body':{'id':1,'amount':5},'proof':$PROOF}");
    cases.trusted["types"] = json!([]);
    cases.add(false, "an encoded row of 64 bytes, without types", "{'response_hex':$HEX,'proof':$PROOF}");
}

fn structs(cases: &mut Cases) {
    let one_struct = ["(uint16 round,(bytes data) inner)"];
    let honest = (7u16, (Bytes::from([1]),)).abi_encode();
    let changed = |at: usize| {
        let mut bytes = honest.clone();
        bytes[at] = 1;
        bytes
    };
    let encoded = [honest.clone(), [&honest[..], &[0; 32]].concat(), changed(32), changed(honest.len() - 1)];
    let names = ["an encoded struct", "bytes after the struct", "a value out of range", "dirty padding"];
    for (row, name) in names.into_iter().enumerate().rev() {
        cases.tree("single", Scheme::FLARE, &one_struct, &hashed(&encoded), row);
        cases.set("$HEX", json!(Bytes::from(encoded[row].clone())));
        cases.add(row == 0, name, "{'response_hex':$HEX,'proof':$PROOF}");
    }

    let response = "{'response':{'round':7,'inner':{'data':'0x01'}},'proof':$PROOF}";
    cases.add(true, "a struct", response);
    cases.add(true, "a struct as the one value", "{'values':[[7,['0x01']]],'proof':$PROOF}");
    cases.trusted["types"] = json!(["uint16 round", "(bytes data) inner"]);
    cases.add(false, "a struct taken for its fields", response);
    cases.trusted["types"] = json!([]);
    cases.add(true, "an encoded struct, without types", "{'response_hex':$HEX,'attestation_type':'0x','proof':$PROOF}");
}

fn several(cases: &mut Cases) {
    let leaves = hashed(&rows(5));
    let tree = cases.tree("multi", Scheme::POSITIONAL, NAMED, &leaves, 1);
    cases.set("$PROOF", json!(tree.range_proof(1..3).unwrap()));
    cases.set("$BOTH", json!(leaves[1..3]));
    let proof = |members: &str| format!("{{{members},'proof':$PROOF}}");
    cases.add(true, "values alone", &proof("'indices':[1,'2'],'values':[[1,5],[2,10]]"));
    cases.add(false, "a changed value", &proof("'indices':[1,2],'leaves':$BOTH,'values':[[1,5],[2,99]]"));
    cases.add(false, "one more row", &proof("'indices':[1,2],'leaves':$BOTH,'values':[[1,5],[2,10],[3,99]]"));
    cases.add(false, "leaves without their values", &proof("'indices':[1,2],'leaves':$BOTH"));
    cases.trusted["kind"] = json!("range");
    cases.add(true, "a range", &proof("'start':'+1','leaves':$BOTH,'values':[[1,5],[2,10]]"));
    cases.add(false, "a range with other indices", &proof("'start':1,'indices':[1,3],'values':[[1,5],[2,10]]"));

    cases.tree("consistency", Scheme::POSITIONAL, &[], &leaves, 0);
    cases.trusted["oldRoot"] = json!(Scheme::POSITIONAL.root(&leaves[..3]).unwrap());
    cases.trusted["oldLeafCount"] = json!("3");
    cases.set("$PROOF", json!(tree.consistency_proof(3).unwrap().iter().map(hex::encode).collect::<Vec<_>>()));
    cases.add(true, "consistency, without 0x", "{'proof':$PROOF}");
    cases.add(false, "a leaf in a consistency proof", &proof("'leaf':$LEAF"));

    // The first two of four leaves in a heap: one hash joins them, and the next takes the sibling.
    let leaves = twice_hashed(&rows(4));
    let tree = cases.tree("multi", Scheme::OPENZEPPELIN, NAMED, &leaves, 0);
    let multiproof = tree.sorted_multiproof(&[0, 1]).unwrap();
    let row = |leaf: &B256| leaves.iter().position(|own| own == leaf).map(|id| [id, 5 * id]);
    cases.set("$ROWS", json!(multiproof.leaves.iter().map(row).collect::<Vec<_>>()));
    cases.set("$PROOF", json!(multiproof.proof));
    let word = hex::encode(B256::with_last_byte(1));
    for (valid, name, flags) in [
        (true, "OpenZeppelin's getMultiProof()", "'proofFlags':[true,false]"),
        (true, "packedFlags alone", &format!("'packedFlags':['0x{word}']")),
        (true, "packedFlags without 0x", &format!("'packedFlags':['{word}'],'proofFlags':[true,false]")),
        (true, "packedFlags as a number", "'packedFlags':[1]"),
        (false, "packedFlags with a spare bit", "'packedFlags':[5]"),
        (false, "packedFlags with a spare word", "'packedFlags':[1,0]"),
        (false, "flags that differ", "'packedFlags':[2],'proofFlags':[true,false]"),
        (false, "flags as numbers", "'proofFlags':[1,0]"),
        (false, "a range under sorted pairing", "'proofFlags':[true,false],'start':0"),
        (false, "rows as leaves, beside values", "'proofFlags':[true,false],'values':$ROWS"),
    ] {
        cases.add(valid, name, &proof(&format!("'leaves':$ROWS,{flags}")));
    }
}

/// The children of an inner node, as a row of 64 bytes.
fn inner_nodes(cases: &mut Cases) {
    let leaves = hashed(&rows(4));
    let mut inner_node = |kind, scheme: Scheme, leaf_count: Option<&str>, valid, name| {
        let tree = cases.tree(kind, scheme, NAMED, &leaves, 0);
        let mut children = tree.nodes(0, 0..2).unwrap().to_vec();
        children.sort();
        cases.trusted["leafCount"] = json!(leaf_count);
        cases.set("$ROW", json!(children));
        cases.set("$PROOF", json!(tree.proof(0).unwrap()[1..]));
        let members = if kind == "multi" { "'values':[$ROW],'proofFlags':[false]" } else { "'values':$ROW" };
        cases.add(valid, name, &format!("{{{members},'proof':$PROOF}}"));
    };
    let of_depth = Scheme::SORTED_PADDED.with_depth(2).unwrap();
    inner_node("single", Scheme::SORTED_PADDED, None, true, "an inner node, where nothing trusted gives the depth");
    inner_node("single", of_depth, None, false, "an inner node, under a depth");
    inner_node("single", Scheme::SORTED_PADDED, Some("4"), false, "an inner node, under a leaf count");
    inner_node("single", Scheme::SORTED_SELF_PAIRED, Some("4"), false, "an inner node of a self-paired tree");
    inner_node("multi", of_depth, None, false, "an inner node in a multiproof, under a depth");
    inner_node("multi", Scheme::SORTED_PAIRS, None, false, "a multiproof, where the scheme has none");

    cases.tree("single", Scheme::SORTED_PADDED.with_depth(5).unwrap(), NAMED, &leaves, 1);
    (cases.trusted["depth"], cases.trusted["leafCount"]) = (Value::Null, json!("4"));
    cases.add(true, "a tree that is deeper than its leaves need", "{'values':[1,5],'proof':$PROOF}");
    cases.tree("single", Scheme::MURKY, NAMED, &twice_hashed(&rows(5)), 1);
    for (valid, leaf_count) in [(true, "5"), (false, "4"), (false, "9")] {
        cases.trusted["leafCount"] = json!(leaf_count);
        cases.add(valid, &format!("murky's 5 leaves as {leaf_count}"), "{'values':[1,5],'proof':$PROOF}");
    }
}

fn path() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../vectors/proof-json.json")
}

#[test]
fn the_files_are_current() {
    let mut cases = Cases { all: Vec::new(), trusted: Value::Null, words: Vec::new() };
    for add in [numbers, members, served, structs, several, inner_nodes] {
        add(&mut cases);
    }
    let lines: Vec<String> = cases.all.iter().map(Value::to_string).collect();
    let expected = format!("{{\n\"proofs\": [\n{}\n]\n}}\n", lines.join(",\n"));
    if std::env::var_os("WRITE_VECTORS").is_some() {
        fs::write(path(), &expected).unwrap();
    }
    assert!(fs::read_to_string(path()).unwrap() == expected, "vectors/proof-json.json is stale: run scripts/vectors");
}

#[test]
fn every_proof_gets_its_answer() {
    let (folder, mut wrong) = (Folder::new(), Vec::new());
    let vectors: Value = serde_json::from_slice(&fs::read(path()).unwrap()).unwrap();
    for case in vectors["proofs"].as_array().unwrap() {
        let text = |name: &str| case[name].as_str();
        let types: Vec<String> = serde_json::from_value(case["types"].clone()).unwrap();
        let mut options = ListOptions::default();
        options.scheme = text("scheme").map(|name| name.parse().unwrap());
        options.types = (!types.is_empty()).then(|| types.join(",").parse().unwrap());
        options.depth = case["depth"].as_u64().map(|depth| depth as u32);
        let mut trusted = Trusted::new(text("root").unwrap().parse().unwrap());
        trusted.leaf_count = text("leafCount").map(|count| count.parse().unwrap());
        trusted.old_root = text("oldRoot").map(|root| root.parse().unwrap());
        trusted.old_leaf_count = text("oldLeafCount").map(|count| count.parse().unwrap());

        let verdicts =
            merkle_io::verify(&folder.write("proof", text("text").unwrap()), &options, &trusted, &mut |_| {});
        if verdicts.as_ref().is_ok_and(|all| all.iter().all(|verdict| verdict.valid)) != case["valid"] {
            wrong.push(format!("{}: {verdicts:?}", case["name"]));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
