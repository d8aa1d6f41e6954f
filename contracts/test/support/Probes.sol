// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {ConsistencyProof} from "../../src/libraries/ConsistencyProof.sol";
import {MerkleAccumulator} from "../../src/libraries/MerkleAccumulator.sol";
import {PositionalMultiProof} from "../../src/libraries/PositionalMultiProof.sol";
import {SortedMerkleProof} from "../../src/libraries/SortedMerkleProof.sol";
import {SortedMultiProof} from "../../src/libraries/SortedMultiProof.sol";
import {SparseMerkleProof} from "../../src/libraries/SparseMerkleProof.sol";
import {DirtyMemory} from "./DirtyMemory.sol";

// Each probe gives one library real calldata and dirty memory.

contract SortedProbe is DirtyMemory {
    /// @dev Reverts if any two variants disagree.
    function verify(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        pure
        onDirtyMemory
        returns (bool valid)
    {
        valid = SortedMerkleProof.verify(proof, root, leaf);
        assert(valid == SortedMerkleProof.verifyMemory(proof, root, leaf));
        assert(valid == (SortedMerkleProof.computeRoot(proof, leaf) == root));
        assert(valid == (SortedMerkleProof.computeRootMemory(proof, leaf) == root));
    }

    function sortedHash(bytes32 a, bytes32 b) external pure onDirtyMemory returns (bytes32) {
        return SortedMerkleProof.sortedHash(a, b);
    }
}

/// @dev Reverts if the caller's leaves are changed.
contract PositionalMultiProbe is DirtyMemory {
    function verify(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] calldata leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external pure onDirtyMemory returns (bool valid) {
        bytes32[] memory held = leaves;
        valid = PositionalMultiProof.verify(root, indices, held, leafCount, proof);
        assert(keccak256(abi.encode(held)) == keccak256(abi.encode(leaves)));
    }

    function verifyRange(
        bytes32 root,
        uint256 start,
        bytes32[] calldata leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external pure onDirtyMemory returns (bool valid) {
        bytes32[] memory held = leaves;
        valid = PositionalMultiProof.verifyRange(root, start, held, leafCount, proof);
        assert(keccak256(abi.encode(held)) == keccak256(abi.encode(leaves)));
    }
}

contract SortedMultiProbe is DirtyMemory {
    function verify(bytes32[] calldata proof, uint256[] calldata flags, bytes32 root, bytes32[] memory leaves)
        external
        pure
        onDirtyMemory
        returns (bool)
    {
        return SortedMultiProof.verify(proof, flags, root, leaves);
    }
}

contract ConsistencyProbe is DirtyMemory {
    function verify(
        bytes32 oldRoot,
        uint256 oldLeafCount,
        bytes32 newRoot,
        uint256 newLeafCount,
        bytes32[] calldata proof
    ) external pure onDirtyMemory returns (bool) {
        return ConsistencyProof.verify(oldRoot, oldLeafCount, newRoot, newLeafCount, proof);
    }
}

contract AccumulatorProbe is DirtyMemory {
    using MerkleAccumulator for MerkleAccumulator.Accumulator;

    MerkleAccumulator.Accumulator private accumulator;

    function push(bytes32 leaf) external onDirtyMemory returns (uint256) {
        return accumulator.push(leaf);
    }

    function root() external view onDirtyMemory returns (bytes32) {
        return accumulator.root();
    }

    function paddedRoot(uint256 depth) external view onDirtyMemory returns (bytes32) {
        return accumulator.paddedRoot(depth);
    }
}

contract SparseProbe is DirtyMemory {
    struct Proof {
        SparseMerkleProof.Neighbour neighbour;
        uint256 bitmap;
        bytes32[] siblings;
    }

    function verifyPresence(bytes32 root, bytes32 key, bytes32 value, Proof calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool)
    {
        return SparseMerkleProof.verifyPresence(root, key, value, proof.bitmap, proof.siblings);
    }

    function verifyAbsence(bytes32 root, bytes32 key, Proof calldata proof) external pure onDirtyMemory returns (bool) {
        return SparseMerkleProof.verifyAbsence(root, key, proof.neighbour, proof.bitmap, proof.siblings);
    }

    function insert(bytes32 root, bytes32 key, bytes32 value, Proof calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool, bytes32)
    {
        return SparseMerkleProof.insert(root, key, value, proof.neighbour, proof.bitmap, proof.siblings);
    }

    function update(bytes32 root, bytes32 key, bytes32 oldValue, bytes32 newValue, Proof calldata proof)
        external
        pure
        onDirtyMemory
        returns (bool, bytes32)
    {
        return SparseMerkleProof.update(root, key, oldValue, newValue, proof.bitmap, proof.siblings);
    }
}
