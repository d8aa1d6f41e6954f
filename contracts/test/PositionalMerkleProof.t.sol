// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PlainPositional as Plain} from "./reference/PlainPositional.sol";
import {expectFalse, expectNoRoot, expectRoot, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {PositionalProbe} from "./support/PositionalProbe.sol";
import {vm} from "./support/Vm.sol";

contract PositionalMerkleProofTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    uint256 private constant MAX = type(uint256).max;
    bytes32 private constant LEAF = keccak256("leaf");
    PositionalProbe private immutable PROBE = new PositionalProbe();

    function test_acceptsEveryLeafOfSmallTrees() external view {
        for (uint256 leafCount = 1; leafCount <= 33; ++leafCount) {
            bytes32[][] memory tree = Plain.build(Lists.random(0, leafCount));
            for (uint256 index; index < leafCount; ++index) {
                _expectAccepted(tree, index);
            }
        }
    }

    function test_aTreeOfOneLeafTakesNoPlaceholder() external view {
        expectFalse(PROBE.verifyWithPlaceholders(LEAF, LEAF, 0, 1, new bytes32[](1)), "one placeholder");
    }

    /// @dev The index and the last index differ in one bit alone, which must be spread over all those below it.
    function test_aPromotionAboveALongRunOfLeftChildren() external view {
        for (uint256 bit = 1; bit <= 128; bit *= 2) {
            _expectSameAsReference(4 * 2 ** bit, 5 * 2 ** bit + 1, Lists.random(0, bit + 2));
        }
    }

    function test_zeroIsAnOrdinaryLeafAndSibling() external view {
        bytes32[][] memory tree = Plain.build(new bytes32[](7));
        for (uint256 index; index < 7; ++index) {
            _expectAccepted(tree, index);
        }
    }

    function test_anEmptyTreeHasNoProof() external view {
        bytes32[] memory none;
        expectFalse(PROBE.verify(0, 0, 0, 0, none), "compact");
        expectFalse(PROBE.verifyWithPlaceholders(0, 0, 0, 0, none), "placeholders");

        // A leaf count of 0 must not wrap round to 2^256.
        bytes32[] memory proof = Lists.random(0, 256);
        (, bytes32 root) = Plain.computePaddedRoot(LEAF, 5, proof);
        expectFalse(PROBE.verify(root, LEAF, 5, 0, proof), "compact, 256 deep");
        expectFalse(PROBE.verifyWithPlaceholders(root, LEAF, 5, 0, proof), "placeholders, 256 deep");
    }

    function test_matchesTheReferenceAtEverySmallIndexCountAndLength() external view {
        for (uint256 leafCount; leafCount <= 17; ++leafCount) {
            for (uint256 index; index <= leafCount + 1; ++index) {
                for (uint256 length; length <= 6; ++length) {
                    _expectSameAsReference(index, leafCount, Lists.random(0, length));
                }
            }
        }
    }

    function test_matchesTheReferenceAtTheLargestCounts() external view {
        uint256[5] memory edges = [0, 2 ** 255 - 1, 2 ** 255, MAX - 1, MAX];
        uint256[6] memory lengths = [uint256(0), 1, 255, 256, 257, 512];
        for (uint256 k; k < lengths.length; ++k) {
            bytes32[] memory proof = Lists.random(0, lengths[k]);
            for (uint256 i; i < edges.length; ++i) {
                _expectSameAsReference(edges[i], 1, proof);
                _expectSameAsReference(edges[i], 2 ** 255, proof);
                _expectSameAsReference(edges[i], 2 ** 255 + 1, proof);
                _expectSameAsReference(edges[i], MAX, proof);
            }
        }
    }

    /// @dev The shifts spread counts over every magnitude, and bring indices near the end, where promotions are.
    function testFuzz_matchesTheReference(uint256 seed, uint8 countShift, uint8 distanceShift) external view {
        uint256 leafCount = (uint256(Lists.hash(seed, 0)) >> countShift) % MAX + 1;
        uint256 index = leafCount - 1 - ((uint256(Lists.hash(seed, 1)) % leafCount) >> distanceShift);
        uint256 length = Plain.proofLength(index, leafCount);

        _expectSameAsReference(index, leafCount, Lists.random(seed, length));
        _expectSameAsReference(index, leafCount, Lists.random(seed, length + 1));
        if (length > 0) _expectSameAsReference(index, leafCount, Lists.random(seed, length - 1));
    }

    function testFuzz_matchesTheReferenceOnAnyInput(uint256 index, uint256 leafCount, bytes32[] memory proof)
        external
        view
    {
        _expectSameAsReference(index, leafCount, proof);
    }

    function testFuzz_rejectsForgeries(uint256 seed, uint8 size, uint8 indexBit) external view {
        uint256 leafCount = uint256(size) + 2;
        uint256 index = seed % leafCount;
        bytes32[][] memory tree = Plain.build(Lists.random(seed, leafCount));
        _expectForgeriesRejected(PROBE.verify, tree, index, indexBit, tree.prove(index));
        _expectForgeriesRejected(PROBE.verifyWithPlaceholders, tree, index, indexBit, tree.proveWithPlaceholders(index));
    }

    function test_aPlaceholderMustBeZero() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 5));
        bytes32[] memory proof = tree.proveWithPlaceholders(4);
        for (uint256 level; level < 2; ++level) {
            bytes32[] memory forged = proof.replaced(level, bytes32(uint256(1)));
            expectFalse(PROBE.verifyWithPlaceholders(tree.root(), tree[0][4], 4, 5, forged), "non-zero placeholder");
        }
    }

    function test_aPaddedTreeVerifiesWithoutALeafCount() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 11).resized(32));
        for (uint256 index; index < 32; ++index) {
            expectTrue(PROBE.verifyPadded(tree.root(), tree[0][index], index, tree.prove(index)), "honest");
            expectFalse(PROBE.verifyPadded(tree.root(), tree[0][index], index + 32, tree.prove(index)), "high bit");
        }
    }

    function test_aHugeLeafCountCostsNoMoreThanASmallOne() external view {
        bytes32[] memory proof = Lists.random(0, 1);
        bytes32 root = Plain.parent(proof[0], LEAF);
        expectTrue(PROBE.verify{gas: 10_000}(root, LEAF, 4, 5, proof), "2 promotions");
        expectTrue(PROBE.verify{gas: 10_000}(root, LEAF, 2 ** 255, 2 ** 255 + 1, proof), "255 promotions");
    }

    function testFuzz_updateGivesTheRootOfAFreshBuild(uint256 seed, uint8 size) external view {
        bytes32[] memory leaves = Lists.random(seed, uint256(size) % 64 + 1);
        uint256 index = seed % leaves.length;
        bytes32[][] memory tree = Plain.build(leaves);
        bytes32[] memory proof = tree.prove(index);

        (bool ok, bytes32 root) = PROBE.updateRoot(tree.root(), leaves[index], LEAF, index, leaves.length, proof);
        expectRoot(ok, root, Plain.build(leaves.replaced(index, LEAF)).root());
        (ok, root) = PROBE.updateRoot(tree.root(), ~leaves[index], LEAF, index, leaves.length, proof);
        expectNoRoot(ok, root);
        (ok, root) = PROBE.updateRoot(tree.root(), leaves[index], LEAF, index + 64, leaves.length, proof);
        expectNoRoot(ok, root);
    }

    function test_updateCannotReplaceASubtree() external view {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 8));
        (bool ok, bytes32 root) = PROBE.updateRoot(tree.root(), tree[1][0], LEAF, 0, 8, tree.prove(0).slice(1, 3));
        expectNoRoot(ok, root);
    }

    function testFuzz_paddedUpdateGivesTheRootOfAFreshBuild(uint256 seed) external view {
        bytes32[] memory leaves = Lists.random(seed, 11).resized(16);
        uint256 index = seed % 16;
        bytes32[][] memory tree = Plain.build(leaves);
        bytes32[] memory proof = tree.prove(index);

        (bool ok, bytes32 root) = PROBE.updatePaddedRoot(tree.root(), leaves[index], LEAF, index, proof);
        expectRoot(ok, root, Plain.build(leaves.replaced(index, LEAF)).root());
        (ok, root) = PROBE.updatePaddedRoot(tree.root(), ~leaves[index], LEAF, index, proof);
        expectNoRoot(ok, root);
        (ok, root) = PROBE.updatePaddedRoot(tree.root(), leaves[index], LEAF, index + 16, proof);
        expectNoRoot(ok, root);
    }

    function _expectAccepted(bytes32[][] memory tree, uint256 index) private view {
        (bytes32 root, bytes32 leaf, uint256 leafCount) = (tree.root(), tree[0][index], tree[0].length);
        expectTrue(PROBE.verify(root, leaf, index, leafCount, tree.prove(index)), "compact");
        bytes32[] memory proof = tree.proveWithPlaceholders(index);
        expectTrue(PROBE.verifyWithPlaceholders(root, leaf, index, leafCount, proof), "placeholders");
    }

    function _expectForgeriesRejected(
        function(bytes32, bytes32, uint256, uint256, bytes32[] memory) external view returns (bool) verify,
        bytes32[][] memory tree,
        uint256 index,
        uint8 indexBit,
        bytes32[] memory proof
    ) private view {
        (bytes32 root, bytes32 leaf, uint256 leafCount) = (tree.root(), tree[0][index], tree[0].length);
        expectTrue(verify(root, leaf, index, leafCount, proof), "honest");
        expectFalse(verify(~root, leaf, index, leafCount, proof), "wrong root");
        expectFalse(verify(root, ~leaf, index, leafCount, proof), "wrong leaf");
        expectFalse(verify(root, leaf, index ^ (2 ** uint256(indexBit)), leafCount, proof), "wrong index");
        expectFalse(verify(root, leaf, index, leafCount, proof.appended(0)), "extra sibling");
        expectFalse(verify(root, leaf, index, leafCount, proof.resized(proof.length - 1)), "missing sibling");
        for (uint256 i; i < proof.length; ++i) {
            expectFalse(verify(root, leaf, index, leafCount, proof.flipped(i)), "changed sibling");
        }
    }

    /// @dev Each verifier is also tried on the root that ignoring the leaf count would reach, the likeliest to slip by.
    function _expectSameAsReference(uint256 index, uint256 leafCount, bytes32[] memory proof) private view {
        (, bytes32 naive) = Plain.computePaddedRoot(LEAF, proof.length < 256 ? index % 2 ** proof.length : index, proof);

        (bool ok, bytes32 root) = Plain.computeRoot(LEAF, index, leafCount, proof);
        (bool actualOk, bytes32 actual) = PROBE.computeRoot(LEAF, index, leafCount, proof);
        vm.assertEq(actualOk, ok, "computeRoot: ok");
        vm.assertEq(actual, root, "computeRoot: root");
        vm.assertEq(PROBE.verify(ok ? root : naive, LEAF, index, leafCount, proof), ok, "verify");

        (ok, root) = Plain.computeRootWithPlaceholders(LEAF, index, leafCount, proof);
        vm.assertEq(PROBE.verifyWithPlaceholders(ok ? root : naive, LEAF, index, leafCount, proof), ok, "placeholders");

        (ok, root) = Plain.computePaddedRoot(LEAF, index, proof);
        (actualOk, actual) = PROBE.computePaddedRoot(LEAF, index, proof);
        vm.assertEq(actualOk, ok, "padded computeRoot: ok");
        vm.assertEq(actual, root, "padded computeRoot: root");
        vm.assertEq(PROBE.verifyPadded(naive, LEAF, index, proof), ok, "padded verify");
        expectFalse(PROBE.verifyPadded(~naive, LEAF, index, proof), "padded verify, wrong root");
    }
}
