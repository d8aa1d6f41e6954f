// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMultiProbe, SortedMultiProbe} from "../support/Probes.sol";
import {VectorReader} from "./VectorReader.sol";

contract MultiProofVectorsTest is VectorReader {
    struct Scattered {
        string name;
        bool valid;
        bytes32 root;
        bytes32[] leaves;
        bytes32[] proof;
        uint256 leafCount;
        uint256[] indices;
    }

    struct Range {
        string name;
        bool valid;
        bytes32 root;
        bytes32[] leaves;
        bytes32[] proof;
        uint256 leafCount;
        uint256 start;
    }

    struct Sorted {
        string name;
        bool valid;
        bytes32 root;
        bytes32[] leaves;
        bytes32[] proof;
        uint256[] packedFlags;
    }

    PositionalMultiProbe private immutable POSITIONAL = new PositionalMultiProbe();
    SortedMultiProbe private immutable SORTED = new SortedMultiProbe();

    function test_positional() external needsBothVerdicts {
        Scattered[] memory cases =
            abi.decode(_cases("positional", "uint256 leafCount,uint256[] indices"), (Scattered[]));
        for (uint256 i; i < cases.length; ++i) {
            Scattered memory c = cases[i];
            _expect(POSITIONAL.verify(c.root, c.indices, c.leaves, c.leafCount, c.proof), c.valid, c.name);
        }
    }

    function test_ranges() external needsBothVerdicts {
        Range[] memory cases = abi.decode(_cases("ranges", "uint256 leafCount,uint256 start"), (Range[]));
        for (uint256 i; i < cases.length; ++i) {
            Range memory c = cases[i];
            _expect(POSITIONAL.verifyRange(c.root, c.start, c.leaves, c.leafCount, c.proof), c.valid, c.name);
        }
    }

    function test_sorted() external needsBothVerdicts {
        Sorted[] memory cases = abi.decode(_cases("sorted", "uint256[] packedFlags"), (Sorted[]));
        for (uint256 i; i < cases.length; ++i) {
            Sorted memory c = cases[i];
            _expect(SORTED.verify(c.proof, c.packedFlags, c.root, c.leaves), c.valid, c.name);
        }
    }

    function _cases(string memory list, string memory ownFields) private view returns (bytes memory) {
        string memory sharedFields = "string name,bool valid,bytes32 root,bytes32[] leaves,bytes32[] proof,";
        return _read("multiproofs.json", list, string.concat(sharedFields, ownFields));
    }
}
