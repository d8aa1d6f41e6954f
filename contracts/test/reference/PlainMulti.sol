// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Lists} from "../support/Lists.sol";
import {PlainPositional} from "./PlainPositional.sol";

/// @notice Multiproofs and consistency proofs on the positional tree, written to be obviously right.
library PlainMulti {
    using Lists for bytes32[];

    /// @notice Level by level and left to right, each unknown node whose sibling is known.
    function prove(bytes32[][] memory levels, uint256[] memory indices) internal pure returns (bytes32[] memory proof) {
        for (uint256 level; level + 1 < levels.length; ++level) {
            bool[] memory known = new bool[](levels[level].length + 1);
            for (uint256 i; i < indices.length; ++i) {
                known[indices[i] >> level] = true;
            }
            for (uint256 i; i < levels[level].length; ++i) {
                if (!known[i] && known[i ^ 1]) proof = proof.appended(levels[level][i]);
            }
        }
    }

    /// @notice Makes up a proof for a tree too large to build, and gives the root that it leads to.
    function invent(uint256[] memory indices, bytes32[] memory leaves, uint256 leafCount)
        internal
        pure
        returns (bytes32, bytes32[] memory proof)
    {
        bytes32[] memory supply = Lists.random(leafCount, leaves.length * PlainPositional.depth(leafCount));
        (bytes32 root, uint256 used) = computeRoot(indices, leaves, leafCount, supply);
        return (root, supply.resized(used));
    }

    /// @notice The root reached by taking siblings from `supply` as they are needed, and how many were taken.
    function computeRoot(
        uint256[] memory leafIndices,
        bytes32[] memory leaves,
        uint256 leafCount,
        bytes32[] memory supply
    ) internal pure returns (bytes32 root, uint256 used) {
        uint256[] memory indices = abi.decode(abi.encode(leafIndices), (uint256[]));
        bytes32[] memory nodes = leaves.resized(leaves.length);
        uint256 known = nodes.length;
        for (uint256 width = leafCount; width > 1; width = PlainPositional.halve(width)) {
            uint256 parents;
            for (uint256 i; i < known; ++i) {
                bytes32 node = nodes[i];
                if (indices[i] % 2 == 1) {
                    node = PlainPositional.parent(supply[used++], node);
                } else if (i + 1 < known && indices[i + 1] == indices[i] + 1) {
                    node = PlainPositional.parent(node, nodes[++i]);
                } else if (indices[i] + 1 < width) {
                    node = PlainPositional.parent(node, supply[used++]);
                }
                nodes[parents] = node;
                indices[parents++] = indices[i] / 2;
            }
            known = parents;
        }
        root = nodes[0];
    }

    /// @notice RFC 9162's recursive definition of the proof that `leaves` extend their first `oldLeafCount`.
    function proveConsistency(bytes32[] memory leaves, uint256 oldLeafCount) internal pure returns (bytes32[] memory) {
        return _subproof(leaves, oldLeafCount, true);
    }

    /// @notice The two roots that `supply` leads to, by the same recursion, and how many of its hashes that takes.
    /// @param oldRoot Stands in for the old tree where the proof leaves it out. Needs `oldLeafCount <= leafCount`.
    function computeConsistencyRoots(bytes32 oldRoot, uint256 oldLeafCount, uint256 leafCount, bytes32[] memory supply)
        internal
        pure
        returns (bytes32, bytes32, uint256)
    {
        return _subroots(oldRoot, oldLeafCount, leafCount, true, supply);
    }

    function _subroots(
        bytes32 oldRoot,
        uint256 oldLeafCount,
        uint256 leafCount,
        bool rootKnown,
        bytes32[] memory supply
    ) private pure returns (bytes32 oldNode, bytes32 newNode, uint256 used) {
        if (oldLeafCount == leafCount) {
            return rootKnown ? (oldRoot, oldRoot, 0) : (supply[0], supply[0], 1);
        }

        uint256 split = 2 ** (PlainPositional.depth(leafCount) - 1);
        if (oldLeafCount <= split) {
            (oldNode, newNode, used) = _subroots(oldRoot, oldLeafCount, split, rootKnown, supply);
            newNode = PlainPositional.parent(newNode, supply[used]);
        } else {
            (oldNode, newNode, used) = _subroots(oldRoot, oldLeafCount - split, leafCount - split, false, supply);
            oldNode = PlainPositional.parent(supply[used], oldNode);
            newNode = PlainPositional.parent(supply[used], newNode);
        }
        ++used;
    }

    function _subproof(bytes32[] memory leaves, uint256 oldLeafCount, bool rootKnown)
        private
        pure
        returns (bytes32[] memory none)
    {
        if (oldLeafCount == leaves.length) return rootKnown ? none : none.appended(_root(leaves));

        uint256 split = 2 ** (PlainPositional.depth(leaves.length) - 1);
        bytes32[] memory left = leaves.slice(0, split);
        bytes32[] memory right = leaves.slice(split, leaves.length);
        if (oldLeafCount <= split) return _subproof(left, oldLeafCount, rootKnown).appended(_root(right));
        return _subproof(right, oldLeafCount - split, false).appended(_root(left));
    }

    function _root(bytes32[] memory leaves) private pure returns (bytes32) {
        return PlainPositional.root(PlainPositional.build(leaves));
    }
}
