//! Lists, tree files and other tools' formats, through the public API.

mod audits;
mod campaigns;
mod cells;
mod documents;
mod edges;
mod edits;
mod floors;
mod following;
mod forgeries;
mod identify;
mod layouts;
mod lists;
mod live_files;
mod live_logs;
mod live_maps;
mod proofs;
mod properties;
mod refusals;
mod replacing;
mod stored_rules;
mod stores;
mod support;
mod tree_files;
mod vectors;
