//! Tells which kind of proof was sent, and reads the members of that kind.

use std::ops::Range;

use alloy_primitives::{B256, U256};
use merkle_core::ProofKind;
use serde_json::value::RawValue;

use super::{
    judge::Judge,
    number,
    row::{StatedRows, is_single_row},
    stated::{Hash, Hashes, ProofJson, missing, no_siblings, parse},
};
use crate::error::{Error, Result, quoted};

pub(super) struct Proof {
    pub(super) kind: Kind,
    pub(super) siblings: Vec<B256>,
    /// Its rows among all that were read.
    pub(super) rows: Range<usize>,
}

pub(super) enum Kind {
    /// The index is 0 unless the scheme binds it.
    Single {
        leaf: Option<B256>,
        index: u64,
    },
    Several {
        leaves: Option<Vec<B256>>,
        route: Route,
    },
    Consistency,
    /// Invalid, whatever its hashes are.
    Refused(String),
}

/// How several leaves lead to the root.
pub(super) enum Route {
    Indices(Vec<u64>),
    Flags(Vec<bool>),
    /// The proof gives it in two forms, which differ.
    Contradictory,
}

impl Proof {
    pub(super) fn read(stated: &mut ProofJson, judge: &Judge, rows: &mut StatedRows) -> Result<Self> {
        let siblings = stated.siblings.take().ok_or_else(no_siblings)?;
        let is_single = stated.unread().any(|(name, _)| name == "leaf" || name == "index" || is_single_row(name));
        let is_several = ["leaves", "indices", "start"].iter().any(|name| stated.has(name))
            || !is_single && ["proofFlags", "packedFlags"].iter().any(|name| stated.has(name));
        let is_consistency = stated.has("oldRoot") || judge.trusted.old_root.is_some();

        let first_row = rows.count();
        let kind = match (is_single, is_several, is_consistency) {
            (_, false, false) => single(stated, judge, rows)?,
            (false, true, false) => several(stated, siblings.len(), judge, rows)?,
            (false, false, true) => Kind::Consistency,
            // Whoever reads the fields of one kind afterwards must not find that another kind was checked.
            _ => Kind::Refused("it mixes the fields of different kinds of proof".into()),
        };
        Ok(Self { kind, siblings, rows: first_row..rows.count() })
    }
}

fn single(stated: &mut ProofJson, judge: &Judge, rows: &mut StatedRows) -> Result<Kind> {
    let mut place = 0;
    if judge.scheme.binds_index() {
        place = index(stated.take("index").ok_or_else(|| missing("index"))?)?;
    }

    let first_row = rows.count();
    rows.add_all_forms(stated)?;
    let leaf = stated.take_as("leaf")?.map(|Hash(leaf)| leaf);
    if leaf.is_none() && rows.count() == first_row {
        return Err(Error::Input("the proof has no \"leaf\": give --types, to hash one from its values".into()));
    }
    Ok(Kind::Single { leaf, index: place })
}

fn several(stated: &mut ProofJson, sibling_count: usize, judge: &Judge, rows: &mut StatedRows) -> Result<Kind> {
    let scheme = judge.scheme;
    if stated.has("start") && !scheme.has_proof(ProofKind::Range) {
        return Ok(Kind::Refused(format!("it is the proof of a range, and {scheme} has none")));
    }
    if !scheme.has_proof(ProofKind::Multi) && !scheme.has_proof(ProofKind::SortedMulti) {
        return Ok(Kind::Refused(format!("it is a multiproof, and {scheme} has none")));
    }

    let mut leaves = stated.take("leaves");
    let mut values = Vec::new();
    if judge.has_types {
        // OpenZeppelin's getMultiProof() gives the rows as its leaves.
        let listed = stated.take("values").or_else(|| leaves.take_if(|leaves| is_array_of_arrays(leaves)));
        values = parse::<Vec<&RawValue>>(listed.ok_or_else(|| missing("values"))?, "values")?;
    } else if leaves.is_some_and(|leaves| is_array_of_arrays(leaves) && parse::<Hashes>(leaves, "leaves").is_err()) {
        return Err(Error::Input("the proof's \"leaves\" are rows: give --types, to hash them".into()));
    }

    let leaves = leaves.map(|leaves| parse(leaves, "leaves")).transpose()?.map(|Hashes(leaves)| leaves);
    let count = leaves.as_ref().map_or(values.len(), Vec::len);
    if judge.has_types && values.len() != count {
        return Ok(Kind::Refused("there is not one row of values for each leaf".into()));
    }
    for row in values {
        rows.add_values(row)?;
    }

    let route = if scheme.binds_index() {
        indices(stated, count)?
    } else {
        flags(stated, (count + sibling_count).saturating_sub(1))?
    };
    Ok(Kind::Several { leaves, route })
}

fn is_array_of_arrays(value: &RawValue) -> bool {
    value.get().strip_prefix('[').is_some_and(|items| items.trim_ascii_start().starts_with('['))
}

fn indices(stated: &mut ProofJson, count: usize) -> Result<Route> {
    let mut listed = None;
    if let Some(indices) = stated.take_as::<Vec<&RawValue>>("indices")? {
        listed = Some(indices.into_iter().map(index).collect::<Result<Vec<_>>>()?);
    }
    let start = stated.take("start").map(index).transpose()?;
    let run = start.map(|start| (0..count as u64).map(|i| start.saturating_add(i)).collect());

    match (listed, run) {
        (Some(listed), Some(run)) if listed != run => Ok(Route::Contradictory),
        (Some(indices), _) | (_, Some(indices)) => Ok(Route::Indices(indices)),
        (None, None) => Err(missing("indices")),
    }
}

fn flags(stated: &mut ProofJson, count: usize) -> Result<Route> {
    let listed: Option<Vec<bool>> = stated.take_as("proofFlags")?;
    let Some(words) = stated.take_as::<Vec<&RawValue>>("packedFlags")? else {
        return listed.map(Route::Flags).ok_or_else(|| missing("proofFlags"));
    };

    let mut bits = Vec::new();
    if words.len() != count.div_ceil(U256::BITS) {
        return Ok(Route::Contradictory);
    }
    for word in words {
        let word = flag_word(word).map_err(|cause| Error::Input(format!("\"packedFlags\" cannot be read: {cause}")))?;
        bits.extend((0..U256::BITS).map(|bit| word.bit(bit)));
    }
    let has_spare_bits = bits.split_off(count).contains(&true);
    if has_spare_bits || listed.is_some_and(|listed| listed != bits) {
        return Ok(Route::Contradictory);
    }
    Ok(Route::Flags(bits))
}

/// A number, or a hash. 64 digits could be either, and are decimal unless they start with a zero.
fn flag_word(word: &RawValue) -> Result<U256, String> {
    match (number(word), parse(word, "packedFlags")) {
        (Ok(number), _) if !word.get().starts_with("\"0") => Ok(number),
        (_, Ok(Hash(hash))) => Ok(hash.into()),
        (number, _) => number,
    }
}

/// An index past 64 bits is a forgery rather than bad input, and `u64::MAX` is in no tree.
fn index(value: &RawValue) -> Result<u64> {
    let refusal =
        |_| Error::Input(format!("the proof's index {} is not a whole number from 0", quoted(value.get().as_bytes())));
    number(value).map(|index| index.saturating_to()).map_err(refusal)
}
