//! Finds repeats for a warning, in 10 bytes a row. [`Keys`](super::Keys) takes 48, to be sure enough to refuse them.

use std::{collections::HashMap, iter::repeat_n};

use alloy_primitives::B256;

use super::{LeafFormat, Rows, keys::place};
use crate::{
    error::{Result, out_of_memory, try_extend},
    event::{Event, Events},
    limits::REPORTED,
};

/// The characters of a key that a warning shows.
const LONGEST_KEY: usize = 140;

/// A 64-bit fingerprint of some fields of each row. A repeat is never missed, and is false about once in 2^64 pairs.
pub(crate) struct Repeats {
    fields: Vec<usize>,
    fingerprints: Vec<u64>,
    /// All of those. Asking it is far faster than a sort, and tells of a repeat while its row is still at hand.
    seen: Sieve,
    /// The rows that it took for repeats: all that are, and a few in a hundred of the others.
    suspects: Vec<u32>,
    /// The first of those rows' keys, in words.
    keys: HashMap<usize, String>,
    /// Only the rows that are not on the line after the row before them.
    jumps: Vec<Jump>,
    most_rows: usize,
}

struct Jump {
    row: usize,
    line: u64,
}

impl Repeats {
    /// It stops looking once it has `most_rows`.
    pub(crate) fn new(fields: &[usize], most_rows: usize) -> Self {
        Self {
            fields: fields.to_vec(),
            fingerprints: Vec::new(),
            seen: Sieve(Vec::new()),
            suspects: Vec::new(),
            keys: HashMap::new(),
            jumps: Vec::new(),
            most_rows: most_rows.min(u32::MAX as usize),
        }
    }

    pub(crate) fn extend(&mut self, format: &LeafFormat, rows: &Rows, lines: &[u64]) -> Result<()> {
        let start = self.fingerprints.len();
        let lines = &lines[..lines.len().min(self.most_rows - start)];
        for (offset, &line) in lines.iter().enumerate() {
            if offset == 0 || line != lines[offset - 1] + 1 {
                try_extend(&mut self.jumps, [Jump { row: start + offset, line }].into_iter())?;
            }
        }

        let fingerprint = |row| self.fields.iter().fold(0, |so_far, &field| absorb(so_far, format.key(field, row)));
        try_extend(&mut self.fingerprints, rows.iter().take(lines.len()).map(fingerprint))?;
        if self.fingerprints.len() > self.seen.capacity() {
            self.seen = Sieve::of(self.fingerprints[..start].iter().copied(), self.fingerprints.len())?;
        }

        for row in start..self.fingerprints.len() {
            if self.seen.insert(self.fingerprints[row]) {
                try_extend(&mut self.suspects, [row as u32].into_iter())?;
                // Far more than are wrongly suspected, so those that are reported are among them.
                if self.keys.len() < 4 * REPORTED + row / 16 {
                    self.keys.try_reserve(1).map_err(out_of_memory)?;
                    self.keys.insert(
                        row,
                        format.describe(&self.fields, rows.get(row - start)).chars().take(LONGEST_KEY).collect(),
                    );
                }
            }
        }
        Ok(())
    }

    /// Says which lines repeat a `noun`, and returns whether any do.
    pub(crate) fn warn(self, noun: &str, consequence: &str, events: Events) -> Result<bool> {
        let suspects = self.suspects.iter().map(|&row| self.fingerprints[row as usize]);
        let suspects = Sieve::of(suspects, self.fingerprints.len().min(8 * self.suspects.len()))?;
        let (mut first_rows, mut count) = (HashMap::new(), 0);
        for (row, &fingerprint) in self.fingerprints.iter().enumerate() {
            if !suspects.contains(fingerprint) {
                continue;
            }
            first_rows.try_reserve(1).map_err(out_of_memory)?;
            let first = *first_rows.entry(fingerprint).or_insert(row);
            if first == row {
                continue;
            }
            count += 1;
            if count <= REPORTED {
                let (key, places) = (self.keys.get(&row).map_or("one", String::as_str), self.places(first, row));
                events(Event::Warning(format!("duplicate {noun}: {key} is {places}{consequence}")));
            }
        }
        if count > REPORTED {
            events(Event::Warning(format!("{} more rows have a duplicate {noun}", count - REPORTED)));
        }
        Ok(count > 0)
    }

    fn places(&self, first: usize, second: usize) -> String {
        let (first_line, line) = (self.line(first), self.line(second));
        format!(
            "on {} and on {}",
            place(first_line, first, first_line == line),
            place(line, second, first_line == line)
        )
    }

    fn line(&self, row: usize) -> u64 {
        let jump = &self.jumps[self.jumps.partition_point(|jump| jump.row <= row) - 1];
        jump.line + (row - jump.row) as u64
    }
}

/// A set of fingerprints that may hold a few more than were put in: a Bloom filter, with each one's bits in one word.
struct Sieve(Vec<u64>);

impl Sieve {
    /// It takes one or two bytes for each of `capacity`.
    fn of(fingerprints: impl Iterator<Item = u64>, capacity: usize) -> Result<Self> {
        let mut sieve = Self(Vec::new());
        try_extend(&mut sieve.0, repeat_n(0, capacity.div_ceil(8).next_power_of_two()))?;
        for fingerprint in fingerprints {
            sieve.insert(fingerprint);
        }
        Ok(sieve)
    }

    fn capacity(&self) -> usize {
        8 * self.0.len()
    }

    /// A fingerprint's word, and its bits there.
    fn locate(&self, fingerprint: u64) -> (usize, u64) {
        let bit = |shift: u32| 1 << (fingerprint >> shift & 63);
        (fingerprint as usize & (self.0.len() - 1), bit(58) | bit(52) | bit(46))
    }

    fn contains(&self, fingerprint: u64) -> bool {
        let (word, bits) = self.locate(fingerprint);
        self.0[word] & bits == bits
    }

    /// Returns whether it seemed to be there already.
    fn insert(&mut self, fingerprint: u64) -> bool {
        let (word, bits) = self.locate(fingerprint);
        let before = self.0[word];
        self.0[word] |= bits;
        before & bits == bits
    }
}

fn absorb(fingerprint: u64, key: B256) -> u64 {
    key.as_chunks().0.iter().fold(fingerprint, |so_far, &part| mix(so_far ^ u64::from_le_bytes(part)))
}

/// Spreads each bit over all the others, and loses none.
fn mix(value: u64) -> u64 {
    let spread = value.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let spread = (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    spread ^ spread >> 32
}
