// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleAccumulator} from "../libraries/MerkleAccumulator.sol";

/// @notice An accumulator behind external functions.
contract Log {
    using MerkleAccumulator for MerkleAccumulator.Accumulator;

    MerkleAccumulator.Accumulator private accumulator;

    /// @notice Pushes one leaf, behind the same probe as in `Verifiers`.
    function push(bytes32 leaf) external returns (uint256 used) {
        used = gasleft();
        accumulator.push(leaf);
        used -= gasleft();
    }

    /// @notice The root after each push: the padded root at `depth`, or the positional root if that is zero.
    function rootsAfterPushes(bytes32[] calldata leaves, uint256 depth) external returns (bytes32[] memory roots) {
        roots = new bytes32[](leaves.length);
        for (uint256 i; i < leaves.length; ++i) {
            accumulator.push(leaves[i]);
            roots[i] = depth == 0 ? accumulator.root() : accumulator.paddedRoot(depth);
        }
    }
}
