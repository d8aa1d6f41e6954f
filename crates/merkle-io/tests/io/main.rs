//! Lists, tree files and other tools' formats, through the public API.

mod audits;
mod edges;
mod edits;
mod floors;
mod identify;
mod lists;
mod proofs;
mod properties;
mod refusals;
mod support;
mod tree_files;
mod vectors;
