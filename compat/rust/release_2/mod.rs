//! What release 2 added.

mod merkle_core;
mod merkle_io;
