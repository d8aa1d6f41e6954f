// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {expectTrue} from "../support/Expect.sol";
import {Lists} from "../support/Lists.sol";
import {PositionalProbe} from "../support/PositionalProbe.sol";
import {AccumulatorProbe, ConsistencyProbe} from "../support/Probes.sol";
import {vm} from "../support/Vm.sol";
import {VectorReader} from "./VectorReader.sol";

contract ChangeVectorsTest is VectorReader {
    struct Consistency {
        string name;
        bool valid;
        bytes32 oldRoot;
        uint256 oldLeafCount;
        bytes32 root;
        uint256 leafCount;
        bytes32[] proof;
    }

    struct Update {
        string name;
        bool valid;
        string scheme;
        uint256 depth;
        bytes32 root;
        bytes32 leaf;
        uint256 index;
        uint256 leafCount;
        bytes32[] proof;
        bytes32 newLeaf;
        bytes32 newRoot;
    }

    struct State {
        uint256 leafCount;
        bytes32 root;
        bytes32 paddedRoot;
    }

    AccumulatorProbe private immutable ACCUMULATOR = new AccumulatorProbe();
    ConsistencyProbe private immutable CONSISTENCY = new ConsistencyProbe();
    PositionalProbe private immutable POSITIONAL = new PositionalProbe();

    function test_consistency() external needsBothVerdicts {
        string memory fields =
            "string name,bool valid,bytes32 oldRoot,uint256 oldLeafCount,bytes32 root,uint256 leafCount,bytes32[] proof";
        Consistency[] memory cases = abi.decode(_read("changes.json", "consistency", fields), (Consistency[]));
        for (uint256 i; i < cases.length; ++i) {
            Consistency memory c = cases[i];
            _expect(CONSISTENCY.verify(c.oldRoot, c.oldLeafCount, c.root, c.leafCount, c.proof), c.valid, c.name);
        }
    }

    function test_updates() external needsBothVerdicts {
        string memory fields = "string name,bool valid,string scheme,uint256 depth,bytes32 root,bytes32 leaf,"
            "uint256 index,uint256 leafCount,bytes32[] proof,bytes32 newLeaf,bytes32 newRoot";
        Update[] memory cases = abi.decode(_read("changes.json", "updates", fields), (Update[]));
        for (uint256 i; i < cases.length; ++i) {
            (bool ok, bytes32 newRoot) = _update(cases[i]);
            _expect(ok, cases[i].valid, cases[i].name);
            if (ok) vm.assertEq(newRoot, cases[i].newRoot, cases[i].name);
        }
    }

    function test_accumulator() external {
        string memory fields = "uint256 leafCount,bytes32 root,bytes32 paddedRoot";
        State[] memory states = abi.decode(_read("changes.json", "accumulator", fields), (State[]));
        expectTrue(states.length > 1, "no push was read");
        bytes32[] memory leaves = Lists.paperLeaves(states.length);
        for (uint256 i; i < states.length; ++i) {
            vm.assertEq(ACCUMULATOR.root(), states[i].root, "root");
            vm.assertEq(ACCUMULATOR.paddedRoot(32), states[i].paddedRoot, "padded root");
            vm.assertEq(ACCUMULATOR.push(leaves[i]), states[i].leafCount, "leaf count");
        }
    }

    function _update(Update memory c) private view returns (bool ok, bytes32 newRoot) {
        if (_equal(c.scheme, "positional")) {
            return POSITIONAL.updateRoot(c.root, c.leaf, c.newLeaf, c.index, c.leafCount, c.proof);
        }
        if (c.proof.length == c.depth) return POSITIONAL.updatePaddedRoot(c.root, c.leaf, c.newLeaf, c.index, c.proof);
    }
}
