//! Keccak Merkle trees for EVM contracts: hashes in, roots and proofs out.
//!
//! ```text
//!               root              A *leaf* is a hash at the bottom, and its *index* counts from
//!             /      \            the left. Every hash in the tree is a *node*. A *proof* lists
//!          abcd       e           the *siblings* on the way from a leaf to the *root*: for c,
//!         /    \      |           they are d, ab and e. A *row* is a leaf's place in the input,
//!       ab      cd    e           which is its index unless the *scheme* sorts.
//!      /  \    /  \   |
//!     a    b  c    d  e
//! ```
//!
//! ```
//! use merkle_core::{Prover, Scheme, Tree, keccak256};
//!
//! let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
//! let tree = Tree::new(Scheme::POSITIONAL, &leaves)?;
//! let proof = tree.proof(2)?;
//!
//! assert!(Scheme::POSITIONAL.verify(tree.root(), leaves[2], 2, 5, &proof));
//! assert!(!Scheme::POSITIONAL.verify(tree.root(), leaves[2], 3, 5, &proof));
//! # Ok::<(), merkle_core::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | compute a root, or verify a proof | [`Scheme`] |
//! | keep a tree, prove from it, change it | [`Tree`], [`Prover`] |
//! | prove from a range of leaves alone | [`Slice`] |
//! | prove against the root of an earlier size | [`Earlier`] |
//! | follow a growing list in O(log n) space | [`Accumulator`] |
//! | prove that a key is present or absent | [`SparseTree`] |
//!
//! Without the `std` and `parallel` features, both on by default, the crate needs only `alloc`.
//! With `std`, setting `MERKLE_NO_AVX512` in the environment keeps the hashing to AVX2.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod accumulator;
mod consistency;
mod earlier;
mod error;
mod hash;
mod kind;
mod layout;
mod level;
mod multiproof;
mod order;
mod padding;
mod parallel;
mod placeholders;
mod prover;
mod scheme;
mod slice;
mod sparse;
mod tree;
mod verify;

pub use accumulator::Accumulator;
pub use alloy_primitives::{B256, U256};
pub use earlier::Earlier;
pub use error::Error;
pub use hash::{keccak256, keccak256_batch};
pub use kind::ProofKind;
pub use layout::Layout;
pub use multiproof::{Multiproof, SortedMultiproof};
pub use placeholders::{from_placeholders, to_placeholders};
pub use prover::Prover;
pub use scheme::{LeafEncoding, Order, Scheme};
pub use slice::Slice;
pub use sparse::{SparseProof, SparseSibling, SparseTree};
pub use tree::Tree;

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
