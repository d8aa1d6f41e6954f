// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Lists} from "../support/Lists.sol";

/// @notice A heap-shaped tree with sorted pairing, written to be obviously right. Shares no code with the libraries.
library PlainSorted {
    using Lists for bytes32[];

    struct MultiProof {
        bytes32[] leaves;
        bytes32[] siblings;
        bool[] flags;
    }

    function parent(bytes32 a, bytes32 b) internal pure returns (bytes32) {
        return a > b ? keccak256(abi.encode(b, a)) : keccak256(abi.encode(a, b));
    }

    /// @notice The root is node 0, the children of node `i` are `2i + 1` and `2i + 2`, and the leaves come last.
    function build(bytes32[] memory leaves) internal pure returns (bytes32[] memory heap) {
        heap = new bytes32[](2 * leaves.length - 1);
        for (uint256 end = heap.length; end > 0; --end) {
            uint256 i = end - 1;
            heap[i] = i + 1 >= leaves.length ? leaves[i + 1 - leaves.length] : parent(heap[2 * i + 1], heap[2 * i + 2]);
        }
    }

    function prove(bytes32[] memory heap, uint256 index) internal pure returns (bytes32[] memory proof) {
        for (uint256 i = heap.length / 2 + index; i > 0; i = (i - 1) / 2) {
            proof = proof.appended(heap[i % 2 == 1 ? i + 1 : i - 1]);
        }
    }

    function computeRoot(bytes32[] memory proof, bytes32 node) internal pure returns (bytes32) {
        for (uint256 i; i < proof.length; ++i) {
            node = parent(node, proof[i]);
        }
        return node;
    }

    /// @notice Walks the heap backwards, with one step for each pair of siblings of which at least one is known.
    function proveMany(bytes32[] memory heap, uint256[] memory indices)
        internal
        pure
        returns (MultiProof memory proof)
    {
        bool[] memory known = new bool[](heap.length);
        for (uint256 i; i < indices.length; ++i) {
            known[heap.length / 2 + indices[i]] = true;
        }
        proof.leaves = new bytes32[](indices.length);
        uint256 found;
        for (uint256 end = heap.length; found < indices.length; --end) {
            if (known[end - 1]) proof.leaves[found++] = heap[end - 1];
        }

        bool[] memory flags = new bool[](heap.length);
        uint256 steps;
        for (uint256 right = heap.length - 1; right > 0; right -= 2) {
            if (!known[right - 1] && !known[right]) continue;
            known[right / 2 - 1] = true;
            flags[steps] = known[right - 1] && known[right];
            if (!flags[steps++]) proof.siblings = proof.siblings.appended(heap[known[right] ? right - 1 : right]);
        }
        proof.flags = new bool[](steps);
        for (uint256 i; i < steps; ++i) {
            proof.flags[i] = flags[i];
        }
    }

    function pack(bool[] memory flags) internal pure returns (uint256[] memory words) {
        words = new uint256[]((flags.length + 255) / 256);
        for (uint256 i; i < flags.length; ++i) {
            if (flags[i]) words[i / 256] += 2 ** (i % 256);
        }
    }
}
