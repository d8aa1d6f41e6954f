//! Some fields of every row, kept to find repeats and to index a tree file.

use alloy_primitives::B256;
use rayon::prelude::*;

use crate::{
    abi::{Type, WordType, describe_value},
    error::{BadRow, Error, Result, try_extend},
    event::{Event, Events},
    limits::REPORTED,
    row::{LeafFormat, Rows},
};

pub(crate) struct Keys {
    pub(crate) fields: Vec<usize>,
    keys: Vec<B256>,
    /// 0 for a row that comes from a tree file.
    lines: Vec<u64>,
}

/// A number for each row: the CRC-32 of its key above the row's place. Sorted, so equal keys are close.
pub(crate) fn index(keys: &[B256]) -> Vec<u64> {
    let mut index: Vec<u64> =
        keys.par_iter().enumerate().map(|(row, key)| fingerprint(key) << 32 | row as u64).collect();
    index.par_sort_unstable();
    index
}

/// Each row that repeats a key, after the first row with that key. In the order of the list.
pub(crate) fn repeats(keys: &[B256]) -> Vec<(usize, usize)> {
    repeats_in(keys, &index(keys))
}

fn repeats_in(keys: &[B256], index: &[u64]) -> Vec<(usize, usize)> {
    let mut repeats = Vec::new();
    for tied in index.chunk_by(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
        let mut rows: Vec<usize> = tied.iter().map(|&entry| entry as u32 as usize).collect();
        rows.sort_by_key(|&row| &keys[row]);
        for equal in rows.chunk_by(|&a, &b| keys[a] == keys[b]) {
            repeats.extend(equal[1..].iter().map(|&row| (equal[0], row)));
        }
    }
    repeats.sort_unstable_by_key(|&(_, row)| row);
    repeats
}

/// Where a row is. Minified JSON has all its rows on one line, and then the line alone does not say.
pub(super) fn place(line: u64, row: usize, shares_line: bool) -> String {
    if shares_line { format!("line {line}, row {row}") } else { format!("line {line}") }
}

pub(crate) fn fingerprint(key: &B256) -> u64 {
    crc32fast::hash(key.as_slice()).into()
}

impl Keys {
    pub(crate) fn new(fields: &[usize]) -> Self {
        Self { fields: fields.to_vec(), keys: Vec::new(), lines: Vec::new() }
    }

    /// `lines` is empty for rows that come from a tree file.
    pub(crate) fn extend(&mut self, format: &LeafFormat, rows: &Rows, lines: &[u64]) -> Result<()> {
        try_extend(&mut self.keys, rows.iter().map(|row| format.joint_key(&self.fields, row)))?;
        try_extend(&mut self.lines, (0..rows.len()).map(|i| lines.get(i).copied().unwrap_or(0)))
    }

    pub(crate) fn index(&self) -> Vec<u64> {
        index(&self.keys)
    }

    fn place(&self, row: usize) -> String {
        match self.lines[row] {
            0 => format!("row {row} of the tree"),
            line => place(line, row, self.lines.first() == self.lines.last()),
        }
    }

    fn describe(&self, format: &LeafFormat, row: usize) -> String {
        match format.fields[self.fields[0]].ty {
            _ if self.fields.len() > 1 => "the combination".into(),
            Type::Word(word) => describe_value(&word.value(self.keys[row])),
            _ => "the value".into(),
        }
    }

    /// Fails if a key repeats. `rule` says what forbids that.
    pub(crate) fn refuse_repeats(&self, format: &LeafFormat, column: &str, rule: &str) -> Result<()> {
        let repeats = repeats(&self.keys);
        let message = |first, row| {
            format!("{} is repeated from {}, but {rule}: merge the rows", self.describe(format, row), self.place(first))
        };
        let bad_row = |&(first, row): &(usize, usize)| BadRow {
            line: self.lines[row],
            column: Some(column.into()),
            message: message(first, row),
        };
        match repeats[..] {
            [] => Ok(()),
            [(first, row), ..] if self.lines[row] == 0 => {
                Err(Error::Input(format!("{}: {}", self.place(row), message(first, row))))
            }
            _ => Err(Error::BadRows {
                first: repeats.iter().take(REPORTED).map(bad_row).collect(),
                count: repeats.len() as u64,
            }),
        }
    }

    /// Names the rows that repeat a key, and returns how many do.
    pub(crate) fn warn_of_repeats(&self, index: &[u64], format: &LeafFormat, events: Events) -> u64 {
        let repeats = repeats_in(&self.keys, index);
        for &(first, row) in repeats.iter().take(REPORTED) {
            let (key, first, row) = (self.describe(format, row), self.place(first), self.place(row));
            events(Event::Warning(format!("duplicate key: {key} is on {first} and on {row}")));
        }
        if repeats.len() > REPORTED {
            events(Event::Warning(format!("{} more rows have a duplicate key", repeats.len() - REPORTED)));
        }
        if !repeats.is_empty() {
            hint_at_wider_key(format, &self.fields, events);
        }
        repeats.len() as u64
    }
}

/// With a row for each account and token, an account repeats, and one total adds up different tokens.
pub(crate) fn hint_at_wider_key(format: &LeafFormat, key: &[usize], events: Events) {
    let addresses = format.fields.iter().filter(|field| field.ty == Type::Word(WordType::Address));
    if key.len() == 1 && addresses.count() > 1 {
        events(Event::Note(
            "if each row is for an account and a token, name those columns with --key ACCOUNT,TOKEN: \
             rows then differ by both, and each token has its own total"
                .into(),
        ));
    }
}
