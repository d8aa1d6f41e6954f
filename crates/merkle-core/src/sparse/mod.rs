//! A map from 32-byte keys to 32-byte values, with proofs of presence and absence.
//!
//! An empty subtree is zero. A subtree with one *entry* is that entry's leaf, at whatever depth it
//! stands. Any other is a *branch*, split on bit `depth` of the key, least significant first.
//!
//! ```text
//!            root
//!       bit 0 / \
//!            *   key ..1
//!     bit 1 / \
//!    key ..00  key ..10
//! ```

mod build;
mod proof;
mod replay;

use alloc::vec::Vec;

use alloy_primitives::{B256, U256};

use crate::{keccak256, scheme::Pairing};
pub use proof::SparseProof;
pub use replay::SparseSibling;

/// The third word of a leaf's message, which keeps it apart from a branch's two.
const LEAF_TAG: B256 = B256::with_last_byte(1);

/// A sparse Merkle tree, with the roots of @solarity/solidity-lib's `SparseMerkleTree` under keccak.
/// The zero key and the zero value are as good as any other.
///
/// ```
/// use merkle_core::{SparseTree, keccak256};
///
/// let [alice, bob, value] = ["alice", "bob", "value"].map(keccak256);
/// let mut tree = SparseTree::from_entries(&[(alice, value)])?;
/// assert!(tree.proof(bob).verify_absence(tree.root(), bob));
///
/// tree.insert(bob, value);
/// assert!(tree.proof(bob).verify_presence(tree.root(), bob, value));
///
/// assert_eq!(tree.remove(alice), Some(value));
/// assert_eq!(tree.get(alice), None);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SparseTree {
    root: Link,
    entries: Arena<(B256, B256)>,
    branches: Arena<[Link; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
enum Link {
    #[default]
    Empty,
    Entry(usize),
    Branch(usize),
}

/// Items and their hashes. The hashes stand apart so that a batch can write them.
#[derive(Clone, Debug, Default)]
struct Arena<T> {
    items: Vec<T>,
    hashes: Vec<B256>,
    free: Vec<usize>,
}

impl<T> Arena<T> {
    fn add(&mut self, item: T, hash: B256) -> usize {
        if let Some(slot) = self.free.pop() {
            (self.items[slot], self.hashes[slot]) = (item, hash);
            return slot;
        }
        self.items.push(item);
        self.hashes.push(hash);
        self.items.len() - 1
    }
}

impl SparseTree {
    /// An empty tree, whose root is zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// The root.
    pub fn root(&self) -> B256 {
        self.hash(self.root)
    }

    /// The value under `key`.
    pub fn get(&self, key: B256) -> Option<B256> {
        self.descend(key, |_| ()).filter(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Inserts or updates `key`, and returns the value that it had.
    pub fn insert(&mut self, key: B256, value: B256) -> Option<B256> {
        let old = self.get(key);
        let entry = Link::Entry(self.entries.add((key, value), leaf(key, value)));
        self.root = self.replace(self.root, 0, key, entry);
        old
    }

    /// Removes `key`, and returns the value that it had.
    pub fn remove(&mut self, key: B256) -> Option<B256> {
        let old = self.get(key)?;
        self.root = self.replace(self.root, 0, key, Link::Empty);
        Some(old)
    }

    /// The proof that `key` is present, or that it is absent.
    pub fn proof(&self, key: B256) -> SparseProof {
        let mut path = Vec::new();
        let neighbour = self.descend(key, |sibling| path.push(self.hash(sibling))).filter(|entry| entry.0 != key);
        let bitmap = path.iter().rfold(U256::ZERO, |bits, sibling| (bits << 1) + U256::from(!sibling.is_zero()));
        let siblings = path.into_iter().rev().filter(|sibling| !sibling.is_zero()).collect();
        SparseProof { bitmap, siblings, neighbour }
    }

    /// What the nearest sibling on the path of `key` is made of, which [replaying its removal](SparseProof::replay_remove)
    /// needs. `None` if the path has no sibling.
    pub fn sibling(&self, key: B256) -> Option<SparseSibling> {
        let mut nearest = Link::Empty;
        self.descend(key, |sibling| nearest = sibling);
        match nearest {
            Link::Empty => None,
            Link::Entry(slot) => {
                let (key, value) = self.entries.items[slot];
                Some(SparseSibling::Leaf { key, value })
            }
            Link::Branch(slot) => {
                let [left, right] = self.branches.items[slot].map(|child| self.hash(child));
                Some(SparseSibling::Branch { left, right })
            }
        }
    }

    /// Follows `key` from the root, showing each sibling, to the entry where its path ends, if any.
    fn descend(&self, key: B256, mut visit: impl FnMut(Link)) -> Option<(B256, B256)> {
        let (mut link, mut depth) = (self.root, 0);
        loop {
            match link {
                Link::Empty => return None,
                Link::Entry(slot) => return Some(self.entries.items[slot]),
                Link::Branch(slot) => {
                    let children = self.branches.items[slot];
                    visit(children[1 - side(&key, depth)]);
                    (link, depth) = (children[side(&key, depth)], depth + 1);
                }
            }
        }
    }

    /// The subtree at `link`, with `new` in place of whatever it has for `key`.
    fn replace(&mut self, link: Link, depth: usize, key: B256, new: Link) -> Link {
        let mut children = [Link::Empty; 2];
        match link {
            Link::Empty => return new,
            Link::Entry(slot) if self.entries.items[slot].0 == key => {
                self.entries.free.push(slot);
                return new;
            }
            // Another key's entry moves down until the two keys part.
            Link::Entry(slot) => children[side(&self.entries.items[slot].0, depth)] = link,
            Link::Branch(slot) => {
                self.branches.free.push(slot);
                children = self.branches.items[slot];
            }
        }
        let side = side(&key, depth);
        children[side] = self.replace(children[side], depth + 1, key, new);
        match children {
            [only @ Link::Entry(_), Link::Empty] | [Link::Empty, only @ Link::Entry(_)] => only,
            [left, right] => {
                let hash = Pairing::Ordered.hash(self.hash(left), self.hash(right));
                Link::Branch(self.branches.add(children, hash))
            }
        }
    }

    fn hash(&self, link: Link) -> B256 {
        match link {
            Link::Empty => B256::ZERO,
            Link::Entry(slot) => self.entries.hashes[slot],
            Link::Branch(slot) => self.branches.hashes[slot],
        }
    }
}

fn leaf(key: B256, value: B256) -> B256 {
    keccak256([key.0, value.0, LEAF_TAG.0].as_flattened())
}

/// Bit `depth` of the key: 0 goes left and 1 goes right.
fn side(key: &B256, depth: usize) -> usize {
    usize::from(key[31 - depth / 8] >> (depth % 8)) & 1
}

/// The depth at which the paths of two keys part: 256 if they are equal.
fn parting_depth(a: B256, b: B256) -> usize {
    U256::from_be_bytes((a ^ b).0).trailing_zeros()
}

/// The branch at `depth` on the path of `key`, with `node` on the key's side.
fn branch(key: B256, depth: usize, node: B256, sibling: B256) -> B256 {
    if side(&key, depth) == 0 { Pairing::Ordered.hash(node, sibling) } else { Pairing::Ordered.hash(sibling, node) }
}
