// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Lists} from "../support/Lists.sol";

/// @notice The positional and padded trees, written to be obviously right. Shares no code with the libraries.
library PlainPositional {
    using Lists for bytes32[];

    function parent(bytes32 left, bytes32 right) internal pure returns (bytes32) {
        return keccak256(abi.encode(left, right));
    }

    /// @notice Every level of the tree, from the leaves to the root.
    function build(bytes32[] memory leaves) internal pure returns (bytes32[][] memory levels) {
        levels = new bytes32[][](depth(leaves.length) + 1);
        levels[0] = leaves;
        for (uint256 level = 1; level < levels.length; ++level) {
            bytes32[] memory below = levels[level - 1];
            levels[level] = new bytes32[](halve(below.length));
            for (uint256 i; i < below.length; i += 2) {
                levels[level][i / 2] = i + 1 < below.length ? parent(below[i], below[i + 1]) : below[i];
            }
        }
    }

    function root(bytes32[][] memory levels) internal pure returns (bytes32) {
        return levels[0].length == 0 ? bytes32(0) : levels[levels.length - 1][0];
    }

    function prove(bytes32[][] memory levels, uint256 index) internal pure returns (bytes32[] memory proof) {
        for (uint256 level; level + 1 < levels.length; ++level) {
            uint256 sibling = (index >> level) ^ 1;
            if (sibling < levels[level].length) proof = proof.appended(levels[level][sibling]);
        }
    }

    function proveWithPlaceholders(bytes32[][] memory levels, uint256 index)
        internal
        pure
        returns (bytes32[] memory proof)
    {
        proof = new bytes32[](levels.length - 1);
        for (uint256 level; level < proof.length; ++level) {
            uint256 sibling = (index >> level) ^ 1;
            if (sibling < levels[level].length) proof[level] = levels[level][sibling];
        }
    }

    function computeRoot(bytes32 node, uint256 index, uint256 leafCount, bytes32[] memory proof)
        internal
        pure
        returns (bool ok, bytes32)
    {
        if (index >= leafCount || proof.length != proofLength(index, leafCount)) return (false, 0);
        uint256 used;
        for (uint256 width = leafCount; width > 1; width = halve(width)) {
            if (index % 2 == 1) node = parent(proof[used++], node);
            else if (index + 1 < width) node = parent(node, proof[used++]);
            index /= 2;
        }
        return (true, node);
    }

    function computeRootWithPlaceholders(bytes32 node, uint256 index, uint256 leafCount, bytes32[] memory proof)
        internal
        pure
        returns (bool ok, bytes32)
    {
        if (index >= leafCount || proof.length != depth(leafCount)) return (false, 0);
        uint256 width = leafCount;
        for (uint256 level; level < proof.length; ++level) {
            if (index % 2 == 1) node = parent(proof[level], node);
            else if (index + 1 < width) node = parent(node, proof[level]);
            else if (proof[level] != 0) return (false, 0);
            index /= 2;
            width = halve(width);
        }
        return (true, node);
    }

    function computePaddedRoot(bytes32 node, uint256 index, bytes32[] memory proof)
        internal
        pure
        returns (bool ok, bytes32)
    {
        for (uint256 level; level < proof.length; ++level) {
            node = index % 2 == 1 ? parent(proof[level], node) : parent(node, proof[level]);
            index /= 2;
        }
        return index == 0 ? (true, node) : (false, bytes32(0));
    }

    function proofLength(uint256 index, uint256 leafCount) internal pure returns (uint256 length) {
        for (uint256 width = leafCount; width > 1; width = halve(width)) {
            if (index % 2 == 1 || index + 1 < width) ++length;
            index /= 2;
        }
    }

    function depth(uint256 leafCount) internal pure returns (uint256 levels) {
        for (uint256 width = leafCount; width > 1; width = halve(width)) {
            ++levels;
        }
    }

    /// @notice The width of the level above.
    function halve(uint256 width) internal pure returns (uint256) {
        return width / 2 + width % 2;
    }
}
