// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {FraudProof} from "../../src/examples/FraudProof.sol";
import {PlainMulti} from "../reference/PlainMulti.sol";
import {PlainPositional as Plain} from "../reference/PlainPositional.sol";
import {expectFalse, expectTrue} from "../support/Expect.sol";
import {Lists} from "../support/Lists.sol";
import {vm} from "../support/Vm.sol";

/// @notice A batch of 1,000 records, of which 42 and 999 name another agent.
contract FraudProofTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    bytes32 private constant AGENT = keccak256("agent");
    FraudProof private immutable GAME = new FraudProof();

    event FraudProven(uint256 indexed batchId, uint256 index, address challenger);

    function setUp() external {
        GAME.commit(_tree().root(), 1000, AGENT);
    }

    /// @dev The slice is records 32 to 63 and their range proof. The records give the lowest five siblings.
    function test_aChallengerWithOnlyASliceProvesRecord42() external {
        bytes32[] memory rangeProof = PlainMulti.prove(_tree(), Lists.range(32, 32));
        bytes32[] memory proof = Plain.build(_leaves(32, 32)).prove(42 - 32);
        for (uint256 i; i < rangeProof.length; ++i) {
            proof = proof.appended(rangeProof[i]);
        }

        expectFalse(_fraudulent(0), "before");
        vm.expectEmit();
        emit FraudProven(0, 42, address(this));
        GAME.challenge(0, 42, _record(42), proof);
        expectTrue(_fraudulent(0), "after");
    }

    function test_record999OnAPromotedPathCanBeChallenged() external {
        bytes32[] memory proof = _tree().prove(999);
        vm.assertEq(proof.length, 8, "two of ten levels are promoted");
        GAME.challenge(0, 999, _record(999), proof);
        expectTrue(_fraudulent(0), "after");
    }

    function test_theSameRecordFailsAtAnotherIndex() external {
        bytes32[][] memory tree = _tree();
        _expectRefused(FraudProof.InvalidProof.selector, 43, _record(42), tree.prove(42));
        _expectRefused(FraudProof.InvalidProof.selector, 42 + 1024, _record(42), tree.prove(42));
        // All eight siblings of 999 are on the left, which a verifier without the leaf count reads as index 255.
        _expectRefused(FraudProof.InvalidProof.selector, 255, _record(999), tree.prove(999));
    }

    /// @dev The proof that holds in a tree of two leaves is, in a tree of four, that of an inner node.
    function test_anInnerNodeIsNoRecord() external {
        bytes32[] memory nodes = _leaves(42, 2);
        bytes32 root = Plain.build(nodes).root();
        bytes32[] memory shortProof = nodes.slice(1, 2);

        uint256 ofFour = GAME.commit(root, 4, AGENT);
        vm.expectRevert(FraudProof.InvalidProof.selector);
        GAME.challenge(ofFour, 0, _record(42), shortProof);

        GAME.challenge(GAME.commit(root, 2, AGENT), 0, _record(42), shortProof);
    }

    function test_anHonestRecordCannotBeChallenged() external {
        bytes32[] memory proof = _tree().prove(41);
        FraudProof.Record memory record = _record(41);
        _expectRefused(FraudProof.HonestRecord.selector, 41, record, proof);
        record.agentId = ~AGENT;
        _expectRefused(FraudProof.InvalidProof.selector, 41, record, proof);
    }

    function test_fraudIsProvenOnce() external {
        bytes32[] memory proof = _tree().prove(42);
        GAME.challenge(0, 42, _record(42), proof);
        _expectRefused(FraudProof.AlreadyProven.selector, 42, _record(42), proof);
    }

    function test_aChallengeTouchesOnlyItsOwnBatch() external {
        bytes32[] memory none;
        vm.expectRevert(FraudProof.UnknownBatch.selector);
        GAME.challenge(1, 0, _record(42), none);

        vm.assertEq(GAME.commit(_leaves(42, 1)[0], 1, AGENT), 1, "batch id");
        GAME.challenge(1, 0, _record(42), none);
        expectTrue(_fraudulent(1), "the second batch");
        expectFalse(_fraudulent(0), "the first batch");
    }

    function _expectRefused(bytes4 reason, uint256 index, FraudProof.Record memory record, bytes32[] memory proof)
        private
    {
        vm.expectRevert(reason);
        GAME.challenge(0, index, record, proof);
    }

    function _fraudulent(uint256 batchId) private view returns (bool fraudulent) {
        (,,,, fraudulent) = GAME.batches(batchId);
    }

    function _tree() private pure returns (bytes32[][] memory) {
        return Plain.build(_leaves(0, 1000));
    }

    function _leaves(uint256 start, uint256 length) private pure returns (bytes32[] memory leaves) {
        leaves = new bytes32[](length);
        for (uint256 i; i < length; ++i) {
            FraudProof.Record memory r = _record(start + i);
            leaves[i] = keccak256(
                abi.encode(r.agentId, r.actionId, r.specHash, r.inputHash, r.outputHash, r.timestamp, r.outcome)
            );
        }
    }

    function _record(uint256 index) private pure returns (FraudProof.Record memory) {
        return FraudProof.Record({
            agentId: index == 42 || index == 999 ? keccak256("another agent") : AGENT,
            actionId: bytes32(index),
            specHash: keccak256("spec"),
            inputHash: keccak256("input"),
            outputHash: keccak256("output"),
            timestamp: 1_700_000_000,
            outcome: 1
        });
    }
}
