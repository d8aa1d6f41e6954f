// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SparseMerkleProof} from "../../src/libraries/SparseMerkleProof.sol";
import {SparseProbe} from "../support/Probes.sol";
import {SparseRemovalProbe} from "../support/SparseRemovalProbe.sol";
import {vm} from "../support/Vm.sol";
import {VectorReader} from "./VectorReader.sol";

contract SparseVectorsTest is VectorReader {
    struct Case {
        string name;
        bool valid;
        bytes32 root;
        bytes32 key;
        bool present;
        bytes32 value;
        uint256 bitmap;
        bytes32[] siblings;
        bool hasNeighbour;
        bytes32 neighbourKey;
        bytes32 neighbourValue;
        bytes32 newValue;
        bytes32 newRoot;
    }

    struct Removal {
        string name;
        bool valid;
        bytes32 root;
        bytes32 key;
        bytes32 value;
        uint256 bitmap;
        bytes32[] siblings;
        bool siblingIsLeaf;
        bytes32 siblingFirst;
        bytes32 siblingSecond;
        bytes32 newRoot;
    }

    SparseProbe private immutable SPARSE = new SparseProbe();
    SparseRemovalProbe private immutable REMOVAL = new SparseRemovalProbe();

    function test_proofs() external needsBothVerdicts {
        string memory fields = "string name,bool valid,bytes32 root,bytes32 key,bool present,bytes32 value,"
            "uint256 bitmap,bytes32[] siblings,bool hasNeighbour,bytes32 neighbourKey,bytes32 neighbourValue,"
            "bytes32 newValue,bytes32 newRoot";
        Case[] memory cases = abi.decode(_read("sparse.json", "proofs", fields), (Case[]));
        for (uint256 i; i < cases.length; ++i) {
            _check(cases[i]);
        }
    }

    function test_removals() external needsBothVerdicts {
        string memory fields = "string name,bool valid,bytes32 root,bytes32 key,bytes32 value,uint256 bitmap,"
            "bytes32[] siblings,bool siblingIsLeaf,bytes32 siblingFirst,bytes32 siblingSecond,bytes32 newRoot";
        Removal[] memory cases = abi.decode(_read("sparse.json", "removals", fields), (Removal[]));
        for (uint256 i; i < cases.length; ++i) {
            _checkRemoval(cases[i]);
        }
    }

    function _checkRemoval(Removal memory c) private {
        SparseMerkleProof.Sibling memory sibling =
            SparseMerkleProof.Sibling({isLeaf: c.siblingIsLeaf, first: c.siblingFirst, second: c.siblingSecond});
        (bool ok, bytes32 newRoot) = REMOVAL.remove(
            SparseRemovalProbe.Removal({
                root: c.root, key: c.key, value: c.value, sibling: sibling, bitmap: c.bitmap, siblings: c.siblings
            })
        );
        _expect(ok, c.valid, c.name);
        vm.assertEq(newRoot, c.valid ? c.newRoot : bytes32(0), c.name);
    }

    function _check(Case memory c) private {
        SparseProbe.Proof memory proof = SparseProbe.Proof({
            neighbour: SparseMerkleProof.Neighbour({
                exists: c.hasNeighbour, key: c.neighbourKey, value: c.neighbourValue
            }),
            bitmap: c.bitmap,
            siblings: c.siblings
        });
        bool verdict = c.present
            ? SPARSE.verifyPresence(c.root, c.key, c.value, proof)
            : SPARSE.verifyAbsence(c.root, c.key, proof);
        _expect(verdict, c.valid, c.name);

        (bool ok, bytes32 newRoot) = c.present
            ? SPARSE.update(c.root, c.key, c.value, c.newValue, proof)
            : SPARSE.insert(c.root, c.key, c.newValue, proof);
        vm.assertEq(ok, c.valid, c.name);
        vm.assertEq(newRoot, c.valid ? c.newRoot : bytes32(0), c.name);
    }
}
