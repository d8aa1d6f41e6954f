// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalProbe} from "../support/PositionalProbe.sol";
import {SortedProbe} from "../support/Probes.sol";
import {VectorReader} from "./VectorReader.sol";

contract ProofVectorsTest is VectorReader {
    struct Case {
        string name;
        bool valid;
        bytes32 root;
        bytes32 leaf;
        uint256 index;
        uint256 leafCount;
        uint256 depth;
        bytes32[] proof;
    }

    PositionalProbe private immutable POSITIONAL = new PositionalProbe();
    SortedProbe private immutable SORTED = new SortedProbe();

    function test_positional() external needsBothVerdicts {
        Case[] memory cases = _cases("positional");
        for (uint256 i; i < cases.length; ++i) {
            Case memory c = cases[i];
            _expect(POSITIONAL.verify(c.root, c.leaf, c.index, c.leafCount, c.proof), c.valid, c.name);
        }
    }

    function test_placeholders() external needsBothVerdicts {
        Case[] memory cases = _cases("placeholders");
        for (uint256 i; i < cases.length; ++i) {
            Case memory c = cases[i];
            _expect(POSITIONAL.verifyWithPlaceholders(c.root, c.leaf, c.index, c.leafCount, c.proof), c.valid, c.name);
        }
    }

    function test_padded() external needsBothVerdicts {
        Case[] memory cases = _cases("padded");
        for (uint256 i; i < cases.length; ++i) {
            Case memory c = cases[i];
            bool verdict = POSITIONAL.verifyPadded(c.root, c.leaf, c.index, c.proof);
            _expect(verdict && c.proof.length == c.depth, c.valid, c.name);
        }
    }

    function test_sorted() external needsBothVerdicts {
        Case[] memory cases = _cases("sorted");
        for (uint256 i; i < cases.length; ++i) {
            Case memory c = cases[i];
            _expect(SORTED.verify(c.proof, c.root, c.leaf), c.valid, c.name);
        }
    }

    function _cases(string memory list) private view returns (Case[] memory) {
        string memory fields =
            "string name,bool valid,bytes32 root,bytes32 leaf,uint256 index,uint256 leafCount,uint256 depth,bytes32[] proof";
        return abi.decode(_read("proofs.json", list, fields), (Case[]));
    }
}
