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
mod detect;
mod error;
mod event;
mod hashing;
mod jobs;
mod limits;
mod magic;
mod names;
mod pipeline;
mod printable;
mod read;
mod row;
mod search;
mod store;
mod tree_file;

pub use abi::{DecimalMark, Types, Values};
pub use error::{BadRow, Conflict, ConflictKind, Error};
pub use event::Event;
pub use jobs::{
    append::{append, append_expecting, append_if},
    audit::{Audit, AuditOptions, Checked, Doubt, FileAudit, Finding, Unproved, audit, audit_file, audit_with},
    build::{build, build_live},
    diff::{Change, Cumulative, Diff, Row},
    edit::{truncate, update, update_if},
    identify::{Identification, Match, identify},
    log::{LiveLog, LogWrite},
    map::{LiveMap, SparseWrite},
    prove::{Claim, ConsistencyClaim, MultiClaim, TreeAt},
    root::root,
    sparse::{SparseClaim, SparseList},
    verify::{Trusted, Verdict, verify, verify_stream},
};
pub use printable::printable;
pub use read::{ListOptions, ReadOptions};
pub use row::{LeafFormat, Summary, Total};
pub use store::{Expected, Selector};
pub use tree_file::{TreeFile, diff, diff_cumulative};
