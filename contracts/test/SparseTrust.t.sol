// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {expectFalse, expectTrue} from "./support/Expect.sol";
import {SparseProbe} from "./support/Probes.sol";

/// @notice Shows why the manual says that a sparse root must have been built by the rules.
contract SparseTrustTest {
    bytes32 private constant VALUE = keccak256("value");
    SparseProbe private immutable PROBE = new SparseProbe();

    function test_aLeafThatStandsTooDeepHidesUntilTheNextInsert() external view {
        // Key 0 is alone in the tree, so its leaf should be the root. Here it has an empty sibling.
        bytes32 hidden = keccak256(abi.encode(0, VALUE, 1));
        bytes32 root = keccak256(abi.encode(hidden, 0));
        SparseProbe.Proof memory proof;
        expectFalse(PROBE.verifyPresence(root, 0, VALUE, proof), "at depth 0");
        proof.bitmap = 1;
        proof.siblings = new bytes32[](1);
        expectFalse(PROBE.verifyPresence(root, 0, VALUE, proof), "beside an empty sibling");

        proof.siblings[0] = hidden;
        (bool ok, bytes32 newRoot) = PROBE.insert(root, bytes32(uint256(1)), VALUE, proof);
        expectTrue(ok, "key 1 is inserted");

        proof.siblings[0] = keccak256(abi.encode(1, VALUE, 1));
        expectTrue(PROBE.verifyPresence(newRoot, 0, VALUE, proof), "beside key 1");
    }
}
