// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Bits} from "./internal/Bits.sol";
import {Path} from "./internal/Path.sol";

/// @title Proofs that a key is, or is not, in a sparse tree
/// @notice A sparse tree maps 32-byte keys to 32-byte values, and zero is an ordinary key or value. An empty subtree is
/// zero. A subtree with one entry is the leaf `keccak256(key ‖ value ‖ uint256(1))`, at whatever depth it stands. Any
/// other is `keccak256(left ‖ right)`, split on bit `depth` of the key, least significant first.
///
/// A proof is a `bitmap` and `siblings`. Bit `d` of the bitmap is set where the sibling met at the split on key bit `d`
/// is not empty. The deepest one never is empty, so the bitmap's bit length is the path's depth. `siblings` lists only
/// those that are not empty, from the leaf upward.
/// A wrong or malformed proof gives false, after at most 256 levels. Nothing here reverts.
/// @dev Only the root must be trusted. A leaf hashes 96 bytes and an inner node 64, so neither passes as the other.
/// That trust includes that the root was built by the rules above, as every root reached from zero through this library
/// is. One that was not can hide an entry until the next insert.
library SparseMerkleProof {
    /// @notice Where the path of an absent key ends: at another entry, or in an empty subtree. For an empty subtree,
    /// `exists` is false and the key and the value are zero.
    struct Neighbour {
        bool exists;
        bytes32 key;
        bytes32 value;
    }

    /// @notice What the nearest sibling of an entry, `siblings[0]`, is made of: a leaf's key and value, or an inner
    /// node's left and right child. The only entry of a tree has no sibling, and then all three fields are zero.
    struct Sibling {
        bool isLeaf;
        bytes32 first;
        bytes32 second;
    }

    /// @notice Whether the tree with this trusted root maps `key` to `value`.
    function verifyPresence(bytes32 root, bytes32 key, bytes32 value, uint256 bitmap, bytes32[] calldata siblings)
        internal
        pure
        returns (bool)
    {
        (bool ok, bytes32 reached) = _climb(_leaf(key, value), key, bitmap, siblings);
        return ok && reached == root;
    }

    /// @notice Whether the tree with this trusted root has no entry for `key`.
    function verifyAbsence(
        bytes32 root,
        bytes32 key,
        Neighbour memory neighbour,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) internal pure returns (bool) {
        bytes32 node;
        if (neighbour.exists) {
            // The neighbour is another key that takes the same turns as far as the path goes.
            uint256 difference = uint256(key ^ neighbour.key);
            if (difference == 0 || difference & Bits.fillDown(bitmap) != 0) return false;
            node = _leaf(neighbour.key, neighbour.value);
        } else if (neighbour.key | neighbour.value != 0) {
            return false;
        }
        (bool ok, bytes32 reached) = _climb(node, key, bitmap, siblings);
        return ok && reached == root;
    }

    /// @notice The root after `key` is added with `value`, given a proof of its absence under the trusted `root`.
    /// @return ok Whether the proof holds. If not, the new root is zero and must not be stored.
    function insert(
        bytes32 root,
        bytes32 key,
        bytes32 value,
        Neighbour memory neighbour,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) internal pure returns (bool ok, bytes32 newRoot) {
        if (!verifyAbsence(root, key, neighbour, bitmap, siblings)) return (false, 0);

        bytes32 node = _leaf(key, value);
        if (neighbour.exists) node = _join(node, key, neighbour, bitmap);
        return _climb(node, key, bitmap, siblings);
    }

    /// @notice The root after the value of `key` changes, given a proof of `oldValue` under the trusted `root`.
    /// @return ok Whether the proof holds. If not, the new root is zero and must not be stored.
    function update(
        bytes32 root,
        bytes32 key,
        bytes32 oldValue,
        bytes32 newValue,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) internal pure returns (bool ok, bytes32 newRoot) {
        if (!verifyPresence(root, key, oldValue, bitmap, siblings)) return (false, 0);
        return _climb(_leaf(key, newValue), key, bitmap, siblings);
    }

    /// @notice The root after `key` is removed, given a proof of its `value` under the trusted `root`.
    /// @param sibling Shows whether the entry leaves a lone leaf behind, which moves up, or an inner node, which stays.
    /// @return ok Whether the proof holds. If not, the new root is zero and must not be stored. Zero is also the root
    /// once the last entry is gone, so only `ok` tells the two apart.
    function remove(
        bytes32 root,
        bytes32 key,
        bytes32 value,
        Sibling memory sibling,
        uint256 bitmap,
        bytes32[] calldata siblings
    ) internal pure returns (bool ok, bytes32 newRoot) {
        if (!verifyPresence(root, key, value, bitmap, siblings)) return (false, 0);
        if (bitmap == 0) return (!sibling.isLeaf && sibling.first | sibling.second == 0, 0);

        if (!sibling.isLeaf) {
            if (Path.parent(sibling.first, sibling.second) != siblings[0]) return (false, 0);
            return _climb(0, key, bitmap, siblings);
        }
        if (_leaf(sibling.first, sibling.second) != siblings[0]) return (false, 0);

        // The leaf must belong where it stands: its key takes the same turns as ours, but for the last.
        uint256 levels = Bits.fillDown(bitmap);
        uint256 lastTurn = levels ^ (levels >> 1);
        if (uint256(key ^ sibling.first) & levels != lastTurn) return (false, 0);

        // Without the last turn the path ends at the next sibling that is not empty, which is where the leaf stops.
        return _climb(siblings[0], key, bitmap ^ lastTurn, siblings[1:]);
    }

    /// @dev The subtree that takes the neighbour's place, and holds both it and the new leaf.
    function _join(bytes32 leaf, bytes32 key, Neighbour memory neighbour, uint256 bitmap)
        private
        pure
        returns (bytes32 node)
    {
        // The two leaves are siblings at the lowest bit in which their keys differ. Above it, siblings are empty.
        uint256 difference = uint256(key ^ neighbour.key);
        bytes32 sibling = _leaf(neighbour.key, neighbour.value);
        node = leaf;
        for (uint256 bit = difference & ~(difference - 1); bit > bitmap; bit >>= 1) {
            node = uint256(key) & bit == 0 ? Path.parent(node, sibling) : Path.parent(sibling, node);
            sibling = 0;
        }
    }

    /// @dev Hashes `node`, at the end of the path of `key`, up to the root.
    /// @return ok Whether there is exactly one sibling for each set bit, and none is zero.
    function _climb(bytes32 node, bytes32 key, uint256 bitmap, bytes32[] calldata siblings)
        private
        pure
        returns (bool ok, bytes32 root)
    {
        uint256 levels = Bits.fillDown(bitmap);
        assembly ("memory-safe") {
            ok := 1
            let next := siblings.offset
            // `bit` runs from the bitmap's highest set bit down to bit 0.
            for { let bit := xor(levels, shr(1, levels)) } bit { bit := shr(1, bit) } {
                // The key's bit gives the sibling's place in scratch space. Our node takes the other.
                let place := shl(5, iszero(and(key, bit)))
                mstore(xor(place, 0x20), node)

                let sibling := 0
                if and(bitmap, bit) {
                    sibling := calldataload(next)
                    next := add(next, 0x20)
                    ok := and(ok, gt(sibling, 0))
                }
                mstore(place, sibling)
                node := keccak256(0x00, 0x40)
            }
            // With too few siblings, other calldata was read. That is harmless, as it is refused here.
            ok := and(ok, eq(next, add(siblings.offset, shl(5, siblings.length))))
            root := node
        }
    }

    function _leaf(bytes32 key, bytes32 value) private pure returns (bytes32 leaf) {
        assembly ("memory-safe") {
            // Three words do not fit in scratch space, so borrow memory past the free memory pointer.
            let buffer := mload(0x40)
            mstore(buffer, key)
            mstore(add(buffer, 0x20), value)
            mstore(add(buffer, 0x40), 1)
            leaf := keccak256(buffer, 0x60)
        }
    }
}
