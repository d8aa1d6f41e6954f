//! The files that projects publish, which bring their own scheme and types, and claims to check.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Order, Scheme};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{
    document::Document,
    json::{JsonRow, Members},
};
use crate::{
    abi::Types,
    error::{Error, Result},
    list::ListOptions,
};

pub(crate) struct Published<'a> {
    pub(crate) root: B256,
    pub(crate) options: ListOptions,
    pub(crate) rows: Vec<JsonRow<'a>>,
    pub(crate) claims: Claims<'a>,
}

/// What a file says beyond its rows and root. The lists have one item for each row.
pub(crate) enum Claims<'a> {
    OpenZeppelin { tree: Vec<B256>, slots: Vec<usize> },
    Flare { proofs: Vec<Vec<B256>>, epoch: Option<&'a RawValue>, weight_based: Option<&'a RawValue> },
    Uniswap { proofs: Vec<Vec<B256>>, total: Option<&'a RawValue> },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Dump<'a> {
    format: String,
    leaf_encoding: Option<Vec<String>>,
    hash: Option<String>,
    tree: Vec<B256>,
    #[serde(borrow)]
    values: Vec<DumpValue<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DumpValue<'a> {
    #[serde(borrow)]
    value: &'a RawValue,
    tree_index: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct FlareFile<'a> {
    merkle_root: B256,
    #[serde(borrow)]
    reward_claims: Vec<FlareClaim<'a>>,
    reward_epoch_id: Option<&'a RawValue>,
    no_of_weight_based_claims: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct FlareClaim<'a> {
    merkle_proof: Vec<B256>,
    #[serde(borrow)]
    body: &'a RawValue,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct UniswapFile<'a> {
    merkle_root: B256,
    #[serde(borrow)]
    claims: Members<'a>,
    token_total: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct UniswapClaim {
    proof: Vec<B256>,
}

impl<'a> Published<'a> {
    /// `None` if the document is in none of the three formats.
    pub(crate) fn recognise(document: &'a Document) -> Result<Option<Self>> {
        let Ok(Members(members)) = document.parse() else { return Ok(None) };
        let has = |names: [&str; 2]| {
            names.iter().all(|name| members.iter().any(|(key, _)| key.get().trim_matches('"') == *name))
        };
        if has(["format", "tree"]) {
            Self::open_zeppelin(document).map(Some)
        } else if has(["merkleRoot", "rewardClaims"]) {
            Self::flare(document).map(Some)
        } else if has(["merkleRoot", "claims"]) {
            Self::uniswap(document).map(Some)
        } else {
            Ok(None)
        }
    }

    fn open_zeppelin(document: &'a Document) -> Result<Self> {
        let Dump { format, leaf_encoding, hash, tree, values } = document.parse()?;
        let refuse = |cause: &str| Error::Input(format!("the OpenZeppelin dump {cause}"));
        let (types, leaf) = match (format.as_str(), leaf_encoding) {
            _ if hash.is_some() => return Err(refuse("uses a custom node hash, and only keccak256 is supported")),
            ("standard-v1", Some(types)) => (types.join(",").parse()?, LeafEncoding::AbiDouble),
            ("standard-v1", None) => return Err(refuse("has no leafEncoding")),
            ("simple-v1", _) => (Types::default(), LeafEncoding::Hash),
            _ => return Err(refuse(&format!("has the format {format:?}, not standard-v1 or simple-v1"))),
        };
        if tree.len().is_multiple_of(2) {
            return Err(refuse(&format!("has {} nodes, but a tree has an odd number", tree.len())));
        }
        // The leaves fill the second half of the array, backwards.
        let order = if tree[tree.len() / 2..].iter().rev().is_sorted() { Order::Sorted } else { Order::Input };
        let rows = document.locate(values.iter().map(|value| (None, value.value)));
        let mut rows: Vec<_> = rows.into_iter().zip(values.iter().map(|value| value.tree_index)).collect();
        if order == Order::Input {
            rows.sort_by_key(|&(_, slot)| std::cmp::Reverse(slot));
        }
        let (rows, slots) = rows.into_iter().unzip();
        let options = ListOptions { order: Some(order), leaf: Some(leaf), ..preset(Scheme::OPENZEPPELIN, types, &[]) };
        Ok(Self { root: tree[0], options, rows, claims: Claims::OpenZeppelin { tree, slots } })
    }

    fn flare(document: &'a Document) -> Result<Self> {
        let file: FlareFile = document.parse()?;
        let columns = ["rewardEpochId", "beneficiary", "amount", "claimType"];
        Ok(Self {
            root: file.merkle_root,
            options: preset(Scheme::FLARE, "uint24,bytes20,uint120,uint8".parse()?, &columns),
            rows: document.locate(file.reward_claims.iter().map(|claim| (None, claim.body))),
            claims: Claims::Flare {
                proofs: file.reward_claims.into_iter().map(|claim| claim.merkle_proof).collect(),
                epoch: file.reward_epoch_id,
                weight_based: file.no_of_weight_based_claims,
            },
        })
    }

    fn uniswap(document: &'a Document) -> Result<Self> {
        let file: UniswapFile = document.parse()?;
        let rows = document.locate(file.claims.0.into_iter().map(|(key, claim)| (Some(key), claim)));
        let proof = |row: &JsonRow| match serde_json::from_str::<UniswapClaim>(row.value) {
            Ok(claim) => Ok(claim.proof),
            Err(error) => {
                Err(Error::Input(format!("line {}: the claim's proof cannot be read: {error} of the claim", row.line)))
            }
        };
        Ok(Self {
            root: file.merkle_root,
            options: preset(Scheme::UNISWAP, "uint256,address,uint256".parse()?, &["index", "key", "amount"]),
            claims: Claims::Uniswap { proofs: rows.iter().map(proof).collect::<Result<_>>()?, total: file.token_total },
            rows,
        })
    }

    /// The file's own options, but for those that are given. Another scheme brings its own order and leaf.
    pub(crate) fn options_under(&self, given: &ListOptions) -> ListOptions {
        let (own, mut options) = (&self.options, given.clone());
        options.scheme = given.scheme.or(own.scheme);
        if options.scheme == own.scheme {
            (options.order, options.leaf) = (given.order.or(own.order), given.leaf.or(own.leaf));
        }
        options.types = options.types.or_else(|| own.types.clone());
        if options.read.columns.is_empty() {
            options.read.columns.clone_from(&own.read.columns);
        }
        (options.read.header, options.read.no_header) = (false, true);
        options
    }
}

fn preset(scheme: Scheme, types: Types, columns: &[&str]) -> ListOptions {
    let mut options = ListOptions { scheme: Some(scheme), types: Some(types), ..ListOptions::default() };
    options.read.columns = columns.iter().map(|&column| column.into()).collect();
    options
}
