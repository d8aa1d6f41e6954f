// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Makes lists of hashes and indices, and changed copies of them.
library Lists {
    function hash(uint256 seed, uint256 i) internal pure returns (bytes32) {
        return keccak256(abi.encode("sample", seed, i));
    }

    function random(uint256 seed, uint256 length) internal pure returns (bytes32[] memory list) {
        list = new bytes32[](length);
        for (uint256 i; i < length; ++i) {
            list[i] = hash(seed, i);
        }
    }

    /// @notice `keccak256("leaf0")`, `keccak256("leaf1")` and so on: the leaves of the yellow paper's example.
    function paperLeaves(uint256 length) internal pure returns (bytes32[] memory list) {
        list = new bytes32[](length);
        for (uint256 i; i < length; ++i) {
            bytes memory digits;
            for (uint256 rest = i; rest != 0 || digits.length == 0; rest /= 10) {
                digits = abi.encodePacked(bytes("0123456789")[rest % 10], digits);
            }
            list[i] = keccak256(abi.encodePacked("leaf", digits));
        }
    }

    /// @notice The first `length` items, followed by zeros if there are too few.
    function resized(bytes32[] memory list, uint256 length) internal pure returns (bytes32[] memory) {
        return slice(list, 0, length);
    }

    function slice(bytes32[] memory list, uint256 start, uint256 end) internal pure returns (bytes32[] memory copy) {
        copy = new bytes32[](end - start);
        for (uint256 i = start; i < end && i < list.length; ++i) {
            copy[i - start] = list[i];
        }
    }

    function appended(bytes32[] memory list, bytes32 item) internal pure returns (bytes32[] memory copy) {
        copy = resized(list, list.length + 1);
        copy[list.length] = item;
    }

    function prepended(bytes32[] memory list, bytes32 item) internal pure returns (bytes32[] memory copy) {
        copy = new bytes32[](list.length + 1);
        copy[0] = item;
        for (uint256 i; i < list.length; ++i) {
            copy[i + 1] = list[i];
        }
    }

    function replaced(bytes32[] memory list, uint256 i, bytes32 item) internal pure returns (bytes32[] memory copy) {
        copy = resized(list, list.length);
        copy[i] = item;
    }

    /// @notice A copy in which item `i` is wrong.
    function flipped(bytes32[] memory list, uint256 i) internal pure returns (bytes32[] memory) {
        return replaced(list, i, ~list[i]);
    }

    function pick(bytes32[] memory list, uint256[] memory indices) internal pure returns (bytes32[] memory picked) {
        picked = new bytes32[](indices.length);
        for (uint256 i; i < indices.length; ++i) {
            picked[i] = list[indices[i]];
        }
    }

    function range(uint256 start, uint256 length) internal pure returns (uint256[] memory indices) {
        indices = new uint256[](length);
        for (uint256 i; i < length; ++i) {
            indices[i] = start + i;
        }
    }

    /// @notice The positions of the set bits of `subset`, ascending.
    function members(uint256 subset) internal pure returns (uint256[] memory indices) {
        uint256 length;
        for (uint256 rest = subset; rest != 0; rest /= 2) {
            length += rest % 2;
        }
        indices = new uint256[](length);
        for (uint256 bit = 0; length != 0; ++bit) {
            if ((subset >> bit) % 2 == 1) indices[indices.length - length--] = bit;
        }
    }

    /// @notice `length` ascending indices, one drawn from each equal share of `leafCount`.
    function spread(uint256 seed, uint256 length, uint256 leafCount) internal pure returns (uint256[] memory indices) {
        uint256 share = leafCount / length;
        indices = new uint256[](length);
        for (uint256 i; i < length; ++i) {
            indices[i] = i * share + uint256(hash(seed, i)) % share;
        }
    }
}
