// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleMultiProof as Polytope} from "@polytope-labs/solidity-merkle-trees/src/MerkleMultiProof.sol";
import {Log} from "../../src/harness/Log.sol";
import {Peers} from "../../src/harness/Peers.sol";
import {Verifiers} from "../../src/harness/Verifiers.sol";
import {MerkleScheme} from "../../src/libraries/MerkleScheme.sol";
import {SparseMerkleProof} from "../../src/libraries/SparseMerkleProof.sol";
import {PlainMulti} from "../reference/PlainMulti.sol";
import {PlainPositional as Plain} from "../reference/PlainPositional.sol";
import {PlainSorted} from "../reference/PlainSorted.sol";
import {Lists} from "../support/Lists.sol";
import {vm} from "../support/Vm.sol";
import {BuildMeter} from "./BuildMeter.sol";

/// @notice Holds execution gas to its targets, and to the exact figures in `contracts/snapshots/GasTest.json`.
/// Inputs are fixed, so the figures change only with the code or the compiler's settings.
/// `scripts/gas` accepts new ones.
contract GasTest {
    using Lists for bytes32[];
    using Plain for bytes32[][];

    bytes32 private constant LEAF = keccak256("leaf");
    Verifiers private immutable OURS = new Verifiers();
    Peers private immutable THEIRS = new Peers();

    function test_bothVerifiersCostLessPerLevelThanSolady() external {
        uint256 solady = _solady(32) - _solady(4);
        vm.assertLt(_sorted(32) - _sorted(4), solady, "sorted");
        vm.assertLt(_positional(32) - _positional(4), solady, "positional");
    }

    function test_atDepth20SortedBeatsSoladyAndPositionalIsWithin5Percent() external {
        vm.assertLt(_sorted(20), _solady(20), "sorted");
        vm.assertLt(_positional(20), _solady(20) * 105 / 100, "positional");
    }

    function test_positionalMeanOver1000LeavesIsBelow1900() external {
        bytes32[][] memory tree = Plain.build(Lists.random(0, 1000));
        uint256 total;
        for (uint256 index; index < 1000; ++index) {
            total += _gas(
                abi.encodeCall(OURS.positional, (tree.root(), tree[0][index], index, 1000, tree.prove(index)))
            );
        }
        vm.assertLt(_pin("positional, mean of 1000 leaves", total / 1000), 1900, "mean");
    }

    function test_aMultiProofCostsBelow40PercentOfPolytopes() external {
        uint256[] memory indices = Lists.spread(0, 32, 2 ** 16);
        bytes32[] memory leaves = Lists.random(0, 32);
        (bytes32 root, bytes32[] memory proof) = PlainMulti.invent(indices, leaves, 2 ** 16);
        Polytope.Leaf[] memory pairs = new Polytope.Leaf[](32);
        for (uint256 i; i < 32; ++i) {
            pairs[i] = Polytope.Leaf({index: indices[i], hash: leaves[i]});
        }

        uint256 ours = _pin(
            "multiproof, 32 of 2^16", _gas(abi.encodeCall(OURS.multiproof, (root, indices, leaves, 2 ** 16, proof)))
        );
        uint256 theirs = _pin(
            "polytope-labs, 32 of 2^16",
            _gas(abi.encodeCall(THEIRS.polytope, (root, proof, pairs, 2 ** 16)), address(THEIRS))
        );
        vm.assertLt(ours, theirs * 40 / 100, "multiproof");
    }

    /// @dev Among 2^20 random keys, a path is 21.3 levels deep on average and has 20.3 siblings that are not empty.
    /// This one is a little longer: 22 levels and 21 siblings.
    function test_aProofOfPresenceCostsBelowTwiceAPositionalOne() external {
        uint256 bitmap = 2 ** 22 - 1 - 2 ** 20;
        bytes32[] memory siblings = Lists.random(0, 21);
        bytes32 root = Plain.parent(Plain.parent(keccak256(abi.encode(0, LEAF, 1)), siblings[0]), 0);
        (, root) = Plain.computePaddedRoot(root, 0, siblings.slice(1, 21));
        vm.assertLt(
            _pin("sparse presence, depth 22", _gas(abi.encodeCall(OURS.presence, (root, 0, LEAF, bitmap, siblings)))),
            2 * _positional(20),
            "sparse"
        );
    }

    /// @dev An absent key's path is a level shorter on average. Ending at a neighbour is its dearer case.
    function test_aProofOfAbsenceCostsBelowTwiceAPositionalOne() external {
        bytes32[] memory siblings = Lists.random(0, 21);
        SparseMerkleProof.Neighbour memory neighbour = SparseMerkleProof.Neighbour({exists: true, key: 0, value: LEAF});
        (, bytes32 root) = Plain.computePaddedRoot(keccak256(abi.encode(0, LEAF, 1)), 0, siblings);
        uint256 used = _gas(abi.encodeCall(OURS.absence, (root, LEAF << 21, neighbour, 2 ** 21 - 1, siblings)));
        vm.assertLt(_pin("sparse absence, depth 21", used), 2 * _positional(20), "absence");
    }

    function test_aRootOf256LeavesCostsLessThanSoladysBuild() external {
        BuildMeter meter = new BuildMeter();
        bytes32[] memory leaves = Lists.random(0, 256);
        (bytes32 theirRoot, uint256 theirs) = meter.solady(leaves);
        _pin("solady build, 256 leaves", theirs);

        (bytes32 root, uint256 used) = meter.computeRoot(MerkleScheme.openzeppelin().inInputOrder(), leaves);
        vm.assertEq(root, theirRoot, "the same tree");
        vm.assertLt(_pin("builder root, sorted pairs, 256 leaves", used), theirs, "sorted pairs");
        (, used) = meter.computeRoot(MerkleScheme.positional(), leaves);
        vm.assertLt(_pin("builder root, positional, 256 leaves", used), theirs, "positional");

        (, used) = meter.build(MerkleScheme.positional(), leaves);
        _pin("builder build, positional, 256 leaves", used);
        (, used) = meter.build(MerkleScheme.openzeppelin().inInputOrder(), leaves);
        _pin("builder build, sorted pairs, 256 leaves", used);
        (, used) = meter.computeRoot(MerkleScheme.openzeppelin(), leaves);
        _pin("builder root, sorted leaves, 256 leaves", used);
    }

    function test_pinsTheOtherSingleLeafFunctions() external {
        bytes32[] memory proof = Lists.random(0, 20);
        (, bytes32 root) = Plain.computePaddedRoot(LEAF, 5, proof);
        _pin("padded, depth 20", _gas(abi.encodeCall(OURS.padded, (root, LEAF, 5, 20, proof))));
        _pin("placeholders, depth 20", _gas(abi.encodeCall(OURS.placeholders, (root, LEAF, 5, 2 ** 20, proof))));
        _pin("update, depth 20", _gas(abi.encodeCall(OURS.update, (root, LEAF, LEAF, 5, 2 ** 20, proof))));

        (, root) = Plain.computeRoot(LEAF, 2 ** 20, 3 * 2 ** 19, proof);
        _pin(
            "positional, promoted, 20 siblings",
            _gas(abi.encodeCall(OURS.positional, (root, LEAF, 2 ** 20, 3 * 2 ** 19, proof)))
        );
    }

    function test_pinsTheOtherManyLeafFunctions() external {
        bytes32[] memory leaves = Lists.random(0, 1000);
        bytes32[][] memory tree = Plain.build(leaves);
        bytes32[] memory proof = PlainMulti.prove(tree, Lists.range(41, 32));
        _pin(
            "range, 32 of 1000", _gas(abi.encodeCall(OURS.range, (tree.root(), 41, leaves.slice(41, 73), 1000, proof)))
        );

        bytes32 oldRoot = Plain.build(leaves.resized(333)).root();
        proof = PlainMulti.proveConsistency(leaves, 333);
        _pin(
            "consistency, 333 to 1000", _gas(abi.encodeCall(OURS.consistency, (oldRoot, 333, tree.root(), 1000, proof)))
        );

        bytes32[] memory heap = PlainSorted.build(leaves);
        PlainSorted.MultiProof memory many = PlainSorted.proveMany(heap, Lists.spread(0, 32, 1000));
        uint256[] memory flags = PlainSorted.pack(many.flags);
        _pin(
            "sorted multiproof, 32 of 1000",
            _gas(abi.encodeCall(OURS.sortedMultiproof, (many.siblings, flags, heap[0], many.leaves)))
        );

        Log log = new Log();
        uint256 total;
        for (uint256 i; i < 64; ++i) {
            total += log.push(leaves[i]);
        }
        _pin("accumulator, mean of 64 pushes in one transaction", total / 64);
    }

    function _positional(uint256 depth) private returns (uint256) {
        bytes32[] memory proof = Lists.random(0, depth);
        (, bytes32 root) = Plain.computeRoot(LEAF, 5, 2 ** depth, proof);
        return
            _pin(_name("positional", depth), _gas(abi.encodeCall(OURS.positional, (root, LEAF, 5, 2 ** depth, proof))));
    }

    function _sorted(uint256 depth) private returns (uint256) {
        bytes32[] memory proof = Lists.random(0, depth);
        return _pin(
            _name("sorted", depth),
            _gas(abi.encodeCall(OURS.sorted, (proof, PlainSorted.computeRoot(proof, LEAF), LEAF)))
        );
    }

    function _solady(uint256 depth) private returns (uint256) {
        bytes32[] memory proof = Lists.random(0, depth);
        return _pin(
            _name("solady", depth),
            _gas(abi.encodeCall(THEIRS.solady, (proof, PlainSorted.computeRoot(proof, LEAF), LEAF)), address(THEIRS))
        );
    }

    function _name(string memory verifier, uint256 depth) private pure returns (string memory) {
        return string.concat(verifier, ", depth ", vm.toString(depth));
    }

    function _gas(bytes memory call) private view returns (uint256) {
        return _gas(call, address(OURS));
    }

    /// @dev The execution gas that chain-check's harness reports. Fails unless the proof was accepted.
    function _gas(bytes memory call, address harness) private view returns (uint256) {
        (bool returned, bytes memory reply) = harness.staticcall(call);
        (uint256 answer, uint256 used) = abi.decode(reply, (uint256, uint256));
        require(returned && answer != 0, "the proof was refused");
        return used;
    }

    /// @dev forge's own snapshot check passes when the file or a name is missing, so the comparison is made here.
    function _pin(string memory name, uint256 used) private returns (uint256) {
        if (vm.envOr("FORGE_SNAPSHOT_EMIT", false)) {
            vm.snapshotValue(name, used);
        } else {
            string memory snapshot = vm.readFile("contracts/snapshots/GasTest.json");
            vm.assertEq(used, vm.parseJsonUint(snapshot, string.concat("['", name, "']")), name);
        }
        return used;
    }
}
