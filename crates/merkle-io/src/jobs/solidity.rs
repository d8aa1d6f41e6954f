//! Writes the Solidity that checks a tree's proofs.

use merkle_core::{B256, LeafEncoding, Prover, Scheme};

use crate::{
    abi::{Field, Type},
    row::{
        LeafFormat,
        weakness::{has_one_depth, padding_leaf, rows_share_leaves, takes_inner_nodes},
    },
    store::StoredTree,
};

/// Many more arguments to one `abi.encode` overflow Solidity's stack, unless the caller compiles through Yul.
const MOST_ARGUMENTS: usize = 4;

pub(crate) fn solidity(tree: &StoredTree) -> String {
    let (layout, format) = (tree.layout(), tree.leaf_format());
    let scheme = layout.scheme();
    let mut constants = vec![format!("bytes32 public constant ROOT = {};", tree.root())];
    let mut checks = Vec::new();

    if scheme.binds_index() {
        constants.push(format!("uint256 public constant LEAF_COUNT = {};", layout.leaf_count()));
    }
    if has_one_depth(scheme) {
        constants.push(format!("uint256 public constant DEPTH = {};", layout.depth()));
        if scheme.binds_index() {
            checks.push("index < LEAF_COUNT");
        }
        checks.push("proof.length == DEPTH");
    }
    if let Some(padding) = padding_to_refuse(tree) {
        constants.push(format!("bytes32 public constant PADDING = {padding};"));
        checks.push("leaf != PADDING");
    }
    checks.push(match scheme {
        Scheme::POSITIONAL => "PositionalMerkleProof.verify(ROOT, leaf, index, LEAF_COUNT, proof)",
        _ if scheme.binds_index() => "PositionalMerkleProof.verify(ROOT, leaf, index, proof)",
        _ => "SortedMerkleProof.verify(proof, ROOT, leaf)",
    });

    let (mut structs, mut body) = (Vec::new(), Vec::new());
    if format.has_values() {
        let named = |(field, name): (&Field, &Option<String>)| Field { name: name.clone(), ty: field.ty.clone() };
        let fields: Vec<Field> = format.fields.iter().zip(tree.names()).map(named).collect();
        declare("Row", &fields, &mut structs);
        body = leaf(&fields, format);
    }
    body.push(format!("return {};", checks.join(" && ")));

    let library = if scheme.binds_index() { "PositionalMerkleProof" } else { "SortedMerkleProof" };
    let subject = if format.has_values() { "Row memory row" } else { "bytes32 leaf" };
    let index = if scheme.binds_index() { "uint256 index, " } else { "" };
    format!(
        "// SPDX-License-Identifier: MIT\npragma solidity ^0.8.20;\n\n\
         import {{{library}}} from \"evm-merkle/contracts/src/libraries/{library}.sol\";\n\n\
         contract Verifier {{\n{structs}{constants}\n{warnings}    \
         function verify({subject}, {index}bytes32[] calldata proof) public pure returns (bool) {{\n\
         {body}    }}\n}}\n",
        structs = structs.concat(),
        constants = lines("    ", &constants),
        warnings = lines("    // WARNING: ", &warnings(scheme, format)),
        body = lines("        ", &body),
    )
}

fn lines(start: &str, lines: &[impl AsRef<str>]) -> String {
    lines.iter().map(|line| format!("{start}{}\n", line.as_ref())).collect()
}

/// Under sorted pairing no index keeps the padding out. It matters where a prover can name it: as a hash or a word,
/// or as the leaf of some row if it is not zero. A list that has that leaf itself must keep it.
fn padding_to_refuse(tree: &StoredTree) -> Option<B256> {
    let scheme = tree.layout().scheme();
    let is_unhashed = matches!(tree.leaf_format().encoding(), LeafEncoding::Hash | LeafEncoding::Word);
    let padding =
        padding_leaf(scheme).filter(|padding| !scheme.binds_index() && (is_unhashed || !padding.is_zero()))?;

    let has_it = |&row: &u64| tree.index_of_row(row).and_then(|index| tree.leaf(index)).is_ok_and(|own| own == padding);
    let is_listed = tree.find(&padding.to_string()).is_ok_and(|rows| rows.iter().any(has_it));
    (!is_listed).then_some(padding)
}

fn warnings(scheme: Scheme, format: &LeafFormat) -> Vec<&'static str> {
    let mut warnings = Vec::new();
    if takes_inner_nodes(scheme, format) {
        warnings.push(match format.encoding() {
            _ if has_one_depth(scheme) => "an inner node would pass as a leaf, but for the check of DEPTH. Keep it.",
            LeafEncoding::Hash => {
                "an inner node passes as a leaf. Compute the leaf on chain, from anything but 64 bytes."
            }
            _ => "an inner node can pass as the leaf of a row. A tree built with --leaf abi-double is safe.",
        });
    }
    if rows_share_leaves(format) {
        warnings.push("dynamic fields are packed, so other rows can share a leaf. --leaf abi-double is safe.");
    }
    warnings
}

/// The statements that set `leaf` from `row`.
fn leaf(fields: &[Field], format: &LeafFormat) -> Vec<String> {
    let members: Vec<String> = member_names(fields).iter().map(|name| format!("row.{name}")).collect();
    let mut statements = Vec::new();
    let encoded = if members.len() <= MOST_ARGUMENTS {
        format!("abi.{}({})", if format.is_packed() { "encodePacked" } else { "encode" }, members.join(", "))
    } else if format.is_packed() {
        statements.push("bytes memory packed;".into());
        for some in members.chunks(MOST_ARGUMENTS) {
            statements.push(format!("packed = abi.encodePacked(packed, {});", some.join(", ")));
        }
        "packed".into()
    } else if fields.iter().any(|field| field.ty.is_dynamic()) {
        let without_offset = [
            "// A dynamic struct is encoded as its members are, after a word with their offset. Drop that word.",
            "bytes memory encoded = abi.encode(row);",
            "assembly (\"memory-safe\") {",
            "    mstore(add(encoded, 32), sub(mload(encoded), 32))",
            "    encoded := add(encoded, 32)",
            "}",
        ];
        statements.extend(without_offset.map(String::from));
        "encoded".into()
    } else {
        // A static struct is encoded as its members are.
        "abi.encode(row)".into()
    };

    let leaf = match format.encoding() {
        LeafEncoding::Hash => members.concat(),
        LeafEncoding::Word => format!("bytes32({encoded})"),
        LeafEncoding::AbiDouble | LeafEncoding::PackedDouble => {
            format!("keccak256(bytes.concat(keccak256({encoded})))")
        }
        _ => format!("keccak256({encoded})"),
    };
    statements.push(format!("bytes32 leaf = {leaf};"));
    statements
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
