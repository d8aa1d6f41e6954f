//! Why a value is refused: the cause, then the cure.

use std::fmt;

use super::{DecimalMark, WordType};
use crate::{
    error::{Error, quoted},
    limits,
};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("is blank: fill it in, or remove the row")]
    Blank,
    #[error(
        "is in scientific notation, so it may have been rounded: format the column as text, and enter every digit again. \
         If it is exact, as in an explorer's export, pass --exponents"
    )]
    Scientific,
    #[error("has a fraction: give whole base units, or scale the column with --decimals COLUMN=N")]
    Fraction,
    #[error("has more than the {0} decimals that --decimals allows: round it yourself")]
    TooManyDecimals(u8),
    #[error("is a float of 2^53 or more, so it may have been rounded: export the column as whole numbers or as text")]
    RoundedFloat,
    #[error(
        "is ambiguous: say how the list writes numbers, with --decimal-mark comma (1.234,5) or --decimal-mark point (1,234.5)"
    )]
    Grouped,
    #[error("is not grouped in exact threes, if the decimal mark is a {0}: correct it, or --decimal-mark")]
    Misgrouped(DecimalMark),
    #[error("is hex, so it is unclear whether --decimals applies: write it in decimal")]
    ScaledHex,
    #[error("is not a number: write decimal digits alone, or 0x and hex digits")]
    NotANumber,
    #[error("is negative, which is out of range for {0}: correct it, or use a signed type")]
    Negative(WordType),
    #[error("is out of range for {0}: correct it, or use a wider type")]
    OutOfRange(WordType),
    #[error("is not a bool: write true or false")]
    NotABool,
    #[error("looks like an ENS name, which can change hands: resolve it, and give the address")]
    EnsName,
    #[error("has the chain prefix {0:?}, which no leaf holds: check that it is your chain's, and remove it")]
    ChainPrefix(String),
    #[error("does not start with 0x: write 0x and hex digits")]
    NoPrefix,
    #[error("has a character that is not a hex digit: copy it again from its source")]
    NotHex,
    #[error("has {found} hex digits, but {of} takes {expected}: copy it again from its source")]
    HexLength { found: usize, expected: usize, of: WordType },
    #[error("has an odd number of hex digits: copy it again from its source")]
    OddHex,
    #[error(
        "has a wrong EIP-55 checksum, so it may be mistyped: check it against its source. If that has a checksum of its own, \
         as Rootstock does (EIP-1191), write it in lowercase, which is accepted"
    )]
    Checksum,
    #[error("is not UTF-8: save the list as \"CSV UTF-8\"")]
    NotUtf8,
    #[error("is not a string: put it in double quotes, with JSON's escapes")]
    NotAString,
    #[error("is longer than the limit of {} MiB for a cell: commit to its hash instead", limits::CELL_BYTES / limits::MIB)]
    TooLong,
    #[error("has fewer than the {0} items of its type: correct the value or --types")]
    TooFewItems(usize),
    #[error("has more than the {0} items of its type: correct the value or --types")]
    TooManyItems(usize),
    #[error("does not have exactly the fields that its tuple names: name them in --types, or write it as [a, b]")]
    FieldNames,
    #[error("stands where {0} should: write arrays and tuples as [a, b]")]
    Syntax(&'static str),
}

/// A fault, and the text that has it.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    fault: Fault,
    text: Vec<u8>,
}

impl Fault {
    pub(crate) fn of(self, text: &[u8]) -> Refusal {
        Refusal { fault: self, text: text[..text.len().min(128)].to_vec() }
    }
}

impl Refusal {
    /// The error for a row that is not part of a list, and so has no line or column.
    pub(crate) fn in_value(self, field: usize) -> Error {
        Error::Input(format!("value {}: {self}", field + 1))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::Blank => write!(f, "the value {}", self.fault),
            Fault::Syntax(_) if self.text.is_empty() => write!(f, "the end of the cell {}", self.fault),
            _ => write!(f, "{} {}", quoted(&self.text), self.fault),
        }
    }
}
