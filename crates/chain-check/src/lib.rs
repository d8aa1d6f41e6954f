//! Checks Rust's roots and proofs against the Solidity verifiers on a real EVM, and measures their gas.
//!
//! ```text
//! command     flags, signals and printing
//! report      findings as a person reads them
//! checks      the default run, one tree, and the user's own contract
//! findings    what the checks found, as data
//! fork        an EVM in this process, over the state of the user's node
//! node        JSON-RPC through alloy, and our own anvil
//! cases       what to ask a contract, and which answer is right
//! ```
//!
//! Each of those folders uses only the ones under it.
//!
//! A *case* is one contract call with the answer that Rust gave. A *mismatch* is a case where Rust and
//! Solidity differ, or agree on the wrong verdict. Mismatches go in the [`Report`]; an `Err` means that
//! the check could not be made.
//!
//! ```
//! use chain_check::{Anvil, Chain, check_tree};
//! use merkle_core::{Scheme, Tree, keccak256};
//!
//! let tree = Tree::new(Scheme::FLARE, &["a", "b", "c"].map(keccak256))?;
//!
//! let anvil = Anvil::start()?;
//! let report = check_tree(&Chain::deploying(anvil.url())?, &tree, tree.root(), 0..3, &mut |_| ())?;
//! assert!(report.ok());
//! assert_eq!(report.accepted(), 3);
//! # anyhow::Ok(())
//! ```
//!
//! Every function blocks. From async code, call them through `spawn_blocking`.

mod cases;
mod checks;
mod command;
mod findings;
mod fork;
mod node;
mod report;

pub use checks::{suite::check_all, tree::check_tree};
#[doc(hidden)]
pub use command::main;
pub use findings::Report;
pub use node::{anvil::Anvil, chain::Chain};
