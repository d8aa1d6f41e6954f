//! Writes the Solidity that checks a tree's proofs.

use merkle_core::{LeafEncoding, Prover, Scheme};

use crate::{
    abi::{Field, Type},
    store::StoredTree,
};

pub(crate) fn solidity(tree: &StoredTree) -> String {
    let (layout, format) = (tree.layout(), tree.leaf_format());
    let mut constants = format!("    bytes32 public constant ROOT = {};\n", tree.root());
    let (library, index, check) = if layout.scheme().binds_index() {
        constants += &format!("    uint256 public constant LEAF_COUNT = {};\n", layout.leaf_count());
        let check = if layout.scheme() == Scheme::POSITIONAL {
            "PositionalMerkleProof.verify(ROOT, leaf, index, LEAF_COUNT, proof)"
        } else {
            constants += &format!("    uint256 public constant DEPTH = {};\n", layout.depth());
            "index < LEAF_COUNT && proof.length == DEPTH && PositionalMerkleProof.verify(ROOT, leaf, index, proof)"
        };
        ("PositionalMerkleProof", "uint256 index, ", check)
    } else {
        ("SortedMerkleProof", "", "SortedMerkleProof.verify(proof, ROOT, leaf)")
    };

    let mut structs = Vec::new();
    let (subject, leaf) = if format.has_values() {
        let named = |(field, name): (&Field, &Option<String>)| Field { name: name.clone(), ty: field.ty.clone() };
        let fields: Vec<Field> = format.fields.iter().zip(tree.names()).map(named).collect();
        declare("Row", &fields, &mut structs);
        ("Row memory row", format!("        bytes32 leaf = {};\n", leaf(&fields, format.encoding())))
    } else {
        ("bytes32 leaf", String::new())
    };
    format!(
        "// SPDX-License-Identifier: MIT\npragma solidity ^0.8.20;\n\n\
         import {{{library}}} from \"evm-merkle/libraries/{library}.sol\";\n\n\
         contract Verifier {{\n{structs}{constants}\n    \
         function verify({subject}, {index}bytes32[] calldata proof) public pure returns (bool) {{\n\
         {leaf}        return {check};\n    }}\n}}\n",
        structs = structs.concat(),
    )
}

fn leaf(fields: &[Field], encoding: LeafEncoding) -> String {
    let members = member_names(fields).iter().map(|name| format!("row.{name}")).collect::<Vec<_>>().join(", ");
    // A static struct encodes as its members do, and a long list of them would overflow Solidity's stack.
    let is_long = fields.len() > 4 && !fields.iter().any(|field| field.ty.is_dynamic());
    let abi = format!("keccak256(abi.encode({}))", if is_long { "row" } else { &members });
    match encoding {
        LeafEncoding::Hash => members,
        LeafEncoding::AbiDouble => format!("keccak256(bytes.concat({abi}))"),
        LeafEncoding::Packed => format!("keccak256(abi.encodePacked({members}))"),
        _ => abi,
    }
}

/// Adds a struct to `structs`, after those that it needs.
fn declare(name: &str, fields: &[Field], structs: &mut Vec<String>) {
    let mut text = format!("    struct {name} {{\n");
    for ((number, field), member) in (1..).zip(fields).zip(member_names(fields)) {
        text += &format!("        {} {member};\n", type_name(&field.ty, &format!("{name}Field{number}"), structs));
    }
    structs.push(text + "    }\n\n");
}

fn type_name(ty: &Type, name_if_tuple: &str, structs: &mut Vec<String>) -> String {
    match ty {
        Type::Array(item, length) => {
            format!("{}[{}]", type_name(item, name_if_tuple, structs), length.map_or(String::new(), |n| n.to_string()))
        }
        Type::Tuple(fields) => {
            declare(name_if_tuple, fields, structs);
            name_if_tuple.into()
        }
        _ => ty.describe(false),
    }
}

/// The fields' own names, or numbered ones. The underscore keeps a name such as `address` from being a keyword.
fn member_names(fields: &[Field]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (number, field) in (1..).zip(fields) {
        let is_identifier = |name: &String| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let own = field.name.as_ref().map(|name| name.replace([' ', '-'], "_") + "_");
        names.push(own.filter(|name| is_identifier(name) && !names.contains(name)).unwrap_or(format!("field{number}")));
    }
    names
}
