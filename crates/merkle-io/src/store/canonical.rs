//! A stored row must be the one encoding of its values. A packed leaf leaves padding out, so without this a file
//! could show 256 for a `uint8` that was hashed as 0.

use alloy_dyn_abi::DynSolValue;

use crate::{
    abi::{Type, Values, WordType},
    row::{LeafFormat, Rows},
};

pub(super) fn are_canonical(format: &LeafFormat, rows: &Rows) -> bool {
    let word_type = |ty: &Type| if let Type::Word(word) = ty { Some(*word) } else { None };
    let Some(types) = format.fields.iter().map(|field| word_type(&field.ty)).collect::<Option<Vec<_>>>() else {
        return rows.iter().all(|row| decode_strictly(format, row).is_some());
    };

    // Most rows are words alone, which need no decoding.
    rows.iter().all(|row| {
        row.len() == 32 * types.len() && types.iter().zip(row.as_chunks().0).all(|(&ty, word)| is_clean(ty, word))
    })
}

pub(super) fn decode_strictly(format: &LeafFormat, row: &[u8]) -> Option<Values> {
    let values = format.decode(row)?;
    let is_canonical =
        values.0.iter().all(is_in_range) && DynSolValue::Tuple(values.0.clone()).abi_encode_params() == row;
    if is_canonical { Some(values) } else { None }
}

/// alloy keeps the whole word of these types, whatever their width.
fn is_in_range(value: &DynSolValue) -> bool {
    match value {
        DynSolValue::Uint(number, bits) => is_clean(WordType::Uint(*bits), &number.to_be_bytes()),
        DynSolValue::Int(number, bits) => is_clean(WordType::Int(*bits), &number.to_be_bytes()),
        DynSolValue::FixedBytes(word, length) => is_clean(WordType::Bytes(*length), &word.0),
        other => other.as_array().or(other.as_fixed_seq()).unwrap_or_default().iter().all(is_in_range),
    }
}

/// Whether the bytes around the value are its padding.
fn is_clean(ty: WordType, word: &[u8; 32]) -> bool {
    let value = ty.packed();
    let padding = if matches!(ty, WordType::Int(_)) && word[value.start] >= 0x80 { 0xff } else { 0 };
    let is_padded = |bytes: &[u8]| bytes.iter().all(|&byte| byte == padding);
    is_padded(&word[..value.start]) && is_padded(&word[value.end..]) && (ty != WordType::Bool || word[31] <= 1)
}
