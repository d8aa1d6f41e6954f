use std::{fmt, io::Write};

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{I256, U256, hex};

use serde::{Serialize, Serializer};

use super::{Digits, WordType, add_checksums};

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

impl Values {
    /// The JSON of encoded rows whose types each fill a word, end to end, and where each row ends. It is what `Display`
    /// prints, without decoding, and with the checksums of all addresses hashed as one batch.
    pub(crate) fn print_words<'a>(types: &[WordType], rows: impl Iterator<Item = &'a [u8]>) -> (Vec<u8>, Vec<usize>) {
        let (mut json, mut ends, mut addresses) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            let mut mark = b'[';
            for (&ty, word) in types.iter().zip(row.as_chunks().0) {
                json.push(mark);
                mark = b',';
                if ty == WordType::Address {
                    addresses.push(json.len() + "\"0x".len());
                }
                print_word(ty, word, &mut json);
            }
            json.push(b']');
            ends.push(json.len());
        }

        let mut cased: Vec<Digits> = addresses.iter().map(|&at| json[at..].as_chunks().0[0]).collect();
        add_checksums(&mut cased);
        for (at, digits) in addresses.into_iter().zip(cased) {
            json[at..][..digits.len()].copy_from_slice(&digits);
        }
        (json, ends)
    }
}

fn print_word(ty: WordType, word: &[u8; 32], json: &mut Vec<u8>) {
    let number = U256::from_be_bytes(*word);
    let written = match (ty, u128::try_from(number)) {
        (WordType::Address | WordType::Bytes(_), _) => {
            let (bytes, mut digits) = (&word[ty.packed()], [0; 64]);
            let digits = &mut digits[..2 * bytes.len()];
            hex::encode_to_slice(bytes, digits).expect("a byte has two digits");
            json.extend_from_slice(b"\"0x");
            json.extend_from_slice(digits);
            json.write_all(b"\"")
        }
        (WordType::Bool, _) => write!(json, "{}", !number.is_zero()),
        (_, Ok(short)) => write!(json, "\"{short}\""),
        (WordType::Uint(_), _) => write!(json, "\"{number}\""),
        (WordType::Int(_), _) => write!(json, "\"{}\"", I256::from_raw(number)),
    };
    written.expect("a vector takes any bytes");
}
