// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleScheme, Scheme} from "./MerkleScheme.sol";
import {Level, Shape} from "./internal/Level.sol";
import {Path} from "./internal/Path.sol";
import {Words} from "./internal/Words.sol";

/// @title Roots and proofs of every scheme, from leaves in memory
/// @notice For tests and scripts, and for contracts that compute the root of a batch. The results are those of the
/// `merkle` command.
///
///     using MerkleBuilder for MerkleBuilder.Tree;
///
///     MerkleBuilder.Tree memory tree = MerkleBuilder.build(MerkleScheme.positional(), leaves);
///     bytes32[] memory proof = tree.proof(2);
///
/// Leaves are used as given, so hash them first. The caller's arrays are never changed.
/// Unlike the verifiers, this reverts on a request that has no answer.
library MerkleBuilder {
    /// @notice Made by `build`. The members are not part of the API.
    struct Tree {
        Scheme scheme;
        /// @dev From the leaves up to the root, without padding.
        bytes32[][] levels;
        /// @dev For each level, the sibling that its unpaired last node has in a shape that pads.
        bytes32[] paddings;
    }

    /// @notice The arguments of `PositionalMultiProof.verify`, or of `SortedMultiProof.verify`.
    struct Multiproof {
        /// @notice In the order that the verifier needs, which may not be the order asked for.
        uint256[] indices;
        bytes32[] leaves;
        bytes32[] proof;
        /// @notice For OpenZeppelin's `multiProofVerify`. Empty where pairs are ordered.
        bool[] proofFlags;
        /// @notice The same flags for `SortedMultiProof`.
        uint256[] packedFlags;
    }

    /// @notice Only a scheme with ordered pairs has a root for no leaves.
    error NoLeaves();
    error TooManyLeaves(uint256 leafCount, uint256 depth);
    error IndexOutOfRange(uint256 index, uint256 leafCount);
    error LeafNotFound(bytes32 leaf);
    error NothingToProve();
    error RepeatedIndex(uint256 index);
    /// @notice With sorted pairs, only `flare` and `openzeppelin` have multiproofs.
    error SchemeHasNoMultiproofs();

    /// @notice The root alone. Cheaper than `build`, as leaves in input order are not copied.
    function computeRoot(Scheme memory scheme, bytes32[] memory leaves) internal pure returns (bytes32) {
        return root(_grow(scheme, scheme.sortsLeaves ? _sort(scheme, leaves) : leaves));
    }

    /// @notice Hashes the whole tree, once. Proofs are then only read from it.
    function build(Scheme memory scheme, bytes32[] memory leaves) internal pure returns (Tree memory) {
        return _grow(scheme, scheme.sortsLeaves ? _sort(scheme, leaves) : Words.copy(leaves));
    }

    function root(Tree memory tree) internal pure returns (bytes32) {
        uint256 top = depth(tree);
        if (leafCount(tree) > 0) return tree.levels[top][0];
        return tree.scheme.shape == Shape.Pad ? tree.paddings[top] : bytes32(0);
    }

    /// @notice The number of leaves, without padding and without dropped duplicates.
    function leafCount(Tree memory tree) internal pure returns (uint256) {
        return tree.levels[0].length;
    }

    /// @notice The length of the longest proof.
    function depth(Tree memory tree) internal pure returns (uint256) {
        return tree.levels.length - 1;
    }

    /// @notice The first index of `leaf`. Where a scheme sorts its leaves, that differs from its place in the input.
    function indexOf(Tree memory tree, bytes32 leaf) internal pure returns (uint256 index) {
        bytes32[] memory leaves = tree.levels[0];
        if (tree.scheme.sortsLeaves) {
            uint256 end = leaves.length;
            while (index < end) {
                uint256 middle = (index + end) / 2;
                if (leaves[middle] < leaf) index = middle + 1;
                else end = middle;
            }
        } else {
            while (index < leaves.length && leaves[index] != leaf) ++index;
        }
        if (index == leaves.length || leaves[index] != leaf) revert LeafNotFound(leaf);
    }

    /// @notice The siblings from the leaf at `index` up to the root.
    function proof(Tree memory tree, uint256 index) internal pure returns (bytes32[] memory siblings) {
        if (index >= leafCount(tree)) revert IndexOutOfRange(index, leafCount(tree));

        siblings = new bytes32[](depth(tree));
        uint256 length = 0;
        uint256 offset = index;
        for (uint256 level = 0; level < siblings.length; ++level) {
            (uint256 sibling, uint256 parent) = Level.climb(tree.scheme.shape, tree.levels[level].length, offset);
            if (sibling != offset) siblings[length++] = _node(tree, level, sibling);
            offset = parent;
        }
        Words.shorten(siblings, length);
    }

    /// @notice One proof for the leaves at `indices`, in any order. Adjacent indices give the proof of their range.
    function multiproof(Tree memory tree, uint256[] memory indices) internal pure returns (Multiproof memory many) {
        Shape shape = tree.scheme.shape;
        bool hasFlags = tree.scheme.sortsPairs;
        if (hasFlags && shape != Shape.Heap && shape != Shape.ReversedHeap) revert SchemeHasNoMultiproofs();
        if (indices.length == 0) revert NothingToProve();

        many.indices = _inVerifiersOrder(shape, indices);
        many.leaves = _leavesAt(tree, many.indices);
        _addSiblings(tree, many);
        if (hasFlags) many.packedFlags = _pack(many.proofFlags);
        else delete many.proofFlags;
    }

    function _sort(Scheme memory scheme, bytes32[] memory leaves) private pure returns (bytes32[] memory sorted) {
        sorted = Words.sorted(leaves);
        if (scheme.dropsDuplicates) Words.dropRepeats(sorted);
    }

    /// @dev The tree whose lowest level is `nodes` itself.
    function _grow(Scheme memory scheme, bytes32[] memory nodes) private pure returns (Tree memory) {
        uint256 top = _depthFor(scheme, nodes.length);
        bytes32[][] memory levels = new bytes32[][](top + 1);
        bytes32[] memory paddings = new bytes32[](top + 1);

        bytes32 padding = scheme.padding;
        for (uint256 level = 0; level < top; ++level) {
            if (scheme.shape == Shape.SelfPaired) padding = nodes[nodes.length - 1];
            levels[level] = nodes;
            paddings[level] = padding;

            nodes = Level.above(nodes, scheme.shape, scheme.sortsPairs, padding);
            if (scheme.shape == Shape.Pad) padding = Path.parent(padding, padding);
        }
        levels[top] = nodes;
        paddings[top] = padding;
        return Tree({scheme: scheme, levels: levels, paddings: paddings});
    }

    function _depthFor(Scheme memory scheme, uint256 count) private pure returns (uint256 least) {
        if (count == 0 && scheme.sortsPairs) revert NoLeaves();
        while (count > 2 ** least) ++least;

        if (!scheme.fixesDepth) return least;
        if (scheme.depth < least) revert TooManyLeaves(count, scheme.depth);
        return scheme.depth;
    }

    function _node(Tree memory tree, uint256 level, uint256 offset) private pure returns (bytes32) {
        bytes32[] memory nodes = tree.levels[level];
        return offset < nodes.length ? nodes[offset] : tree.paddings[level];
    }

    /// @dev OpenZeppelin's verifier works through a heap from the end of its array. In `flare`, that is right to left.
    function _inVerifiersOrder(Shape shape, uint256[] memory offsets) private pure returns (uint256[] memory ordered) {
        ordered = Words.sorted(offsets);
        if (shape == Shape.Heap) Words.reverse(ordered);
    }

    /// @param indices Sorted, so that repeats are adjacent.
    function _leavesAt(Tree memory tree, uint256[] memory indices) private pure returns (bytes32[] memory leaves) {
        leaves = new bytes32[](indices.length);
        for (uint256 i = 0; i < indices.length; ++i) {
            if (indices[i] >= leafCount(tree)) revert IndexOutOfRange(indices[i], leafCount(tree));
            if (i > 0 && indices[i] == indices[i - 1]) revert RepeatedIndex(indices[i]);
            leaves[i] = tree.levels[0][indices[i]];
        }
    }

    /// @dev Follows the verifier up the tree. Each hash on the way has a flag, which is set if the verifier knows both
    /// children. If not, the proof gets the other child.
    function _addSiblings(Tree memory tree, Multiproof memory many) private pure {
        many.proof = new bytes32[](many.indices.length * depth(tree));
        many.proofFlags = new bool[](many.proof.length);
        uint256 siblings = 0;
        uint256 hashes = 0;

        uint256[] memory known = many.indices;
        for (uint256 level = 0; level < depth(tree); ++level) {
            // In this copy, each parent overwrites a node that has been dealt with.
            known = _inVerifiersOrder(tree.scheme.shape, known);
            uint256 parents = 0;
            for (uint256 i = 0; i < known.length; ++i) {
                (uint256 sibling, uint256 parent) = Level.climb(tree.scheme.shape, tree.levels[level].length, known[i]);
                if (i + 1 < known.length && known[i + 1] == sibling) {
                    many.proofFlags[hashes++] = true;
                    ++i;
                } else if (sibling != known[i]) {
                    many.proof[siblings++] = _node(tree, level, sibling);
                    ++hashes;
                }
                known[parents++] = parent;
            }
            Words.shorten(known, parents);
        }
        Words.shorten(many.proof, siblings);
        Words.shorten(many.proofFlags, hashes);
    }

    function _pack(bool[] memory flags) private pure returns (uint256[] memory words) {
        words = new uint256[]((flags.length + 255) / 256);
        for (uint256 i = 0; i < flags.length; ++i) {
            if (flags[i]) words[i / 256] |= 2 ** (i % 256);
        }
    }
}
