// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SparseMerkleProof} from "../../src/libraries/SparseMerkleProof.sol";
import {DirtyMemory} from "./DirtyMemory.sol";

/// @notice Gives `SparseMerkleProof.remove` real calldata and dirty memory.
contract SparseRemovalProbe is DirtyMemory {
    struct Removal {
        bytes32 root;
        bytes32 key;
        bytes32 value;
        SparseMerkleProof.Sibling sibling;
        uint256 bitmap;
        bytes32[] siblings;
    }

    function remove(Removal calldata r) external pure onDirtyMemory returns (bool, bytes32) {
        return SparseMerkleProof.remove(r.root, r.key, r.value, r.sibling, r.bitmap, r.siblings);
    }
}
