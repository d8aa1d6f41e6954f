// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Path} from "./internal/Path.sol";

/// @title An append-only tree in storage
/// @notice Gives the `positional` and `padded` roots of all leaves pushed so far. It keeps only the roots of complete
/// subtrees, one for each set bit of the leaf count, so emit the leaves if anyone is to build proofs.
library MerkleAccumulator {
    /// @dev Zeroed storage is an empty tree. Read `leafCount` freely, but change the fields only through `push`.
    struct Accumulator {
        uint256 leafCount;
        // Where bit `level` of the leaf count is set, the root of a subtree of 2^level leaves. Stale elsewhere.
        bytes32[64] subtrees;
    }

    /// @notice A padded tree of this depth cannot hold the leaves.
    error DepthTooSmall(uint256 depth, uint256 leafCount);

    /// @notice Appends `leaf`, with two storage writes, and returns its index.
    function push(Accumulator storage self, bytes32 leaf) internal returns (uint256 index) {
        index = self.leafCount++;

        // As in adding one to a binary number, each trailing set bit carries: two equal subtrees become one.
        bytes32 node = leaf;
        uint256 level;
        for (; (index >> level) & 1 == 1; ++level) {
            node = Path.parent(self.subtrees[level], node);
        }
        self.subtrees[level] = node;
    }

    /// @notice The positional root, which is zero while there are no leaves.
    function root(Accumulator storage self) internal view returns (bytes32 node) {
        uint256 leafCount = self.leafCount;
        bool started;
        for (uint256 level; leafCount >> level != 0; ++level) {
            if ((leafCount >> level) & 1 == 0) continue;
            // The smallest subtree is promoted until it meets the next one.
            node = started ? Path.parent(self.subtrees[level], node) : self.subtrees[level];
            started = true;
        }
    }

    /// @notice The root of the leaves followed by zero leaves, up to 2^depth in all.
    /// @dev Reverts with `DepthTooSmall` if there are more leaves than that. Gas grows with `depth`.
    function paddedRoot(Accumulator storage self, uint256 depth) internal view returns (bytes32 node) {
        uint256 leafCount = self.leafCount;
        if (leafCount >> depth != 0) {
            if (leafCount != 2 ** depth) revert DepthTooSmall(depth, leafCount);
            return self.subtrees[depth];
        }

        // Climb from the first zero leaf: complete subtrees lie to its left, and only padding to its right.
        bytes32 padding;
        for (uint256 level; level < depth; ++level) {
            node = (leafCount >> level) & 1 == 1 ? Path.parent(self.subtrees[level], node) : Path.parent(node, padding);
            padding = Path.parent(padding, padding);
        }
    }
}
