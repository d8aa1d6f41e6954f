//! The formats that declare their own scheme and types: OpenZeppelin's dump, Flare's rewards and Uniswap's claims.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Order, Scheme};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Fact, Json, JsonRow, Path, Table, path::Step, value::Entry};
use crate::{
    abi::Types,
    error::{Error, Result},
    list::{ListOptions, Published},
};

/// What a dump holds beside its rows' values.
pub(crate) struct Dump<'a> {
    /// The heap's array, root first.
    pub(crate) nodes: Vec<B256>,
    /// Each row's `treeIndex`.
    pub(crate) slots: Vec<usize>,
    /// Each row's proof, which some projects add. Empty if no row has one.
    pub(crate) proofs: Vec<Option<Json<'a>>>,
    /// The other members of the first row.
    pub(crate) other_names: Vec<String>,
}

#[derive(Deserialize)]
struct DumpRow<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
    #[serde(rename = "treeIndex", alias = "tree_index")]
    slot: usize,
    proof: Option<&'a RawValue>,
}

/// The table of a dump, if these are the members of one.
pub(super) fn dump<'a>(members: &[Entry<'a>], path: &Path) -> Result<Option<Table<'a>>> {
    let member =
        |names: &[&str]| members.iter().find(|member| names.contains(&&*member.name())).map(|member| member.value);
    let (Some(format), Some(tree)) = (member(&["format"]), member(&["tree"]).filter(|tree| tree.is_array())) else {
        return Ok(None);
    };
    let Some(values) = member(&["values"]) else { return Ok(None) };

    let encoding: Option<Vec<String>> =
        member(&["leafEncoding", "leaf_encoding"]).map_or(Ok(None), |types| read("leafEncoding", types))?;
    let (types, leaf) = match (&*format.content(), encoding) {
        _ if member(&["hash"]).is_some_and(|hash| hash.text() != "null") => {
            return Err(refuse("uses a custom node hash, and only keccak256 is supported"));
        }
        ("standard-v1", Some(types)) => (types.join(",").parse()?, LeafEncoding::AbiDouble),
        ("standard-v1", None) => return Err(refuse("has no leafEncoding")),
        ("simple-v1", _) => (Types::default(), LeafEncoding::Hash),
        (format, _) => return Err(refuse(&format!("has the format {format:?}, not standard-v1 or simple-v1"))),
    };
    let (nodes, rows) = rayon::join(|| read::<Vec<B256>>("tree", tree), || read::<Vec<DumpRow>>("values", values));
    let (nodes, mut rows) = (nodes?, rows?);
    if nodes.len().is_multiple_of(2) {
        return Err(refuse(&format!("has {} nodes, but a tree has an odd number", nodes.len())));
    }

    // The leaves fill the second half of the array, backwards.
    let order = if nodes[nodes.len() / 2..].iter().rev().is_sorted() { Order::Sorted } else { Order::Input };
    if order == Order::Input {
        rows.sort_by_key(|row| std::cmp::Reverse(row.slot));
    }
    let options = ListOptions { order: Some(order), leaf: Some(leaf), ..preset(Scheme::OPENZEPPELIN, types, &[]) };

    let mut other_names = values.first_entries(1).first().map_or(Vec::new(), |row| row.value.first_names(64));
    other_names.retain(|name| !["value", "treeIndex", "tree_index", "proof"].contains(&name.as_str()));
    let mut proofs = Vec::new();
    if rows.iter().any(|row| row.proof.is_some()) {
        proofs = rows.iter().map(|row| row.proof.map(|proof| Json::new(proof.get()))).collect();
    }
    let slots = rows.iter().map(|row| row.slot).collect();

    let rows =
        rows.into_iter().map(|row| JsonRow { line: 0, key: None, value: Json::new(row.value.get()), outer: None });
    Ok(Some(Table {
        declared: Some(Published { options, root: Some(nodes[0]) }),
        dump: Some(Dump { nodes, slots, proofs, other_names }),
        ..Table::new(path.clone(), rows.collect(), 0)
    }))
}

fn read<'a, T: Deserialize<'a>>(name: &str, value: Json<'a>) -> Result<T> {
    serde_json::from_str(value.text()).map_err(|error| refuse(&format!("cannot be read: {error} of its {name:?}")))
}

fn refuse(cause: &str) -> Error {
    Error::Input(format!("the OpenZeppelin dump {cause}"))
}

/// Gives a table in Flare's or Uniswap's layout that project's recipe. Others copy the layout with a leaf of their
/// own, so this is only what is tried first, and what is left if nothing gives the root.
pub(super) fn declare(table: &mut Table, facts: &[Fact]) {
    let ([wrapper @ .., Step::One(name), Step::Each], Some(first)) = (&table.path.0[..], table.rows.first()) else {
        return;
    };
    let members = first.value.first_names(64);
    let has = |names: &[&str]| names.iter().all(|name| members.iter().any(|member| member == name));
    let types = |types: &str| types.parse::<Types>().expect("these types are valid");

    let options = match name.as_str() {
        "rewardClaims" if has(&["merkleProof", "body"]) => preset(
            Scheme::FLARE,
            types("uint24,bytes20,uint120,uint8"),
            &["rewardEpochId", "beneficiary", "amount", "claimType"],
        ),
        "rewardClaims" if first.value.is_array() => preset(
            Scheme::FLARE,
            types("uint24 rewardEpochId,bytes20 beneficiary,uint120 amount,uint8 claimType"),
            &["1", "2", "3", "4"],
        ),
        "claims" if table.keys == 1 && has(&["index", "amount", "proof"]) => {
            preset(Scheme::UNISWAP, types("uint256,address,uint256"), &["index", "key", "amount"])
        }
        _ => return,
    };
    let root_path = Path(wrapper.to_vec()).join(Step::One("merkleRoot".into()));
    let root = facts.iter().find(|fact| fact.path == root_path).and_then(|fact| fact.value.hash());
    if root.is_some() {
        table.declared = Some(Published { options, root });
    }
}

fn preset(scheme: Scheme, types: Types, columns: &[&str]) -> ListOptions {
    let mut options = ListOptions { scheme: Some(scheme), types: Some(types), ..ListOptions::default() };
    options.read.columns = columns.iter().map(|&column| column.into()).collect();
    options
}
