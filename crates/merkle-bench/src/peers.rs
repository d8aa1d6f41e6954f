//! What we are compared with. Each gives its root, which must equal ours, and the tree that it keeps.

use std::path::Path;

use alloy_primitives::B256;
use anyhow::Result;
use merkrs::{StandardMerkleTree, standard::Options};
use p3_keccak::Keccak256Hash;
use p3_matrix::dense::RowMajorMatrixView;
use p3_symmetric::CompressionFunctionFromHasher;
use serde_json::Value;
use tiny_keccak::{Hasher, Keccak};

/// rs_merkle takes any hasher, so it gets the fastest single-message one.
#[derive(Clone)]
struct Assembly;

impl rs_merkle::Hasher for Assembly {
    type Hash = [u8; 32];

    fn hash(data: &[u8]) -> [u8; 32] {
        keccak_asm::Keccak256::digest(data).into()
    }
}

pub(crate) fn rs_merkle(leaves: &[[u8; 32]]) -> (B256, impl Sized + use<>) {
    let tree = rs_merkle::MerkleTree::<Assembly>::from_leaves(leaves);
    (tree.root().unwrap_or_default().into(), tree)
}

pub(crate) fn alloy_merkle_tree(leaves: &[B256]) -> (B256, impl Sized + use<>) {
    let mut tree = alloy_merkle_tree::tree::MerkleTree::new();
    for &leaf in leaves {
        tree.insert(leaf);
    }
    tree.finish();
    (tree.root, tree)
}

/// Hashes the rows into leaves too. It borrows them, and picks its own kernel at run time.
pub(crate) fn plonky3(rows: &[u8], row_bytes: usize) -> (B256, impl Sized) {
    let compress = CompressionFunctionFromHasher::<_, 2, 32>::new(Keccak256Hash);
    let matrices = vec![RowMajorMatrixView::new(rows, row_bytes)];
    let tree = p3_merkle_tree::MerkleTree::<u8, u8, _, 2, 32>::new::<u8, u8, _, _>(&Keccak256Hash, &compress, matrices);
    (B256::new(tree.root().into()), tree)
}

fn hash(left: &B256, right: &B256) -> B256 {
    let (mut hasher, mut digest) = (Keccak::v256(), B256::ZERO);
    hasher.update(&left.0);
    hasher.update(&right.0);
    hasher.finalize(&mut digest.0);
    digest
}

/// The plainest loop, keeping its levels.
pub(crate) fn plain_positional(leaves: &[B256]) -> (B256, Vec<Vec<B256>>) {
    let (mut levels, mut nodes) = (Vec::new(), leaves.to_vec());
    while nodes.len() > 1 {
        let parents =
            nodes.chunks(2).map(|two| if let [left, right] = two { hash(left, right) } else { two[0] }).collect();
        levels.push(std::mem::replace(&mut nodes, parents));
    }
    (nodes[0], levels)
}

pub(crate) fn plain_flare(leaves: &[B256]) -> (B256, Vec<B256>) {
    let mut sorted = leaves.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut heap = vec![B256::ZERO; sorted.len() - 1];
    heap.extend(&sorted);
    for i in (0..sorted.len() - 1).rev() {
        let (a, b) = (&heap[2 * i + 1], &heap[2 * i + 2]);
        heap[i] = hash(a.min(b), a.max(b));
    }
    (heap[0], heap)
}

/// merkrs has no reader, so it gets the cheapest one: split at the comma, and check nothing.
pub(crate) fn merkrs(list: &Path) -> Result<()> {
    let text = std::fs::read_to_string(list)?;
    let rows = text.lines().skip(1).map(|line| line.split(',').map(Value::from).collect()).collect();
    let tree = StandardMerkleTree::new(rows, vec!["address".into(), "uint256".into()], Options::default())?;
    println!("{}", B256::from(*tree.root()));
    // Exiting frees it faster.
    std::mem::forget(tree);
    Ok(())
}
