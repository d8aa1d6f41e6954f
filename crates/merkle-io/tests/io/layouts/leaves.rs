//! The leaves that the search can find.
