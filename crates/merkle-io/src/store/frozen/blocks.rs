//! The outer layer of a tree file: a body, a CRC-32 of each of its blocks, and the body's length.
//! No byte of the body is handed out before its block is checked.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufWriter, Read, Seek, SeekFrom, Write},
    ops::Range,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use crate::error::{Error, OnFile, Result};

const BLOCK_BYTES: u64 = 4096;
/// 64 MiB, which holds all the nodes of a million leaves.
const CACHED_BLOCKS: usize = 1 << 14;

pub(crate) struct BlockWriter<'a> {
    file: BufWriter<Checksummed<'a>>,
}

/// Sits under the buffer, so that it sees long writes.
struct Checksummed<'a> {
    file: &'a File,
    length: u64,
    block: crc32fast::Hasher,
    checksums: Vec<u8>,
}

impl Checksummed<'_> {
    fn end_block(&mut self) {
        self.checksums.extend(std::mem::take(&mut self.block).finalize().to_le_bytes());
    }
}

impl Write for Checksummed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        let mut rest = &bytes[..written];
        while !rest.is_empty() {
            let (part, after) = rest.split_at(rest.len().min((BLOCK_BYTES - self.length % BLOCK_BYTES) as usize));
            self.block.update(part);
            self.length += part.len() as u64;
            if self.length.is_multiple_of(BLOCK_BYTES) {
                self.end_block();
            }
            rest = after;
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl<'a> BlockWriter<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        let checksummed = Checksummed { file, length: 0, block: crc32fast::Hasher::new(), checksums: Vec::new() };
        Self { file: BufWriter::with_capacity(1 << 18, checksummed) }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        let mut body = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        if !body.length.is_multiple_of(BLOCK_BYTES) {
            body.end_block();
        }
        body.checksums.extend(body.length.to_le_bytes());
        body.file.write_all(&body.checksums)
    }
}

#[derive(Debug)]
pub(crate) struct BlockReader {
    pub(crate) path: PathBuf,
    pub(crate) length: u64,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    file: File,
    cache: HashMap<u64, Vec<u8>>,
}

impl BlockReader {
    pub(crate) fn new(mut file: File, path: PathBuf) -> Result<Self> {
        let size = file.seek(SeekFrom::End(0)).on_file("read", &path)?;
        let footer = read_at(&mut file, size.saturating_sub(8)..size).on_file("read", &path)?;
        let length = footer.first_chunk().map_or(u64::MAX, |&bytes| u64::from_le_bytes(bytes));
        let reader = Self { path, length, state: Mutex::new(State { file, cache: HashMap::new() }) };
        if length.checked_add(4 * length.div_ceil(BLOCK_BYTES) + 8) != Some(size) {
            return Err(reader.damaged("it is cut short, or its end is overwritten"));
        }
        Ok(reader)
    }

    pub(crate) fn damaged(&self, cause: impl Into<String>) -> Error {
        Error::Damaged { path: self.path.clone(), cause: cause.into() }
    }

    pub(crate) fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        if range.start > range.end || range.end > self.length {
            return Err(self.damaged("it points past its own end"));
        }
        if range.is_empty() {
            return Ok(Vec::new());
        }
        let blocks = range.start / BLOCK_BYTES..range.end.div_ceil(BLOCK_BYTES);
        let wanted = (range.start % BLOCK_BYTES) as usize..(range.end - blocks.start * BLOCK_BYTES) as usize;
        let State { file, cache } = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if blocks.end - blocks.start > 1 {
            let mut bytes = self.read_blocks(file, blocks)?;
            bytes.truncate(wanted.end);
            bytes.drain(..wanted.start);
            return Ok(bytes);
        }
        if let Some(block) = cache.get(&blocks.start) {
            return Ok(block[wanted].to_vec());
        }
        if cache.len() == CACHED_BLOCKS {
            cache.clear();
        }
        let block = self.read_blocks(file, blocks.clone())?;
        Ok(cache.entry(blocks.start).or_insert(block)[wanted].to_vec())
    }

    fn read_blocks(&self, file: &mut File, blocks: Range<u64>) -> Result<Vec<u8>> {
        let mut read = |range| read_at(file, range).on_file("read", &self.path);
        let bytes = read(blocks.start * BLOCK_BYTES..self.length.min(blocks.end * BLOCK_BYTES))?;
        let checksums = read(self.length + 4 * blocks.start..self.length + 4 * blocks.end)?;
        for ((number, block), checksum) in blocks.zip(bytes.chunks(BLOCK_BYTES as usize)).zip(checksums.chunks(4)) {
            if crc32fast::hash(block).to_le_bytes() != checksum {
                return Err(self.damaged(format!("the block at byte {} fails its checksum", number * BLOCK_BYTES)));
            }
        }
        Ok(bytes)
    }

    pub(crate) fn check_all(&self) -> Result<()> {
        const STEP: u64 = 256 * BLOCK_BYTES;
        (0..self.length.div_ceil(STEP)).try_for_each(|i| self.read(i * STEP..self.length.min((i + 1) * STEP)).map(drop))
    }
}

fn read_at(file: &mut File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
