//! The live files: SQLite databases that hold nothing but numbered tiles, each with a checksum.
//!
//! ```text
//!       ┌─ log, log_writer ─ index ─┐
//! open ─┤                           ├─ tiles ─ database ─ failure
//!       └─ map ─ subtree ───────────┘
//! ```

mod database;
mod failure;
mod index;
mod log;
mod log_writer;
mod map;
mod open;
mod subtree;
mod tiles;

pub(super) use log::Log;
pub(crate) use log_writer::LogWriter;
pub(crate) use map::{MapChange, StoredMap};
pub(super) use open::{Evicted, evict};
pub(crate) use open::{open_snapshot, open_to_write};
pub(crate) use tiles::Tiles;
