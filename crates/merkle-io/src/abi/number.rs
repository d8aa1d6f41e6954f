//! Unsigned numbers, read exactly.

use alloy_primitives::U256;

use super::Fault;

/// `None` past 256 bits.
pub(super) fn hex_number(digits: &[u8]) -> Result<Option<U256>, Fault> {
    match str::from_utf8(digits) {
        Ok(text) if !text.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) => {
            Ok(U256::from_str_radix(text, 16).ok())
        }
        _ => Err(Fault::NotANumber),
    }
}

/// `None` past 256 bits.
pub(super) fn decimal_number(text: &[u8], decimals: Option<u8>) -> Result<Option<U256>, Fault> {
    if let Some(number) = decimals.is_none().then(|| short_whole_number(text)).flatten() {
        return Ok(Some(U256::from(number)));
    }
    let (whole, rest) = text.split_at(text.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()));
    let fraction = rest.strip_prefix(b".").unwrap_or(rest);
    if whole.len() + fraction.len() == 0 || !fraction.iter().all(u8::is_ascii_digit) {
        return Err(diagnose_number(text));
    }
    let number = append_digits(U256::ZERO, whole);
    let Some(decimals) = decimals else {
        return if rest.is_empty() { Ok(number) } else { Err(Fault::Fraction) };
    };
    let (kept, excess) = fraction.split_at(fraction.len().min(decimals.into()));
    if excess.iter().any(|&digit| digit != b'0') {
        return Err(Fault::TooManyDecimals(decimals));
    }
    let zeros = &[b'0'; 255][kept.len()..decimals.into()];
    Ok(number.and_then(|number| append_digits(append_digits(number, kept)?, zeros)))
}

/// Nearly every amount is 1 to 38 digits alone. Read eight at a time, they take a third as long.
fn short_whole_number(text: &[u8]) -> Option<u128> {
    let is_plain = (1..=38).contains(&text.len()) && text.iter().fold(true, |all, byte| all & byte.is_ascii_digit());
    let (first, eights) = is_plain.then_some(text)?.as_rchunks();
    let start = first.iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
    Some(eights.iter().fold(start.into(), |number, &digits| number * 100_000_000 + u128::from(eight_digits(digits))))
}

/// Each step joins neighbours: digits into pairs, pairs into fours, and fours into the whole.
fn eight_digits(digits: [u8; 8]) -> u64 {
    let ones = u64::from_le_bytes(digits) & 0x0f0f_0f0f_0f0f_0f0f;
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * 10_000 + (fours >> 32)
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
