//! Writes `vectors/leaves.json` from typed Rust values, and holds the text reader to it.

use std::{fs, path::Path};

use alloy_primitives::{Address, Bytes, FixedBytes, I256, U256, address, aliases::*, keccak256};
use alloy_sol_types::{SolType, sol};
use merkle_core::LeafEncoding;
use merkle_io::LeafFormat;
use serde_json::{Value, json};

const MIXED: &str = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";
const ADDRESS: Address = address!("0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed");

macro_rules! case {
    ($name:literal, $types:literal, $values:tt, $sol:tt, $row:expr, packs: $packs:literal) => {{
        type Row = sol!($sol);
        let abi = keccak256(Row::abi_encode_params(&$row));
        json!({
            "name": $name,
            "types": $types.split(';').collect::<Vec<_>>(),
            "values": $values,
            "abi": abi,
            "abiDouble": keccak256(abi),
            "packed": $packs.then(|| keccak256(Row::abi_encode_packed(&$row))),
            "packedDouble": $packs.then(|| keccak256(keccak256(Row::abi_encode_packed(&$row)))),
            "word": (!$types.contains([';', '[', '(']) && !Row::DYNAMIC).then(|| Bytes::from(Row::abi_encode_params(&$row))),
        })
    }};
}

#[rustfmt::skip]
fn leaves() -> Vec<Value> {
    let n = U256::from::<u64>;
    let (lower, upper) = (MIXED.to_lowercase(), format!("0x{}", MIXED[2..].to_uppercase()));
    let word = FixedBytes::<32>::repeat_byte(0xab);
    vec![
        case!("address and amount", "address;uint256", [MIXED, "100"], (address, uint256), (ADDRESS, n(100)), packs: true),
        case!("lowercase and hex", "address;uint", [lower, "0x64"], (address, uint256), (ADDRESS, n(100)), packs: true),
        case!("uppercase and a bare number", "address;uint256", [upper, 100], (address, uint256), (ADDRESS, n(100)), packs: true),
        case!("limits of 256 bits", "uint256;int256;int256", [U256::MAX.to_string(), I256::MIN.to_string(), I256::MAX.to_string()], (uint256, int256, int256), (U256::MAX, I256::MIN, I256::MAX), packs: true),
        case!("limits of 8 bits", "uint8;int8;int8;int8", ["255", "-128", "127", "-1"], (uint8, int8, int8, int8), (255, -128, 127, -1), packs: true),
        case!("bools", "bool;bool;bool", [true, "FALSE", "True"], (bool, bool, bool), (true, false, true), packs: true),
        case!("Flare reward claim", "uint24;bytes20;uint120;uint8", ["392", lower, "193502", "2"], (uint24, bytes20, uint120, uint8), (U24::from(392), ADDRESS.0, U120::from(193_502), 2), packs: true),
        case!("one hash", "bytes32", [word], (bytes32,), (word,), packs: true),
        case!("empty bytes and string", "bytes;string", ["0x", ""], (bytes, string), (Bytes::new(), String::new()), packs: true),
        case!("long bytes and a spaced string", "bytes;string", [format!("0x{}", "c3".repeat(150)), " zoë 🌳\n"], (bytes, string), (Bytes::from([0xc3; 150]), " zoë 🌳\n".to_owned()), packs: true),
        case!("arrays", "address[];uint16[2];bool[]", [[MIXED], ["1", "2"], []], (address[], uint16[2], bool[]), (vec![ADDRESS], [1, 2], Vec::<bool>::new()), packs: true),
        case!("nested arrays", "uint8[][];string[]", [[["1"], []], ["a,b", "]"]], (uint8[][], string[]), (vec![vec![1], vec![]], vec!["a,b".to_owned(), "]".to_owned()]), packs: false),
        case!("array of tuples", "(address,uint256)[]", [[[MIXED, "1"], [lower, "2"]]], ((address, uint256)[],), (vec![(ADDRESS, n(1)), (ADDRESS, n(2))],), packs: false),
        case!("named tuple", "tuple(address a,uint256 b);uint8", [[MIXED, "1"], "3"], ((address, uint256), uint8), ((ADDRESS, n(1)), 3), packs: false),
        case!("named tuple as an object", "tuple(string a,uint256 b)", [{"b": "1", "a": "x"}], ((string, uint256),), (("x".to_owned(), n(1)),), packs: false),
    ]
}

