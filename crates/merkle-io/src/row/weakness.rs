//! The ways in which a proof can hold for a row that was never in the list, though no hash is broken.

use alloy_primitives::B256;
use merkle_core::{LeafEncoding, Scheme};

use super::LeafFormat;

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
