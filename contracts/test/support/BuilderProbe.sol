// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleBuilder, Scheme} from "../../src/libraries/MerkleBuilder.sol";
import {DirtyMemory} from "./DirtyMemory.sol";

/// @notice Builds a tree on dirty memory, and asks it one thing. Reverts if an argument is changed.
contract BuilderProbe is DirtyMemory {
    using MerkleBuilder for MerkleBuilder.Tree;

    /// @dev Reverts if `build` and `computeRoot` disagree.
    function describe(Scheme memory scheme, bytes32[] memory leaves)
        external
        pure
        onDirtyMemory
        returns (bytes32 root, uint256 leafCount, uint256 depth)
    {
        MerkleBuilder.Tree memory tree = MerkleBuilder.build(scheme, leaves);
        assert(tree.root() == MerkleBuilder.computeRoot(scheme, leaves));
        return (tree.root(), tree.leafCount(), tree.depth());
    }

    function indexOf(Scheme memory scheme, bytes32[] memory leaves, bytes32 leaf)
        external
        pure
        onDirtyMemory
        returns (uint256)
    {
        return MerkleBuilder.build(scheme, leaves).indexOf(leaf);
    }

    function proof(Scheme memory scheme, bytes32[] memory leaves, uint256 index)
        external
        pure
        onDirtyMemory
        returns (bytes32[] memory)
    {
        return MerkleBuilder.build(scheme, leaves).proof(index);
    }

    /// @notice The hash of every sibling of every proof, in index order.
    function proofsDigest(Scheme memory scheme, bytes32[] memory leaves) external pure returns (bytes32 digest) {
        MerkleBuilder.Tree memory tree = MerkleBuilder.build(scheme, leaves);
        bytes32[] memory all = new bytes32[](tree.leafCount() * tree.depth());
        uint256 length;
        for (uint256 index; index < tree.leafCount(); ++index) {
            bytes32[] memory siblings = tree.proof(index);
            for (uint256 i; i < siblings.length; ++i) {
                all[length++] = siblings[i];
            }
        }
        assembly ("memory-safe") {
            digest := keccak256(add(all, 0x20), shl(5, length))
        }
    }

    function multiproof(Scheme memory scheme, bytes32[] memory leaves, uint256[] memory indices)
        external
        pure
        onDirtyMemory
        returns (MerkleBuilder.Multiproof memory)
    {
        return MerkleBuilder.build(scheme, leaves).multiproof(indices);
    }
}
