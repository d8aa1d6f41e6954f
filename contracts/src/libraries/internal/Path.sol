// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Bits} from "./Bits.sol";

/// @notice The way from a leaf to the root. Shared by the libraries, and not part of their API.
/// @dev A path is a word of `sides`: bit `i` is set when sibling `i`, counted from the leaf, is on the left.
library Path {
    /// @notice The path of leaf `index` in a positional tree.
    /// @return ok Whether that leaf exists and has exactly `length` siblings.
    function find(uint256 index, uint256 leafCount, uint256 length) internal pure returns (bool ok, uint256 sides) {
        // Most leaves are never promoted, and their path is their index. Spotting them saves about 340 gas.
        assembly ("memory-safe") {
            let last := sub(leafCount, 1)
            // The leaf exists, and the tree is `length` levels deep.
            ok := and(lt(index, leafCount), eq(shr(sub(length, 1), last), 1))
            // A promotion is a zero bit of `last` above the highest bit in which `index` differs from it.
            // Those zero bits, read as a number, are 2^length - leafCount.
            ok := gt(ok, gt(sub(shl(length, 1), leafCount), xor(index, last)))
            sides := index
        }
        if (ok) return (ok, sides);

        unchecked {
            // Until the path joins the last leaf's, every level has a sibling, on the side that the index gives.
            uint256 inner = Bits.fillDown(index ^ (leafCount - 1));
            // From there on a set bit is a sibling on the left, and a clear bit is a promotion.
            ok = index < leafCount && length == Bits.count(index | inner);
            sides = index | ~inner;
        }
    }

    /// @notice Hashes `node` with each sibling in turn, and returns the node that this reaches.
    /// @dev Takes one level, then two, then four at a time. At depth 20 that saves about 700 gas over one at a time.
    function climb(bytes32 node, uint256 sides, bytes32[] calldata siblings) internal pure returns (bytes32 reached) {
        assembly ("memory-safe") {
            let next := siblings.offset
            let end := add(next, shl(5, siblings.length))

            if and(siblings.length, 1) {
                // Shift this level's bit to 0x20: the node's place in scratch space. The sibling takes the other.
                let place := and(shl(5, sides), 0x20)
                mstore(place, node)
                mstore(xor(place, 0x20), calldataload(next))

                node := keccak256(0x00, 0x40)
                sides := shr(1, sides)
                next := add(next, 0x20)
            }
            if and(siblings.length, 2) {
                let place := and(shl(5, sides), 0x20)
                mstore(place, node)
                mstore(xor(place, 0x20), calldataload(next))

                // The parent goes straight to its own place for the next level.
                place := and(shl(4, sides), 0x20)
                mstore(place, keccak256(0x00, 0x40))
                mstore(xor(place, 0x20), calldataload(add(next, 0x20)))

                node := keccak256(0x00, 0x40)
                sides := shr(2, sides)
                next := add(next, 0x40)
            }
            if lt(next, end) {
                // Testing at the loop's foot saves 14 gas a turn, and a block for each level 3 gas.
                for {} 1 {} {
                    {
                        let place := and(shl(5, sides), 0x20)
                        mstore(place, node)
                        mstore(xor(place, 0x20), calldataload(next))
                    }
                    {
                        let place := and(shl(4, sides), 0x20)
                        mstore(place, keccak256(0x00, 0x40))
                        mstore(xor(place, 0x20), calldataload(add(next, 0x20)))
                    }
                    {
                        let place := and(shl(3, sides), 0x20)
                        mstore(place, keccak256(0x00, 0x40))
                        mstore(xor(place, 0x20), calldataload(add(next, 0x40)))
                    }
                    {
                        let place := and(shl(2, sides), 0x20)
                        mstore(place, keccak256(0x00, 0x40))
                        mstore(xor(place, 0x20), calldataload(add(next, 0x60)))
                    }
                    node := keccak256(0x00, 0x40)
                    sides := shr(4, sides)
                    next := add(next, 0x80)
                    if iszero(lt(next, end)) { break }
                }
            }
            reached := node
        }
    }

    /// @notice `climb` for siblings held in memory.
    function climbMemory(bytes32 node, uint256 sides, bytes32[] memory siblings) internal pure returns (bytes32) {
        assembly ("memory-safe") {
            let next := add(siblings, 0x20)
            let end := add(next, shl(5, mload(siblings)))
            if lt(next, end) {
                for {} 1 {} {
                    // Shift this level's bit to 0x20: the node's place in scratch space. The sibling takes the other.
                    let place := and(shl(5, sides), 0x20)
                    mstore(place, node)
                    mstore(xor(place, 0x20), mload(next))

                    node := keccak256(0x00, 0x40)
                    sides := shr(1, sides)
                    next := add(next, 0x20)
                    if iszero(lt(next, end)) { break }
                }
            }
        }
        return node;
    }

    /// @notice The node above `left` and `right`.
    function parent(bytes32 left, bytes32 right) internal pure returns (bytes32 node) {
        assembly ("memory-safe") {
            mstore(0x00, left)
            mstore(0x20, right)
            node := keccak256(0x00, 0x40)
        }
    }
}
