// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Path} from "./internal/Path.sol";

/// @title Proofs that a leaf sits at an index
/// @notice Verifies the `positional` and `padded` schemes. A parent is `keccak256(left ‖ right)`, and a proof lists
/// siblings from the leaf upward. In a positional tree, an unpaired last node moves up unchanged:
///
///              root
///            /      \
///         abcd       e        The proof of c is [d, ab, e].
///        /    \      |        The proof of e is [abcd].
///      ab      cd    e
///     /  \    /  \   |
///     a  b    c  d   e
///
/// A wrong or malformed proof gives false. Nothing here reverts.
/// @dev The root and the leaf count must both be trusted. Store them together, and never take the count from the
/// prover: under a false count, a leaf passes at another index and an inner node passes as a leaf.
library PositionalMerkleProof {
    /// @notice Whether `leaf` is at `index` in the positional tree with this root and leaf count.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function verify(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        internal
        pure
        returns (bool)
    {
        (bool ok, uint256 sides) = Path.find(index, leafCount, proof.length);
        return ok && Path.climb(leaf, sides, proof) == root;
    }

    /// @notice Whether `leaf` is at `index` in a padded tree, or in one whose leaf count is a power of two.
    /// @dev The caller must check that `proof.length` is the tree's depth, or an inner node passes as a leaf.
    /// Padding passes as a zero leaf.
    function verify(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof) internal pure returns (bool) {
        return index >> proof.length == 0 && Path.climb(leaf, index, proof) == root;
    }

    /// @notice `verify` for the yellow paper's proof format: one entry for each level of the tree, which is exactly
    /// zero where the node is promoted.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function verifyWithPlaceholders(
        bytes32 root,
        bytes32 leaf,
        uint256 index,
        uint256 leafCount,
        bytes32[] calldata proof
    ) internal pure returns (bool ok) {
        if (index >= leafCount) return false;
        assembly ("memory-safe") {
            // `leaf`, `index` and `last` follow the path upward: our node, its index, and its level's last index.
            let last := sub(leafCount, 1)
            // There is one entry for each bit of `last`, which has none in a tree of one leaf.
            ok := or(eq(shr(sub(proof.length, 1), last), 1), iszero(or(proof.length, last)))

            let next := proof.offset
            for { let end := add(next, shl(5, proof.length)) } lt(next, end) {} {
                // Only the indices say whether there is a sibling. A zero entry may well be a real one.
                switch gt(xor(index, 1), last)
                case 0 {
                    let place := and(shl(5, index), 0x20)
                    mstore(place, leaf)
                    mstore(xor(place, 0x20), calldataload(next))
                    leaf := keccak256(0x00, 0x40)
                }
                default { if calldataload(next) { ok := 0 } }

                index := shr(1, index)
                last := shr(1, last)
                next := add(next, 0x20)
            }
            ok := and(ok, eq(leaf, root))
        }
    }

    /// @notice `verify` for a proof held in memory.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function verifyMemory(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] memory proof)
        internal
        pure
        returns (bool)
    {
        (bool ok, uint256 sides) = Path.find(index, leafCount, proof.length);
        return ok && Path.climbMemory(leaf, sides, proof) == root;
    }

    /// @notice The padded tree's `verify` for a proof held in memory.
    /// @dev The caller must check that `proof.length` is the tree's depth, or an inner node passes as a leaf.
    /// Padding passes as a zero leaf.
    function verifyMemory(bytes32 root, bytes32 leaf, uint256 index, bytes32[] memory proof)
        internal
        pure
        returns (bool)
    {
        return index >> proof.length == 0 && Path.climbMemory(leaf, index, proof) == root;
    }

    /// @notice The root that a proof leads to. It proves nothing until it is compared with a trusted root.
    /// @param leafCount As trusted as that root: from storage, never from the prover.
    /// @return ok False if there is no such index or the proof has the wrong length. The root is then zero, which is
    /// also an empty tree's root, so always check `ok`.
    function computeRoot(bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        internal
        pure
        returns (bool ok, bytes32 root)
    {
        uint256 sides;
        (ok, sides) = Path.find(index, leafCount, proof.length);
        if (ok) root = Path.climb(leaf, sides, proof);
    }

    /// @notice `computeRoot` for a padded tree.
    /// @dev The caller must check that `proof.length` is the tree's depth.
    /// @return ok False, with a zero root, if `index` does not fit in a tree of that depth.
    function computeRoot(bytes32 leaf, uint256 index, bytes32[] calldata proof)
        internal
        pure
        returns (bool ok, bytes32 root)
    {
        if (index >> proof.length == 0) return (true, Path.climb(leaf, index, proof));
    }

    /// @notice `computeRoot` for a proof held in memory.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function computeRootMemory(bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] memory proof)
        internal
        pure
        returns (bool ok, bytes32 root)
    {
        uint256 sides;
        (ok, sides) = Path.find(index, leafCount, proof.length);
        if (ok) root = Path.climbMemory(leaf, sides, proof);
    }

    /// @notice The padded tree's `computeRoot` for a proof held in memory.
    /// @dev The caller must check that `proof.length` is the tree's depth.
    function computeRootMemory(bytes32 leaf, uint256 index, bytes32[] memory proof)
        internal
        pure
        returns (bool ok, bytes32 root)
    {
        if (index >> proof.length == 0) return (true, Path.climbMemory(leaf, index, proof));
    }

    /// @notice The root after `oldLeaf`, at `index`, is replaced by `newLeaf`.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    /// @return ok Whether `proof` proves `oldLeaf`. If not, the new root is zero and must not be stored.
    function updateRoot(
        bytes32 root,
        bytes32 oldLeaf,
        bytes32 newLeaf,
        uint256 index,
        uint256 leafCount,
        bytes32[] calldata proof
    ) internal pure returns (bool ok, bytes32 newRoot) {
        (bool fits, uint256 sides) = Path.find(index, leafCount, proof.length);
        if (fits && Path.climb(oldLeaf, sides, proof) == root) return (true, Path.climb(newLeaf, sides, proof));
    }

    /// @notice `updateRoot` for a padded tree.
    /// @dev The caller must check that `proof.length` is the tree's depth, or a whole subtree can be replaced.
    /// Padding passes as a zero leaf, and so can be written to.
    /// @return ok Whether `proof` proves `oldLeaf`. If not, the new root is zero and must not be stored.
    function updateRoot(bytes32 root, bytes32 oldLeaf, bytes32 newLeaf, uint256 index, bytes32[] calldata proof)
        internal
        pure
        returns (bool ok, bytes32 newRoot)
    {
        if (verify(root, oldLeaf, index, proof)) return (true, Path.climb(newLeaf, index, proof));
    }
}
