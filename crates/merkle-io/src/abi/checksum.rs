//! EIP-55: a letter of an address is a capital where the hash of its lowercase digits has a nibble of 8 or more.

use crate::hashing::hash_each;

/// An address, without its `0x`.
pub(crate) type Digits = [u8; 40];

/// Takes lowercase addresses, and hashes them as one batch.
pub(crate) fn add_checksums(addresses: &mut [Digits]) {
    // Without branches, since they would be mispredicted on every other digit.
    let cased = |digit: u8, high_bit: u8| digit - 0x20 * u8::from((digit > b'9') & (high_bit != 0));

    let hashes = hash_each(&*addresses);
    for (digits, hash) in addresses.iter_mut().zip(hashes) {
        for ([first, second], byte) in digits.as_chunks_mut().0.iter_mut().zip(hash.0) {
            *first = cased(*first, byte & 0x80);
            *second = cased(*second, byte & 0x08);
        }
    }
}
