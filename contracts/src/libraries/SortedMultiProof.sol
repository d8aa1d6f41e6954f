// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @title One proof for many leaves of a tree with sorted pairing
/// @notice Verifies OpenZeppelin's multiproofs, for the `flare` and `openzeppelin` schemes, with the flags packed into
/// bits. The leaves start a queue. Each step takes a node from it, takes a second from the queue if the step's flag is
/// set or from the proof if not, and queues their parent. The last node is the root.
/// A wrong or malformed proof gives false, in time bounded by its length. Nothing here reverts.
/// @dev The root must be trusted. An inner node passes as a leaf, so never take a leaf from the prover: hash it from
/// its fields, and hash twice if they can encode to 64 bytes.
library SortedMultiProof {
    /// @notice Whether all of `leaves` are in the tree with this root.
    /// @param flags Flag `i` is bit `i % 256` of word `i / 256`. There are `leaves.length + proof.length - 1` flags, in
    /// the fewest words that hold them, and unused bits are zero.
    /// @param leaves At least one, in the prover's order. Hashed by the caller, which is why they are in memory.
    function verify(bytes32[] calldata proof, uint256[] calldata flags, bytes32 root, bytes32[] memory leaves)
        internal
        pure
        returns (bool ok)
    {
        if (leaves.length == 0) return false;
        uint256 steps = leaves.length + proof.length - 1;
        if (flags.length != (steps + 255) / 256) return false;
        if (steps % 256 != 0 && flags[flags.length - 1] >> (steps % 256) != 0) return false;

        assembly ("memory-safe") {
            // The queue runs from `head` to `tail`, in memory borrowed past the free memory pointer.
            let head := mload(0x40)
            let tail := head
            for { let step := 0 } lt(step, mload(leaves)) {} {
                step := add(step, 1)
                mstore(tail, mload(add(leaves, shl(5, step))))
                tail := add(tail, 0x20)
            }

            let next := proof.offset
            for { let step := 0 } lt(step, steps) { step := add(step, 1) } {
                let sibling
                switch and(shr(and(step, 0xff), calldataload(add(flags.offset, shl(5, shr(8, step))))), 1)
                case 0 {
                    sibling := calldataload(next)
                    next := add(next, 0x20)
                }
                default {
                    sibling := mload(head)
                    head := add(head, 0x20)
                }
                // The greater goes to 0x20 in scratch space, and the other to 0x00.
                let place := shl(5, gt(mload(head), sibling))
                mstore(place, mload(head))
                mstore(xor(place, 0x20), sibling)
                mstore(tail, keccak256(0x00, 0x40))
                head := add(head, 0x20)
                tail := add(tail, 0x20)
            }

            // Only a set flag shortens the queue. If exactly one node is left, the queue never ran dry
            // (CVE-2023-34459), and the clear flags took exactly the proof's siblings.
            ok := and(eq(add(head, 0x20), tail), eq(mload(head), root))
        }
    }
}
