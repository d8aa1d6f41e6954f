// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PlainPositional as Plain} from "../reference/PlainPositional.sol";
import {expectTrue} from "../support/Expect.sol";
import {Lists} from "../support/Lists.sol";
import {AccumulatorProbe} from "../support/Probes.sol";
import {vm} from "../support/Vm.sol";
import {VectorReader} from "./VectorReader.sol";

/// @notice The libraries build only `positional` and `padded` roots. chain-check builds the other schemes on chain.
contract RootVectorsTest is VectorReader {
    struct Tree {
        string scheme;
        uint256 depth;
        uint256 rowCount;
        uint256 distinct;
        bytes32 root;
        bytes32 proofsDigest;
    }

    function test_positional() external {
        Tree[] memory trees = _trees("positional");
        for (uint256 i; i < trees.length; ++i) {
            bytes32[] memory leaves = _leaves(trees[i]);
            vm.assertEq(_accumulate(leaves).root(), trees[i].root, "root");
            vm.assertEq(_proofsDigest(Plain.build(leaves)), trees[i].proofsDigest, "proofs");
        }
    }

    function test_padded() external {
        Tree[] memory trees = _trees("padded");
        for (uint256 i; i < trees.length; ++i) {
            vm.assertEq(_accumulate(_leaves(trees[i])).paddedRoot(trees[i].depth), trees[i].root, "root");
        }
    }

    function _trees(string memory scheme) private view returns (Tree[] memory trees) {
        string memory fields =
            "string scheme,uint256 depth,uint256 rowCount,uint256 distinct,bytes32 root,bytes32 proofsDigest";
        Tree[] memory all = abi.decode(_read("roots.json", "trees", fields), (Tree[]));
        uint256 found;
        for (uint256 i; i < all.length; ++i) {
            if (_equal(all[i].scheme, scheme)) all[found++] = all[i];
        }
        expectTrue(found > 0, "no tree was read");

        trees = new Tree[](found);
        for (uint256 i; i < found; ++i) {
            trees[i] = all[i];
        }
    }

    function _leaves(Tree memory tree) private pure returns (bytes32[] memory leaves) {
        leaves = Lists.paperLeaves(tree.rowCount);
        for (uint256 row; row < leaves.length; ++row) {
            leaves[row] = leaves[row % tree.distinct];
        }
    }

    function _accumulate(bytes32[] memory leaves) private returns (AccumulatorProbe accumulator) {
        accumulator = new AccumulatorProbe();
        for (uint256 i; i < leaves.length; ++i) {
            accumulator.push(leaves[i]);
        }
    }

    function _proofsDigest(bytes32[][] memory levels) private pure returns (bytes32) {
        bytes32[] memory siblings = new bytes32[](levels[0].length * levels.length);
        uint256 length;
        for (uint256 index; index < levels[0].length; ++index) {
            bytes32[] memory proof = Plain.prove(levels, index);
            for (uint256 i; i < proof.length; ++i) {
                siblings[length++] = proof[i];
            }
        }
        return keccak256(abi.encodePacked(Lists.resized(siblings, length)));
    }
}
