//! A list's bytes as UTF-8, in blocks of whole rows.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memchr_iter;

use super::decode::{Gzip, Utf16};
use crate::{
    error::{Error, OnFile, Result},
    limits::{self, MIB},
    magic::TREE_FILE_MAGIC,
};

/// Small enough that a block and its rows stay in a core's cache.
const BLOCK_BYTES: usize = 128 << 10;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// How files that are no text begin, and what to say.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", SPREADSHEET),
    (b"\xd0\xcf\x11\xe0", SPREADSHEET),
    (GZIP_MAGIC, "is compressed twice: unpack it"),
    (b"SQLite f", "is a live tree or another database, where a list is needed: `merkle inspect` shows a tree's root"),
    (b"\xff\xfe\0\0", "is UTF-32: save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32: save it as UTF-8"),
    (TREE_FILE_MAGIC, "is a tree file, where a list is needed: `merkle inspect` shows its root"),
];
const SPREADSHEET: &str = "is a spreadsheet (.xlsx, .xls or .ods) or an archive. A spreadsheet's numbers are floats, \
                           which round: format the amounts as text, and save as CSV";

pub(crate) struct Text<'a> {
    pub(crate) path: PathBuf,
    reader: Box<dyn Read + 'a>,
    /// The size of the text, if known.
    pub(crate) total: Option<u64>,
    /// Read but not yet handed out. It starts at a row.
    pub(crate) buffer: Vec<u8>,
    pub(crate) ended: bool,
    /// The line at the start of the buffer, and the bytes before it.
    pub(crate) line: u64,
    pub(crate) done: u64,
}

pub(crate) struct Block {
    pub(crate) bytes: Vec<u8>,
    /// The line at its start.
    pub(crate) line: u64,
}

impl<'a> Text<'a> {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(Path::new("standard input"), Box::new(io::stdin()), None);
        }
        let file = File::open(path).on_file("open", path)?;
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        Self::new(path, Box::new(file), size)
    }

    fn new(path: &Path, mut reader: Box<dyn Read + 'a>, mut total: Option<u64>) -> Result<Self> {
        let mut start = first_bytes(&mut reader).on_file("read", path)?;
        if start.starts_with(GZIP_MAGIC) {
            reader = Box::new(Gzip::new(Cursor::new(start).chain(reader)));
            start = first_bytes(&mut reader).on_file("read", path)?;
            total = None;
        }
        if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(Error::Input(format!("{} {what}", path.display())));
        }
        let (encoding, mark_bytes) = Encoding::for_bom(&start).unwrap_or(match start[..] {
            [1..=0x7f, 0, _, 0, ..] => (UTF_16LE, 0),
            [0, 1..=0x7f, 0, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        reader = Box::new(Cursor::new(start.split_off(mark_bytes)).chain(reader));
        if encoding != UTF_8 {
            reader = Box::new(Utf16::new(reader, encoding));
            total = total.map(|total| total / 2);
        }
        Ok(Self::decoded(path, reader, total))
    }

    /// Text that has been through [`new`](Self::new) already. A second look at its first bytes could decode it again.
    pub(crate) fn decoded(path: &Path, reader: Box<dyn Read + 'a>, total: Option<u64>) -> Self {
        Self { path: path.into(), reader, total, buffer: Vec::new(), ended: false, line: 1, done: 0 }
    }

    /// Reads until the buffer has `length` bytes, or the text ends.
    fn fill(&mut self, length: usize) -> Result<()> {
        let wanted = length.saturating_sub(self.buffer.len());
        if !self.ended {
            self.buffer.try_reserve_exact(wanted).map_err(io::Error::from).on_file("read", &self.path)?;
            let read = self.reader.by_ref().take(wanted as u64).read_to_end(&mut self.buffer);
            self.ended = read.on_file("read", &self.path)? < wanted;
        }
        Ok(())
    }

    /// Reads more, unless the text has ended or the buffer has passed `limit`.
    fn grow(&mut self, limit: usize) -> Result<bool> {
        let grows = !self.ended && self.buffer.len() <= limit;
        self.fill(self.buffer.len().saturating_mul(2).clamp(BLOCK_BYTES, limit + 2))?;
        Ok(grows)
    }

    /// Reads enough to tell the list's form: `lines` lines with something on them, if there are so many.
    pub(crate) fn read_ahead(&mut self, lines: usize) -> Result<()> {
        let is_filled = |line: &&[u8]| line.iter().any(|byte| !b" \t,;".contains(byte));
        while self.grow(limits::ROW_BYTES)? {
            if self.buffer.split(|byte| b"\r\n".contains(byte)).filter(is_filled).nth(lines).is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Takes the first `length` bytes of the buffer.
    pub(crate) fn take(&mut self, length: usize) -> Block {
        let rest = self.buffer.split_off(length);
        let block = Block { bytes: std::mem::replace(&mut self.buffer, rest), line: self.line };
        self.line += count_lines(&block.bytes);
        self.done += length as u64;
        block
    }

    /// The next rows. `whole_rows` says how many bytes of some text they are.
    pub(crate) fn next_block(&mut self, whole_rows: impl Fn(&[u8]) -> usize) -> Result<Option<Block>> {
        self.fill(BLOCK_BYTES)?;
        loop {
            // A last CR may be half of a CRLF.
            let settled = self.buffer.strip_suffix(b"\r").unwrap_or(&self.buffer);
            let length = if self.ended { self.buffer.len() } else { whole_rows(settled) };
            if length > 0 || self.ended {
                return Ok((length > 0).then(|| self.take(length)));
            }
            if !self.grow(limits::ROW_BYTES)? {
                return Err(self.row_too_long());
            }
        }
    }

    pub(crate) fn row_too_long(&self) -> Error {
        let (line, limit) = (self.line, limits::ROW_BYTES / MIB);
        Error::Input(format!("line {line}: the row is longer than the limit of {limit} MiB. Is a quote left open?"))
    }

    /// All that is left, for formats that cannot be read row by row.
    pub(crate) fn read_whole(&mut self) -> Result<Vec<u8>> {
        let limit = limits::DOCUMENT_BYTES;
        let size = self.total.map_or(0, |total| usize::try_from(total).unwrap_or(usize::MAX));
        if size <= limit {
            self.fill(size + 1)?;
            while self.grow(limit)? {}
        }
        if size.max(self.buffer.len()) > limit {
            let (path, limit) = (self.path.display(), limits::DOCUMENT_SIZE);
            return Err(Error::Input(format!("{path} must be read whole, and is past the limit of {limit} for that")));
        }
        Ok(std::mem::take(&mut self.buffer))
    }
}

/// Enough to tell what kind of file it is.
fn first_bytes(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    reader.take(8).read_to_end(&mut start)?;
    Ok(start)
}

/// The error for JSON that starts on `line`, and is UTF-8 only as far as `valid`.
pub(crate) fn not_utf8(line: u64, valid: &[u8]) -> Error {
    let line = line + count_lines(valid);
    Error::Input(format!("line {line} is not UTF-8, as JSON must be: save the file as UTF-8"))
}

/// Line ends, each of which is LF, CRLF or CR.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}
