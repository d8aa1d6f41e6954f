// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Deploy} from "../../../examples/airdrop/script/Deploy.s.sol";
import {Distributor} from "../../../examples/airdrop/src/Distributor.sol";
import {expectTrue} from "../support/Expect.sol";
import {OddToken} from "../support/OddToken.sol";
import {vm} from "../support/Vm.sol";

contract DeployTest {
    string private constant TREE = '{"root":"0x00000000000000000000000000000000000000000000000000000000000000aa",'
        '"scheme":"positional","leaf":"abi","types":["address","uint256"],"rowCount":5,"leafCount":5,'
        '"totals":[{"column":"amount","total":"4737750000000000000001","decimals":18}]}';
    uint256 private constant TOTAL = 4737.75e18 + 1;
    string private constant NO_TOTAL = "TREE has no total of the whole list: build it without --key";
    string private constant WRONG_TREE = "build the tree with --scheme positional --types address,uint256 --leaf abi";

    Deploy private immutable SCRIPT = new Deploy();
    OddToken private immutable TOKEN = new OddToken();

    /// @dev One test, since tests run side by side and share the environment.
    function test_deploysOnlyWhatCanBeClaimed() external {
        TOKEN.mint(tx.origin, 1e30);
        vm.setEnv("TREE", TREE);
        vm.setEnv("TOKEN", vm.toString(address(TOKEN)));
        vm.setEnv("DAYS", "30");
        vm.setEnv("TREASURY", vm.toString(address(this)));

        // The token has no decimals yet.
        Distributor distributor = _expectFunded();
        vm.assertEq(distributor.ROOT(), bytes32(uint256(0xaa)), "root");
        vm.assertEq(distributor.LEAF_COUNT(), 5, "leaf count");
        vm.assertEq(distributor.DEADLINE(), block.timestamp + 30 * 86_400, "deadline");
        expectTrue(distributor.TREASURY() == address(this), "treasury");

        TOKEN.setDecimals(18);
        _expectFunded();
        _expectTreeRefused(":18", ":6", "the tree was built for 6 decimals, but the token has 18");
        _expectTreeRefused(":18", ":24", "the tree was built for 24 decimals, but the token has 18");
        vm.setEnv("TREE", vm.replace(TREE, ',"decimals":18', ""));
        _expectFunded();
        vm.setEnv("TREE", vm.replace(TREE, ":18", ":0"));
        _expectFunded();

        _expectTreeRefused('"column"', '"group":"0x11","column"', NO_TOTAL);
        _expectTreeRefused('"totals":', '"totals":[],"other":', NO_TOTAL);

        _expectTreeRefused("positional", "padded", WRONG_TREE);
        _expectTreeRefused('"abi"', '"packed"', WRONG_TREE);
        _expectTreeRefused("address", "bytes20", WRONG_TREE);
        _expectTreeRefused("uint256", "int256", WRONG_TREE);
        _expectTreeRefused('"uint256"', '"uint256","uint8"', WRONG_TREE);
        _expectTreeRefused('"rowCount":5', '"rowCount":2', "TREE is a slice, whose total is not the list's");

        vm.setEnv("DAYS", "1800000000");
        _expectRefused("DAYS is over ten years: give a number of days, not a date");
        vm.setEnv("DAYS", "30");

        TOKEN.behave(OddToken.Habit.ReturnsNothing, "");
        _expectFunded();

        TOKEN.behave(OddToken.Habit.ReturnsFalse, "");
        vm.expectRevert(abi.encodeWithSelector(SafeERC20.SafeERC20FailedOperation.selector, TOKEN));
        SCRIPT.run();
        // The script reverted in the middle of its broadcast.
        vm.stopBroadcast();

        TOKEN.behave(OddToken.Habit.TakesAFee, "");
        _expectRefused("the token takes a fee, so the last claims would fail");
    }

    function _expectFunded() private returns (Distributor distributor) {
        distributor = SCRIPT.run();
        vm.assertEq(TOKEN.balanceOf(address(distributor)), TOTAL, "funds");
        vm.assertEq(TOKEN.allowance(tx.origin, address(distributor)), 0, "allowance");
    }

    function _expectTreeRefused(string memory right, string memory wrong, string memory reason) private {
        vm.setEnv("TREE", vm.replace(TREE, right, wrong));
        _expectRefused(reason);
        vm.setEnv("TREE", TREE);
    }

    function _expectRefused(string memory reason) private {
        vm.expectRevert(bytes(reason));
        SCRIPT.run();
    }
}
