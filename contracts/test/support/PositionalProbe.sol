// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMerkleProof as Proof} from "../../src/libraries/PositionalMerkleProof.sol";
import {DirtyMemory} from "./DirtyMemory.sol";

/// @notice Gives `PositionalMerkleProof` real calldata and dirty memory. Where a function has a memory variant, both
/// run, and the call reverts if they disagree.
contract PositionalProbe is DirtyMemory {
    function verify(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool valid)
    {
        valid = Proof.verify(root, leaf, index, leafCount, proof);
        assert(valid == Proof.verifyMemory(root, leaf, index, leafCount, proof));
    }

    function verifyPadded(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool valid)
    {
        valid = Proof.verify(root, leaf, index, proof);
        assert(valid == Proof.verifyMemory(root, leaf, index, proof));
    }

    function verifyWithPlaceholders(
        bytes32 root,
        bytes32 leaf,
        uint256 index,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external pure onDirtyMemory returns (bool) {
        return Proof.verifyWithPlaceholders(root, leaf, index, leafCount, proof);
    }

    function computeRoot(bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool ok, bytes32 root)
    {
        (ok, root) = Proof.computeRoot(leaf, index, leafCount, proof);
        (bool memoryOk, bytes32 memoryRoot) = Proof.computeRootMemory(leaf, index, leafCount, proof);
        assert(ok == memoryOk && root == memoryRoot);
    }

    function computePaddedRoot(bytes32 leaf, uint256 index, bytes32[] calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool ok, bytes32 root)
    {
        (ok, root) = Proof.computeRoot(leaf, index, proof);
        (bool memoryOk, bytes32 memoryRoot) = Proof.computeRootMemory(leaf, index, proof);
        assert(ok == memoryOk && root == memoryRoot);
    }

    function updateRoot(
        bytes32 root,
        bytes32 oldLeaf,
        bytes32 newLeaf,
        uint256 index,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external pure onDirtyMemory returns (bool, bytes32) {
        return Proof.updateRoot(root, oldLeaf, newLeaf, index, leafCount, proof);
    }

    function updatePaddedRoot(bytes32 root, bytes32 oldLeaf, bytes32 newLeaf, uint256 index, bytes32[] calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool, bytes32)
    {
        return Proof.updateRoot(root, oldLeaf, newLeaf, index, proof);
    }
}
