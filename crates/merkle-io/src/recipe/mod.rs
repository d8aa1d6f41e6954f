//! The search for how a file's rows became its root.

pub(crate) mod guess;
