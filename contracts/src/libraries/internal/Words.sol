// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Sorts, copies and shortens arrays in memory. Serves `MerkleBuilder`, and is not part of the API.
library Words {
    function copy(bytes32[] memory words) internal pure returns (bytes32[] memory copied) {
        copied = new bytes32[](words.length);
        assembly ("memory-safe") {
            // MCOPY would do, but not on chains before Cancun.
            for { let offset := shl(5, mload(words)) } offset { offset := sub(offset, 0x20) } {
                mstore(add(copied, offset), mload(add(words, offset)))
            }
        }
    }

    /// @notice An ascending copy. A merge sort, so that whoever picks the words cannot make it slow.
    function sorted(bytes32[] memory words) internal pure returns (bytes32[] memory runs) {
        runs = copy(words);
        bytes32[] memory merged = new bytes32[](words.length);
        for (uint256 runLength = 1; runLength < words.length; runLength *= 2) {
            _mergeRuns(runs, runLength, merged);
            (runs, merged) = (merged, runs);
        }
    }

    function sorted(uint256[] memory numbers) internal pure returns (uint256[] memory ascending) {
        bytes32[] memory words;
        assembly ("memory-safe") {
            words := numbers
        }
        words = sorted(words);
        assembly ("memory-safe") {
            ascending := words
        }
    }

    /// @notice Keeps one of each run of equal words, in place.
    function dropRepeats(bytes32[] memory words) internal pure {
        uint256 kept = 0;
        for (uint256 i = 0; i < words.length; ++i) {
            if (i == 0 || words[i] != words[i - 1]) words[kept++] = words[i];
        }
        shorten(words, kept);
    }

    function reverse(uint256[] memory numbers) internal pure {
        for (uint256 i = 0; i < numbers.length / 2; ++i) {
            uint256 mirror = numbers.length - 1 - i;
            (numbers[i], numbers[mirror]) = (numbers[mirror], numbers[i]);
        }
    }

    /// @param length At most the present length.
    function shorten(bytes32[] memory words, uint256 length) internal pure {
        assembly ("memory-safe") {
            mstore(words, length)
        }
    }

    function shorten(uint256[] memory numbers, uint256 length) internal pure {
        assembly ("memory-safe") {
            mstore(numbers, length)
        }
    }

    function shorten(bool[] memory flags, uint256 length) internal pure {
        assembly ("memory-safe") {
            mstore(flags, length)
        }
    }

    /// @dev Merges each two neighbouring runs of `runLength` ascending words into the same places of `merged`.
    /// In assembly, this takes under half the gas.
    function _mergeRuns(bytes32[] memory runs, uint256 runLength, bytes32[] memory merged) private pure {
        assembly ("memory-safe") {
            function min(a, b) -> least {
                least := a
                if lt(b, a) { least := b }
            }

            let left := add(runs, 0x20)
            let end := add(left, shl(5, mload(runs)))
            for {} lt(left, end) {} {
                let leftEnd := min(add(left, shl(5, runLength)), end)
                let right := leftEnd
                let rightEnd := min(add(right, shl(5, runLength)), end)

                for {} and(lt(left, leftEnd), lt(right, rightEnd)) {} {
                    merged := add(merged, 0x20)
                    switch gt(mload(left), mload(right))
                    case 0 {
                        mstore(merged, mload(left))
                        left := add(left, 0x20)
                    }
                    default {
                        mstore(merged, mload(right))
                        right := add(right, 0x20)
                    }
                }

                // One run is used up, and the rest of the other follows.
                if eq(left, leftEnd) {
                    left := right
                    leftEnd := rightEnd
                }
                for {} lt(left, leftEnd) { left := add(left, 0x20) } {
                    merged := add(merged, 0x20)
                    mstore(merged, mload(left))
                }
                left := rightEnd
            }
        }
    }
}
