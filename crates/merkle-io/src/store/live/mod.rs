//! The live files: SQLite databases that hold nothing but numbered tiles, each with a checksum.
//!
//! ```text
//! log, log_writer ─ index ─┬─ tiles ─ database
//! map ─ subtree ───────────┘
//! ```

pub(super) mod database;
mod index;
pub(crate) mod log;
mod log_writer;
mod map;
mod subtree;
mod tiles;

pub(crate) use log_writer::LogWriter;
pub(crate) use map::{MapChange, StoredMap};
pub(crate) use tiles::Tiles;
