//! Reads a list whose form is known into batches of encoded rows and their leaves. It guesses nothing.
//!
//! ```text
//! bytes ─ decode ─ text ─ csv or json ─ columns ─ batch ─ order ─> rows and leaves
//! ```

mod batch;
mod body;
mod columns;
mod csv;
mod decode;
pub(crate) mod index_column;
mod joined;
mod json;
mod list;
mod options;
mod order;
mod recipe;
mod record;
pub(crate) mod source;
mod text;
mod warnings;
mod watch;

pub(crate) use batch::{Batch, Encoder};
pub(crate) use body::Body;
pub(crate) use columns::Columns;
pub(crate) use csv::{Records, whole_records};
pub(crate) use json::document::{Document, Top};
pub(crate) use json::layout::{Heading, Layout, Place, step_name};
pub(crate) use json::path::{Path as JsonPath, Step};
pub(crate) use json::row::{JsonRow, Outer, json_lines};
pub(crate) use json::value::{Entry, Json};
pub(crate) use list::{List, Published, Request, no_rows};
pub(crate) use options::shell_word;
pub use options::{ListOptions, ReadOptions};
pub(crate) use order::sort_key;
pub(crate) use recipe::{LeafField, Recipe, named};
pub(crate) use record::Record;
pub(crate) use source::{Source, group_members, locate, member_count, parse_scale, same_name};
pub(crate) use text::{Block, Text, not_utf8};
pub(crate) use watch::WATCHED_ROWS;
