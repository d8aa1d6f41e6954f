//! Finds the rows in JSON of any layout, and what the file states beside them.
//!
//! ```text
//! {"root": "0x…", "claims": {"0xA…": {"index": 0, "tokens": {"0xT…": {"amount": 5, "proof": […]}}}}}
//!  └── a fact ─┘             └ key ┘   └ outer ┘             └ key2┘  └────────── a row ────────┘
//! ```
//!
//! A *table* is all the rows at one *path*, which here is `claims.*.tokens.*`.

pub(super) mod choose;
pub(super) mod find;
mod flags;
mod headings;
mod level;
pub(super) mod published;
pub(super) mod shape;
pub(super) mod syntax;
pub(super) mod table;
