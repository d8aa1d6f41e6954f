//! The frozen file: one write, and the same bytes every time. docs/formats.md gives its layout.

pub(super) mod blocks;
pub(crate) mod write;
