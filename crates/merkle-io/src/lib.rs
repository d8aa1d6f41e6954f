//! From the lists that people have to roots, tree files and proofs, on top of [`merkle_core`].
//!
//! ```
//! use merkle_core::Scheme;
//! use merkle_io::{ListOptions, TreeFile};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (list, tree) = (folder.path().join("airdrop.csv"), folder.path().join("airdrop.tree"));
//! std::fs::write(&list, "name,amount\nalice,100\nbob,250\n")?;
//! let mut options = ListOptions::default();
//! options.scheme = Some(Scheme::OPENZEPPELIN);
//! options.types = Some("string,uint256".parse()?);
//!
//! let summary = merkle_io::build(&list, &options, &tree, &mut |_event| {})?;
//! assert_eq!(summary.totals[0].total, "350");
//!
//! let file = TreeFile::open(&tree)?;
//! let claim = file.claim_of_row(file.find("bob")?[0])?;
//! assert!(Scheme::OPENZEPPELIN.verify(summary.root, claim.leaf, claim.index, 2, &claim.proof));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Wherever a function takes the path of a list, `-` is standard input.

mod abi;
mod atomic;
mod audit;
mod diff;
mod error;
mod event;
mod export;
mod file;
mod identify;
mod keys;
mod leaf;
mod limits;
mod list;
mod options;
mod proof;
mod root;
mod solidity;
mod sparse;
mod summary;
mod verify;

pub use abi::{Types, Values};
pub use audit::{Audit, audit};
pub use diff::{Change, Diff, Row, diff};
pub use error::{BadRow, Error};
pub use event::Event;
pub use file::{Selector, TreeFile, append, build, update};
pub use identify::{Identification, Match, identify};
pub use leaf::LeafFormat;
pub use options::{ListOptions, ReadOptions};
pub use proof::{Claim, ConsistencyClaim, MultiClaim};
pub use root::root;
pub use sparse::{SparseClaim, SparseList};
pub use summary::{Summary, Total};
pub use verify::{Trusted, Verdict, verify};
