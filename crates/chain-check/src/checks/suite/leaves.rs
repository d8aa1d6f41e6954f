//! A row's leaf is what Solidity's own `abi.encode` and `abi.encodePacked` give.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::U256;
use anyhow::{Context, Result};
use merkle_core::{LeafEncoding, keccak256};
use merkle_io::LeafFormat;

use crate::{
    cases::{
        case::{Call, Case, Subject},
        contracts::Contract,
        value::from_json,
    },
    checks::checker::Checker,
};

/// In the order of `Leaves.Encoding`.
const ENCODINGS: [LeafEncoding; 5] =
    [LeafEncoding::Abi, LeafEncoding::AbiDouble, LeafEncoding::Packed, LeafEncoding::PackedDouble, LeafEncoding::Word];

/// For each overload of `Leaves.leaf`: its types, and rows of ordinary and of extreme values.
const PACKABLE: &[(&str, &[&str])] = &[
    (
        "address,uint256",
        &[
            r#"["0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed", "1500000000000000000"]"#,
            r#"["0x0000000000000000000000000000000000000000", "0"]"#,
            r#"["0xffffffffffffffffffffffffffffffffffffffff",
                "0xffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff"]"#,
        ],
    ),
    (
        "uint24,bytes20,uint120,uint8",
        &[r#"["16777215", "0x1111111111111111111111111111111111111122", "9007199254740993", "3"]"#],
    ),
    (
        "uint32,bytes21,int32,uint16,int8",
        &[
            r#"["1", "0x014254432f55534400000000000000000000000000", "2147483647", "10000", "127"]"#,
            r#"["0", "0x0000000000000000000000000000000000000000ff", "-2147483648", "0", "-128"]"#,
        ],
    ),
    (
        "bool,int256,bytes1,bytes32",
        &[
            r#"["true", "-1", "0x80", "0x0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"]"#,
            r#"["false", "1", "0x00", "0x0000000000000000000000000000000000000000000000000000000000000000"]"#,
        ],
    ),
    (
        "string,bytes,uint64",
        &[
            r#"["", "0x", "0"]"#,
            r#"[" ünï 😀, \"quoted\"\n", "0x00ff", "18446744073709551615"]"#,
            r#"["exactly thirty-two bytes of text",
                "0x000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f20", "7"]"#,
        ],
    ),
    (
        "address[],int16[],bytes3[2],bool[]",
        &[
            r#"[[], [], ["0x000000", "0xffffff"], []]"#,
            r#"[["0x1111111111111111111111111111111111111111", "0x2222222222222222222222222222222222222222"],
                ["-32768", "0", "32767"], ["0x010203", "0x040506"], ["true", "false"]]"#,
        ],
    ),
];

/// The same for rows of one word, which pads on the left, with the sign, or on the right.
const WORDS: &[(&str, &[&str])] = &[
    ("address", &[r#"["0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed"]"#]),
    ("int16", &[r#"["-2"]"#, r#"["32767"]"#]),
    ("bytes3", &[r#"["0x0102ff"]"#]),
];

/// The same for the types that Solidity cannot pack.
const NESTED: &[(&str, &[&str])] = &[
    ("(address,uint256),uint8", &[r#"[["0x1111111111111111111111111111111111111111", "100"], "255"]"#]),
    (
        "(address,uint256)[],(string,bytes[])",
        &[
            r#"[[], ["", []]]"#,
            r#"[[["0x1111111111111111111111111111111111111111", "1"], ["0x2222222222222222222222222222222222222222", "2"]],
                ["a note", ["0x", "0xc0ffee"]]]"#,
        ],
    ),
    ("string[],uint256[][]", &[r#"[[], []]"#, r#"[["a", "", "b,c"], [[], ["1"], ["2", "3"]]]"#]),
];

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    for (samples, encodings) in [(WORDS, &ENCODINGS[..]), (PACKABLE, &ENCODINGS[..4]), (NESTED, &ENCODINGS[..2])] {
        for (types, rows) in samples {
            for (number, &encoding) in (0..).zip(encodings) {
                let format = LeafFormat::new(types.parse()?, encoding)?;
                for row in *rows {
                    let scheme = format!("any, with --types {types} --leaf {encoding}");
                    let subject = Subject { scheme, leaf_count: 1, index: Some(format!("0, the row {row}")) };
                    let leaf = format.leaf(&format.parse_json(row)?)?;
                    checker.queue(Case::hash(subject, call(types, number, row)?, leaf))?;
                }
            }
        }
    }
    Ok(())
}

/// alloy reads the row for the call, so that a misread of ours is not made on both sides.
fn call(types: &str, encoding: u8, row: &str) -> Result<Call> {
    let signature = format!("leaf(uint8,{types})");
    let row_type: DynSolType = format!("({types})").parse()?;
    let values = from_json(&row_type, &serde_json::from_str(row)?)?;
    let mut arguments = vec![DynSolValue::Uint(U256::from(encoding), 8)];
    arguments.extend_from_slice(values.as_tuple().context("a row is a tuple")?);
    let calldata = [&keccak256(&signature)[..4], &DynSolValue::Tuple(arguments).abi_encode_params()].concat();
    Ok(Call { contract: Contract::Leaves, signature, calldata })
}
