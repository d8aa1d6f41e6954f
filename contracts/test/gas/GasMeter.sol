// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleMultiProof as Polytope} from "@polytope-labs/solidity-merkle-trees/src/MerkleMultiProof.sol";
import {MerkleProofLib as Solady} from "solady/src/utils/MerkleProofLib.sol";
import {ConsistencyProof} from "../../src/libraries/ConsistencyProof.sol";
import {MerkleAccumulator} from "../../src/libraries/MerkleAccumulator.sol";
import {PositionalMerkleProof} from "../../src/libraries/PositionalMerkleProof.sol";
import {PositionalMultiProof} from "../../src/libraries/PositionalMultiProof.sol";
import {SortedMerkleProof} from "../../src/libraries/SortedMerkleProof.sol";
import {SortedMultiProof} from "../../src/libraries/SortedMultiProof.sol";
import {SparseMerkleProof} from "../../src/libraries/SparseMerkleProof.sol";

/// @notice Each function gives the execution gas of one internal call, and reverts unless the proof was accepted.
contract GasMeter {
    MerkleAccumulator.Accumulator private accumulator;

    function positional(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = PositionalMerkleProof.verify(root, leaf, index, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function placeholders(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = PositionalMerkleProof.verifyWithPlaceholders(root, leaf, index, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function padded(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = PositionalMerkleProof.verify(root, leaf, index, proof);
        used -= gasleft();
        assert(ok);
    }

    function update(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        (bool ok,) = PositionalMerkleProof.updateRoot(root, leaf, 0, index, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function sorted(bytes32[] calldata proof, bytes32 root, bytes32 leaf) external view returns (uint256 used) {
        used = gasleft();
        bool ok = SortedMerkleProof.verify(proof, root, leaf);
        used -= gasleft();
        assert(ok);
    }

    function solady(bytes32[] calldata proof, bytes32 root, bytes32 leaf) external view returns (uint256 used) {
        used = gasleft();
        bool ok = Solady.verifyCalldata(proof, root, leaf);
        used -= gasleft();
        assert(ok);
    }

    function multi(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] calldata leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external view returns (uint256 used) {
        used = gasleft();
        bool ok = PositionalMultiProof.verify(root, indices, leaves, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function range(bytes32 root, uint256 start, bytes32[] calldata leaves, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = PositionalMultiProof.verifyRange(root, start, leaves, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function polytope(bytes32 root, Polytope.Leaf[] memory leaves, uint256 leafCount, bytes32[] memory proof)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = Polytope.VerifyProof(root, proof, leaves, leafCount);
        used -= gasleft();
        assert(ok);
    }

    function sortedMulti(bytes32[] calldata proof, uint256[] calldata flags, bytes32 root, bytes32[] memory leaves)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = SortedMultiProof.verify(proof, flags, root, leaves);
        used -= gasleft();
        assert(ok);
    }

    function consistency(
        bytes32 oldRoot,
        uint256 oldLeafCount,
        bytes32 root,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external view returns (uint256 used) {
        used = gasleft();
        bool ok = ConsistencyProof.verify(oldRoot, oldLeafCount, root, leafCount, proof);
        used -= gasleft();
        assert(ok);
    }

    function presence(bytes32 root, bytes32 key, bytes32 value, uint256 bitmap, bytes32[] calldata siblings)
        external
        view
        returns (uint256 used)
    {
        used = gasleft();
        bool ok = SparseMerkleProof.verifyPresence(root, key, value, bitmap, siblings);
        used -= gasleft();
        assert(ok);
    }

    function absence(
        bytes32 root,
        bytes32 key,
        SparseMerkleProof.Neighbour memory neighbour,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) external view returns (uint256 used) {
        used = gasleft();
        bool ok = SparseMerkleProof.verifyAbsence(root, key, neighbour, bitmap, siblings);
        used -= gasleft();
        assert(ok);
    }

    function push(bytes32 leaf) external returns (uint256 used) {
        used = gasleft();
        MerkleAccumulator.push(accumulator, leaf);
        used -= gasleft();
    }
}
