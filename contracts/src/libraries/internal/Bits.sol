// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Bit arithmetic in constant time. Shared by the libraries, and not part of their API.
library Bits {
    uint256 private constant LOW_1_OF_2 = 0x5555555555555555555555555555555555555555555555555555555555555555;
    uint256 private constant LOW_2_OF_4 = 0x3333333333333333333333333333333333333333333333333333333333333333;
    uint256 private constant LOW_4_OF_8 = 0x0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f0f;
    uint256 private constant LOW_8_OF_16 = 0x00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff00ff;
    uint256 private constant LOW_1_OF_16 = 0x0001000100010001000100010001000100010001000100010001000100010001;

    /// @notice Sets every bit below the highest set bit: 0b010100 becomes 0b011111.
    function fillDown(uint256 x) internal pure returns (uint256) {
        x |= x >> 1;
        x |= x >> 2;
        x |= x >> 4;
        x |= x >> 8;
        x |= x >> 16;
        x |= x >> 32;
        x |= x >> 64;
        return x | (x >> 128);
    }

    /// @notice The number of set bits.
    function count(uint256 x) internal pure returns (uint256) {
        unchecked {
            // Add neighbours in lanes of 2, 4, 8, then 16 bits.
            x -= (x >> 1) & LOW_1_OF_2;
            x = (x & LOW_2_OF_4) + ((x >> 2) & LOW_2_OF_4);
            x = (x + (x >> 4)) & LOW_4_OF_8;
            x = (x + (x >> 8)) & LOW_8_OF_16;
            // The product sums all lanes into the top one, which is wide enough to hold 256.
            return (x * LOW_1_OF_16) >> 240;
        }
    }
}
