//! Works out a file's form: its separator, its header, and the tables in its JSON.
//!
//! ```text
//! text ─┬─ dialect, header ─┬─ open ──────> List, when the types are known
//!       └─ json ────────────┴─ in_memory ─> Sheet, when they are not
//! ```

mod dialect;
mod header;
mod in_memory;
mod json;
mod open;
mod sheet;

pub(crate) use header::is_name;
pub(crate) use in_memory::{Book, InMemoryFile, Written};
pub(crate) use json::choose::several_tables;
pub(crate) use json::find::Fact;
pub(crate) use json::published::Dump;
pub(crate) use json::shape::is_uniform;
pub(crate) use open::{is_blank, needs_recipe, open};
pub(crate) use sheet::written::{Extent, span_of};
pub(crate) use sheet::{Origin, Sheet};
