//! The types that fill one 32-byte word, read straight from text to their ABI encoding.

use std::{fmt, ops::Range};

use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::{Address, B256, I256, U256, hex};

use super::{
    Cell, Context, DecimalMark, Fault, Form, Refusal, Style,
    number::{decimal_number, hex_number, is_scientific, short_whole_number},
    trim,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordType {
    Address,
    Bool,
    /// With its width in bits.
    Uint(usize),
    Int(usize),
    /// With its length in bytes.
    Bytes(usize),
}

impl WordType {
    /// `decimals` scales an integer by a power of ten.
    pub(crate) fn parse(self, text: &[u8], decimals: Option<u8>, context: &mut Context) -> Result<B256, Refusal> {
        self.parse_in(context.style, text, decimals, context)
    }

    pub(crate) fn parse_cell(self, cell: &Cell, decimals: Option<u8>, context: &mut Context) -> Result<B256, Refusal> {
        // A bare JSON number has a point, whatever the list's strings have.
        let mark = context.style.mark.map(|mark| if cell.form == Form::Json { DecimalMark::Point } else { mark });
        self.parse_in(Style { mark, ..context.style }, &cell.text, decimals, context)
    }

    /// Appends a cell's word. Nearly every cell is a plain address, hash or amount, and reading those in place takes
    /// a third fewer instructions.
    #[inline(always)]
    pub(crate) fn encode(
        self,
        cell: &Cell,
        decimals: Option<u8>,
        context: &mut Context,
        out: &mut Vec<u8>,
    ) -> Result<(), Refusal> {
        let start = out.len();
        out.extend_from_slice(&[0; 32]);
        let word = &mut out[start..][..32];

        let is_plain = match (self, &*cell.text) {
            (Self::Address, [b'0', b'x', digits @ ..]) => decode_exactly(digits, &mut word[12..]),
            (Self::Bytes(32), [b'0', b'x', digits @ ..]) => decode_exactly(digits, word),
            (Self::Uint(128..), digits) if decimals.is_none() => match short_whole_number(digits) {
                Some(number) => {
                    word[16..].copy_from_slice(&number.to_be_bytes());
                    true
                }
                None => false,
            },
            _ => false,
        };
        if !is_plain {
            word.copy_from_slice(self.parse_cell(cell, decimals, context)?.as_slice());
        } else if self == Self::Address {
            context.note(&cell.text);
        }
        Ok(())
    }

    fn parse_in(self, style: Style, text: &[u8], decimals: Option<u8>, context: &mut Context) -> Result<B256, Refusal> {
        // Quotes are still there if a space stood between the separator and the cell.
        let text = match trim(text) {
            [b'"', inner @ .., b'"'] => trim(inner),
            text => text,
        };
        let word = match self {
            _ if text.is_empty() => Err(Fault::Blank),
            Self::Address => self.hex(text).inspect(|_| context.note(text)),
            Self::Bytes(_) => self.hex(text),
            Self::Bool if style.is_lenient && matches!(text, b"0" | b"1") => {
                context.row_with_numeric_bool.get_or_insert(context.row);
                Ok(B256::with_last_byte(text[0] - b'0'))
            }
            Self::Bool => boolean(text),
            Self::Uint(bits) | Self::Int(bits) => self.integer(text, bits, decimals, style),
        };
        word.map_err(|fault| fault.of(text))
    }

    /// The bytes of the word that `abi.encodePacked` keeps.
    pub(crate) fn packed(self) -> Range<usize> {
        match self {
            Self::Address => 12..32,
            Self::Bool => 31..32,
            Self::Uint(bits) | Self::Int(bits) => 32 - bits / 8..32,
            Self::Bytes(length) => 0..length,
        }
    }

    pub(crate) fn value(self, word: B256) -> DynSolValue {
        match self {
            Self::Address => DynSolValue::Address(Address::from_word(word)),
            Self::Bool => DynSolValue::Bool(!word.is_zero()),
            Self::Uint(bits) => DynSolValue::Uint(word.into(), bits),
            Self::Int(bits) => DynSolValue::Int(I256::from_raw(word.into()), bits),
            Self::Bytes(length) => DynSolValue::FixedBytes(word, length),
        }
    }

    pub(crate) fn to_dyn(self) -> DynSolType {
        match self {
            Self::Address => DynSolType::Address,
            Self::Bool => DynSolType::Bool,
            Self::Uint(bits) => DynSolType::Uint(bits),
            Self::Int(bits) => DynSolType::Int(bits),
            Self::Bytes(length) => DynSolType::FixedBytes(length),
        }
    }

    fn hex(self, text: &[u8]) -> Result<B256, Fault> {
        let mut word = B256::ZERO;
        let bytes = &mut word[self.packed()];
        let digits = match strip_0x(text) {
            Some(digits) => digits,
            // Many tools print hashes bare, and no amount is that long.
            None if self == Self::Bytes(32) && text.len() == 64 => text,
            None if is_scientific(text) => return Err(Fault::Scientific),
            None if self == Self::Address
                && text.contains(&b'.')
                && text.last().is_some_and(u8::is_ascii_alphabetic) =>
            {
                return Err(Fault::EnsName);
            }
            None => return Err(chain_prefix(text).map_or(Fault::NoPrefix, Fault::ChainPrefix)),
        };
        if decode_exactly(digits, bytes) {
            return Ok(word);
        }
        if !digits.iter().all(u8::is_ascii_hexdigit) {
            return Err(Fault::NotHex);
        }
        Err(Fault::HexLength { found: digits.len(), expected: 2 * bytes.len(), of: self })
    }

    fn integer(self, text: &[u8], bits: usize, decimals: Option<u8>, style: Style) -> Result<B256, Fault> {
        let (negative, unsigned) = match text {
            [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
            _ => (false, text),
        };
        let magnitude = match strip_0x(unsigned) {
            Some(_) if decimals.is_some_and(|decimals| decimals > 0) => return Err(Fault::ScaledHex),
            Some(digits) => hex_number(digits)?,
            None => decimal_number(unsigned, decimals, style)?,
        };
        let in_range = |magnitude: &U256| match self {
            Self::Int(_) if negative => magnitude.saturating_sub(U256::ONE).bit_len() < bits,
            Self::Int(_) => magnitude.bit_len() < bits,
            _ => magnitude.bit_len() <= bits,
        };
        if negative && matches!(self, Self::Uint(_)) && magnitude != Some(U256::ZERO) {
            return Err(Fault::Negative(self));
        }
        let magnitude = magnitude.filter(in_range).ok_or(Fault::OutOfRange(self))?;
        Ok(if negative { magnitude.wrapping_neg() } else { magnitude }.into())
    }
}

impl fmt::Display for WordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dyn().fmt(f)
    }
}

/// Whether these are two hex digits for each of the bytes.
fn decode_exactly(digits: &[u8], bytes: &mut [u8]) -> bool {
    digits.len() == 2 * bytes.len() && hex::decode_to_slice(digits, bytes).is_ok()
}

pub(super) fn strip_0x(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"0x").or_else(|| text.strip_prefix(b"0X"))
}

/// The `eth:` of `eth:0x…`, as Safe writes addresses, or the `eip155:1:` of CAIP-10.
fn chain_prefix(text: &[u8]) -> Option<String> {
    let (prefix, address) = text.split_at(text.iter().rposition(|&byte| byte == b':')? + 1);
    (prefix.len() <= 32 && strip_0x(address).is_some()).then(|| String::from_utf8_lossy(prefix).into_owned())
}

fn boolean(text: &[u8]) -> Result<B256, Fault> {
    let position = [b"false".as_slice(), b"true"].iter().position(|name| text.eq_ignore_ascii_case(name));
    position.map(|value| B256::with_last_byte(value as u8)).ok_or(Fault::NotABool)
}
