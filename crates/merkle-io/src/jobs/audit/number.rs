//! Numbers as files show them to people, for comparing: `34.1574 AAVE`, `1,000`, `0x2a` or `1.2e21`.

use std::fmt;

use alloy_primitives::{U256, U512};

use super::Auditor;
use crate::{
    abi::{Cell, Context, DecimalMark, Form, Style, WordType},
    names,
    row::totals::in_tokens,
};

/// How many places after the point are kept.
const PLACES: u8 = 24;
/// The powers of ten between whole tokens and base units that are common.
const COMMON_SCALES: [i8; 9] = [0, 18, -18, 6, -6, 8, -8, 9, -9];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Number(U512);

/// The powers of ten by which a figure may differ from a hashed field, as the file shows that.
pub(super) struct Scales {
    /// Those that the recipe or the file gives.
    pub(super) known: Vec<i8>,
    /// Those too, and any others that an honest file may use.
    pub(super) possible: Vec<i8>,
}

impl Scales {
    pub(super) fn describe(scale: i8) -> String {
        match scale {
            0 => String::new(),
            1.. => format!(" × 10^{scale}"),
            _ => format!(" ÷ 10^{}", scale.unsigned_abs()),
        }
    }
}

impl Auditor<'_, '_> {
    /// For a figure of this `name`, and a field that the recipe multiplies by ten to the `decimals`.
    pub(super) fn scales(&self, decimals: Option<u8>, name: &str) -> Scales {
        let (own, stated) =
            (decimals.map(u8::cast_signed), self.subjects.token_decimals(self.subject).map(u8::cast_signed));
        let mut known = vec![0];
        known.extend(own.or(stated.map(|stated| -stated)));
        let mut possible = known.clone();
        possible.extend(stated.map_or(COMMON_SCALES[1..].to_vec(), |stated| vec![stated]));
        possible.sort_unstable();
        possible.dedup();
        if names::is_in_base_units(name) {
            known.retain(|&scale| scale == own.unwrap_or(0));
            possible.retain(|&scale| scale >= own.unwrap_or(0));
        } else if names::is_in_whole_tokens(name) {
            // A field that the recipe scales is in whole tokens already.
            known = Vec::from_iter(own.map(|_| 0).or(stated.map(|stated| -stated)));
        }
        Scales { known, possible }
    }
}

fn power_of_ten(exponent: u8) -> U512 {
    U512::from(10u128.pow(exponent.into()))
}

impl Number {
    fn whole(number: U512) -> Self {
        Self(number.saturating_mul(power_of_ten(PLACES)))
    }

    pub(super) fn count(count: usize) -> Self {
        Self::whole(U512::from(count))
    }

    /// A unit after the number is passed over.
    pub(super) fn read(cell: &Cell, mark: Option<DecimalMark>) -> Option<Self> {
        let read = |decimals, style| {
            let word = WordType::Uint(256).parse(digits(cell), decimals, &mut Context::new(style)).ok()?;
            Some(U512::from(U256::from_be_bytes(word.0)))
        };
        let mark = mark.filter(|_| cell.form != Form::Json).unwrap_or(DecimalMark::Point);
        let shown = Style { mark: Some(mark), reads_exponents: true, ..Style::default() };
        read(None, Style::default()).map(Self::whole).or_else(|| read(Some(PLACES), shown).map(Self))
    }

    pub(super) fn is_zero(self) -> bool {
        self.0.is_zero()
    }

    /// Whether this number, read from `cell`, is `actual`. A word after it, such as "million", could make it another.
    pub(super) fn is_exactly(self, cell: &Cell, actual: Self) -> bool {
        self == actual && digits(cell) == cell.trimmed()
    }

    /// Whether it is `actual` to the last digit that `cell` shows. 1 is no rounding of 0.001.
    pub(super) fn could_round(self, cell: &Cell, actual: Self) -> bool {
        self == actual || self.distance(actual) < self.last_place(cell) && actual.plus(actual) >= self
    }

    /// The value of the last digit shown: 0.01 for "12.34". It is more if the number has been through a float.
    fn last_place(self, cell: &Cell) -> Self {
        let digits = digits(cell);
        if digits.starts_with(b"0x") {
            return Self::count(1);
        }
        let places = digits.iter().position(|&byte| byte == b'.').map_or(0, |point| digits.len() - point - 1);
        let shown = power_of_ten(PLACES.saturating_sub(places.try_into().unwrap_or(PLACES)));
        if digits.iter().any(|byte| byte.eq_ignore_ascii_case(&b'e')) || cell.form == Form::Json && places > 0 {
            // A sum of floats keeps about twelve digits.
            return Self(shown.max(self.0 / power_of_ten(12)));
        }
        // A large float that is written out in full has 15 to 17 digits, and then zeros.
        let zeros = digits.iter().rev().take_while(|&&digit| digit == b'0').count();
        let is_written_out = places == 0 && (3..=38).contains(&zeros) && (15..=17).contains(&(digits.len() - zeros));
        Self(if is_written_out { shown * power_of_ten(zeros as u8) } else { shown })
    }

    pub(super) fn scaled(self, scale: i8) -> Self {
        let factor = power_of_ten(scale.unsigned_abs().min(38));
        Self(if scale < 0 { self.0 / factor } else { self.0.saturating_mul(factor) })
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    fn distance(self, other: Self) -> Self {
        Self(self.0.abs_diff(other.0))
    }

    /// Whether two numbers differ by less than one part in a hundred.
    pub(super) fn is_near(self, other: Self) -> bool {
        self.distance(other) <= self.scaled(-2)
    }
}

fn digits<'c>(cell: &'c Cell) -> &'c [u8] {
    let text = cell.trimmed();
    match text.iter().rposition(|&byte| byte == b' ') {
        Some(space) if text[space + 1].is_ascii_alphabetic() => &text[..space],
        _ => text,
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&in_tokens(&self.0.to_string(), PLACES))
    }
}
