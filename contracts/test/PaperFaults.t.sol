// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PaperMerkleProof} from "../src/harness/PaperMerkleProof.sol";
import {PlainPositional as Plain} from "./reference/PlainPositional.sol";
import {expectFalse, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {PositionalProbe} from "./support/PositionalProbe.sol";
import {vm} from "./support/Vm.sol";

/// @notice Each fault of the yellow paper's verifier, shown on that verifier and shown absent from ours.
contract PaperFaultsTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    bytes32 private constant ROOT_OF_5 = 0x16bc99223463abffb4c8353550e2e0269bacaa095142d4ac6b965f367101e03d;
    bytes32 private constant ROOT_OF_1000 = 0x62187e6359868ee37cbf8ce50c6ea7e8b3ad366cf7f20aa0f2989b03afa4bbb8;
    PositionalProbe private immutable PROBE = new PositionalProbe();

    function paper(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof) external pure returns (bool) {
        return PaperMerkleProof.verify(root, leaf, index, proof);
    }

    function test_theReferenceBuildsThePapersRoots() external pure {
        vm.assertEq(_tree(5).root(), ROOT_OF_5, "5 leaves");
        vm.assertEq(_tree(1000).root(), ROOT_OF_1000, "1,000 leaves");
    }

    function test_fault1_honestProofsOfPromotedLeavesFail() external view {
        _expectOnlyOursAccepts(_tree(5), 4);
        bytes32[][] memory tree = _tree(1000);
        expectTrue(this.paper(ROOT_OF_1000, tree[0][991], 991, tree.proveWithPlaceholders(991)), "paper, unpromoted");
        for (uint256 index = 992; index < 1000; ++index) {
            _expectOnlyOursAccepts(tree, index);
        }
    }

    function test_fault2_highIndexBitsAreIgnored() external view {
        bytes32[][] memory tree = _tree(1000);
        _expectOnlyThePaperAccepts(tree, tree[0][42], 1066, tree.prove(42));
        expectFalse(PROBE.verifyPadded(ROOT_OF_1000, tree[0][42], 1066, tree.prove(42)), "ours, without a count");
    }

    function test_fault3_aPromotedLeafPassesAtAFalseIndex() external view {
        bytes32[][] memory tree = _tree(5);
        _expectOnlyThePaperAccepts(tree, tree[0][4], 1, tree.prove(4));
    }

    function test_fault4_anInnerNodePassesAsALeaf() external view {
        bytes32[][] memory tree = _tree(5);
        _expectOnlyThePaperAccepts(tree, tree[1][0], 0, tree.prove(0).slice(1, 3));
    }

    /// @dev A verifier that cured the first fault by skipping zero siblings would accept this.
    function test_aZeroPrefixDoesNotMoveALeaf() external view {
        bytes32[][] memory tree = _tree(5);
        bytes32[] memory forged = tree.prove(1).prepended(0);
        expectFalse(PROBE.verify(ROOT_OF_5, tree[0][1], 2, 5, forged), "compact");
        expectFalse(PROBE.verifyWithPlaceholders(ROOT_OF_5, tree[0][1], 2, 5, forged), "placeholders");
    }

    /// @dev Why the leaf count must never come from the prover.
    function test_aFalseLeafCountBringsTheFaultsBack() external view {
        bytes32[][] memory tree = _tree(5);
        expectTrue(PROBE.verify(ROOT_OF_5, tree[0][4], 1, 2, tree.prove(4)), "leaf 4 as index 1 of 2");
        expectTrue(PROBE.verify(ROOT_OF_5, tree[1][0], 0, 3, tree.prove(0).slice(1, 3)), "inner node as index 0 of 3");
    }

    function _expectOnlyOursAccepts(bytes32[][] memory tree, uint256 index) private view {
        (bytes32 root, bytes32 leaf, uint256 leafCount) = (tree.root(), tree[0][index], tree[0].length);
        bytes32[] memory proof = tree.proveWithPlaceholders(index);
        expectFalse(this.paper(root, leaf, index, proof), "paper");
        expectTrue(PROBE.verifyWithPlaceholders(root, leaf, index, leafCount, proof), "ours, the paper's format");
        expectTrue(PROBE.verify(root, leaf, index, leafCount, tree.prove(index)), "ours");
    }

    function _expectOnlyThePaperAccepts(bytes32[][] memory tree, bytes32 leaf, uint256 index, bytes32[] memory proof)
        private
        view
    {
        (bytes32 root, uint256 leafCount) = (tree.root(), tree[0].length);
        expectTrue(this.paper(root, leaf, index, proof), "paper");
        expectFalse(PROBE.verifyWithPlaceholders(root, leaf, index, leafCount, proof), "ours, the paper's format");
        expectFalse(PROBE.verify(root, leaf, index, leafCount, proof), "ours");
    }

    function _tree(uint256 leafCount) private pure returns (bytes32[][] memory) {
        return Plain.build(Lists.paperLeaves(leafCount));
    }
}
