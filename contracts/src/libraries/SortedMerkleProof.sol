// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @title Proofs that a leaf is somewhere in a tree
/// @notice Verifies every scheme with sorted pairing: `flare`, `openzeppelin`, `sorted-pairs`, `uniswap`,
/// `sorted-padded` and `murky`. A parent is `keccak256(min ‖ max)`, and a proof lists siblings from the leaf upward.
/// A wrong proof gives false. Nothing here reverts.
/// @dev The root must be trusted. A proof says nothing of where its leaf sits, and an inner node or a padding zero
/// passes as a leaf. So never take a leaf from the prover: hash it from its fields, and hash twice if they can encode
/// to 64 bytes, as an inner node's children do.
library SortedMerkleProof {
    /// @notice The parent of `a` and `b`, in either order.
    function sortedHash(bytes32 a, bytes32 b) internal pure returns (bytes32 node) {
        assembly ("memory-safe") {
            // The greater goes to 0x20 in scratch space, and the other to 0x00.
            let place := shl(5, gt(a, b))
            mstore(place, a)
            mstore(xor(place, 0x20), b)
            node := keccak256(0x00, 0x40)
        }
    }

    /// @notice Whether `leaf` is in the tree with this root.
    /// @param leaf Hashed by the caller from its fields, never taken from the prover.
    function verify(bytes32[] calldata proof, bytes32 root, bytes32 leaf) internal pure returns (bool ok) {
        // This is `computeRoot(proof, leaf) == root`, taking one level, then two, then four at a time. At depth 20
        // that saves 280 gas. Each level is `sortedHash`, and leaves the parent in `leaf`.
        assembly ("memory-safe") {
            let next := proof.offset
            let end := add(next, shl(5, proof.length))
            let place

            if and(proof.length, 1) {
                place := shl(5, gt(leaf, calldataload(next)))
                mstore(place, leaf)
                mstore(xor(place, 0x20), calldataload(next))
                leaf := keccak256(0x00, 0x40)
                next := add(next, 0x20)
            }
            if and(proof.length, 2) {
                place := shl(5, gt(leaf, calldataload(next)))
                mstore(place, leaf)
                mstore(xor(place, 0x20), calldataload(next))
                leaf := keccak256(0x00, 0x40)

                place := shl(5, gt(leaf, calldataload(add(next, 0x20))))
                mstore(place, leaf)
                mstore(xor(place, 0x20), calldataload(add(next, 0x20)))
                leaf := keccak256(0x00, 0x40)
                next := add(next, 0x40)
            }
            if lt(next, end) {
                for {} 1 {} {
                    place := shl(5, gt(leaf, calldataload(next)))
                    mstore(place, leaf)
                    mstore(xor(place, 0x20), calldataload(next))
                    leaf := keccak256(0x00, 0x40)

                    place := shl(5, gt(leaf, calldataload(add(next, 0x20))))
                    mstore(place, leaf)
                    mstore(xor(place, 0x20), calldataload(add(next, 0x20)))
                    leaf := keccak256(0x00, 0x40)

                    place := shl(5, gt(leaf, calldataload(add(next, 0x40))))
                    mstore(place, leaf)
                    mstore(xor(place, 0x20), calldataload(add(next, 0x40)))
                    leaf := keccak256(0x00, 0x40)

                    place := shl(5, gt(leaf, calldataload(add(next, 0x60))))
                    mstore(place, leaf)
                    mstore(xor(place, 0x20), calldataload(add(next, 0x60)))
                    leaf := keccak256(0x00, 0x40)
                    next := add(next, 0x80)
                    if iszero(lt(next, end)) { break }
                }
            }
            ok := eq(leaf, root)
        }
    }

    /// @notice `verify` for a proof held in memory.
    /// @param leaf Hashed by the caller from its fields, never taken from the prover.
    function verifyMemory(bytes32[] memory proof, bytes32 root, bytes32 leaf) internal pure returns (bool) {
        return computeRootMemory(proof, leaf) == root;
    }

    /// @notice The root that a proof leads to. Every proof leads to one, so this cannot fail, and it proves nothing
    /// until it is compared with a trusted root.
    function computeRoot(bytes32[] calldata proof, bytes32 leaf) internal pure returns (bytes32 node) {
        assembly ("memory-safe") {
            node := leaf
            let next := proof.offset
            let end := add(next, shl(5, proof.length))
            if lt(next, end) {
                // Each level is `sortedHash`. Testing at the loop's foot saves 14 gas a turn.
                for {} 1 {} {
                    let sibling := calldataload(next)
                    let place := shl(5, gt(node, sibling))
                    mstore(place, node)
                    mstore(xor(place, 0x20), sibling)
                    node := keccak256(0x00, 0x40)
                    next := add(next, 0x20)
                    if iszero(lt(next, end)) { break }
                }
            }
        }
    }

    /// @notice `computeRoot` for a proof held in memory.
    function computeRootMemory(bytes32[] memory proof, bytes32 leaf) internal pure returns (bytes32 node) {
        assembly ("memory-safe") {
            node := leaf
            let next := add(proof, 0x20)
            let end := add(next, shl(5, mload(proof)))
            if lt(next, end) {
                // Each level is `sortedHash`. Testing at the loop's foot saves 14 gas a turn.
                for {} 1 {} {
                    let sibling := mload(next)
                    let place := shl(5, gt(node, sibling))
                    mstore(place, node)
                    mstore(xor(place, 0x20), sibling)
                    node := keccak256(0x00, 0x40)
                    next := add(next, 0x20)
                    if iszero(lt(next, end)) { break }
                }
            }
        }
    }
}
