// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SparseMerkleProof} from "../libraries/SparseMerkleProof.sol";

/// @notice Follows a sparse tree through its writes, knowing nothing of it but the root.
contract Replay {
    enum Kind {
        Insert,
        Update,
        Remove
    }

    /// @dev What a kind of write does not use is zero.
    struct Write {
        Kind kind;
        bytes32 key;
        bytes32 oldValue;
        bytes32 newValue;
        SparseMerkleProof.Neighbour neighbour;
        SparseMerkleProof.Sibling sibling;
        uint256 bitmap;
        bytes32[] siblings;
    }

    /// @dev Zero would not do, as that is the root of an empty tree.
    bytes32 private constant REFUSED = bytes32(type(uint256).max);

    /// @notice The root after each write, which the next one is proven against. All ones for a refused write.
    function rootsAfterWrites(bytes32 root, Write[] calldata writes) external pure returns (bytes32[] memory roots) {
        roots = new bytes32[](writes.length);
        for (uint256 i; i < writes.length; ++i) {
            bool ok;
            (ok, root) = _apply(root, writes[i]);
            roots[i] = ok ? root : REFUSED;
        }
    }

    function _apply(bytes32 root, Write calldata write) private pure returns (bool, bytes32) {
        if (write.kind == Kind.Insert) {
            return
                SparseMerkleProof.insert(root, write.key, write.newValue, write.neighbour, write.bitmap, write.siblings);
        }
        if (write.kind == Kind.Update) {
            return
                SparseMerkleProof.update(root, write.key, write.oldValue, write.newValue, write.bitmap, write.siblings);
        }
        return SparseMerkleProof.remove(root, write.key, write.oldValue, write.sibling, write.bitmap, write.siblings);
    }
}
