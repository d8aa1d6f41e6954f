//! An object that is no proof itself, but has an array of them, as Flare's reward files do.

use alloy_primitives::B256;
use merkle_core::LeafEncoding;
use serde_json::value::RawValue;

use super::{
    blocks::is_array_of_proofs,
    row::is_single_row,
    stated::{ProofJson, no_siblings, parse},
};
use crate::{
    abi::{Types, json_cell},
    error::{Error, Result, quoted},
    row::LeafFormat,
};

/// With one of these it could be taken for a proof, and for one that had passed.
const OF_A_PROOF: [&str; 8] = ["values", "leaf", "index", "leaves", "indices", "start", "oldRoot", "bitmap"];

/// A column that the wrapper states for all of its rows, such as their epoch.
#[derive(Clone)]
pub(super) struct SharedColumn {
    pub(super) field: usize,
    pub(super) key: B256,
}

pub(super) fn unwrap<'a>(wrapper: &mut ProofJson<'a>, format: &LeafFormat) -> Result<Vec<ProofJson<'a>>> {
    if wrapper.unread().any(|(name, _)| OF_A_PROOF.contains(&name) || is_single_row(name)) {
        return Err(no_siblings());
    }
    let arrays: Vec<_> = wrapper.unread().filter(|(_, value)| starts_with_proof(value)).take(2).collect();
    let (name, array) = match arrays[..] {
        [] => return Err(no_siblings()),
        [(name, array)] => (name.to_owned(), array),
        [(first, _), (second, _), ..] => {
            let [first, second] = [first, second].map(|name| quoted(name.as_bytes()));
            return Err(Error::Input(format!("both {first} and {second} hold proofs: give one of them alone")));
        }
    };
    wrapper.take(&name);

    let shared = shared_columns(wrapper, format)?;
    let mut proofs: Vec<ProofJson> = parse(array, &name)?;
    for proof in &mut proofs {
        proof.shared.clone_from(&shared);
    }
    Ok(proofs)
}

fn starts_with_proof(value: &RawValue) -> bool {
    if !is_array_of_proofs(value.get().as_bytes()) {
        return false;
    }
    let first = serde_json::Deserializer::from_str(&value.get()[1..]).into_iter::<ProofJson>().next();
    matches!(first, Some(Ok(ProofJson { siblings: Some(_), .. })))
}

fn shared_columns(wrapper: &mut ProofJson, format: &LeafFormat) -> Result<Vec<SharedColumn>> {
    let mut shared = Vec::new();
    for (field, column) in format.fields.iter().enumerate() {
        let Some(name) = &column.name else { continue };
        let Some(value) = wrapper.take(name) else { continue };

        let alone = LeafFormat::new(Types(vec![column.clone()]), LeafEncoding::Abi)?;
        let encoded = alone.encode_alone(&[json_cell(value.get()).map_err(Error::Input)?], &[]);
        let encoded =
            encoded.map_err(|error| Error::Input(format!("the file's \"{name}\" cannot be read: {error}")))?;
        shared.push(SharedColumn { field, key: alone.key(0, &encoded) });
    }
    Ok(shared)
}
