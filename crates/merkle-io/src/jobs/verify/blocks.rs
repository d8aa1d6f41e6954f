//! Cuts a stream of JSON into blocks of whole proofs, so that each core can read its own.
//!
//! A block is JSON values in a row. If they were the items of an array, its brackets and commas have become spaces.

use memchr::{memchr_iter, memrchr_iter, memrchr2};
use serde::de::IgnoredAny;

use crate::{
    abi::cause_of,
    error::{Error, Result},
    limits::{DOCUMENT_BYTES, DOCUMENT_SIZE},
    read::{Block, Text},
};

/// Where the reader is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    /// Among values in a row, as in JSON Lines.
    Sequence,
    BeforeArray,
    BeforeFirstItem,
    BeforeItem,
    AfterItem,
}

pub(super) struct Blocks<'a> {
    text: Text<'a>,
    /// Read, and not yet handed out.
    pending: Vec<u8>,
    line: u64,
    place: Place,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(text: Text<'a>) -> Self {
        Self { text, pending: Vec::new(), line: 1, place: Place::Start }
    }

    pub(super) fn next(&mut self) -> Result<Option<Block>> {
        let mut searched = 0;
        while let Some(more) = self.text.next_block(<[u8]>::len)? {
            self.hold(&more.bytes)?;
            // Searching again only at twice the length keeps one long proof from taking quadratic time.
            if self.pending.len() < 2 * searched {
                continue;
            }
            searched = self.pending.len();

            let length = self.whole_values()?;
            // The last block takes all that is left, so that a short input is judged whole or not at all.
            if length > 0 && self.text.ended && self.text.buffer.is_empty() {
                return self.rest(length);
            } else if length > 0 {
                return Ok(Some(self.take(length)));
            }
        }
        let length = self.whole_values()?;
        self.rest(length)
    }

    fn hold(&mut self, more: &[u8]) -> Result<()> {
        if self.pending.len() + more.len() > DOCUMENT_BYTES || self.pending.try_reserve(more.len()).is_err() {
            let line = self.line;
            return Err(Error::Input(format!(
                "line {line}: one proof is past the limit of {DOCUMENT_SIZE}, or does not fit in memory"
            )));
        }
        self.pending.extend_from_slice(more);
        Ok(())
    }

    fn take(&mut self, length: usize) -> Block {
        let rest = self.pending.split_off(length);
        let block = Block { bytes: std::mem::replace(&mut self.pending, rest), line: self.line };
        self.line += memchr_iter(b'\n', &block.bytes).count() as u64;
        block
    }

    /// The last block, given the length of its whole values.
    fn rest(&mut self, whole: usize) -> Result<Option<Block>> {
        match self.place {
            Place::Start | Place::Sequence => {}
            Place::BeforeArray if self.pending[whole..].trim_ascii().is_empty() => {}
            _ => return Err(self.unreadable(self.pending.len(), "it is cut short, or more follows its array")),
        }
        Ok((!self.pending.is_empty()).then(|| self.take(self.pending.len())))
    }

    /// How many of the pending bytes are whole values.
    fn whole_values(&mut self) -> Result<usize> {
        if self.place == Place::Start && !self.pending.trim_ascii().is_empty() {
            self.place = if is_array_of_proofs(&self.pending) { Place::BeforeArray } else { Place::Sequence };
        }
        if self.place == Place::Sequence
            && let Some(length) = last_line_between_values(&self.pending)
        {
            return Ok(length);
        }

        // A proof ends in a bracket. Past the last one, half a number would look like bad JSON.
        let end = memrchr2(b'}', b']', &self.pending).map_or(0, |last| last + 1);
        let mut at = 0;
        while at < end {
            let after_mark = match (self.place, self.pending[at]) {
                (place, b' ' | b'\t' | b'\r' | b'\n') => Some(place),
                (Place::BeforeArray, b'[') => Some(Place::BeforeFirstItem),
                (Place::BeforeFirstItem | Place::AfterItem, b']') => Some(Place::BeforeArray),
                (Place::AfterItem, b',') => Some(Place::BeforeItem),
                (Place::AfterItem, _) => return Err(self.unreadable(at, "expected `,` or `]`")),
                (Place::BeforeArray, _) => return Err(self.unreadable(at, "more follows its array")),
                _ => None,
            };
            if let Some(place) = after_mark {
                if self.pending[at] != b'\n' {
                    self.pending[at] = b' ';
                }
                self.place = place;
                at += 1;
                continue;
            }

            let mut values = serde_json::Deserializer::from_slice(&self.pending[at..end]).into_iter::<IgnoredAny>();
            match values.next() {
                Some(Ok(_)) => at += values.byte_offset(),
                Some(Err(error)) if !error.is_eof() => return Err(unreadable_json(self.line_at(at), &error)),
                _ => break,
            }
            if self.place != Place::Sequence {
                self.place = Place::AfterItem;
            }
        }
        Ok(at)
    }

    fn line_at(&self, at: usize) -> u64 {
        self.line + memchr_iter(b'\n', &self.pending[..at]).count() as u64
    }

    fn unreadable(&self, at: usize, cause: &str) -> Error {
        Error::Input(format!("the JSON cannot be read: {cause} at line {}", self.line_at(at)))
    }
}

/// An array, but not the pair `[siblings, row]`, which is one proof.
pub(super) fn is_array_of_proofs(text: &[u8]) -> bool {
    let marks: Vec<u8> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    marks.starts_with(b"[") && !matches!(marks[..], [b'[', b'[', b'"' | b']'])
}

/// A line end is never inside a string, and inside a value a comma stands between two brackets. So one between
/// a closing and an opening bracket parts two values, and JSON Lines are cut without being parsed.
fn last_line_between_values(text: &[u8]) -> Option<usize> {
    let parts_values = |&at: &usize| {
        matches!(text.get(at + 1), Some(b'{' | b'[')) && matches!(text[..at].trim_ascii_end().last(), Some(b'}' | b']'))
    };
    memrchr_iter(b'\n', text).find(parts_values).map(|at| at + 1)
}

/// `error` is from text that starts on `line` of the input.
pub(super) fn unreadable_json(line: u64, error: &serde_json::Error) -> Error {
    let line = line + error.line().saturating_sub(1) as u64;
    Error::Input(format!("the JSON cannot be read: {} at line {line}", cause_of(error)))
}
