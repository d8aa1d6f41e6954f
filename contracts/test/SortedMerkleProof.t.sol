// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {PlainSorted as Plain} from "./reference/PlainSorted.sol";
import {expectFalse, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {SortedProbe} from "./support/Probes.sol";
import {vm} from "./support/Vm.sol";

contract SortedMerkleProofTest {
    using Lists for bytes32[];

    SortedProbe private immutable PROBE = new SortedProbe();

    function testFuzz_sortedHashMatchesTheReference(bytes32 a, bytes32 b) external view {
        vm.assertEq(PROBE.sortedHash(a, b), Plain.parent(a, b), "a, b");
        vm.assertEq(PROBE.sortedHash(b, a), Plain.parent(a, b), "b, a");
        vm.assertEq(PROBE.sortedHash(a, a), Plain.parent(a, a), "a, a");
    }

    function test_acceptsEveryLeafOfSmallTrees() external view {
        for (uint256 leafCount = 1; leafCount <= 33; ++leafCount) {
            bytes32[] memory leaves = Lists.random(0, leafCount);
            bytes32[] memory heap = Plain.build(leaves);
            for (uint256 index; index < leafCount; ++index) {
                expectTrue(PROBE.verify(Plain.prove(heap, index), heap[0], leaves[index]), "honest");
            }
        }
    }

    function test_aNodeMayEqualItsSiblingAtEveryLevel() external view {
        bytes32 node = keccak256("leaf");
        bytes32[] memory proof;
        while (proof.length < 12) {
            proof = proof.appended(node);
            node = Plain.parent(node, node);
            expectTrue(PROBE.verify(proof, node, keccak256("leaf")), "equal siblings");
        }
    }

    function testFuzz_matchesTheReferenceAndOpenZeppelin(bytes32 leaf, bytes32[] memory proof) external view {
        bytes32 root = Plain.computeRoot(proof, leaf);
        vm.assertEq(MerkleProof.processProof(proof, leaf), root, "OpenZeppelin");
        expectTrue(PROBE.verify(proof, root, leaf), "ours");
    }

    function testFuzz_rejectsForgeries(uint256 seed, bytes32 leaf) external view {
        bytes32[] memory proof = Lists.random(seed, seed % 24 + 1);
        bytes32 root = Plain.computeRoot(proof, leaf);
        expectTrue(PROBE.verify(proof, root, leaf), "honest");
        expectFalse(PROBE.verify(proof, ~root, leaf), "wrong root");
        expectFalse(PROBE.verify(proof, root, ~leaf), "wrong leaf");
        expectFalse(PROBE.verify(proof.appended(0), root, leaf), "extra sibling");
        expectFalse(PROBE.verify(proof.resized(proof.length - 1), root, leaf), "missing sibling");
        for (uint256 i; i < proof.length; ++i) {
            expectFalse(PROBE.verify(proof.flipped(i), root, leaf), "changed sibling");
        }
    }

    /// @dev Why the caller must hash the leaf itself.
    function test_anInnerNodePassesAsALeaf() external view {
        bytes32[] memory heap = Plain.build(Lists.random(0, 4));
        expectTrue(PROBE.verify(heap.slice(2, 3), heap[0], heap[1]), "inner node");
    }
}
