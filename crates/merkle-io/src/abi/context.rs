//! What reading one value needs from its list, and leaves for later. An EIP-55 checksum costs a hash, so those are put
//! off and checked as one batch.

use merkle_core::{B256, keccak256_batch};

use super::{Fault, Refusal, Style};

#[derive(Default)]
pub(crate) struct Context {
    /// The addresses in mixed case that were read so far.
    pub(crate) addresses: Vec<Pending>,
    /// Where the reader is now.
    pub(crate) row: usize,
    pub(crate) field: usize,
    pub(crate) style: Style,
    /// The first row that had 0 or 1 for a bool.
    pub(crate) row_with_numeric_bool: Option<usize>,
}

pub(crate) struct Pending {
    digits: [u8; 40],
    pub(crate) row: usize,
    pub(crate) field: usize,
}

impl Context {
    pub(crate) fn new(style: Style) -> Self {
        Self { style, ..Self::default() }
    }

    /// Keeps a well-formed address if it has letters in both cases.
    pub(super) fn note(&mut self, address: &[u8]) {
        let Some(&digits) = address.last_chunk::<40>() else { return };
        let has = |is_case: fn(&u8) -> bool| digits.iter().fold(false, |has, digit| has | is_case(digit));
        if has(u8::is_ascii_uppercase) && has(u8::is_ascii_lowercase) {
            self.addresses.push(Pending { digits, row: self.row, field: self.field });
        }
    }

    pub(crate) fn wrong_checksums(&self) -> impl Iterator<Item = (&Pending, Refusal)> {
        let lowercase: Vec<[u8; 40]> = self.addresses.iter().map(|a| a.digits.map(|digit| digit | 0x20)).collect();
        let hashes = keccak256_batch(&lowercase.iter().map(|digits| digits.as_slice()).collect::<Vec<_>>());
        let wrong = self.addresses.iter().zip(hashes).filter(|(address, hash)| is_wrong(&address.digits, hash));
        wrong.map(|(address, _)| (address, Fault::Checksum.of(&[b"0x", &address.digits[..]].concat())))
    }
}

/// A letter must be a capital exactly where the hash of the lowercase digits has a nibble of 8 or more.
/// Without branches, since they would be mispredicted on every other digit.
fn is_wrong(digits: &[u8; 40], hash: &B256) -> bool {
    let differs = |digit: u8, high_bit: u8| (digit > b'9') & ((digit < b'a') != (high_bit != 0));
    let pairs = digits.as_chunks().0.iter().zip(hash.0);
    pairs.fold(false, |wrong, (&[a, b], byte)| wrong | differs(a, byte & 0x80) | differs(b, byte & 0x08))
}
