//! What reading one value needs from its list, and leaves for later. An EIP-55 checksum costs a hash, so those are put
//! off and checked as one batch.

use super::{Digits, Fault, Refusal, Style, add_checksums};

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
    digits: Digits,
    pub(crate) row: usize,
    pub(crate) field: usize,
}

impl Context {
    pub(crate) fn new(style: Style) -> Self {
        Self { style, ..Self::default() }
    }

    /// Keeps a well-formed address if it has letters in both cases.
    #[inline]
    pub(super) fn note(&mut self, address: &[u8]) {
        let Some(&digits) = address.last_chunk::<40>() else { return };
        // Of the hex digits, letters have the bit 0x40, and all but capitals have 0x20.
        let (mut capitals, mut small_letters) = (0, 0);
        for eight in digits.as_chunks().0.iter().copied().map(u64::from_le_bytes) {
            capitals |= eight >> 1 & !eight;
            small_letters |= eight >> 1 & eight;
        }
        if [capitals, small_letters].iter().all(|letters| letters & 0x2020_2020_2020_2020 != 0) {
            self.addresses.push(Pending { digits, row: self.row, field: self.field });
        }
    }

    pub(crate) fn wrong_checksums(&self) -> impl Iterator<Item = (&Pending, Refusal)> {
        let mut right: Vec<Digits> =
            self.addresses.iter().map(|address| address.digits.map(|digit| digit | 0x20)).collect();
        add_checksums(&mut right);

        let wrong = self.addresses.iter().zip(right).filter(|(address, right)| address.digits != *right);
        wrong.map(|(address, _)| (address, Fault::Checksum.of(&[b"0x", &address.digits[..]].concat())))
    }
}
