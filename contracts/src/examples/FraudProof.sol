// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMerkleProof} from "../libraries/PositionalMerkleProof.sol";

/// @title The yellow paper's fraud proof
/// @notice An aggregator commits to a batch of records, and declares that one agent made them all. Anyone can prove
/// that the record at some index names another agent.
/// @dev An example: it only marks the batch. There are no bonds, no slashing and no challenge period, and nothing
/// makes the aggregator publish the records or state their true count.
contract FraudProof {
    /// @dev A leaf is `keccak256(abi.encode(record))`, in a tree of the `positional` scheme.
    struct Record {
        bytes32 agentId;
        bytes32 actionId;
        bytes32 specHash;
        bytes32 inputHash;
        bytes32 outputHash;
        uint64 timestamp;
        uint8 outcome;
    }

    struct Batch {
        bytes32 root;
        uint256 leafCount;
        bytes32 agentId;
        address aggregator;
        bool fraudulent;
    }

    Batch[] public batches;

    event Committed(uint256 indexed batchId, address indexed aggregator, bytes32 root, uint256 leafCount);
    event FraudProven(uint256 indexed batchId, uint256 index, address challenger);

    error UnknownBatch();
    error AlreadyProven();
    error InvalidProof();
    error HonestRecord();

    /// @notice Commits the caller to `leafCount` records under `root`, all made by `agentId`.
    function commit(bytes32 root, uint256 leafCount, bytes32 agentId) external returns (uint256 batchId) {
        batchId = batches.length;
        batches.push(
            Batch({root: root, leafCount: leafCount, agentId: agentId, aggregator: msg.sender, fraudulent: false})
        );
        emit Committed(batchId, msg.sender, root, leafCount);
    }

    /// @notice Marks a batch as fraudulent, given its record at `index` that names another agent.
    function challenge(uint256 batchId, uint256 index, Record calldata record, bytes32[] calldata proof) external {
        if (batchId >= batches.length) revert UnknownBatch();
        Batch storage batch = batches[batchId];
        if (batch.fraudulent) revert AlreadyProven();

        // The leaf is hashed here, and the root and the leaf count come from storage. The challenger sets none of them.
        bytes32 leaf = keccak256(abi.encode(record));
        if (!PositionalMerkleProof.verify(batch.root, leaf, index, batch.leafCount, proof)) revert InvalidProof();
        if (record.agentId == batch.agentId) revert HonestRecord();

        batch.fraudulent = true;
        emit FraudProven(batchId, index, msg.sender);
    }
}
