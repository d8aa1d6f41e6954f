// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleMultiProof as Polytope} from "@polytope-labs/solidity-merkle-trees/src/MerkleMultiProof.sol";
import {PlainMulti} from "./reference/PlainMulti.sol";
import {PlainPositional as Plain} from "./reference/PlainPositional.sol";
import {expectFalse, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {PositionalMultiProbe} from "./support/Probes.sol";
import {vm} from "./support/Vm.sol";

contract PositionalMultiProofTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    uint256 private constant MAX = type(uint256).max;
    PositionalMultiProbe private immutable PROBE = new PositionalMultiProbe();

    function test_oursAndPolytopesAcceptEverySubsetOfUpToNineLeaves() external view {
        for (uint256 leafCount = 1; leafCount <= 9; ++leafCount) {
            bytes32[][] memory tree = Plain.build(Lists.random(0, leafCount));
            for (uint256 subset = 1; subset < 2 ** leafCount; ++subset) {
                uint256[] memory indices = Lists.members(subset);
                bytes32[] memory leaves = tree[0].pick(indices);
                bytes32[] memory proof = PlainMulti.prove(tree, indices);
                expectTrue(PROBE.verify(tree.root(), indices, leaves, leafCount, proof), "ours");
                vm.assertEq(_polytopeRoot(indices, leaves, leafCount, proof), tree.root(), "polytope-labs");
            }
        }
    }

    function test_acceptsEveryRangeOfSmallTrees() external view {
        for (uint256 leafCount = 1; leafCount <= 17; ++leafCount) {
            bytes32[][] memory tree = Plain.build(Lists.random(0, leafCount));
            for (uint256 start; start < leafCount; ++start) {
                for (uint256 end = start + 1; end <= leafCount; ++end) {
                    bytes32[] memory proof = PlainMulti.prove(tree, Lists.range(start, end - start));
                    expectTrue(PROBE.verifyRange(tree.root(), start, tree[0].slice(start, end), leafCount, proof), "");
                }
            }
        }
    }

    function testFuzz_acceptsTheRootThatPolytopeComputes(uint256 seed, uint32 size, uint8 picks) external view {
        uint256 leafCount = uint256(size) + 16;
        uint256[] memory indices = Lists.spread(seed, picks % 16 + 1, leafCount);
        bytes32[] memory leaves = Lists.random(seed, indices.length);
        (, bytes32[] memory proof) = PlainMulti.invent(indices, leaves, leafCount);
        bytes32 root = _polytopeRoot(indices, leaves, leafCount, proof);
        expectTrue(PROBE.verify(root, indices, leaves, leafCount, proof), "ours");
    }

    function testFuzz_acceptsRangesOfHugeTrees(uint256 seed, uint8 countShift, uint8 distanceShift) external view {
        uint256 leafCount = (uint256(Lists.hash(seed, 0)) >> countShift) | 8;
        uint256 length = seed % 8 + 1;
        uint256 start = leafCount - length - ((uint256(Lists.hash(seed, 1)) % (leafCount - 7)) >> distanceShift);
        _expectInventedRangeAccepted(start, length, leafCount);
    }

    function test_acceptsRangesOfTheLargestTree() external view {
        _expectInventedRangeAccepted(0, 3, MAX);
        _expectInventedRangeAccepted(2 ** 255 - 1, 2, MAX);
        _expectInventedRangeAccepted(MAX - 3, 3, MAX);
    }

    function testFuzz_rejectsForgeries(uint256 seed, uint8 size) external view {
        uint256 leafCount = uint256(size) % 24 + 1;
        bytes32[][] memory tree = Plain.build(Lists.random(seed, leafCount));
        bytes32 root = tree.root();
        uint256[] memory indices = Lists.members(uint256(Lists.hash(seed, 99)) % (2 ** leafCount - 1) + 1);
        bytes32[] memory leaves = tree[0].pick(indices);
        bytes32[] memory proof = PlainMulti.prove(tree, indices);

        expectTrue(PROBE.verify(root, indices, leaves, leafCount, proof), "honest");
        expectFalse(PROBE.verify(~root, indices, leaves, leafCount, proof), "wrong root");
        expectFalse(PROBE.verify(root, indices, leaves, leafCount, proof.appended(0)), "sibling left over");
        for (uint256 i; i < proof.length; ++i) {
            expectFalse(PROBE.verify(root, indices, leaves, leafCount, proof.flipped(i)), "changed sibling");
            expectFalse(PROBE.verify(root, indices, leaves, leafCount, proof.resized(i)), "missing siblings");
        }
        for (uint256 i; i < leaves.length; ++i) {
            expectFalse(PROBE.verify(root, indices, leaves.flipped(i), leafCount, proof), "wrong leaf");
            uint256 bit = 2 ** (seed % 2 == 0 ? i % 5 : 255 - i);
            indices[i] ^= bit;
            expectFalse(PROBE.verify(root, indices, leaves, leafCount, proof), "wrong index");
            indices[i] ^= bit;
        }
    }

    function testFuzz_rejectsForgedRanges(uint256 seed, uint8 size, uint8 length) external view {
        uint256 leafCount = uint256(size) % 24 + 1;
        bytes32[][] memory tree = Plain.build(Lists.random(seed, leafCount));
        bytes32 root = tree.root();
        uint256 start = seed % leafCount;
        bytes32[] memory leaves = tree[0].slice(start, start + length % (leafCount - start) + 1);
        bytes32[] memory proof = PlainMulti.prove(tree, Lists.range(start, leaves.length));

        expectTrue(PROBE.verifyRange(root, start, leaves, leafCount, proof), "honest");
        expectFalse(PROBE.verifyRange(~root, start, leaves, leafCount, proof), "wrong root");
        expectFalse(PROBE.verifyRange(root, start + 1, leaves, leafCount, proof), "wrong start");
        expectFalse(PROBE.verifyRange(root, start + 2 ** 255, leaves, leafCount, proof), "high bit");
        expectFalse(PROBE.verifyRange(root, start, leaves, leafCount, proof.appended(0)), "sibling left over");
        for (uint256 i; i < proof.length; ++i) {
            expectFalse(PROBE.verifyRange(root, start, leaves, leafCount, proof.flipped(i)), "changed sibling");
            expectFalse(PROBE.verifyRange(root, start, leaves, leafCount, proof.resized(i)), "missing siblings");
        }
        for (uint256 i; i < leaves.length; ++i) {
            expectFalse(PROBE.verifyRange(root, start, leaves.flipped(i), leafCount, proof), "wrong leaf");
        }
    }

    function test_rejectsNoLeaves() external view {
        bytes32[] memory proof = Lists.random(0, 1);
        bytes32[] memory none;
        expectFalse(PROBE.verify(proof[0], new uint256[](0), none, 1, proof), "the root as a sibling");
        expectFalse(PROBE.verify(0, new uint256[](0), none, 0, none), "an empty tree");
        expectFalse(PROBE.verifyRange(proof[0], 0, none, 1, proof), "range: the root as a sibling");
        expectFalse(PROBE.verifyRange(0, 0, none, 0, none), "range: an empty tree");
    }

    function test_rejectsMoreOrFewerIndicesThanLeaves() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 2));
        expectFalse(PROBE.verify(tree.root(), Lists.range(0, 2), tree[0].resized(1), 2, tree.prove(0)), "more");
        expectFalse(PROBE.verify(tree.root(), Lists.range(0, 1), tree[0], 2, tree.prove(0)), "fewer");
        expectFalse(PROBE.verify(tree.root(), Lists.range(0, 0), tree[0].resized(1), 2, tree.prove(0)), "none");
    }

    /// @dev Taken as a left and a right child, these would hash to the root with each leaf at the other's index.
    function test_rejectsDescendingIndices() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 2));
        uint256[] memory indices = new uint256[](2);
        indices[0] = 1;
        expectFalse(PROBE.verify(tree.root(), indices, tree[0], 2, new bytes32[](0)), "1, 0");
    }

    function test_rejectsARepeatedIndex() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 2));
        bytes32[] memory leaves = tree[0].replaced(1, keccak256("foreign"));
        bytes32[] memory proof = tree.prove(0).appended(tree[0][1]);
        expectFalse(PROBE.verify{gas: 30_000}(tree.root(), new uint256[](2), leaves, 2, proof), "0, 0");
    }

    /// @dev The fourth leaf would complete the last pair, and give a four-leaf tree's root.
    function test_rejectsALeafPastTheEnd() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 4));
        bytes32[] memory none;
        expectFalse(PROBE.verify(tree.root(), Lists.range(0, 4), tree[0], 3, none), "indices");
        expectFalse(PROBE.verifyRange(tree.root(), 0, tree[0], 3, none), "range");
        expectFalse(PROBE.verifyRange(tree.root(), 2, tree[0].slice(2, 4), 3, tree[1].resized(1)), "range from 2");
        expectFalse(PROBE.verifyRange(tree.root(), MAX, tree[0], MAX, none), "range that overflows");
    }

    function test_aHugeLeafCountWithAShortProofEndsQuickly() external view {
        uint256[] memory indices = Lists.spread(0, 4, MAX);
        bytes32[] memory leaves = Lists.random(0, 4);
        expectFalse(PROBE.verify{gas: 20_000}(0, indices, leaves, MAX, leaves), "indices");
        expectFalse(PROBE.verifyRange{gas: 20_000}(0, 2 ** 255 - 2, leaves, MAX, leaves), "range");
        expectFalse(PROBE.verifyRange{gas: 20_000}(0, 2 ** 255, leaves, 2 ** 255 + 4, leaves), "253 promotions");
    }

    function _expectInventedRangeAccepted(uint256 start, uint256 length, uint256 leafCount) private view {
        uint256[] memory indices = Lists.range(start, length);
        bytes32[] memory leaves = Lists.random(0, length);
        (bytes32 root, bytes32[] memory proof) = PlainMulti.invent(indices, leaves, leafCount);
        expectTrue(PROBE.verify(root, indices, leaves, leafCount, proof), "indices");
        expectTrue(PROBE.verifyRange(root, start, leaves, leafCount, proof), "range");
    }

    function _polytopeRoot(uint256[] memory indices, bytes32[] memory leaves, uint256 leafCount, bytes32[] memory proof)
        private
        pure
        returns (bytes32)
    {
        Polytope.Leaf[] memory pairs = new Polytope.Leaf[](leaves.length);
        for (uint256 i; i < leaves.length; ++i) {
            pairs[i] = Polytope.Leaf({index: indices[i], hash: leaves[i]});
        }
        return Polytope.CalculateRoot(proof, pairs, leafCount);
    }
}
