//! Splits delimited text into cells, with RFC 4180's quoting.
//!
//! The `csv` crate is not used because it repairs bad quoting without a word: it reads `"1"0` as 10, and
//! an open quote swallows the rest of the file.

use std::borrow::Cow;

use memchr::{memchr, memchr3, memrchr2};

use super::text::count_lines;
use crate::{
    abi::{Cell, Form},
    limits,
};

pub(crate) struct Records<'a> {
    pub(crate) rest: &'a [u8],
    pub(crate) line: u64,
    pub(crate) separator: u8,
}

impl<'a> Records<'a> {
    /// Reads the next record into `cells`. Gives its line, and what is wrong with it, if anything.
    #[inline]
    pub(crate) fn next(&mut self, cells: &mut Vec<Cell<'a>>) -> Option<(u64, Option<&'static str>)> {
        if self.rest.is_empty() {
            return None;
        }
        cells.clear();
        let (line, mut fault) = (self.line, None);
        loop {
            let cell = if self.rest.starts_with(b"\"") { self.quoted(&mut fault) } else { Cell::plain(self.plain()) };
            if cells.len() < limits::COLUMNS {
                cells.push(cell);
            } else {
                fault = Some("the row is past the limit of 16384 cells: put one row on each line");
            }
            let is_last = self.rest.first() != Some(&self.separator);
            self.rest = self.rest.strip_prefix(b"\r\n").or(self.rest.get(1..)).unwrap_or_default();
            if is_last {
                self.line += 1;
                return Some((line, fault));
            }
        }
    }

    /// The cells of the next record as they are written, quotes and all.
    pub(crate) fn written_cells(mut self) -> Vec<&'a [u8]> {
        let mut cells = Vec::new();
        loop {
            let start = self.rest;
            if start.starts_with(b"\"") {
                self.quoted(&mut None);
            } else {
                self.plain();
            }
            cells.push(&start[..start.len() - self.rest.len()]);
            let Some(rest) = self.rest.strip_prefix(&[self.separator]) else { return cells };
            self.rest = rest;
        }
    }

    /// The value of one of those.
    pub(crate) fn cell(mut self) -> Cell<'a> {
        if self.rest.starts_with(b"\"") { self.quoted(&mut None) } else { Cell::plain(self.rest) }
    }

    /// Takes the text up to the cell's end.
    fn plain(&mut self) -> &'a [u8] {
        let end = memchr3(self.separator, b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        text
    }

    #[inline(never)]
    fn quoted(&mut self, fault: &mut Option<&'static str>) -> Cell<'a> {
        let Some(close) = closing_quote(self.rest, 0) else {
            *fault = Some("a quote is never closed: close it, or remove it");
            self.rest = &[];
            return Cell::default();
        };
        let inner = &self.rest[1..close];
        self.rest = &self.rest[close + 1..];
        self.line += count_lines(inner);
        if !self.plain().trim_ascii().is_empty() {
            *fault = Some("text follows a closing quote: inside quotes, write a quote as \"\"");
        }
        let text = if inner.contains(&b'"') {
            // Quotes come in pairs here, so every other piece between them is empty.
            Cow::Owned(inner.split(|&byte| byte == b'"').step_by(2).collect::<Vec<_>>().join(&b'"'))
        } else {
            Cow::Borrowed(inner)
        };
        Cell { text, form: Form::Quoted }
    }
}

fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let mut from = open + 1;
    loop {
        let quote = from + memchr(b'"', &text[from..])?;
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The length of the complete lines that `text` starts with.
pub(super) fn whole_lines(text: &[u8]) -> usize {
    memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1)
}

/// The length of the complete records that `text` starts with: a line end in quotes ends none.
pub(crate) fn whole_records(text: &[u8], separator: u8) -> usize {
    let (mut length, mut from) = (0, 0);
    loop {
        let quote = memchr(b'"', &text[from..]).map(|at| from + at);
        match whole_lines(&text[from..quote.unwrap_or(text.len())]) {
            0 => {}
            lines => length = from + lines,
        }
        let opens_cell = |quote: usize| quote == 0 || [separator, b'\n', b'\r'].contains(&text[quote - 1]);
        match quote.and_then(|quote| if opens_cell(quote) { closing_quote(text, quote) } else { Some(quote) }) {
            Some(last_quote) => from = last_quote + 1,
            None => return length,
        }
    }
}
