// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMerkleProof} from "./PositionalMerkleProof.sol";

/// @title One proof for many leaves of a positional tree
/// @notice A proof lists the siblings that the leaves cannot supply themselves: level by level from the leaves, and
/// left to right in a level. It needs no flags, as the indices and the leaf count fix every step.
/// A wrong or malformed proof gives false, in time bounded by its length. Nothing here reverts.
/// @dev The root and the leaf count must both be trusted. Store them together, and never take the count from the prover.
/// For a padded tree, the count to give is `2 ** depth`.
///
/// Both verifiers hash a copy of the leaves in place, a level at a time. Once a single node is left, the rest of the
/// proof is that node's ordinary proof.
library PositionalMultiProof {
    /// @notice Whether each of `leaves` is at its index in the positional tree with this root and leaf count.
    /// @param indices Strictly ascending, one for each leaf, and at least one.
    /// @param leaves In memory, so that the caller can hash them from their fields.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function verify(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] memory leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) internal pure returns (bool) {
        if (leaves.length == 0 || leaves.length != indices.length || !_ascendBelow(indices, leafCount)) return false;

        uint256[] memory nodeIndices = indices;
        bytes32[] memory nodes = _copy(leaves);
        while (nodes.length > 1) {
            uint256 used = _hashScattered(nodeIndices, nodes, leafCount, proof);
            if (used > proof.length) return false;
            proof = proof[used:];
            leafCount = _halfRoundedUp(leafCount);
        }
        return PositionalMerkleProof.verify(root, nodes[0], nodeIndices[0], leafCount, proof);
    }

    /// @notice Whether `leaves` are the leaves from index `start` on. The proof is the one that `verify` takes for
    /// those indices.
    /// @param leaves At least one. In memory, so that the caller can hash them from their fields.
    /// @param leafCount As trusted as the root: from storage, never from the prover.
    function verifyRange(
        bytes32 root,
        uint256 start,
        bytes32[] memory leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) internal pure returns (bool) {
        if (leaves.length == 0 || start >= leafCount || leaves.length > leafCount - start) {
            return false;
        }

        bytes32[] memory nodes = _copy(leaves);
        while (nodes.length > 1) {
            uint256 used = _hashAdjacent(start, nodes, leafCount, proof);
            if (used > proof.length) return false;
            proof = proof[used:];
            start >>= 1;
            leafCount = _halfRoundedUp(leafCount);
        }
        return PositionalMerkleProof.verify(root, nodes[0], start, leafCount, proof);
    }

    /// @dev Replaces `nodes` and their `indices`, in a level of `width` nodes, by their parents.
    /// @return used The siblings taken. If `proof` has fewer, other calldata was read and the parents are worthless.
    function _hashScattered(uint256[] memory indices, bytes32[] memory nodes, uint256 width, bytes32[] calldata proof)
        private
        pure
        returns (uint256 used)
    {
        assembly ("memory-safe") {
            let next := proof.offset
            // `read` and `write` are offsets into both arrays. `write` never passes `read`.
            let write := 0
            let last := shl(5, mload(nodes))
            for { let read := 0 } lt(read, last) {} {
                read := add(read, 0x20)
                write := add(write, 0x20)
                let index := mload(add(indices, read))
                mstore(add(indices, write), shr(1, index))

                // The sibling is the next known node, and the two lie side by side.
                if eq(xor(index, 1), mload(add(add(indices, read), 0x20))) {
                    // The word after the last index belongs to something else, and may match by chance.
                    if lt(read, last) {
                        mstore(add(nodes, write), keccak256(add(nodes, read), 0x40))
                        read := add(read, 0x20)
                        continue
                    }
                }
                // The sibling comes from the proof. The index's low bit gives our node's place in scratch space.
                if lt(xor(index, 1), width) {
                    let place := and(shl(5, index), 0x20)
                    mstore(place, mload(add(nodes, read)))
                    mstore(xor(place, 0x20), calldataload(next))
                    mstore(add(nodes, write), keccak256(0x00, 0x40))
                    next := add(next, 0x20)
                    continue
                }
                // There is no sibling: the level's last node moves up unchanged.
                mstore(add(nodes, write), mload(add(nodes, read)))
            }
            mstore(nodes, shr(5, write))
            mstore(indices, shr(5, write))
            used := shr(5, sub(next, proof.offset))
        }
    }

    /// @dev Replaces `nodes`, which run from index `start` in a level of `width` nodes, by their parents.
    /// @return used The siblings taken. If `proof` has fewer, other calldata was read and the parents are worthless.
    function _hashAdjacent(uint256 start, bytes32[] memory nodes, uint256 width, bytes32[] calldata proof)
        private
        pure
        returns (uint256 used)
    {
        assembly ("memory-safe") {
            // `read` and `write` point into `nodes`. `write` never passes `read`.
            let read := add(nodes, 0x20)
            let write := read
            let last := add(nodes, shl(5, mload(nodes)))

            // A first node that is a right child takes its sibling from the proof.
            if and(start, 1) {
                mstore(0x00, calldataload(proof.offset))
                mstore(0x20, mload(read))
                mstore(write, keccak256(0x00, 0x40))
                read := add(read, 0x20)
                write := read
                used := 1
            }
            // Whole pairs are hashed where they lie.
            for {} lt(read, last) { read := add(read, 0x40) } {
                mstore(write, keccak256(read, 0x40))
                write := add(write, 0x20)
            }
            // A node left over takes its sibling from the proof, or moves up unchanged if it ends the level.
            if eq(read, last) {
                let node := mload(read)
                if lt(add(start, mload(nodes)), width) {
                    mstore(0x00, node)
                    mstore(0x20, calldataload(add(proof.offset, shl(5, used))))
                    node := keccak256(0x00, 0x40)
                    used := add(used, 1)
                }
                mstore(write, node)
                write := add(write, 0x20)
            }
            mstore(nodes, sub(shr(5, sub(write, nodes)), 1))
        }
    }

    /// @dev Whether `indices` ascend strictly and stay below `bound`.
    function _ascendBelow(uint256[] calldata indices, uint256 bound) private pure returns (bool ok) {
        assembly ("memory-safe") {
            ok := 1
            // From the last index to the first, each is the bound of the one before it.
            for { let read := add(indices.offset, shl(5, indices.length)) } gt(read, indices.offset) {} {
                read := sub(read, 0x20)
                let index := calldataload(read)
                ok := and(ok, lt(index, bound))
                bound := index
            }
        }
    }

    function _copy(bytes32[] memory leaves) private pure returns (bytes32[] memory nodes) {
        nodes = new bytes32[](leaves.length);
        assembly ("memory-safe") {
            for { let offset := shl(5, mload(leaves)) } offset { offset := sub(offset, 0x20) } {
                mstore(add(nodes, offset), mload(add(leaves, offset)))
            }
        }
    }

    /// @dev Unlike `(width + 1) / 2`, this cannot overflow.
    function _halfRoundedUp(uint256 width) private pure returns (uint256) {
        unchecked {
            return width - (width >> 1);
        }
    }
}
