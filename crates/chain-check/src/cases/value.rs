//! Solidity values: read from JSON, converted, forged and shown.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{B256, I256, U256, hex};
use anyhow::{Context, Result};
use serde_json::Value;

pub(super) fn from_json_array(types: &[DynSolType], json: &Value) -> Result<Vec<DynSolValue>> {
    let items = json.as_array().context("a row is a JSON array")?;
    types.iter().zip(items).map(|(ty, item)| from_json(ty, item)).collect()
}

pub(crate) fn from_json(ty: &DynSolType, json: &Value) -> Result<DynSolValue> {
    let items = |ty| json.as_array().into_iter().flatten().map(|item| from_json(ty, item)).collect::<Result<_>>();
    Ok(match (ty, json) {
        (DynSolType::Array(item), _) => DynSolValue::Array(items(item)?),
        (DynSolType::FixedArray(item, _), _) => DynSolValue::FixedArray(items(item)?),
        (DynSolType::Tuple(types), _) => DynSolValue::Tuple(from_json_array(types, json)?),
        (DynSolType::String, Value::String(text)) => DynSolValue::String(text.clone()),
        (_, Value::String(text)) => ty.coerce_str(text)?,
        _ => ty.coerce_str(&json.to_string())?,
    })
}

/// Whether [`convert`] takes some values of one type to the other.
pub(crate) fn converts(from: &DynSolType, to: &DynSolType) -> bool {
    use DynSolType::{Address, Array, FixedArray, FixedBytes, Uint};
    match (from, to) {
        (Uint(_), Uint(_)) | (Address, FixedBytes(20)) | (FixedBytes(20), Address) => true,
        (Array(from), FixedArray(to, _)) => from == to,
        _ => from == to,
    }
}

/// The same value as another type, if nothing is lost.
pub(crate) fn convert(value: DynSolValue, to: &DynSolType) -> Option<DynSolValue> {
    match (value, to) {
        (DynSolValue::Uint(number, _), &DynSolType::Uint(bits)) if number.bit_len() <= bits => {
            Some(DynSolValue::Uint(number, bits))
        }
        (DynSolValue::Address(address), DynSolType::FixedBytes(20)) => {
            Some(DynSolValue::FixedBytes(B256::right_padding_from(address.as_slice()), 20))
        }
        (DynSolValue::FixedBytes(word, 20), DynSolType::Address) => {
            Some(DynSolValue::Address(word[..20].try_into().ok()?))
        }
        (DynSolValue::Array(items), &DynSolType::FixedArray(_, length)) if items.len() == length => {
            Some(DynSolValue::FixedArray(items))
        }
        (value, _) if to.matches(&value) => Some(value),
        _ => None,
    }
}

/// The least changes to a value: one for each member of a struct.
pub(crate) fn changes(value: &DynSolValue) -> Vec<DynSolValue> {
    let mut changed = value.clone();
    match &mut changed {
        DynSolValue::Bool(flag) => *flag = !*flag,
        DynSolValue::Uint(number, _) => *number ^= U256::ONE,
        DynSolValue::Int(number, _) => *number ^= I256::ONE,
        DynSolValue::Address(address) => address[19] ^= 1,
        DynSolValue::FixedBytes(word, length) => word[*length - 1] ^= 1,
        DynSolValue::Bytes(bytes) => bytes.push(1),
        DynSolValue::String(text) => text.push('x'),
        DynSolValue::Array(items) => return changed_lists(items, 1).map(DynSolValue::Array).collect(),
        DynSolValue::FixedArray(items) => return changed_lists(items, 1).map(DynSolValue::FixedArray).collect(),
        DynSolValue::Tuple(items) => return changed_lists(items, usize::MAX).map(DynSolValue::Tuple).collect(),
        _ => return Vec::new(),
    }
    vec![changed]
}

/// Copies of `items`, each with a change to one of the first `count`.
fn changed_lists(items: &[DynSolValue], count: usize) -> impl Iterator<Item = Vec<DynSolValue>> {
    let mut lists = Vec::new();
    for (place, item) in items.iter().enumerate().take(count) {
        for changed in changes(item) {
            let mut list = items.to_vec();
            list[place] = changed;
            lists.push(list);
        }
    }
    lists.into_iter()
}

/// A value for a message.
pub(crate) fn show(value: &DynSolValue) -> String {
    let list = |items: &[DynSolValue]| items.iter().map(show).collect::<Vec<_>>().join(", ");
    match value {
        DynSolValue::Bool(flag) => flag.to_string(),
        DynSolValue::Uint(number, _) => number.to_string(),
        DynSolValue::Int(number, _) => number.to_string(),
        DynSolValue::Address(address) => address.to_string(),
        DynSolValue::String(text) => format!("\"{text}\""),
        DynSolValue::Array(items) | DynSolValue::FixedArray(items) => format!("[{}]", list(items)),
        DynSolValue::Tuple(items) => format!("({})", list(items)),
        bytes => hex::encode_prefixed(bytes.abi_encode_packed()),
    }
}