fn refused() -> Vec<Value> {
    let two_to_the_256 = "115792089237316195423570985008687907853269984665640564039457584007913129639936";
    let cases = [
        ("blank amount", "uint256", json!("")),
        ("null amount", "uint256", json!(null)),
        ("0x as an amount", "uint256", json!("0x")),
        ("scientific notation", "uint256", json!("2.1E+22")),
        ("fraction", "uint256", json!("1.5")),
        ("bare fraction", "uint256", json!(1.5)),
        ("grouped digits", "uint256", json!("1,000")),
        ("underscores", "uint256", json!("1_000")),
        ("unit", "uint256", json!("1 ether")),
        ("binary", "uint256", json!("0b11")),
        ("bool as an amount", "uint256", json!(true)),
        ("negative unsigned", "uint256", json!("-1")),
        ("256 as uint8", "uint8", json!("256")),
        ("128 as int8", "int8", json!("128")),
        ("-129 as int8", "int8", json!("-129")),
        ("2^256", "uint256", json!(two_to_the_256)),
        ("0x as an address", "address", json!("0x")),
        ("39-digit address", "address", json!(MIXED[..41].to_lowercase())),
        ("41-digit address", "address", json!(MIXED.to_lowercase() + "0")),
        ("wrong checksum", "address", json!(MIXED.replacen('a', "A", 1))),
        ("wrong checksum in an array", "address[]", json!([MIXED.replacen('A', "a", 1)])),
        ("ENS name", "address", json!("alice.eth")),
        ("short hash", "bytes32", json!("0xabcd")),
        ("odd hex", "bytes", json!("0xabc")),
        ("text as bytes", "bytes", json!("hello")),
        ("yes as a bool", "bool", json!("yes")),
        ("number as a string", "string", json!(7)),
        ("short fixed array", "uint8[2]", json!(["1"])),
        ("long tuple", "(uint8,uint8)", json!(["1", "2", "3"])),
        ("value as an array", "uint8[]", json!("1")),
    ];
    cases.into_iter().map(|(name, ty, value)| json!({ "name": name, "types": [ty], "values": [value] })).collect()
}

fn file() -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../vectors/leaves.json")).unwrap()
}

#[test]
fn the_files_are_current() {
    let lines = |cases: Vec<Value>| cases.iter().map(Value::to_string).collect::<Vec<_>>().join(",\n");
    let expected = format!("{{\n\"leaves\": [\n{}\n],\n\"refused\": [\n{}\n]\n}}\n", lines(leaves()), lines(refused()));
    if std::env::var_os("WRITE_VECTORS").is_some() {
        fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../vectors/leaves.json"), &expected).unwrap();
    }
    assert!(file() == expected, "vectors/leaves.json is stale: run scripts/vectors");
}

fn format(case: &Value, encoding: LeafEncoding) -> Option<LeafFormat> {
    let types: Vec<String> = serde_json::from_value(case["types"].clone()).unwrap();
    LeafFormat::new(types.join(",").parse().unwrap(), encoding).ok()
}

#[test]
fn every_leaf_is_reproduced_and_every_bad_value_refused() {
    let vectors: Value = serde_json::from_str(&file()).unwrap();
    for case in vectors["leaves"].as_array().unwrap() {
        for (key, encoding) in [
            ("abi", LeafEncoding::Abi),
            ("abiDouble", LeafEncoding::AbiDouble),
            ("packed", LeafEncoding::Packed),
            ("packedDouble", LeafEncoding::PackedDouble),
            ("word", LeafEncoding::Word),
        ] {
            let leaf = format(case, encoding).map(|format| {
                let values = format.parse_json(&case["values"].to_string()).unwrap();
                assert_eq!(format.parse_json(&values.to_string()).unwrap(), values, "printed values read back");
                format.leaf(&values).unwrap()
            });
            assert_eq!(json!(leaf), case[key], "{}: {key}", case["name"]);
        }
    }
    for case in vectors["refused"].as_array().unwrap() {
        assert!(
            format(case, LeafEncoding::Abi).unwrap().parse_json(&case["values"].to_string()).is_err(),
            "{}",
            case["name"]
        );
    }
}
