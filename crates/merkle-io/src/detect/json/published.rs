//! The formats that declare their own scheme and types: OpenZeppelin's dump, Flare's rewards and Uniswap's claims.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Order, Scheme};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{find::Fact, table::Table};
use crate::{
    abi::Types,
    error::{Error, Result},
    read::{Entry, Json, JsonPath, JsonRow, ListOptions, Published, Step},
};

/// What a dump holds beside its rows' values.
pub(crate) struct Dump<'a> {
    /// The heap's array, root first.
    pub(crate) nodes: Vec<B256>,
    /// Each row's `treeIndex`.
    pub(crate) slots: Vec<usize>,
    /// Whether each row has only its `value` and that, as the library writes it.
    pub(crate) is_bare: bool,
    /// Whether some row's values have names. The format gives types by place, so it does not say which name has which.
    pub(crate) has_named_values: bool,
    /// Each row's proof, which some projects add. Empty if no row has one.
    pub(crate) proofs: Vec<Option<Json<'a>>>,
    /// The members `format`, `leafEncoding`, `tree` and `values`, as they are written.
    pub(crate) format: Json<'a>,
    pub(crate) leaf_encoding: Option<Json<'a>>,
    pub(crate) tree: Json<'a>,
    pub(crate) values: Json<'a>,
}

#[derive(Deserialize)]
struct DumpRow<'a, Slot> {
    #[serde(borrow)]
    value: &'a RawValue,
    #[serde(rename = "treeIndex", alias = "tree_index")]
    slot: Slot,
    proof: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BareRow<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
    #[serde(rename = "treeIndex", alias = "tree_index")]
    slot: usize,
    /// It keeps the size of a [`DumpRow`], so that one list becomes the other in place.
    #[serde(skip)]
    proof: Option<&'a RawValue>,
}

impl<'a> Dump<'a> {
    /// Each row's `treeIndex` as it is written.
    pub(crate) fn written_slots(&self) -> impl Iterator<Item = Json<'a>> {
        let rows: Vec<DumpRow<&RawValue>> = read("values", self.values).unwrap_or_default();
        rows.into_iter().map(|row| Json::new(row.slot.get()))
    }
}

/// A dump's rows, and whether they are bare.
fn read_rows(values: Json<'_>) -> Result<(Vec<DumpRow<'_, usize>>, bool)> {
    let Ok(bare) = serde_json::from_str::<Vec<BareRow>>(values.text()) else {
        return Ok((read("values", values)?, false));
    };
    Ok((bare.into_iter().map(|BareRow { value, slot, proof }| DumpRow { value, slot, proof }).collect(), true))
}

fn member<'a>(members: &[Entry<'a>], names: &[&str]) -> Option<Json<'a>> {
    members.iter().find(|member| names.contains(&&*member.name())).map(|member| member.value)
}

/// The `format`, `tree` and `values` of a dump.
fn dump_members<'a>(members: &[Entry<'a>]) -> Option<[Json<'a>; 3]> {
    let tree = member(members, &["tree"]).filter(|tree| tree.is_array())?;
    Some([member(members, &["format"])?, tree, member(members, &["values"])?])
}

pub(super) fn is_dump(members: &[Entry]) -> bool {
    dump_members(members).is_some()
}

/// The table of a dump, if these are the members of one.
pub(super) fn dump<'a>(members: &[Entry<'a>], path: &JsonPath) -> Result<Option<Table<'a>>> {
    let Some([format, tree, values]) = dump_members(members) else { return Ok(None) };
    let member = |names: &[&str]| member(members, names);

    let leaf_encoding = member(&["leafEncoding", "leaf_encoding"]);
    let encoding: Option<Vec<String>> = leaf_encoding.map_or(Ok(None), |types| read("leafEncoding", types))?;
    let (types, leaf) = match (&*format.content(), encoding) {
        _ if member(&["hash"]).is_some_and(|hash| hash.text() != "null") => {
            return Err(refuse("uses a custom node hash, and only keccak256 is supported"));
        }
        ("standard-v1", Some(types)) => (types.join(",").parse()?, LeafEncoding::AbiDouble),
        ("standard-v1", None) => return Err(refuse("has no leafEncoding")),
        ("simple-v1", _) => (Types::default(), LeafEncoding::Hash),
        (format, _) => return Err(refuse(&format!("has the format {format:?}, not standard-v1 or simple-v1"))),
    };
    let (nodes, rows) = rayon::join(|| read::<Vec<B256>>("tree", tree), || read_rows(values));
    let (nodes, (mut rows, is_bare)) = (nodes?, rows?);
    if nodes.len().is_multiple_of(2) {
        return Err(refuse(&format!("has {} nodes, but a tree has an odd number", nodes.len())));
    }

    // The leaves fill the second half of the array, backwards.
    let order = if nodes[nodes.len() / 2..].iter().rev().is_sorted() { Order::Sorted } else { Order::Input };
    if order == Order::Input {
        rows.sort_by_key(|row| std::cmp::Reverse(row.slot));
    }
    let options = ListOptions { order: Some(order), leaf: Some(leaf), ..preset(Scheme::OPENZEPPELIN, types, &[]) };

    let mut proofs = Vec::new();
    if rows.iter().any(|row| row.proof.is_some()) {
        proofs = rows.iter().map(|row| row.proof.map(|proof| Json::new(proof.get()))).collect();
    }
    let has_named_values = rows.iter().any(|row| Json::new(row.value.get()).is_object());
    let split = |row: DumpRow<'a, usize>| {
        (JsonRow::new(Entry { key: None, value: Json::new(row.value.get()) }, &None), row.slot)
    };
    let (rows, slots) = rows.into_iter().map(split).unzip();
    Ok(Some(Table {
        declared: Some(Published::new(options, Some(nodes[0]))?),
        dump: Some(Dump { nodes, slots, is_bare, has_named_values, proofs, format, leaf_encoding, tree, values }),
        ..Table::new(path.clone(), rows, 0)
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
    let root_path = JsonPath(wrapper.to_vec()).join(Step::One("merkleRoot".into()));
    let root = facts.iter().find(|fact| fact.path == root_path).and_then(|fact| fact.value.hash());
    if root.is_some() {
        table.declared = Published::new(options, root).ok();
    }
}

fn preset(scheme: Scheme, types: Types, columns: &[&str]) -> ListOptions {
    let mut options = ListOptions { scheme: Some(scheme), types: Some(types), ..ListOptions::default() };
    options.read.columns = columns.iter().map(|&column| column.into()).collect();
    options
}
