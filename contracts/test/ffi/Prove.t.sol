// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {DemoToken} from "../../../examples/airdrop/src/DemoToken.sol";
import {Distributor} from "../../../examples/airdrop/src/Distributor.sol";
import {MerkleBuilder, MerkleScheme} from "../../src/libraries/MerkleBuilder.sol";
import {expectTrue} from "../support/Expect.sol";
import {vm} from "../support/Vm.sol";

/// @notice Proofs from `merkle prove --abi`, straight from a list. Runs under `FOUNDRY_PROFILE=ffi`.
contract ProveTest {
    using MerkleBuilder for MerkleBuilder.Tree;

    struct Proven {
        bytes32 root;
        bytes32 leaf;
        uint256 index;
        uint256 leafCount;
        bytes32[] proof;
        bytes values;
    }

    function test_aProofFromTheListIsPaid() external {
        address listed = 0x90F79bf6EB2c4f870365E785982E1f101E93b906;
        Proven memory row = _prove(string.concat("--scheme positional --find ", vm.toString(listed)));
        (address account, uint256 amount) = abi.decode(row.values, (address, uint256));

        IERC20 token = new DemoToken();
        Distributor distributor = new Distributor(token, row.root, row.leafCount, block.timestamp + 1, address(this));
        expectTrue(token.transfer(address(distributor), 100e18), "funded");
        distributor.claim(row.index, account, amount, row.proof);
        vm.assertEq(token.balanceOf(listed), 75.25e18, "paid");
    }

    function test_theCommandAndTheBuilderAgreeOnASortedTree() external {
        Proven[5] memory rows;
        bytes32[] memory leaves = new bytes32[](5);
        for (uint256 i; i < 5; ++i) {
            rows[i] = _prove(string.concat("--scheme openzeppelin --row ", vm.toString(i)));
            leaves[i] = keccak256(bytes.concat(keccak256(rows[i].values)));
        }

        MerkleBuilder.Tree memory tree = MerkleBuilder.build(MerkleScheme.openzeppelin(), leaves);
        for (uint256 i; i < 5; ++i) {
            vm.assertEq(rows[i].root, tree.root(), "root");
            vm.assertEq(rows[i].leaf, leaves[i], "leaf");
            vm.assertEq(rows[i].index, tree.indexOf(leaves[i]), "index");
            vm.assertEq(rows[i].proof, tree.proof(rows[i].index), "proof");
        }
    }

    function _prove(string memory options) private returns (Proven memory row) {
        string memory command = string.concat(
            "merkle prove examples/airdrop/airdrop.csv --types address,uint256 --decimals amount=18 --abi ", options
        );
        (row.root, row.leaf, row.index, row.leafCount, row.proof, row.values) =
            abi.decode(vm.ffi(vm.split(command, " ")), (bytes32, bytes32, uint256, uint256, bytes32[], bytes));
    }
}
