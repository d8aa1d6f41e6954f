//! Unsigned numbers, read exactly.

use alloy_primitives::U256;

use super::{DecimalMark, Fault, Style};

/// A float holds every whole number below this, so one such as `40.0` cannot have been rounded.
const EXACT_FLOATS: u64 = 1 << 53;

/// `None` past 256 bits.
pub(super) fn hex_number(digits: &[u8]) -> Result<Option<U256>, Fault> {
    match str::from_utf8(digits) {
        Ok(text) if !text.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) => {
            Ok(U256::from_str_radix(text, 16).ok())
        }
        _ => Err(Fault::NotANumber),
    }
}

/// The number times ten to the `decimals`. `None` past 256 bits.
pub(super) fn decimal_number(text: &[u8], decimals: Option<u8>, style: Style) -> Result<Option<U256>, Fault> {
    if decimals.is_none()
        && let Some(number) = short_whole_number(text)
    {
        return Ok(Some(U256::from(number)));
    }
    let (mantissa, exponent) = split_exponent(text, style)?;
    let ungrouped = style.mark.map(|mark| ungroup(mantissa, mark)).transpose()?;
    let plain = ungrouped.as_ref().map_or(mantissa, String::as_bytes);

    let (whole, rest) = plain.split_at(plain.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(plain.len()));
    let fraction = rest.strip_prefix(b".").unwrap_or(rest);
    if whole.len() + fraction.len() == 0 || !fraction.iter().all(u8::is_ascii_digit) {
        return Err(diagnose_number(text));
    }
    let places = i64::from(decimals.unwrap_or(0)) + exponent.unwrap_or(0);
    let Some(number) = move_point(whole, fraction, places) else {
        return Err(decimals.map_or(Fault::Fraction, Fault::TooManyDecimals));
    };

    let is_whole_float = !rest.is_empty() && decimals.is_none() && exponent.is_none();
    match number {
        _ if !is_whole_float => Ok(number),
        _ if fraction.is_empty() => Err(Fault::Fraction),
        _ if style.mark.is_none() && could_be_thousands(text) => Err(Fault::Grouped),
        Some(exact) if exact < U256::from(EXACT_FLOATS) => Ok(number),
        _ => Err(Fault::RoundedFloat),
    }
}

fn split_exponent(text: &[u8], style: Style) -> Result<(&[u8], Option<i64>), Fault> {
    let Some(e) = text.iter().position(|byte| byte.eq_ignore_ascii_case(&b'e')).filter(|_| is_scientific(text)) else {
        return Ok((text, None));
    };
    if !style.reads_exponents {
        return Err(Fault::Scientific);
    }
    let exponent = str::from_utf8(&text[e + 1..]).ok().and_then(|digits| digits.parse::<i16>().ok());
    Ok((&text[..e], Some(exponent.ok_or(Fault::NotANumber)?.into())))
}

/// The same number with a point for its mark, and without the marks that group its digits in exact threes.
fn ungroup(text: &[u8], mark: DecimalMark) -> Result<String, Fault> {
    // Where it is not UTF-8, Latin-1 gives a Windows code page's no-break space.
    let text = str::from_utf8(text).map_or_else(|_| text.iter().map(|&byte| char::from(byte)).collect(), str::to_owned);
    let (whole, fraction) = text.split_at(text.find(mark.character()).unwrap_or(text.len()));
    let fraction = fraction.replacen(mark.character(), ".", 1);
    let Some(separator) = whole.chars().find(|&c| ".,' \u{a0}\u{202f}\u{2009}\u{2019}".contains(c)) else {
        return Ok(format!("{whole}{fraction}"));
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let is_in_threes = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if is_in_threes { Ok(groups.concat() + &fraction) } else { Err(Fault::Misgrouped(mark)) }
}

/// Moves the point `places` to the right. `None` if a fraction is left, and `Some(None)` past 256 bits.
fn move_point(whole: &[u8], fraction: &[u8], places: i64) -> Option<Option<U256>> {
    let point = usize::try_from(whole.len() as i64 + places).unwrap_or(0);
    let (kept_whole, lost_whole) = whole.split_at(point.min(whole.len()));
    let (kept_fraction, lost_fraction) = fraction.split_at((point - kept_whole.len()).min(fraction.len()));
    if lost_whole.iter().chain(lost_fraction).any(|&digit| digit != b'0') {
        return None;
    }
    // More zeros than a uint256 has digits overflow no differently.
    let zeros = &[b'0'; 80][..(point - kept_whole.len() - kept_fraction.len()).min(80)];
    Some([kept_whole, kept_fraction, zeros].into_iter().try_fold(U256::ZERO, append_digits))
}

/// Whether a number's one point could be a thousands mark, as in `2.500`.
pub(crate) fn could_be_thousands(text: &[u8]) -> bool {
    let [whole @ .., b'.', a, b, c] = text else { return false };
    (1..=3).contains(&whole.len()) && whole[0] != b'0' && whole.iter().chain([a, b, c]).all(u8::is_ascii_digit)
}

/// Nearly every amount is 1 to 38 digits alone. Read eight at a time, they take a third as long.
pub(super) fn short_whole_number(text: &[u8]) -> Option<u128> {
    if !(1..=38).contains(&text.len()) {
        return None;
    }
    let (first, eights) = text.as_rchunks();
    let mut start = 0;
    for &digit in first {
        start = start * 10 + u64::from(char::from(digit).to_digit(10)?);
    }

    let mut number = u128::from(start);
    for &digits in eights {
        number = number * 100_000_000 + u128::from(eight_digits(digits)?);
    }
    Some(number)
}

fn eight_digits(digits: [u8; 8]) -> Option<u64> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    // A byte is under 10 if its high half is zero, and still is with 6 more.
    let ones = u64::from_le_bytes(digits) ^ (0x30 * EACH_BYTE);
    if (ones | ones.wrapping_add(6 * EACH_BYTE)) & (0xf0 * EACH_BYTE) != 0 {
        return None;
    }

    // Each step joins neighbours: digits into pairs, pairs into fours, and fours into the whole.
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

fn append_digits(number: U256, digits: &[u8]) -> Option<U256> {
    // 19 digits fit in a u64.
    digits.chunks(19).try_fold(number, |number, chunk| {
        let value = chunk.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
        number.checked_mul(U256::from(10u64.pow(chunk.len() as u32)))?.checked_add(U256::from(value))
    })
}

fn diagnose_number(text: &[u8]) -> Fault {
    let is_grouping = |byte: &u8| b",.' _".contains(byte) || !byte.is_ascii();
    if is_scientific(text) {
        Fault::Scientific
    } else if text.first().is_some_and(u8::is_ascii_digit) && text.iter().all(|b| b.is_ascii_digit() || is_grouping(b))
    {
        Fault::Grouped
    } else {
        Fault::NotANumber
    }
}

pub(super) fn is_scientific(text: &[u8]) -> bool {
    let Some(e) = text.iter().position(|byte| byte.eq_ignore_ascii_case(&b'e')) else { return false };
    let made_of =
        |part: &[u8], marks: &[u8]| !part.is_empty() && part.iter().all(|b| b.is_ascii_digit() || marks.contains(b));
    made_of(&text[..e], b".,") && made_of(&text[e + 1..], b"+-")
}
