// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {RewardClaim} from "../../src/examples/RewardClaim.sol";
import {PlainSorted as Plain} from "../reference/PlainSorted.sol";
import {expectFalse} from "../support/Expect.sol";
import {vm} from "../support/Vm.sol";

/// @notice Five rewards of 1 to 5 ether. The last goes to this contract, which tries to claim again when it is paid.
contract RewardClaimTest {
    RewardClaim private rewards;
    bytes32[] private heap;
    bytes private refusal;

    receive() external payable {
        try rewards.claim(_reward(4), Plain.prove(heap, 4)) {}
        catch (bytes memory reason) {
            refusal = reason;
        }
    }

    function setUp() external {
        bytes32[] memory leaves = new bytes32[](5);
        for (uint8 i; i < 5; ++i) {
            RewardClaim.Reward memory reward = _reward(i);
            leaves[i] = keccak256(abi.encode(reward.rewardEpochId, reward.beneficiary, reward.amount, reward.claimType));
        }
        heap = Plain.build(leaves);
        rewards = new RewardClaim{value: 15 ether}(heap[0]);
    }

    function test_paysEachBeneficiary() external {
        for (uint8 i; i < 4; ++i) {
            rewards.claim(_reward(i), Plain.prove(heap, i));
            vm.assertEq(address(_reward(i).beneficiary).balance, _reward(i).amount, "paid");
        }
        vm.assertEq(address(rewards).balance, 5 ether, "left");
    }

    function test_refusesASecondClaim() external {
        rewards.claim(_reward(1), Plain.prove(heap, 1));
        _expectRefused(RewardClaim.AlreadyClaimed.selector, _reward(1));
    }

    function test_refusesASecondClaimDuringThePayment() external {
        rewards.claim(_reward(4), Plain.prove(heap, 4));
        vm.assertEq(keccak256(refusal), keccak256(abi.encodePacked(RewardClaim.AlreadyClaimed.selector)), "refusal");
        vm.assertEq(address(rewards).balance, 10 ether, "left");
    }

    function test_refusesAChangedAmount() external {
        RewardClaim.Reward memory reward = _reward(1);
        reward.amount += 1;
        _expectRefused(RewardClaim.InvalidProof.selector, reward);
    }

    function test_refusesAChangedBeneficiary() external {
        RewardClaim.Reward memory reward = _reward(1);
        reward.beneficiary = _reward(0).beneficiary;
        _expectRefused(RewardClaim.InvalidProof.selector, reward);
    }

    /// @dev A sorted proof cannot tell an inner node from a leaf, so the leaf's length must. The two children here are
    /// well-formed first fields of a reward, which is the most that a forger could hope for.
    function test_anInnerNodeIsNoReward() external {
        RewardClaim.Reward memory reward = _reward(1);
        bytes32 parent = keccak256(abi.encode(reward.rewardEpochId, reward.beneficiary));
        bytes32[] memory proof = Plain.prove(heap, 1);
        rewards = new RewardClaim{value: 15 ether}(Plain.computeRoot(proof, parent));
        _expectRefused(RewardClaim.InvalidProof.selector, reward);
    }

    function test_aFailedPaymentLeavesTheRewardUnclaimed() external {
        rewards = new RewardClaim(heap[0]);
        _expectRefused(RewardClaim.PaymentFailed.selector, _reward(1));
        expectFalse(rewards.claimed(keccak256(abi.encode(_reward(1)))), "claimed");
    }

    /// @dev Claims `reward` with the proof of reward 1.
    function _expectRefused(bytes4 reason, RewardClaim.Reward memory reward) private {
        bytes32[] memory proof = Plain.prove(heap, 1);
        vm.expectRevert(reason);
        rewards.claim(reward, proof);
    }

    function _reward(uint8 i) private view returns (RewardClaim.Reward memory) {
        return RewardClaim.Reward({
            rewardEpochId: 7,
            beneficiary: bytes20(i == 4 ? address(this) : address(uint160(0xbeef00) + i)),
            amount: (uint120(i) + 1) * 1 ether,
            claimType: 1
        });
    }
}
