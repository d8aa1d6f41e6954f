// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMerkleProof as Proof} from "../../src/libraries/PositionalMerkleProof.sol";
import {PlainPositional as Plain} from "../reference/PlainPositional.sol";
import {vm} from "../support/Vm.sol";
import {each, eachNear} from "./Cases.sol";

/// @notice Run by `scripts/prove`. Every hash is symbolic, and proofs are cut from the front of `supply`.
contract PositionalProofs {
    uint256 private constant MAX_LEAF_COUNT = 32;
    uint256 private constant MAX_DEPTH = 7;

    struct Claim {
        bytes32 root;
        bytes32 leaf;
        bytes32 newLeaf;
        uint256 index;
        uint256 leafCount;
        uint256 length;
    }

    function check_withALeafCount(Claim memory c, bytes32[] calldata supply) external pure {
        c.leafCount = each(c.leafCount, 1, MAX_LEAF_COUNT);
        c.index = each(c.index, 0, c.leafCount - 1);
        _compare(c, supply[:eachNear(c.length, Plain.proofLength(c.index, c.leafCount))]);
    }

    function check_withPlaceholders(Claim memory c, bytes32[] calldata supply) external pure {
        c.leafCount = each(c.leafCount, 1, MAX_LEAF_COUNT);
        c.index = each(c.index, 0, c.leafCount - 1);
        bytes32[] calldata proof = supply[:eachNear(c.length, Plain.depth(c.leafCount))];

        (bool ok, bytes32 root) = Plain.computeRootWithPlaceholders(c.leaf, c.index, c.leafCount, proof);
        assert(Proof.verifyWithPlaceholders(c.root, c.leaf, c.index, c.leafCount, proof) == (ok && root == c.root));
    }

    function check_withoutALeafCount(Claim memory c, bytes32[] calldata supply) external pure {
        c.length = each(c.length, 0, MAX_DEPTH);
        c.index = each(c.index, 0, 2 ** c.length - 1);
        _comparePadded(c, supply[:c.length]);
    }

    /// @dev The index and the leaf count both stay symbolic.
    function check_anyIndexPastTheLeafCount(Claim memory c, bytes32[] calldata supply) external pure {
        vm.assume(c.index >= c.leafCount);
        bytes32[] calldata proof = supply[:each(c.length, 0, MAX_DEPTH)];
        _compare(c, proof);
        assert(!Proof.verifyWithPlaceholders(c.root, c.leaf, c.index, c.leafCount, proof));
    }

    /// @dev The index stays symbolic.
    function check_anyIndexPastAPaddedTree(Claim memory c, bytes32[] calldata supply) external pure {
        c.length = each(c.length, 0, MAX_DEPTH);
        vm.assume(c.index >= 2 ** c.length);
        bytes32[] calldata proof = supply[:c.length];

        assert(!Proof.verify(c.root, c.leaf, c.index, proof));
        assert(!Proof.verifyMemory(c.root, c.leaf, c.index, proof));
        (bool ok, bytes32 root) = Proof.computeRoot(c.leaf, c.index, proof);
        assert(!ok && root == 0);
        (ok, root) = Proof.computeRootMemory(c.leaf, c.index, proof);
        assert(!ok && root == 0);
        (ok, root) = Proof.updateRoot(c.root, c.leaf, c.newLeaf, c.index, proof);
        assert(!ok && root == 0);
    }

    function _compare(Claim memory c, bytes32[] calldata proof) private pure {
        (bool ok, bytes32 root) = Plain.computeRoot(c.leaf, c.index, c.leafCount, proof);
        (bool actualOk, bytes32 actual) = Proof.computeRoot(c.leaf, c.index, c.leafCount, proof);
        assert(actualOk == ok && actual == root);
        (actualOk, actual) = Proof.computeRootMemory(c.leaf, c.index, c.leafCount, proof);
        assert(actualOk == ok && actual == root);

        ok = ok && root == c.root;
        assert(Proof.verify(c.root, c.leaf, c.index, c.leafCount, proof) == ok);
        assert(Proof.verifyMemory(c.root, c.leaf, c.index, c.leafCount, proof) == ok);

        (, root) = Plain.computeRoot(c.newLeaf, c.index, c.leafCount, proof);
        (actualOk, actual) = Proof.updateRoot(c.root, c.leaf, c.newLeaf, c.index, c.leafCount, proof);
        assert(actualOk == ok && actual == (ok ? root : bytes32(0)));
    }

    function _comparePadded(Claim memory c, bytes32[] calldata proof) private pure {
        (bool ok, bytes32 root) = Plain.computePaddedRoot(c.leaf, c.index, proof);
        (bool actualOk, bytes32 actual) = Proof.computeRoot(c.leaf, c.index, proof);
        assert(actualOk == ok && actual == root);
        (actualOk, actual) = Proof.computeRootMemory(c.leaf, c.index, proof);
        assert(actualOk == ok && actual == root);

        ok = ok && root == c.root;
        assert(Proof.verify(c.root, c.leaf, c.index, proof) == ok);
        assert(Proof.verifyMemory(c.root, c.leaf, c.index, proof) == ok);

        (, root) = Plain.computePaddedRoot(c.newLeaf, c.index, proof);
        (actualOk, actual) = Proof.updateRoot(c.root, c.leaf, c.newLeaf, c.index, proof);
        assert(actualOk == ok && actual == (ok ? root : bytes32(0)));
    }
}
