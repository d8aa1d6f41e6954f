//! The search for how a file's rows became its root.

pub(crate) mod guess;

/// Opens a list as [`list::open`](crate::list::open) does. A published file brings the options that are not given.
pub(crate) use crate::list::open;
