//! The outer layer of a tree file: a body, a CRC-32 of each of its blocks, and the body's length.
//! No byte of the body is handed out before its block is checked.

use std::{
    collections::HashMap,
    fmt::Display,
    fs::File,
    io::{self, BufWriter, Write},
    ops::Range,
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use crate::{
    error::{Error, OnFile, Result},
    store::damaged,
};

const BLOCK_BYTES: u64 = 4096;
/// 64 MiB, which holds all the nodes of a million leaves.
const CACHED_BLOCKS: usize = 1 << 14;
/// A longer read is part of a pass over the whole file, which would fill the cache with blocks that it is done with.
const LONGEST_CACHED_READ: usize = 1024;

pub(super) struct BlockWriter<'a> {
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
    pub(super) fn new(file: &'a File) -> Self {
        let checksummed = Checksummed { file, length: 0, block: crc32fast::Hasher::new(), checksums: Vec::new() };
        Self { file: BufWriter::with_capacity(1 << 18, checksummed) }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    pub(super) fn finish(self) -> io::Result<()> {
        let mut body = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        if !body.length.is_multiple_of(BLOCK_BYTES) {
            body.end_block();
        }
        body.checksums.extend(body.length.to_le_bytes());
        body.file.write_all(&body.checksums)
    }
}

#[derive(Debug)]
pub(super) struct BlockReader {
    file: File,
    path: PathBuf,
    pub(super) length: u64,
    cache: Mutex<HashMap<u64, Vec<u8>>>,
}

impl BlockReader {
    pub(super) fn new(file: File, path: PathBuf) -> Result<Self> {
        let size = file.metadata().on_file("read", &path)?.len();
        let footer = read_at(&file, size.saturating_sub(8)..size).on_file("read", &path)?;
        let length = footer.first_chunk().map_or(u64::MAX, |&bytes| u64::from_le_bytes(bytes));
        if length.checked_add(4 * length.div_ceil(BLOCK_BYTES) + 8) != Some(size) {
            return Err(damaged(&path, "it is a tree file that is cut short, or whose end is overwritten"));
        }
        Ok(Self { file, path, length, cache: Mutex::default() })
    }

    pub(super) fn damaged(&self, cause: impl Display) -> Error {
        damaged(&self.path, cause)
    }

    pub(super) fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        if range.start > range.end || range.end > self.length {
            return Err(self.damaged("it points past its own end"));
        }
        if range.is_empty() {
            return Ok(Vec::new());
        }

        let blocks = range.start / BLOCK_BYTES..range.end.div_ceil(BLOCK_BYTES);
        let wanted = (range.start % BLOCK_BYTES) as usize..(range.end - blocks.start * BLOCK_BYTES) as usize;
        if blocks.end - blocks.start > 1 || wanted.len() > LONGEST_CACHED_READ {
            let mut bytes = self.read_blocks(blocks)?;
            bytes.truncate(wanted.end);
            bytes.drain(..wanted.start);
            return Ok(bytes);
        }

        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(block) = cache.get(&blocks.start) {
            return Ok(block[wanted].to_vec());
        }
        if cache.len() == CACHED_BLOCKS {
            cache.clear();
        }
        let block = self.read_blocks(blocks.clone())?;
        Ok(cache.entry(blocks.start).or_insert(block)[wanted].to_vec())
    }

    fn read_blocks(&self, blocks: Range<u64>) -> Result<Vec<u8>> {
        let read = |range| read_at(&self.file, range).on_file("read", &self.path);
        let bytes = read(blocks.start * BLOCK_BYTES..self.length.min(blocks.end * BLOCK_BYTES))?;
        let checksums = read(self.length + 4 * blocks.start..self.length + 4 * blocks.end)?;
        for ((number, block), checksum) in blocks.zip(bytes.chunks(BLOCK_BYTES as usize)).zip(checksums.chunks(4)) {
            if crc32fast::hash(block).to_le_bytes() != checksum {
                return Err(self.damaged(format!("the block at byte {} fails its checksum", number * BLOCK_BYTES)));
            }
        }
        Ok(bytes)
    }
}

/// Threads may call this at once.
pub(super) fn read_at(file: &File, range: Range<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    #[cfg(unix)]
    std::os::unix::fs::FileExt::read_exact_at(file, &mut bytes, range.start)?;
    #[cfg(not(unix))]
    {
        use std::io::{Read, Seek, SeekFrom};

        static CURSOR: Mutex<()> = Mutex::new(());
        let _turn = CURSOR.lock().unwrap_or_else(PoisonError::into_inner);
        let mut file = file;
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
    }
    Ok(bytes)
}
