// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {vm} from "../support/Vm.sol";

/// @notice Splits the run into one case for each value from `first` to `last`, in which `symbol` is that constant.
/// Halmos needs this wherever a value decides a memory offset or a loop's length.
function each(uint256 symbol, uint256 first, uint256 last) pure returns (uint256) {
    vm.assume(symbol >= first);
    vm.assume(symbol <= last);
    while (first < last) {
        uint256 middle = (first + last) / 2;
        if (symbol <= middle) last = middle;
        else first = middle + 1;
    }
    return first;
}

/// @notice One case each for the right length, one too long, and one too short if there is such a length.
function eachNear(uint256 symbol, uint256 length) pure returns (uint256) {
    return each(symbol, length == 0 ? 0 : length - 1, length + 1);
}
