// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {LibSort} from "solady/src/utils/LibSort.sol";
import {MerkleTreeLib} from "solady/src/utils/MerkleTreeLib.sol";
import {MerkleBuilder, MerkleScheme, Scheme} from "../src/libraries/MerkleBuilder.sol";
import {PlainMulti} from "./reference/PlainMulti.sol";
import {PlainPositional} from "./reference/PlainPositional.sol";
import {PlainSorted} from "./reference/PlainSorted.sol";
import {BuilderProbe} from "./support/BuilderProbe.sol";
import {expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {PositionalMultiProbe} from "./support/Probes.sol";
import {vm} from "./support/Vm.sol";

/// @notice What the vectors leave out: every multiproof of small trees, sorting, finding a leaf, and the refusals.
contract MerkleBuilderTest {
    using Lists for bytes32[];
    using MerkleBuilder for MerkleBuilder.Tree;

    BuilderProbe private immutable PROBE = new BuilderProbe();
    PositionalMultiProbe private immutable VERIFIER = new PositionalMultiProbe();

    function test_everyPositionalMultiproofIsTheReferences() external view {
        _forEverySubset(_checkPositional);
    }

    function test_everyFlareMultiproofIsTheReferences() external view {
        _forEverySubset(_checkFlare);
    }

    function test_everyOpenzeppelinMultiproofIsSoladysAndPassesTheirVerifier() external view {
        _forEverySubset(_checkOpenzeppelin);
    }

    function test_everyMultiproofOfAShapeThatPadsPassesOurVerifier() external view {
        _forEverySubset(_checkPadding);
    }

    function test_indicesMayComeInAnyOrder() external view {
        uint256[] memory indices = new uint256[](3);
        (indices[0], indices[1], indices[2]) = (4, 0, 2);
        MerkleBuilder.Multiproof memory many = PROBE.multiproof(MerkleScheme.positional(), Lists.random(0, 5), indices);
        vm.assertEq(many.indices, Lists.members(0x15), "indices");
    }

    function testFuzz_sortingAgreesWithSolady(uint8[] memory few) external pure {
        vm.assume(few.length > 0);
        // Few values, so that there are repeats, and zero among them.
        bytes32[] memory leaves = new bytes32[](few.length % 40 + 1);
        for (uint256 i; i < leaves.length; ++i) {
            leaves[i] = bytes32(bytes1(few[i % few.length] & 0x9b));
        }
        bytes32[] memory sorted = leaves.resized(leaves.length);
        LibSort.sort(sorted);
        _checkArrangement(MerkleScheme.openzeppelin(), leaves, sorted);
        LibSort.uniquifySorted(sorted);
        _checkArrangement(MerkleScheme.flare(), leaves, sorted);
    }

    function test_inInputOrderALeafIsFoundAtItsFirstPlace() external view {
        bytes32[] memory leaves = Lists.random(0, 5);
        leaves[3] = leaves[1];
        uint8[5] memory expected = [0, 1, 2, 1, 4];
        for (uint256 i; i < 5; ++i) {
            vm.assertEq(PROBE.indexOf(MerkleScheme.positional(), leaves, leaves[i]), expected[i], "index");
        }
    }

    function test_aTreeOutlivesChangesToItsLeaves() external pure {
        bytes32[] memory leaves = Lists.random(0, 2);
        MerkleBuilder.Tree memory tree = MerkleBuilder.build(MerkleScheme.positional(), leaves);
        leaves[1] = 0;
        vm.assertEq(tree.proof(0)[0], Lists.hash(0, 1), "sibling");
    }

    function test_anOptionLeavesItsSchemeAsItWas() external pure {
        Scheme memory scheme = MerkleScheme.sortedPadded();
        scheme.inInputOrder();
        scheme.withDepth(9);
        scheme.withPadding(Lists.hash(0, 0));
        vm.assertEq(keccak256(abi.encode(scheme)), keccak256(abi.encode(MerkleScheme.sortedPadded())), "scheme");
    }

    function test_optionsMayComeInAnyOrder() external pure {
        Scheme memory one = MerkleScheme.sortedPadded().withDepth(9).inInputOrder().withPadding(Lists.hash(0, 0));
        Scheme memory other = MerkleScheme.sortedPadded().inInputOrder().withPadding(Lists.hash(0, 0)).withDepth(9);
        vm.assertEq(keccak256(abi.encode(one)), keccak256(abi.encode(other)), "scheme");

        Scheme memory restored = MerkleScheme.flare().inInputOrder().inSortedOrder();
        vm.assertEq(keccak256(abi.encode(restored)), keccak256(abi.encode(MerkleScheme.flare())), "flare");
    }

    /// forge-config: default.allow_internal_expect_revert = true
    function test_aPositionalTreeCannotBeSorted() external {
        vm.expectRevert(MerkleScheme.SchemeKeepsOrder.selector);
        MerkleScheme.positional().inSortedOrder();
    }

    /// forge-config: default.allow_internal_expect_revert = true
    function test_aZeroSiblingTreeTakesNoDepth() external {
        vm.expectRevert(MerkleScheme.SchemeTakesNoDepth.selector);
        MerkleScheme.zeroSibling().withDepth(8);
    }

    /// forge-config: default.allow_internal_expect_revert = true
    function test_aSelfPairedTreeTakesNoPadding() external {
        vm.expectRevert(MerkleScheme.SchemeTakesNoPadding.selector);
        MerkleScheme.selfPaired().withPadding(0);
    }

    function test_refusesATreeThatDoesNotExist() external {
        vm.expectRevert(MerkleBuilder.NoLeaves.selector);
        PROBE.describe(MerkleScheme.sortedPadded(), Lists.random(0, 0));

        PROBE.describe(MerkleScheme.padded().withDepth(2), Lists.random(0, 4));
        vm.expectRevert(abi.encodeWithSelector(MerkleBuilder.TooManyLeaves.selector, 5, 2));
        PROBE.describe(MerkleScheme.padded().withDepth(2), Lists.random(0, 5));
    }

    function test_refusesToProvePadding() external {
        bytes memory refusal = abi.encodeWithSelector(MerkleBuilder.IndexOutOfRange.selector, 3, 3);
        vm.expectRevert(refusal);
        PROBE.proof(MerkleScheme.padded(), Lists.random(0, 3), 3);
        vm.expectRevert(refusal);
        PROBE.multiproof(MerkleScheme.padded(), Lists.random(0, 3), Lists.range(2, 2));
    }

    function test_refusesAMultiproofThatDoesNotExist() external {
        bytes32[] memory leaves = Lists.random(0, 4);
        vm.expectRevert(MerkleBuilder.NothingToProve.selector);
        PROBE.multiproof(MerkleScheme.positional(), leaves, Lists.range(0, 0));
        vm.expectRevert(MerkleBuilder.SchemeHasNoMultiproofs.selector);
        PROBE.multiproof(MerkleScheme.uniswap(), leaves, Lists.range(0, 2));

        uint256[] memory indices = Lists.range(1, 3);
        indices[2] = 1;
        vm.expectRevert(abi.encodeWithSelector(MerkleBuilder.RepeatedIndex.selector, 1));
        PROBE.multiproof(MerkleScheme.positional(), leaves, indices);
    }

    function test_refusesToFindAStranger() external {
        // Below all the leaves, among them, and above them all.
        bytes32[3] memory strangers = [bytes32(0), Lists.hash(1, 0), ~bytes32(0)];
        for (uint256 i; i < 3; ++i) {
            bytes memory refusal = abi.encodeWithSelector(MerkleBuilder.LeafNotFound.selector, strangers[i]);
            vm.expectRevert(refusal);
            PROBE.indexOf(MerkleScheme.flare(), Lists.random(0, 9), strangers[i]);
            vm.expectRevert(refusal);
            PROBE.indexOf(MerkleScheme.positional(), Lists.random(0, 9), strangers[i]);
        }
    }

    function _forEverySubset(function(bytes32[] memory, uint256[] memory) internal view check) private view {
        for (uint256 leafCount = 1; leafCount <= 7; ++leafCount) {
            bytes32[] memory leaves = Lists.random(0, leafCount);
            for (uint256 subset = 1; subset < 2 ** leafCount; ++subset) {
                check(leaves, Lists.members(subset));
            }
        }
    }

    function _checkPositional(bytes32[] memory leaves, uint256[] memory indices) private view {
        MerkleBuilder.Multiproof memory many = PROBE.multiproof(MerkleScheme.positional(), leaves, indices);
        vm.assertEq(many.indices, indices, "indices");
        vm.assertEq(many.leaves, leaves.pick(indices), "leaves");
        vm.assertEq(many.proof, PlainMulti.prove(PlainPositional.build(leaves), indices), "proof");
        vm.assertEq(many.proofFlags.length + many.packedFlags.length, 0, "flags");
    }

    function _checkFlare(bytes32[] memory leaves, uint256[] memory indices) private view {
        MerkleBuilder.Multiproof memory many = PROBE.multiproof(MerkleScheme.flare().inInputOrder(), leaves, indices);
        PlainSorted.MultiProof memory expected = PlainSorted.proveMany(PlainSorted.build(leaves), indices);
        vm.assertEq(many.leaves, expected.leaves, "leaves");
        vm.assertEq(many.leaves, leaves.pick(many.indices), "indices");
        vm.assertEq(many.proof, expected.siblings, "proof");
        vm.assertEq(many.packedFlags, PlainSorted.pack(expected.flags), "flags");
    }

    function _checkOpenzeppelin(bytes32[] memory leaves, uint256[] memory indices) private view {
        Scheme memory scheme = MerkleScheme.openzeppelin().inInputOrder();
        MerkleBuilder.Multiproof memory many = PROBE.multiproof(scheme, leaves, indices);
        bytes32[] memory heap = MerkleTreeLib.build(leaves);
        (bytes32[] memory expected,) = MerkleTreeLib.multiProofForLeaves(heap, indices);
        vm.assertEq(many.proof, expected, "proof");
        expectTrue(MerkleProof.multiProofVerify(many.proof, many.proofFlags, heap[0], many.leaves), "verdict");
    }

    function _checkPadding(bytes32[] memory leaves, uint256[] memory indices) private view {
        Scheme[3] memory schemes = [
            MerkleScheme.padded().withDepth(4).withPadding(Lists.hash(1, 0)),
            MerkleScheme.zeroSibling(),
            MerkleScheme.selfPaired()
        ];
        for (uint256 i; i < schemes.length; ++i) {
            (bytes32 root,, uint256 depth) = PROBE.describe(schemes[i], leaves);
            MerkleBuilder.Multiproof memory many = PROBE.multiproof(schemes[i], leaves, indices);
            expectTrue(VERIFIER.verify(root, many.indices, many.leaves, 2 ** depth, many.proof), "verdict");
        }
    }

    function _checkArrangement(Scheme memory scheme, bytes32[] memory leaves, bytes32[] memory sorted) private pure {
        MerkleBuilder.Tree memory tree = MerkleBuilder.build(scheme, leaves);
        vm.assertEq(tree.leafCount(), sorted.length, "leaf count");
        vm.assertEq(tree.root(), MerkleBuilder.computeRoot(scheme.inInputOrder(), sorted), "root");
        for (uint256 i; i < sorted.length; ++i) {
            if (i == 0 || sorted[i] != sorted[i - 1]) vm.assertEq(tree.indexOf(sorted[i]), i, "first index");
        }
    }
}
