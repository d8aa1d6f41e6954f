//! Solidity values: read from JSON, converted, forged and shown.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, U256, hex};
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
    use DynSolType::{Address, Array, FixedArray, FixedBytes, Int, Uint};
    match (from, to) {
        (Uint(_) | Int(_), Uint(_) | Int(_)) | (Address, FixedBytes(20)) | (FixedBytes(20), Address) => true,
        (Array(from), FixedArray(to, _)) => from == to,
        _ => from == to,
    }
}

/// The same value as another type, if nothing is lost.
pub(crate) fn convert(value: DynSolValue, to: &DynSolType) -> Option<DynSolValue> {
    match (value, to) {
        (DynSolValue::Uint(number, _), &DynSolType::Uint(bits)) => {
            (number.bit_len() <= bits).then_some(DynSolValue::Uint(number, bits))
        }
        (DynSolValue::Int(number, _), &DynSolType::Int(bits)) => {
            // All that is cut off must be copies of the sign bit.
            let cut_off = number.asr(bits - 1);
            (cut_off == I256::ZERO || cut_off == I256::MINUS_ONE).then_some(DynSolValue::Int(number, bits))
        }
        (DynSolValue::Uint(number, _), DynSolType::Int(_)) => convert(I256::try_from(number).ok()?.into(), to),
        (DynSolValue::Int(number, _), DynSolType::Uint(_)) => convert(U256::try_from(number).ok()?.into(), to),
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

/// A number that is not negative.
pub(crate) fn as_number(value: &DynSolValue) -> Option<U256> {
    Some(convert(value.clone(), &DynSolType::Uint(256))?.as_uint()?.0)
}

/// Every address in `values`, in order, with those inside structs and arrays. A `bytes20` counts as one.
pub(crate) fn addresses(values: &[DynSolValue]) -> Vec<Address> {
    let mut found = Vec::new();
    for value in values {
        match value {
            DynSolValue::Address(address) => found.push(*address),
            DynSolValue::FixedBytes(word, 20) => found.push(Address::from_slice(&word[..20])),
            DynSolValue::Array(items) | DynSolValue::FixedArray(items) | DynSolValue::Tuple(items) => {
                found.extend(addresses(items));
            }
            _ => {}
        }
    }
    found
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_goes_into_any_type_that_holds_it() {
        for (from, text, to, fits) in [
            ("int256", "2147483647", "int32", true),
            ("int256", "2147483648", "int32", false),
            ("int256", "-2147483648", "int32", true),
            ("int256", "-2147483649", "int32", false),
            ("uint256", "127", "int8", true),
            ("uint256", "128", "int8", false),
            ("uint256", &U256::MAX.to_string(), "int256", false),
            ("int256", "255", "uint8", true),
            ("int256", "256", "uint8", false),
            ("int8", "-1", "uint256", false),
        ] {
            let (from, to): (DynSolType, DynSolType) = (from.parse().unwrap(), to.parse().unwrap());
            let expected = fits.then(|| to.coerce_str(text).unwrap());
            assert_eq!(convert(from.coerce_str(text).unwrap(), &to), expected, "{from} {text} as {to}");
        }
    }
}
