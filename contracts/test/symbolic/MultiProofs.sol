// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {ConsistencyProof} from "../../src/libraries/ConsistencyProof.sol";
import {PositionalMultiProof} from "../../src/libraries/PositionalMultiProof.sol";
import {PlainMulti} from "../reference/PlainMulti.sol";
import {Lists} from "../support/Lists.sol";
import {each, eachNear} from "./Cases.sol";

/// @notice Run by `scripts/prove`. Every hash is symbolic, and lists are cut from the front of each supply.
contract MultiProofs {
    function verify(
        bytes32 root,
        uint256[] calldata indices,
        bytes32[] calldata leaves,
        uint256 leafCount,
        bytes32[] calldata proof
    ) external pure returns (bool) {
        return PositionalMultiProof.verify(root, indices, leaves, leafCount, proof);
    }

    function check_subsets(bytes32 root, uint256[3] memory choice, bytes32[] calldata leaves, bytes32[] calldata supply)
        external
        view
    {
        uint256 leafCount = each(choice[0], 1, 7);
        uint256[] memory indices = Lists.members(each(choice[1], 1, 2 ** leafCount - 1));
        leaves = leaves[:indices.length];

        (bytes32 expected, uint256 used) = PlainMulti.computeRoot(indices, leaves, leafCount, supply);
        supply = supply[:eachNear(choice[2], used)];
        bool valid = supply.length == used && expected == root;
        assert(this.verify(root, indices, leaves, leafCount, supply) == valid);
    }

    function check_ranges(bytes32 root, uint256[4] memory choice, bytes32[] calldata leaves, bytes32[] calldata supply)
        external
        pure
    {
        uint256 leafCount = each(choice[0], 1, 12);
        uint256 start = each(choice[1], 0, leafCount - 1);
        leaves = leaves[:each(choice[2], 1, leafCount - start)];

        (bytes32 expected, uint256 used) =
            PlainMulti.computeRoot(Lists.range(start, leaves.length), leaves, leafCount, supply);
        supply = supply[:eachNear(choice[3], used)];
        bool valid = supply.length == used && expected == root;
        assert(PositionalMultiProof.verifyRange(root, start, leaves, leafCount, supply) == valid);
    }

    function check_consistency(bytes32 oldRoot, bytes32 newRoot, uint256[3] memory choice, bytes32[] calldata supply)
        external
        pure
    {
        uint256 newLeafCount = each(choice[0], 1, 32);
        uint256 oldLeafCount = each(choice[1], 1, newLeafCount);

        (bytes32 oldNode, bytes32 newNode, uint256 used) =
            PlainMulti.computeConsistencyRoots(oldRoot, oldLeafCount, newLeafCount, supply);
        supply = supply[:eachNear(choice[2], used)];
        bool valid = supply.length == used && oldNode == oldRoot && newNode == newRoot;
        assert(ConsistencyProof.verify(oldRoot, oldLeafCount, newRoot, newLeafCount, supply) == valid);
    }
}
