//! How a list writes its values, where that is not the plain way.

use std::{fmt, str::FromStr};

use crate::error::Error;

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `12,345.75`
    Point,
    /// `12.345,75`
    Comma,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Style {
    /// Once it is known, the other mark or a space may group digits.
    pub(crate) mark: Option<DecimalMark>,
    pub(crate) reads_exponents: bool,
    /// As JavaScript libraries read values: any checksum, and 0 or 1 as a bool.
    pub(crate) is_lenient: bool,
    /// Reads `bytes` as JavaScript's tools do, which is how they hash a malformed address: hex of any length as bytes,
    /// anything else as text, and nothing trimmed.
    pub(crate) is_verbatim: bool,
}

impl DecimalMark {
    pub(super) fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

impl fmt::Display for DecimalMark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Point { "point" } else { "comma" })
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err(Error::Options(format!("unknown decimal mark {name:?}: expected point or comma"))),
        }
    }
}
