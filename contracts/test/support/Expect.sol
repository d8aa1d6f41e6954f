// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {vm} from "./Vm.sol";

function expectTrue(bool verdict, string memory what) pure {
    vm.assertEq(verdict, true, what);
}

function expectFalse(bool verdict, string memory what) pure {
    vm.assertEq(verdict, false, what);
}

function expectRoot(bool ok, bytes32 root, bytes32 expected) pure {
    vm.assertEq(ok, true, "ok");
    vm.assertEq(root, expected, "root");
}

function expectNoRoot(bool ok, bytes32 root) pure {
    vm.assertEq(ok, false, "ok");
    vm.assertEq(root, bytes32(0), "the root that comes with a failure");
}
