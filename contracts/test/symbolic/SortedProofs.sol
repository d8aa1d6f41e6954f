// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SortedMerkleProof as Proof} from "../../src/libraries/SortedMerkleProof.sol";
import {PlainSorted as Plain} from "../reference/PlainSorted.sol";
import {each} from "./Cases.sol";

/// @notice Run by `scripts/prove`. Every hash is symbolic, and proofs are cut from the front of `supply`.
/// @dev Eight siblings are enough to run each part of the unrolled loop, and to go round it twice.
contract SortedProofs {
    function check_sortedHash(bytes32 a, bytes32 b) external pure {
        assert(Proof.sortedHash(a, b) == Plain.parent(a, b));
    }

    function check_sortedVerifiers(bytes32 root, bytes32 leaf, uint256 length, bytes32[] calldata supply)
        external
        pure
    {
        bytes32[] calldata proof = supply[:each(length, 0, 8)];
        bytes32 node = Plain.computeRoot(proof, leaf);

        assert(Proof.computeRoot(proof, leaf) == node);
        assert(Proof.computeRootMemory(proof, leaf) == node);
        assert(Proof.verify(proof, root, leaf) == (node == root));
        assert(Proof.verifyMemory(proof, root, leaf) == (node == root));
    }
}
