// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PlainMulti} from "./reference/PlainMulti.sol";
import {PlainPositional as Plain} from "./reference/PlainPositional.sol";
import {expectFalse, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {ConsistencyProbe} from "./support/Probes.sol";

contract ConsistencyProofTest {
    using Lists for bytes32[];

    uint256 private constant MAX = type(uint256).max;
    ConsistencyProbe private immutable PROBE = new ConsistencyProbe();

    function test_acceptsEveryPairOfSmallTrees() external view {
        for (uint256 newCount = 1; newCount <= 20; ++newCount) {
            bytes32[] memory leaves = Lists.random(0, newCount);
            bytes32 newRoot = _root(leaves);
            for (uint256 oldCount = 1; oldCount <= newCount; ++oldCount) {
                bytes32[] memory proof = PlainMulti.proveConsistency(leaves, oldCount);
                expectTrue(PROBE.verify(_root(leaves.resized(oldCount)), oldCount, newRoot, newCount, proof), "honest");
            }
        }
    }

    /// @dev The shift varies the size of the complete subtree that the old tree ends in.
    function testFuzz_acceptsProofsOfHugeTrees(uint64 a, uint64 b, uint8 shift) external view {
        uint256 oldCount = (uint256(a >> (shift % 64)) + 1) << (shift % 64);
        bytes32[] memory supply = Lists.random(a, 70);
        (bytes32 oldRoot, bytes32 newRoot, uint256 used) =
            PlainMulti.computeConsistencyRoots(keccak256("root"), oldCount, oldCount + b, supply);
        expectTrue(PROBE.verify(oldRoot, oldCount, newRoot, oldCount + b, supply.resized(used)), "honest");
    }

    function testFuzz_rejectsForgeries(uint256 seed, uint8 size) external view {
        uint256 newCount = uint256(size) % 100 + 2;
        uint256 oldCount = seed % (newCount - 1) + 1;
        bytes32[] memory leaves = Lists.random(seed, newCount);
        (bytes32 oldRoot, bytes32 newRoot) = (_root(leaves.resized(oldCount)), _root(leaves));
        bytes32[] memory proof = PlainMulti.proveConsistency(leaves, oldCount);

        expectTrue(PROBE.verify(oldRoot, oldCount, newRoot, newCount, proof), "honest");
        expectFalse(PROBE.verify(~oldRoot, oldCount, newRoot, newCount, proof), "wrong old root");
        expectFalse(PROBE.verify(oldRoot, oldCount, ~newRoot, newCount, proof), "wrong new root");
        expectFalse(PROBE.verify(oldRoot, oldCount, newRoot, newCount * 4, proof), "deeper new tree");
        expectFalse(PROBE.verify(newRoot, newCount, oldRoot, oldCount, proof), "backwards");
        expectFalse(PROBE.verify(oldRoot, oldCount, newRoot, newCount, proof.appended(0)), "extra sibling");
        expectFalse(PROBE.verify(oldRoot, oldCount, newRoot, newCount, proof.prepended(oldRoot)), "extra old root");
        for (uint256 i; i < proof.length; ++i) {
            expectFalse(PROBE.verify(oldRoot, oldCount, newRoot, newCount, proof.flipped(i)), "changed sibling");
            expectFalse(PROBE.verify(oldRoot, oldCount, newRoot, newCount, proof.resized(i)), "missing siblings");
        }

        leaves = leaves.flipped(uint256(Lists.hash(seed, 999)) % oldCount);
        proof = PlainMulti.proveConsistency(leaves, oldCount);
        expectFalse(PROBE.verify(oldRoot, oldCount, _root(leaves), newCount, proof), "rewritten history");
    }

    function test_equalCountsNeedEqualRootsAndNoProof() external view {
        bytes32[] memory hashes = Lists.random(0, 2);
        expectTrue(PROBE.verify(hashes[0], 6, hashes[0], 6, new bytes32[](0)), "same tree");
        expectFalse(PROBE.verify(hashes[0], 6, hashes[1], 6, new bytes32[](0)), "another root");
        expectFalse(PROBE.verify(hashes[0], 6, hashes[0], 6, hashes), "a proof");
    }

    function test_rejectsAnEmptyOldTree() external view {
        bytes32[] memory none;
        expectFalse(PROBE.verify(0, 0, 0, 0, none), "to an empty tree");
        expectFalse(PROBE.verify(0, 0, keccak256("leaf"), 1, none), "to one leaf");
    }

    /// @dev Seen from the level of the old tree's root, both counts are one node.
    function test_rejectsATreeThatShrinks() external view {
        expectFalse(PROBE.verify(keccak256("root"), 4, keccak256("root"), 3, new bytes32[](0)), "4 to 3");
    }

    function test_oneRootCannotStandForTwoCounts() external view {
        expectFalse(PROBE.verify(keccak256("root"), 4, keccak256("root"), 5, new bytes32[](0)), "4 to 5");
    }

    function test_hugeCountsAreHandledQuickly() external view {
        bytes32[] memory proof = Lists.random(0, 1);
        bytes32 oldRoot = keccak256("root");
        bytes32 newRoot = Plain.parent(oldRoot, proof[0]);
        expectTrue(PROBE.verify{gas: 10_000}(oldRoot, 2 ** 255, newRoot, MAX, proof), "the left half");
        expectFalse(PROBE.verify{gas: 10_000}(oldRoot, MAX - 1, newRoot, MAX, proof), "too short");
    }

    function _root(bytes32[] memory leaves) private pure returns (bytes32) {
        return Plain.root(Plain.build(leaves));
    }
}
