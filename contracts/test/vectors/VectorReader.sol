// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {expectTrue} from "../support/Expect.sol";
import {vm} from "../support/Vm.sol";

/// @notice Reads lists of cases from `vectors/`, which Rust and TypeScript must reproduce too.
abstract contract VectorReader {
    uint256 private accepted;
    uint256 private rejected;

    /// @dev An emptied list, or one that lost either kind of case, must not pass.
    modifier needsBothVerdicts() {
        _;
        expectTrue(accepted > 0, "no valid case was read");
        expectTrue(rejected > 0, "no invalid case was read");
    }

    /// @dev Returns an ABI-encoded array of structs with these `fields`. A missing file, list or field reverts.
    function _read(string memory file, string memory list, string memory fields) internal view returns (bytes memory) {
        string memory json = vm.readFile(string.concat("vectors/", file));
        return vm.parseJsonTypeArray(json, string.concat(".", list), string.concat("Vector(", fields, ")"));
    }

    function _expect(bool verdict, bool valid, string memory name) internal {
        vm.assertEq(verdict, valid, name);
        if (valid) ++accepted;
        else ++rejected;
    }

    function _equal(string memory a, string memory b) internal pure returns (bool) {
        return keccak256(bytes(a)) == keccak256(bytes(b));
    }
}
