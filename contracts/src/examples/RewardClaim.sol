// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SortedMerkleProof} from "../libraries/SortedMerkleProof.sol";

/// @title Rewards claimed against a root, as on Flare
/// @notice Pays each reward in the tree once, in the chain's native coin, from what was sent at deployment.
/// @dev An example: it has one root, treats every claim type alike, and cannot return what is never claimed.
contract RewardClaim {
    /// @dev A leaf is `keccak256(abi.encode(reward))`, in a tree of the `flare` scheme. That hashes 128 bytes and an
    /// inner node 64, so no inner node passes as a reward.
    struct Reward {
        uint24 rewardEpochId;
        bytes20 beneficiary;
        uint120 amount;
        uint8 claimType;
    }

    bytes32 public immutable ROOT;
    mapping(bytes32 leaf => bool) public claimed;

    event Claimed(bytes32 indexed leaf, address indexed beneficiary, uint256 amount);

    error AlreadyClaimed();
    error InvalidProof();
    error PaymentFailed();

    constructor(bytes32 root) payable {
        ROOT = root;
    }

    /// @notice Pays `reward` to its beneficiary, whoever calls.
    function claim(Reward calldata reward, bytes32[] calldata proof) external {
        bytes32 leaf = keccak256(abi.encode(reward));
        if (claimed[leaf]) revert AlreadyClaimed();
        if (!SortedMerkleProof.verify(proof, ROOT, leaf)) revert InvalidProof();

        // Marked before the payment, so that a beneficiary who calls back in is refused.
        claimed[leaf] = true;
        address beneficiary = address(reward.beneficiary);
        emit Claimed(leaf, beneficiary, reward.amount);

        (bool paid,) = beneficiary.call{value: reward.amount}("");
        if (!paid) revert PaymentFailed();
    }
}
