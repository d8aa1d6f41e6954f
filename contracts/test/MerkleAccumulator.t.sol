// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleAccumulator} from "../src/libraries/MerkleAccumulator.sol";
import {PlainPositional as Plain} from "./reference/PlainPositional.sol";
import {Lists} from "./support/Lists.sol";
import {AccumulatorProbe} from "./support/Probes.sol";
import {vm} from "./support/Vm.sol";

contract MerkleAccumulatorTest {
    using Lists for bytes32[];

    AccumulatorProbe private immutable PROBE = new AccumulatorProbe();

    function test_emptyRoots() external view {
        vm.assertEq(PROBE.root(), 0, "positional");
        for (uint256 depth; depth < 4; ++depth) {
            vm.assertEq(PROBE.paddedRoot(depth), _root(new bytes32[](2 ** depth)), "padded");
        }
    }

    function test_rootsEqualAFreshBuildAfterEveryPush() external {
        _pushAndCompare(Lists.random(0, 70));
    }

    function test_zeroIsAnOrdinaryLeaf() external {
        _pushAndCompare(new bytes32[](9));
    }

    function test_aDeepPaddedRootHashesInEmptySubtrees() external {
        bytes32[] memory leaves = Lists.random(0, 3);
        _pushAndCompare(leaves);

        (bytes32 root, bytes32 empty) = (_root(leaves.resized(4)), _root(new bytes32[](4)));
        for (uint256 depth = 3; depth <= 260; ++depth) {
            (root, empty) = (Plain.parent(root, empty), Plain.parent(empty, empty));
            if (depth == 32 || depth == 260) vm.assertEq(PROBE.paddedRoot(depth), root, "deep");
        }
    }

    function test_paddedRootRefusesADepthThatIsTooSmall() external {
        for (uint256 leafCount = 1; leafCount <= 9; ++leafCount) {
            PROBE.push(0);
            for (uint256 depth; 2 ** depth < leafCount; ++depth) {
                vm.expectRevert(abi.encodeWithSelector(MerkleAccumulator.DepthTooSmall.selector, depth, leafCount));
                PROBE.paddedRoot(depth);
            }
        }
    }

    function _pushAndCompare(bytes32[] memory leaves) private {
        for (uint256 index; index < leaves.length; ++index) {
            vm.assertEq(PROBE.push(leaves[index]), index, "index");
            bytes32[] memory pushed = leaves.resized(index + 1);
            vm.assertEq(PROBE.root(), _root(pushed), "positional");
            uint256 depth = Plain.depth(pushed.length);
            vm.assertEq(PROBE.paddedRoot(depth), _root(pushed.resized(2 ** depth)), "least depth");
            vm.assertEq(PROBE.paddedRoot(depth + 1), _root(pushed.resized(2 ** (depth + 1))), "one deeper");
        }
    }

    function _root(bytes32[] memory leaves) private pure returns (bytes32) {
        return Plain.root(Plain.build(leaves));
    }
}
