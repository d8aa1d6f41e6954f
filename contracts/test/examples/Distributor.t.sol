// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Distributor} from "../../../examples/airdrop/src/Distributor.sol";
import {PlainPositional as Plain} from "../reference/PlainPositional.sol";
import {expectFalse, expectTrue} from "../support/Expect.sol";
import {Lists} from "../support/Lists.sol";
import {OddToken} from "../support/OddToken.sol";
import {vm} from "../support/Vm.sol";

/// @notice 259 rows, so that the claimed bits fill a word and the last row is promoted. Row `i` pays `i + 1`.
contract DistributorTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    uint256 private constant ROWS = 259;
    uint256 private constant TOTAL = ROWS * (ROWS + 1) / 2;
    uint256 private constant DEADLINE = 2_000_000_000;
    address private constant TREASURY = address(0x7ea5);

    OddToken private immutable TOKEN = new OddToken();
    Distributor private distributor;

    event Claimed(uint256 index, address indexed account, uint256 amount);
    event Returned(uint256 amount);

    function setUp() external {
        _deploy(_tree().root(), ROWS);
    }

    function test_paysEachRowOnce() external {
        bytes32[][] memory tree = _tree();
        for (uint256 index; index < ROWS; ++index) {
            expectFalse(distributor.isClaimed(index), "before");
            vm.expectEmit();
            emit Claimed(index, _account(index), index + 1);
            distributor.claim(index, _account(index), index + 1, tree.prove(index));
            vm.assertEq(TOKEN.balanceOf(_account(index)), index + 1, "paid");
        }
        vm.assertEq(TOKEN.balanceOf(address(distributor)), 0, "left");

        for (uint256 index; index < ROWS; ++index) {
            expectTrue(distributor.isClaimed(index), "after");
            _expectRefused(Distributor.AlreadyClaimed.selector, index, _account(index), index + 1, tree.prove(index));
        }
    }

    function test_refusesAChangedRow() external {
        bytes32[] memory proof = _tree().prove(7);
        _expectRefused(Distributor.InvalidProof.selector, 7, _account(7), 9, proof);
        _expectRefused(Distributor.InvalidProof.selector, 7, _account(8), 8, proof);
    }

    /// @dev Another index is another claimed bit, and so would be a second payment.
    function test_aRowPassesAtNoOtherIndex() external {
        bytes32[] memory proof = _tree().prove(258);
        for (uint256 index; index < 1024; ++index) {
            if (index != 258) _expectRefused(Distributor.InvalidProof.selector, index, _account(258), 259, proof);
        }
    }

    /// @dev A row encodes to 64 bytes, as two nodes do. Here the first two leaves do read as an account and an amount.
    function test_anInnerNodeIsNoRow() external {
        bytes32[] memory leaves = Lists.random(0, 4);
        (leaves[0], leaves[1]) = (bytes32(uint256(uint160(_account(0)))), bytes32(uint256(5)));
        bytes32[][] memory tree = Plain.build(leaves);
        bytes32[] memory proof = tree[1].slice(1, 2);

        _deploy(tree.root(), 4);
        _expectRefused(Distributor.InvalidProof.selector, 0, _account(0), 5, proof);

        // It is the leaf count that stops it.
        _deploy(tree.root(), 2);
        distributor.claim(0, _account(0), 5, proof);
    }

    function test_claimsEndWhenReturnsBegin() external {
        bytes32[][] memory tree = _tree();
        vm.warp(DEADLINE - 1);
        distributor.claim(9, _account(9), 10, tree.prove(9));
        vm.expectRevert(Distributor.NotExpired.selector);
        distributor.returnUnclaimed();

        vm.warp(DEADLINE);
        _expectRefused(Distributor.Expired.selector, 0, _account(0), 1, tree.prove(0));
        vm.expectEmit();
        emit Returned(TOTAL - 10);
        distributor.returnUnclaimed();
        vm.assertEq(TOKEN.balanceOf(TREASURY), TOTAL - 10, "returned");
    }

    function test_copesWithATokenThatReturnsNothing() external {
        TOKEN.behave(OddToken.Habit.ReturnsNothing, "");
        distributor.claim(9, _account(9), 10, _tree().prove(9));
        vm.warp(DEADLINE);
        distributor.returnUnclaimed();
        vm.assertEq(TOKEN.balanceOf(_account(9)), 10, "paid");
        vm.assertEq(TOKEN.balanceOf(TREASURY), TOTAL - 10, "returned");
    }

    function test_aTransferThatReturnsFalseLeavesTheRowUnclaimed() external {
        bytes32[] memory proof = _tree().prove(9);
        TOKEN.behave(OddToken.Habit.ReturnsFalse, "");
        vm.expectRevert(abi.encodeWithSelector(SafeERC20.SafeERC20FailedOperation.selector, TOKEN));
        distributor.claim(9, _account(9), 10, proof);
        expectFalse(distributor.isClaimed(9), "claimed");
    }

    function test_refusesASecondClaimDuringThePayment() external {
        bytes32[] memory proof = _tree().prove(9);
        TOKEN.behave(OddToken.Habit.CallsBack, abi.encodeCall(distributor.claim, (9, _account(9), 10, proof)));
        distributor.claim(9, _account(9), 10, proof);
        bytes memory refusal = abi.encodePacked(Distributor.AlreadyClaimed.selector);
        vm.assertEq(keccak256(TOKEN.callbackReply()), keccak256(refusal), "refusal");
        vm.assertEq(TOKEN.balanceOf(_account(9)), 10, "paid");
    }

    function test_fundPullsFromItsCaller() external {
        bytes32 terms = _approve(100);
        distributor.fund(terms, 60);
        TOKEN.behave(OddToken.Habit.ReturnsNothing, "");
        distributor.fund(terms, 40);
        vm.assertEq(TOKEN.balanceOf(address(distributor)), TOTAL + 100, "funds");
        vm.assertEq(TOKEN.balanceOf(address(this)), 0, "left");
    }

    function test_aStrangerCannotSpendALeftOverAllowance() external {
        bytes32 terms = _approve(100);
        vm.expectRevert(bytes("not approved"));
        vm.prank(_account(0));
        distributor.fund(terms, 100);
    }

    function test_fundRefusesOtherTerms() external {
        _approve(100);
        bytes32 terms = keccak256(abi.encode(TOKEN, distributor.ROOT(), ROWS, DEADLINE, _account(0)));
        vm.expectRevert(Distributor.OtherTerms.selector);
        distributor.fund(terms, 100);
    }

    function test_fundRefusesFromTheDeadlineOn() external {
        bytes32 terms = _approve(100);
        vm.warp(DEADLINE);
        vm.expectRevert(Distributor.Expired.selector);
        distributor.fund(terms, 100);
    }

    /// @dev The distributor already holds more than 100, which must not hide the shortfall.
    function test_fundRefusesUnlessAllArrives() external {
        bytes32 terms = _approve(100);
        TOKEN.behave(OddToken.Habit.TakesAFee, "");
        vm.expectRevert(bytes("the token takes a fee, so the last claims would fail"));
        distributor.fund(terms, 100);

        TOKEN.behave(OddToken.Habit.ReturnsFalse, "");
        vm.expectRevert(abi.encodeWithSelector(SafeERC20.SafeERC20FailedOperation.selector, TOKEN));
        distributor.fund(terms, 100);
    }

    function test_refusesTermsThatCannotWork() external {
        vm.expectRevert(Distributor.NotAToken.selector);
        this.create(TREASURY, DEADLINE, TREASURY);
        vm.expectRevert(Distributor.NoTreasury.selector);
        this.create(address(TOKEN), DEADLINE, address(0));
        vm.expectRevert(Distributor.Expired.selector);
        this.create(address(TOKEN), block.timestamp, TREASURY);
    }

    /// @dev A call of its own, since an expected revert of `new` would end the test.
    function create(address token, uint256 deadline, address treasury) external {
        new Distributor(IERC20(token), 0, 1, deadline, treasury);
    }

    function _deploy(bytes32 root, uint256 leafCount) private {
        distributor = new Distributor(IERC20(address(TOKEN)), root, leafCount, DEADLINE, TREASURY);
        TOKEN.mint(address(distributor), TOTAL);
    }

    /// @dev Lets the distributor take `amount` new tokens from this contract, and gives its terms.
    function _approve(uint256 amount) private returns (bytes32 terms) {
        TOKEN.mint(address(this), amount);
        TOKEN.approve(address(distributor), amount);
        return keccak256(abi.encode(TOKEN, distributor.ROOT(), ROWS, DEADLINE, TREASURY));
    }

    function _expectRefused(bytes4 reason, uint256 index, address account, uint256 amount, bytes32[] memory proof)
        private
    {
        vm.expectRevert(reason);
        distributor.claim(index, account, amount, proof);
    }

    function _tree() private pure returns (bytes32[][] memory) {
        bytes32[] memory leaves = new bytes32[](ROWS);
        for (uint256 index; index < ROWS; ++index) {
            leaves[index] = keccak256(abi.encode(_account(index), index + 1));
        }
        return Plain.build(leaves);
    }

    function _account(uint256 index) private pure returns (address) {
        return address(bytes20(Lists.hash(0, index)));
    }
}
