// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {PlainSorted as Plain} from "./reference/PlainSorted.sol";
import {expectFalse, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {SortedMultiProbe} from "./support/Probes.sol";
import {vm} from "./support/Vm.sol";

contract SortedMultiProofTest {
    using Lists for bytes32[];
    using Plain for bool[];

    SortedMultiProbe private immutable PROBE = new SortedMultiProbe();

    function openZeppelinRoot(Plain.MultiProof memory proof) public pure returns (bytes32) {
        return MerkleProof.processMultiProof(proof.siblings, proof.flags, proof.leaves);
    }

    function test_acceptsEverySubsetOfUpToNineLeaves() external view {
        for (uint256 leafCount = 1; leafCount <= 9; ++leafCount) {
            bytes32[] memory heap = Plain.build(Lists.random(0, leafCount));
            for (uint256 subset = 1; subset < 2 ** leafCount; ++subset) {
                _expectAccepted(heap, Lists.members(subset));
            }
        }
    }

    /// @dev Proving all of n leaves takes n - 1 flags.
    function test_flagsCrossWordBoundaries() external view {
        uint16[5] memory leafCounts = [256, 257, 258, 513, 514];
        for (uint256 i; i < leafCounts.length; ++i) {
            _expectAccepted(Plain.build(Lists.random(0, leafCounts[i])), Lists.range(0, leafCounts[i]));
        }
        _expectAccepted(Plain.build(Lists.random(0, 900)), Lists.spread(0, 300, 900));
    }

    /// @dev Most of these patterns are malformed. OpenZeppelin reverts on those, and no root may pass here.
    function test_agreesWithOpenZeppelinOnEveryFlagPattern() external view {
        for (uint256 steps; steps <= 6; ++steps) {
            for (uint256 leafCount = 1; leafCount <= steps + 1; ++leafCount) {
                Plain.MultiProof memory proof = Plain.MultiProof({
                    leaves: Lists.random(0, leafCount),
                    siblings: Lists.random(1, steps + 1 - leafCount),
                    flags: new bool[](steps)
                });
                for (uint256 pattern; pattern < 2 ** steps; ++pattern) {
                    for (uint256 i; i < steps; ++i) {
                        proof.flags[i] = (pattern >> i) % 2 == 1;
                    }
                    try this.openZeppelinRoot(proof) returns (bytes32 root) {
                        expectTrue(_verify(proof, root), "well formed");
                    } catch {
                        _expectNoQueuedNodeIsTheRoot(proof);
                    }
                }
            }
        }
    }

    function testFuzz_rejectsForgeries(uint256 seed, uint8 size) external view {
        uint256 leafCount = uint256(size) % 24 + 2;
        bytes32[] memory heap = Plain.build(Lists.random(seed, leafCount));
        uint256 subset = uint256(Lists.hash(seed, 99)) % (2 ** leafCount - 1) + 1;
        Plain.MultiProof memory proof = Plain.proveMany(heap, Lists.members(subset));
        (bytes32[] memory siblings, uint256[] memory flags) = (proof.siblings, proof.flags.pack());

        expectTrue(_verify(proof, heap[0]), "honest");
        expectFalse(_verify(proof, ~heap[0]), "wrong root");
        expectFalse(PROBE.verify(siblings.appended(0), flags, heap[0], proof.leaves), "sibling left over");
        expectFalse(PROBE.verify(siblings, flags, heap[0], proof.leaves.appended(0)), "leaf left over");
        for (uint256 i; i < siblings.length; ++i) {
            expectFalse(PROBE.verify(siblings.flipped(i), flags, heap[0], proof.leaves), "changed sibling");
            expectFalse(PROBE.verify(siblings.resized(i), flags, heap[0], proof.leaves), "missing siblings");
        }
        for (uint256 i; i < proof.leaves.length; ++i) {
            expectFalse(PROBE.verify(siblings, flags, heap[0], proof.leaves.flipped(i)), "wrong leaf");
        }
    }

    function test_rejectsAChangeToAnyBitOfTheFlagsUsedOrNot() external view {
        bytes32[] memory heap = Plain.build(Lists.random(0, 9));
        Plain.MultiProof memory proof = Plain.proveMany(heap, Lists.members(0x93));
        for (uint256 bit; bit < 256; ++bit) {
            uint256[] memory flags = proof.flags.pack();
            flags[0] ^= 2 ** bit;
            expectFalse(PROBE.verify(proof.siblings, flags, heap[0], proof.leaves), "changed bit");
        }
    }

    function test_rejectsAnUnusedBitInALaterWord() external view {
        bytes32[] memory leaves = Lists.random(0, 1);
        bytes32[] memory siblings = Lists.random(1, 257);
        bytes32 root = Plain.computeRoot(siblings, leaves[0]);
        uint256[] memory flags = new uint256[](2);
        expectTrue(PROBE.verify(siblings, flags, root, leaves), "honest");
        flags[1] = 2;
        expectFalse(PROBE.verify(siblings, flags, root, leaves), "flag 257");
    }

    function test_rejectsTooManyOrTooFewWordsOfFlags() external view {
        bytes32[] memory leaves = Lists.random(0, 1);
        bytes32[] memory siblings = Lists.random(1, 3);
        bytes32 root = Plain.computeRoot(siblings, leaves[0]);
        for (uint256 words; words < 3; ++words) {
            vm.assertEq(PROBE.verify(siblings, new uint256[](words), root, leaves), words == 1, "three flags");
            vm.assertEq(PROBE.verify(new bytes32[](0), new uint256[](words), leaves[0], leaves), words == 0, "none");
        }
    }

    /// @dev OpenZeppelin accepts the first, as a proof of nothing.
    function test_rejectsNoLeaves() external view {
        bytes32[] memory siblings = Lists.random(0, 1);
        bytes32[] memory none;
        expectFalse(PROBE.verify(siblings, new uint256[](0), siblings[0], none), "the root as a sibling");
        expectFalse(PROBE.verify(none, new uint256[](0), 0, none), "nothing at all");
    }

    /// @dev CVE-2023-34459. With a zero node under the root, a queue that runs dry reads an unwritten zero, and the
    /// last step reaches the root without any leaf.
    function test_aZeroNodeUnderTheRootLetsNoForeignLeafIn() external view {
        bytes32 leaf = keccak256("leaf");
        Plain.MultiProof memory proof = Plain.MultiProof({
            leaves: Lists.random(0, 2), siblings: new bytes32[](2).replaced(0, leaf), flags: new bool[](3)
        });
        (proof.flags[0], proof.flags[1]) = (true, true);
        expectFalse(_verify(proof, Plain.parent(0, leaf)), "foreign leaves");
    }

    function _expectAccepted(bytes32[] memory heap, uint256[] memory indices) private view {
        Plain.MultiProof memory proof = Plain.proveMany(heap, indices);
        vm.assertEq(openZeppelinRoot(proof), heap[0], "OpenZeppelin");
        expectTrue(_verify(proof, heap[0]), "ours");
    }

    /// @dev Follows the flags as a verifier without checks would, with zero for whatever is missing.
    function _expectNoQueuedNodeIsTheRoot(Plain.MultiProof memory proof) private view {
        bytes32[] memory queue = proof.leaves.resized(proof.leaves.length + 2 * proof.flags.length);
        bytes32[] memory siblings = proof.siblings.resized(proof.flags.length);
        uint256 head;
        uint256 used;
        for (uint256 i; i < proof.flags.length; ++i) {
            bytes32 node = queue[head++];
            queue[proof.leaves.length + i] = Plain.parent(node, proof.flags[i] ? queue[head++] : siblings[used++]);
        }
        expectFalse(_verify(proof, queue[head]), "the queue's first node");
        expectFalse(_verify(proof, queue[proof.leaves.length + proof.flags.length - 1]), "the queue's last node");
    }

    function _verify(Plain.MultiProof memory proof, bytes32 root) private view returns (bool) {
        return PROBE.verify(proof.siblings, proof.flags.pack(), root, proof.leaves);
    }
}
