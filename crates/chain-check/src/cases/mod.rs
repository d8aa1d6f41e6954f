//! What to ask a contract, and which answer is right. Nothing here talks to a node.

pub(crate) mod abi;
pub(crate) mod binding;
pub(crate) mod case;
pub(crate) mod claim;
pub(crate) mod contracts;
pub(crate) mod due;
pub(crate) mod forgery;
pub(crate) mod message;
pub(crate) mod payment;
pub(crate) mod plan;
pub(crate) mod price;
pub(crate) mod reasons;
pub(crate) mod row;
pub(crate) mod seeded;
pub(crate) mod sparse_claim;
pub(crate) mod step;
mod step_files;
pub(crate) mod text;
pub(crate) mod value;
