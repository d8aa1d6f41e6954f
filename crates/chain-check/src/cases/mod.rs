//! What to ask a contract, and which answer is right. Nothing here talks to a node.

pub(crate) mod case;
pub(crate) mod claim;
pub(crate) mod contracts;
pub(crate) mod forgery;
pub(crate) mod seeded;
