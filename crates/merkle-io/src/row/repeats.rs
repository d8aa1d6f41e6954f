//! Finds repeats for a warning, at a fraction of the memory that [`Keys`](super::Keys) takes to refuse them.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{LeafFormat, Rows};
use crate::{
    error::{Result, try_extend},
    event::{Event, Events},
    limits::REPORTED,
};

/// A 64-bit fingerprint of some fields of each row. A repeat is never missed, and is false about once in 2^64 pairs.
pub(crate) struct Repeats {
    fields: Vec<usize>,
    fingerprints: Vec<u64>,
    lines: Vec<u64>,
    most_rows: usize,
}

/// The lines of two rows that agree.
struct Repeat {
    first_line: u64,
    line: u64,
}

impl Repeats {
    /// It stops looking once it has `most_rows`.
    pub(crate) fn new(fields: &[usize], most_rows: usize) -> Self {
        Self { fields: fields.to_vec(), fingerprints: Vec::new(), lines: Vec::new(), most_rows }
    }

    pub(crate) fn extend(&mut self, format: &LeafFormat, rows: &Rows, lines: &[u64]) -> Result<()> {
        let room = self.most_rows - self.lines.len();
        let fingerprint = |row| {
            let mut fingerprint = 0;
            for &field in &self.fields {
                for &part in format.key(field, row).as_chunks().0 {
                    fingerprint = mix(fingerprint ^ u64::from_le_bytes(part));
                }
            }
            fingerprint
        };
        try_extend(&mut self.fingerprints, rows.iter().take(room).map(fingerprint))?;
        try_extend(&mut self.lines, lines.iter().take(room).copied())
    }

    /// Says which lines repeat a `noun`, and returns whether any do.
    pub(crate) fn warn(self, noun: &str, consequence: &str, events: Events) -> bool {
        let repeats = self.find();
        for Repeat { first_line, line } in repeats.iter().take(REPORTED) {
            events(Event::Warning(format!(
                "duplicate {noun}: one is on line {first_line} and on line {line}{consequence}"
            )));
        }
        if repeats.len() > REPORTED {
            events(Event::Warning(format!("{} more rows have a duplicate {noun}", repeats.len() - REPORTED)));
        }
        !repeats.is_empty()
    }

    /// In the order of the list.
    fn find(self) -> Vec<Repeat> {
        let mut sorted = self.fingerprints.clone();
        sorted.par_sort_unstable();
        let repeated = sorted.windows(2).filter(|pair| pair[0] == pair[1]);
        let mut first_lines: HashMap<u64, Option<u64>> = repeated.map(|pair| (pair[0], None)).collect();

        let mut repeats = Vec::new();
        for (fingerprint, line) in self.fingerprints.into_iter().zip(self.lines) {
            match first_lines.get_mut(&fingerprint) {
                Some(Some(first_line)) => repeats.push(Repeat { first_line: *first_line, line }),
                Some(unseen) => *unseen = Some(line),
                None => {}
            }
        }
        repeats
    }
}

/// Spreads each bit over all the others, and loses none.
fn mix(value: u64) -> u64 {
    let spread = (value ^ value >> 32).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
