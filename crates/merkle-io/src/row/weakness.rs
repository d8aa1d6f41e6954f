//! The ways in which a proof can hold for a row that was never in the list, though no hash is broken.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Scheme};

use super::{LeafFormat, Rows};

/// Whether every proof is as long as the tree is deep. Checking that keeps inner nodes out.
pub(crate) fn has_one_depth(scheme: Scheme) -> bool {
    scheme.pairs_with_itself() || padding_leaf(scheme).is_some()
}

/// What stands beside the last leaf in the schemes that pad.
pub(crate) fn padding_leaf(scheme: Scheme) -> Option<B256> {
    scheme.with_padding(B256::ZERO).ok().map(|_| scheme.padding().unwrap_or_default())
}

/// Whether, but for a check of the depth, a prover could give an inner node as a leaf.
pub(crate) fn takes_inner_nodes(scheme: Scheme, format: &LeafFormat) -> bool {
    !scheme.binds_index() && (format.encoding() == LeafEncoding::Hash || format.can_look_like_node())
}

/// A row whose leaf could be an inner node, with other claims under it.
pub(crate) struct NodeLike {
    pub(crate) row: usize,
    /// Whether that holds under sorted pairing too, where the lesser child comes first.
    pub(crate) if_sorted: bool,
}

/// The rows that are hashed as 64 bytes which could be two children, or that are their own leaf and could be a hash.
/// One child that is a hash is enough to hide a claim.
pub(crate) fn node_like_rows(format: &LeafFormat, rows: &Rows, first_row: usize) -> Vec<NodeLike> {
    if !format.can_look_like_node() {
        return Vec::new();
    }
    let (mut found, mut packed) = (Vec::new(), Vec::new());
    for (place, mut row) in rows.iter().enumerate() {
        if format.is_packed() {
            packed.clear();
            format.pack(row, &mut packed);
            row = &packed;
        }
        let is_own_leaf = format.encoding() == LeafEncoding::Word;
        if (row.len() == 64 || is_own_leaf) && row.chunks(32).any(could_be_hash) {
            found.push(NodeLike { row: first_row + place, if_sorted: is_own_leaf || row[..32] <= row[32..] });
        }
    }
    found
}

/// Nobody can find a hash with ten zero bytes at one end, or with fifteen anywhere: either takes about 2^80 tries or more.
/// The same goes for the ones that fill a negative number.
fn could_be_hash(word: &[u8]) -> bool {
    [0, 0xff].into_iter().all(|fill| {
        let run = [fill; 10];
        !word.starts_with(&run) && !word.ends_with(&run) && word.iter().filter(|&&byte| byte == fill).count() < 15
    })
}

/// Whether bytes can move from one field to the next, and leave the leaf as it is.
pub(crate) fn rows_share_leaves(format: &LeafFormat) -> bool {
    format.is_packed() && format.fields.iter().filter(|field| field.ty.is_dynamic()).count() > 1
}

/// Whether the row of all zeros has the padding as its leaf, and so can pass where the padding stands.
pub(crate) fn zeros_pass_as_padding(scheme: Scheme, format: &LeafFormat) -> bool {
    let is_plain =
        format.has_values() && format.fields.iter().all(|field| !field.ty.is_dynamic() && !field.ty.is_nested());
    is_plain
        && !scheme.binds_index()
        && padding_leaf(scheme) == Some(format.leaf_of_row(&vec![0; 32 * format.fields.len()]))
}
