// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleTreeLib} from "solady/src/utils/MerkleTreeLib.sol";
import {MerkleBuilder, Scheme} from "../../src/libraries/MerkleBuilder.sol";

/// @notice The gas from leaves in memory to their root. Each call starts on fresh memory, and pays for what it adds.
contract BuildMeter {
    function computeRoot(Scheme memory scheme, bytes32[] memory leaves)
        external
        view
        returns (bytes32 root, uint256 used)
    {
        uint256 before = gasleft();
        root = MerkleBuilder.computeRoot(scheme, leaves);
        used = before - gasleft();
    }

    function build(Scheme memory scheme, bytes32[] memory leaves) external view returns (bytes32 root, uint256 used) {
        uint256 before = gasleft();
        root = MerkleBuilder.root(MerkleBuilder.build(scheme, leaves));
        used = before - gasleft();
    }

    function solady(bytes32[] memory leaves) external view returns (bytes32 root, uint256 used) {
        uint256 before = gasleft();
        root = MerkleTreeLib.root(MerkleTreeLib.build(leaves));
        used = before - gasleft();
    }
}
