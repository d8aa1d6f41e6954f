// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {ConsistencyProof} from "../libraries/ConsistencyProof.sol";
import {PositionalMerkleProof} from "../libraries/PositionalMerkleProof.sol";
import {PositionalMultiProof} from "../libraries/PositionalMultiProof.sol";
import {SortedMerkleProof} from "../libraries/SortedMerkleProof.sol";
import {SortedMultiProof} from "../libraries/SortedMultiProof.sol";
import {SparseMerkleProof} from "../libraries/SparseMerkleProof.sol";
import {PaperMerkleProof} from "./PaperMerkleProof.sol";

/// @notice The libraries behind external functions. Each gives the library's answer, and the gas used between two
/// `gasleft()` reads around the internal call. A function that gives a new root gives zero for a refused proof.
contract Verifiers {
    /// @dev Stands for the empty tree's root, which is zero too.
    bytes32 private constant EMPTIED = bytes32(uint256(1));

    function positional(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = PositionalMerkleProof.verify(root, leaf, index, leafCount, proof);
        used -= gasleft();
    }

    function placeholders(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = PositionalMerkleProof.verifyWithPlaceholders(root, leaf, index, leafCount, proof);
        used -= gasleft();
    }

    /// @dev The library leaves the check of the proof's length to its caller.
    function padded(bytes32 root, bytes32 leaf, uint256 index, uint256 depth, bytes32[] calldata proof)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = proof.length == depth && PositionalMerkleProof.verify(root, leaf, index, proof);
        used -= gasleft();
    }

    /// @dev The last leaf is its own sibling, so its proof also holds past the leaf count. The caller checks that too.
    function selfPaired(
        bytes32 root,
        bytes32 leaf,
        uint256 index,
        uint256 leafCount,
        uint256 depth,
        bytes32[] calldata proof
    ) external view returns (bool ok, uint256 used) {
        used = gasleft();
        ok = index < leafCount && proof.length == depth && PositionalMerkleProof.verify(root, leaf, index, proof);
        used -= gasleft();
    }

    function sorted(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = SortedMerkleProof.verify(proof, root, leaf);
        used -= gasleft();
    }

    function paper(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = PaperMerkleProof.verify(root, leaf, index, proof);
        used -= gasleft();
    }

    /// @dev What a multiproof has to beat.
    function positionalEach(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] calldata leaves,
        uint256 leafCount,
        bytes32[][] calldata proofs
    ) external view returns (bool ok, uint256 used) {
        ok = true;
        used = gasleft();
        for (uint256 i; ok && i < indices.length; ++i) {
            ok = PositionalMerkleProof.verify(root, leaves[i], indices[i], leafCount, proofs[i]);
        }
        used -= gasleft();
    }

    function multiproof(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] memory leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external view returns (bool ok, uint256 used) {
        used = gasleft();
        ok = PositionalMultiProof.verify(root, indices, leaves, leafCount, proof);
        used -= gasleft();
    }

    function range(bytes32 root, uint256 start, bytes32[] memory leaves, uint256 leafCount, bytes32[] calldata proof)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = PositionalMultiProof.verifyRange(root, start, leaves, leafCount, proof);
        used -= gasleft();
    }

    function sortedMultiproof(bytes32[] calldata proof, uint256[] calldata flags, bytes32 root, bytes32[] memory leaves)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = SortedMultiProof.verify(proof, flags, root, leaves);
        used -= gasleft();
    }

    function consistency(
        bytes32 oldRoot,
        uint256 oldLeafCount,
        bytes32 root,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external view returns (bool ok, uint256 used) {
        used = gasleft();
        ok = ConsistencyProof.verify(oldRoot, oldLeafCount, root, leafCount, proof);
        used -= gasleft();
    }

    function update(
        bytes32 root,
        bytes32 leaf,
        bytes32 newLeaf,
        uint256 index,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external view returns (bytes32 newRoot, uint256 used) {
        bool ok;
        used = gasleft();
        (ok, newRoot) = PositionalMerkleProof.updateRoot(root, leaf, newLeaf, index, leafCount, proof);
        used -= gasleft();
        assert(ok == (newRoot != 0));
    }

    /// @dev The library leaves the check of the proof's length to its caller.
    function updatePadded(
        bytes32 root,
        bytes32 leaf,
        bytes32 newLeaf,
        uint256 index,
        uint256 depth,
        bytes32[] calldata proof
    ) external view returns (bytes32 newRoot, uint256 used) {
        bool ok;
        used = gasleft();
        if (proof.length == depth) (ok, newRoot) = PositionalMerkleProof.updateRoot(root, leaf, newLeaf, index, proof);
        used -= gasleft();
        assert(ok == (newRoot != 0));
    }

    function presence(bytes32 root, bytes32 key, bytes32 value, uint256 bitmap, bytes32[] calldata siblings)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = SparseMerkleProof.verifyPresence(root, key, value, bitmap, siblings);
        used -= gasleft();
    }

    function absence(
        bytes32 root,
        bytes32 key,
        SparseMerkleProof.Neighbour memory neighbour,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) external view returns (bool ok, uint256 used) {
        used = gasleft();
        ok = SparseMerkleProof.verifyAbsence(root, key, neighbour, bitmap, siblings);
        used -= gasleft();
    }

    function sparseInsert(
        bytes32 root,
        bytes32 key,
        bytes32 value,
        SparseMerkleProof.Neighbour memory neighbour,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) external view returns (bytes32 newRoot, uint256 used) {
        bool ok;
        used = gasleft();
        (ok, newRoot) = SparseMerkleProof.insert(root, key, value, neighbour, bitmap, siblings);
        used -= gasleft();
        assert(ok == (newRoot != 0));
    }

    function sparseUpdate(
        bytes32 root,
        bytes32 key,
        bytes32 value,
        bytes32 newValue,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) external view returns (bytes32 newRoot, uint256 used) {
        bool ok;
        used = gasleft();
        (ok, newRoot) = SparseMerkleProof.update(root, key, value, newValue, bitmap, siblings);
        used -= gasleft();
        assert(ok == (newRoot != 0));
    }

    function sparseRemove(
        bytes32 root,
        bytes32 key,
        bytes32 value,
        SparseMerkleProof.Sibling memory sibling,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) external view returns (bytes32 newRoot, uint256 used) {
        bool ok;
        used = gasleft();
        (ok, newRoot) = SparseMerkleProof.remove(root, key, value, sibling, bitmap, siblings);
        used -= gasleft();
        assert(ok || newRoot == 0);
        if (ok && newRoot == 0) newRoot = EMPTIED;
    }
}
