use std::fmt;

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::hex;
use serde::{Serialize, Serializer};

/// The values of one row. As JSON they are an array, in which integers are decimal strings, addresses
/// have their EIP-55 checksum, bytes are lowercase hex, and tuples are arrays. `Display` prints that JSON.
#[derive(Clone, Debug, PartialEq)]
pub struct Values(pub(crate) Vec<DynSolValue>);

struct Json<'a>(&'a DynSolValue);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            DynSolValue::Bool(value) => serializer.serialize_bool(*value),
            DynSolValue::Uint(value, _) => serializer.collect_str(value),
            DynSolValue::Int(value, _) => serializer.collect_str(value),
            DynSolValue::Address(address) => serializer.collect_str(address),
            DynSolValue::FixedBytes(word, length) => serializer.serialize_str(&hex::encode_prefixed(&word[..*length])),
            DynSolValue::Bytes(bytes) => serializer.serialize_str(&hex::encode_prefixed(bytes)),
            DynSolValue::String(text) => serializer.serialize_str(text),
            list => {
                serializer.collect_seq(list.as_array().or(list.as_fixed_seq()).unwrap_or_default().iter().map(Json))
            }
        }
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Json))
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).or(Err(fmt::Error))?)
    }
}

/// One value for a message, as it stands in a row's JSON.
pub(crate) fn describe_value(value: &DynSolValue) -> String {
    serde_json::to_string(&Json(value)).unwrap_or_default()
}
