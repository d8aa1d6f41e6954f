// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Path} from "./internal/Path.sol";

/// @title Proofs that one positional tree extends another
/// @notice The proofs have the shape of RFC 9162, section 2.1.4, with the positional tree's hashing: keccak256 and no
/// prefixes. A wrong or malformed proof gives false, in time bounded by its length. Nothing here reverts.
/// @dev The old tree ends in a complete subtree, which the new tree holds too. The proof is that subtree's root, then
/// its siblings in the new tree. All of them lead to the new root, and those on the left alone lead to the old root.
library ConsistencyProof {
    /// @notice Whether the new tree's first `oldLeafCount` leaves are the old tree's leaves.
    /// An empty old tree gives false. Equal leaf counts need equal roots and an empty proof.
    /// @dev Each leaf count must be as trusted as its root. A proof does not fix the new leaf count, as neighbouring
    /// counts can share a path: take it from whoever may publish the new root, never from a third party.
    function verify(
        bytes32 oldRoot,
        uint256 oldLeafCount,
        bytes32 newRoot,
        uint256 newLeafCount,
        bytes32[] calldata proof
    ) internal pure returns (bool) {
        if (oldLeafCount == 0 || oldLeafCount > newLeafCount) return false;
        if (oldLeafCount == newLeafCount) return proof.length == 0 && oldRoot == newRoot;

        // Where the subtree is the whole old tree, the proof leaves its root out.
        bytes32 subtree = oldRoot;
        if (oldLeafCount & (oldLeafCount - 1) != 0) {
            if (proof.length == 0) return false;
            subtree = proof[0];
            proof = proof[1:];
        }

        (bool ok, uint256 sides) = _findSubtree(oldLeafCount, newLeafCount, proof.length);
        return ok && _climbLeft(subtree, sides, proof) == oldRoot && Path.climb(subtree, sides, proof) == newRoot;
    }

    /// @dev The subtree's path, which is a leaf's path in the tree that starts at the subtree's level.
    function _findSubtree(uint256 oldLeafCount, uint256 newLeafCount, uint256 length)
        private
        pure
        returns (bool ok, uint256 sides)
    {
        unchecked {
            // The subtree's leaf count is the lowest set bit of the old one.
            uint256 size = oldLeafCount & ~(oldLeafCount - 1);
            return Path.find(oldLeafCount / size - 1, (newLeafCount - 1) / size + 1, length);
        }
    }

    /// @dev Hashes `node` with the siblings on its left. Those on its right hold only new leaves.
    function _climbLeft(bytes32 node, uint256 sides, bytes32[] calldata siblings) private pure returns (bytes32) {
        for (uint256 i; i < siblings.length; ++i) {
            if ((sides >> i) & 1 == 1) node = Path.parent(siblings[i], node);
        }
        return node;
    }
}
