//! Why a proof is invalid, and the likely mistake behind it.

use merkle_core::Layout;

use super::{
    climb::Path,
    judge::Judge,
    proof::Proof,
    row::StatedRows,
    stated::{Hash, ProofJson, parse},
};

impl Judge<'_> {
    /// Why a proof of one leaf leads to no root at all.
    pub(super) fn misfit(&self, index: u64, length: usize) -> String {
        let leaf_count = self.leaf_count;
        let is_of_depth = Layout::new(self.scheme, leaf_count).is_ok_and(|layout| layout.depth() as usize == length);
        if index >= leaf_count {
            format!("its index is past the end of {leaf_count} leaves")
        } else if let Some(depth) = self.scheme.depth() {
            not_of_depth(length, depth as usize)
        } else if self.scheme.pairs_with_itself() && is_of_depth {
            format!("the odd node out on the way up from index {index} is not its own sibling")
        } else {
            format!("{length} siblings is the wrong length for index {index} of {leaf_count} leaves")
        }
    }

    /// A line on the likely mistake behind an invalid proof of one leaf, if there is one.
    pub(super) fn diagnose(&self, proof: &Proof, path: &Path, rows: &StatedRows) -> String {
        let root = self.trusted.root;
        let leads = |from, to| self.scheme.verify(to, from, path.index, self.leaf_count, path.siblings);
        if !path.siblings.is_empty() && (path.leaf == root || leads(root, path.leaf)) {
            return "\n  the root and the leaf look swapped".into();
        }
        match proof.rows.clone().next().and_then(|row| rows.other_reading(row)) {
            Some((leaf, cure)) if leads(leaf, root) => format!("\n  the proof holds for these values {cure}"),
            _ => String::new(),
        }
    }

    /// Lines on the root that a proof states, if that is not the trusted one.
    pub(super) fn other_root(&self, stated: &ProofJson) -> String {
        let trusted = self.trusted.root;
        let root = stated.unread().find(|&(name, _)| name == "root").and_then(|(name, root)| parse(root, name).ok());
        match root {
            Some(Hash(root)) if root != trusted => format!(
                "\n  the proof was made for {root}\n  the trusted root is    {trusted}\n  \
                 It may come from another version of the list: `merkle diff` compares two trees"
            ),
            _ => String::new(),
        }
    }
}

pub(super) fn not_of_depth(length: usize, depth: usize) -> String {
    format!("it has {length} siblings, which a tree of depth {depth} cannot give")
}
