//! Keccak-f[1600]'s constants, from FIPS 202. Word `(x, y)` of the state is at `x + 5 * y`.

/// The word that ρ and π bring to `(x, y)`, and the bits that they rotate it by.
#[inline(always)]
pub(super) const fn source(x: usize, y: usize) -> (usize, usize) {
    const ROTATIONS: [usize; 25] =
        [0, 1, 62, 28, 27, 36, 44, 6, 55, 20, 3, 10, 43, 25, 39, 41, 45, 15, 21, 8, 18, 2, 61, 56, 14];
    let word = (x + 3 * y) % 5 + 5 * x;
    (word, ROTATIONS[word])
}

/// ι's constants, from the shift register of section 3.2.5.
pub(super) const ROUND_CONSTANTS: [u64; 24] = {
    let mut constants = [0; 24];
    let (mut register, mut step) = (1u8, 0);
    while step < 24 * 7 {
        constants[step / 7] |= ((register & 1) as u64) << ((1 << (step % 7)) - 1);
        register = (register << 1) ^ ((register >> 7) * 0x71);
        step += 1;
    }
    constants
};
