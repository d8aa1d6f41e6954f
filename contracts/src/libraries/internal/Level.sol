// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SortedMerkleProof} from "../SortedMerkleProof.sol";
import {Path} from "./Path.sol";

/// @notice What becomes of the odd node out, on a level with an odd number of nodes. The first three shapes carry it
/// up unchanged, and the others pair it with a padding node.
///
///                Promote       Heap          ReversedHeap    Pad
///     level 2    abcd  e       dea  bc       cd  eab         abcd  e000
///     level 1    ab  cd  e     bc  de  a     e  ab  cd       ab  cd  e0
///     level 0    a b c d e     a b c d e     a b c d e       a b c d e
enum Shape {
    // The last node stays last.
    Promote,
    // The first node goes last.
    Heap,
    // The last node goes first.
    ReversedHeap,
    // The last node is paired with the root of a subtree of pad leaves.
    Pad,
    // The last node is paired with one value, the same on every level.
    FixedSibling,
    // The last node is paired with itself.
    SelfPaired
}

/// @notice How the nodes of one level pair up. Serves `MerkleBuilder`, and is not part of the API.
library Level {
    /// @notice The level above `nodes`.
    /// @param padding The sibling of an unpaired last node, in the shapes that give it one.
    function above(bytes32[] memory nodes, Shape shape, bool sortsPairs, bytes32 padding)
        internal
        pure
        returns (bytes32[] memory parents)
    {
        uint256 pairs = nodes.length / 2;
        bool isOdd = nodes.length % 2 == 1;
        parents = new bytes32[](isOdd ? pairs + 1 : pairs);

        // A node that is carried up from the front, or to the front, moves the pairs or their parents along by one.
        uint256 firstChild = isOdd && shape == Shape.Heap ? 1 : 0;
        uint256 firstParent = isOdd && shape == Shape.ReversedHeap ? 1 : 0;
        _hashPairs(nodes, firstChild, parents, firstParent, sortsPairs);
        if (!isOdd) return parents;

        bytes32 last = nodes[2 * pairs];
        if (shape == Shape.Promote) parents[pairs] = last;
        else if (shape == Shape.Heap) parents[pairs] = nodes[0];
        else if (shape == Shape.ReversedHeap) parents[0] = last;
        else parents[pairs] = sortsPairs ? SortedMerkleProof.sortedHash(last, padding) : Path.parent(last, padding);
    }

    /// @notice The offsets of the sibling and the parent of the node at `offset`, on a level of `width` nodes.
    /// @return sibling `width` for the padding node, and `offset` itself for a node that is carried up.
    function climb(Shape shape, uint256 width, uint256 offset) internal pure returns (uint256 sibling, uint256 parent) {
        if (width % 2 == 1) {
            if (shape == Shape.Heap) {
                return offset == 0 ? (offset, width / 2) : (((offset - 1) ^ 1) + 1, (offset - 1) / 2);
            }
            if (shape == Shape.ReversedHeap) {
                return offset == width - 1 ? (offset, 0) : (offset ^ 1, offset / 2 + 1);
            }
            if (shape == Shape.Promote && offset == width - 1) return (offset, offset / 2);
        }
        return (offset ^ 1, offset / 2);
    }

    /// @dev Hashes each whole pair of `nodes`, from `firstChild` on, into `parents`, from `firstParent` on.
    function _hashPairs(
        bytes32[] memory nodes,
        uint256 firstChild,
        bytes32[] memory parents,
        uint256 firstParent,
        bool sortsPairs
    ) private pure {
        assembly ("memory-safe") {
            let pair := add(nodes, shl(5, add(firstChild, 1)))
            let parent := add(parents, shl(5, add(firstParent, 1)))
            let end := add(parent, shl(5, shr(1, mload(nodes))))

            switch sortsPairs
            case 0 {
                // A pair lies side by side in memory already, so it is hashed where it is.
                for {} lt(parent, end) { parent := add(parent, 0x20) } {
                    mstore(parent, keccak256(pair, 0x40))
                    pair := add(pair, 0x40)
                }
            }
            default {
                for {} lt(parent, end) { parent := add(parent, 0x20) } {
                    // The greater goes to 0x20 in scratch space, and the other to 0x00.
                    let right := mload(add(pair, 0x20))
                    let place := shl(5, gt(mload(pair), right))
                    mstore(place, mload(pair))
                    mstore(xor(place, 0x20), right)
                    mstore(parent, keccak256(0x00, 0x40))
                    pair := add(pair, 0x40)
                }
            }
        }
    }
}
