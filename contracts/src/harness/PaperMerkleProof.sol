// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice The algorithm of the yellow paper's verifier, kept to show its faults and to compare gas. Never deploy it:
/// it rejects honest proofs and accepts forged ones. `PositionalMerkleProof` verifies the same roots soundly.
library PaperMerkleProof {
    function verify(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof) internal pure returns (bool) {
        bytes32 node = leaf;
        for (uint256 i = 0; i < proof.length; i++) {
            if (index % 2 == 0) {
                node = keccak256(abi.encodePacked(node, proof[i]));
            } else {
                node = keccak256(abi.encodePacked(proof[i], node));
            }
            index /= 2;
        }
        return node == root;
    }
}
