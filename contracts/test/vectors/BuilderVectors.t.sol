// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleBuilder, MerkleScheme, Scheme} from "../../src/libraries/MerkleBuilder.sol";
import {BuilderProbe} from "../support/BuilderProbe.sol";
import {expectTrue} from "../support/Expect.sol";
import {Lists} from "../support/Lists.sol";
import {vm} from "../support/Vm.sol";
import {VectorReader} from "./VectorReader.sol";

/// @notice `MerkleBuilder` gives every root and proof in the vectors, and each valid multiproof.
contract BuilderVectorsTest is VectorReader {
    using MerkleBuilder for MerkleBuilder.Tree;

    struct Tree {
        string scheme;
        string order;
        uint256 depth;
        bool fixedDepth;
        uint256 rowCount;
        uint256 distinct;
        uint256 leafCount;
        bytes32 root;
        bytes32 proofsDigest;
    }

    struct Many {
        string name;
        bool valid;
        bytes32 root;
        bytes32[] leaves;
        bytes32[] proof;
    }

    struct Source {
        string scheme;
        bytes32 padding;
        uint256 leafCount;
    }

    struct Flags {
        uint256[] packed;
    }

    BuilderProbe private immutable PROBE = new BuilderProbe();

    function test_trees() external view {
        Tree[] memory trees = _trees("trees");
        bytes32[] memory leaves = Lists.paperLeaves(1000);
        for (uint256 i; i < trees.length; ++i) {
            _checkTree(trees[i], 0, leaves);
        }
    }

    function test_moreTrees() external view {
        Tree[] memory trees = _trees("moreTrees");
        bytes32[] memory paddings = abi.decode(_read("roots.json", "moreTrees", "bytes32 padding"), (bytes32[]));
        bytes32[] memory leaves = Lists.paperLeaves(1000);
        for (uint256 i; i < trees.length; ++i) {
            _checkTree(trees[i], paddings[i], leaves);
        }
    }

    function test_positionalMultiproofsAndRanges() external view {
        string[2] memory lists = ["positional", "ranges"];
        for (uint256 list; list < lists.length; ++list) {
            Many[] memory cases = _multiproofs(lists[list]);
            uint256[] memory counts =
                abi.decode(_read("multiproofs.json", lists[list], "uint256 leafCount"), (uint256[]));
            for (uint256 i; i < cases.length; ++i) {
                if (cases[i].valid) _checkMultiproof(cases[i], MerkleScheme.positional(), counts[i]);
            }
        }
    }

    function test_moreMultiproofsAndRanges() external view {
        string[2] memory lists = ["moreTrees", "moreRanges"];
        for (uint256 list; list < lists.length; ++list) {
            Many[] memory cases = _multiproofs(lists[list]);
            string memory fields = "string scheme,bytes32 padding,uint256 leafCount";
            Source[] memory sources = abi.decode(_read("multiproofs.json", lists[list], fields), (Source[]));
            for (uint256 i; i < cases.length; ++i) {
                if (!cases[i].valid) continue;
                _checkMultiproof(cases[i], _scheme(sources[i].scheme, sources[i].padding), sources[i].leafCount);
            }
        }
    }

    function test_sortedMultiproofs() external view {
        Many[] memory cases = _multiproofs("sorted");
        Flags[] memory flags = abi.decode(_read("multiproofs.json", "sorted", "uint256[] packedFlags"), (Flags[]));
        for (uint256 i; i < cases.length; ++i) {
            if (!cases[i].valid) continue;
            // Only the name says which tree it is, as in "flare, 2 of 5".
            Scheme memory scheme = _scheme(vm.split(cases[i].name, ",")[0], 0);
            uint256 leafCount = vm.parseUint(vm.split(cases[i].name, " of ")[1]);
            vm.assertEq(_checkMultiproof(cases[i], scheme, leafCount).packedFlags, flags[i].packed, cases[i].name);
        }
    }

    function _trees(string memory list) private view returns (Tree[] memory trees) {
        string memory fields = string.concat(
            "string scheme,string order,uint256 depth,bool fixedDepth,",
            "uint256 rowCount,uint256 distinct,uint256 leafCount,bytes32 root,bytes32 proofsDigest"
        );
        trees = abi.decode(_read("roots.json", list, fields), (Tree[]));
        expectTrue(trees.length > 0, "no tree was read");
    }

    function _multiproofs(string memory list) private view returns (Many[] memory cases) {
        string memory fields = "string name,bool valid,bytes32 root,bytes32[] leaves,bytes32[] proof";
        cases = abi.decode(_read("multiproofs.json", list, fields), (Many[]));
        expectTrue(cases[0].valid, "the list does not begin with a valid case");
    }

    function _checkTree(Tree memory tree, bytes32 padding, bytes32[] memory distinctLeaves) private view {
        Scheme memory scheme = _scheme(tree.scheme, padding);
        // The scheme's own order is left alone, so that it is tested too.
        bool isSorted = _equal(tree.order, "sorted");
        if (isSorted != _sortsByDefault(tree.scheme)) {
            scheme = isSorted ? scheme.inSortedOrder() : scheme.inInputOrder();
        }
        if (tree.fixedDepth) scheme = scheme.withDepth(tree.depth);

        bytes32[] memory leaves = new bytes32[](tree.rowCount);
        for (uint256 row; row < leaves.length; ++row) {
            leaves[row] = distinctLeaves[row % tree.distinct];
        }

        string memory name = string.concat(tree.scheme, ", ", tree.order, ", ", vm.toString(tree.rowCount), " rows");
        (bytes32 root, uint256 leafCount, uint256 depth) = PROBE.describe(scheme, leaves);
        vm.assertEq(root, tree.root, name);
        vm.assertEq(leafCount, tree.leafCount, name);
        vm.assertEq(depth, tree.depth, name);
        vm.assertEq(PROBE.proofsDigest(scheme, leaves), tree.proofsDigest, name);
    }

    function _checkMultiproof(Many memory expected, Scheme memory scheme, uint256 leafCount)
        private
        pure
        returns (MerkleBuilder.Multiproof memory many)
    {
        MerkleBuilder.Tree memory tree = MerkleBuilder.build(scheme, Lists.paperLeaves(leafCount));
        uint256[] memory indices = new uint256[](expected.leaves.length);
        for (uint256 i; i < indices.length; ++i) {
            indices[i] = tree.indexOf(expected.leaves[i]);
        }

        many = tree.multiproof(indices);
        vm.assertEq(tree.root(), expected.root, expected.name);
        vm.assertEq(many.leaves, expected.leaves, expected.name);
        vm.assertEq(many.proof, expected.proof, expected.name);
    }

    function _sortsByDefault(string memory name) private pure returns (bool) {
        return _equal(name, "flare") || _equal(name, "openzeppelin") || _equal(name, "uniswap")
            || _equal(name, "sorted-padded");
    }

    function _scheme(string memory name, bytes32 padding) private pure returns (Scheme memory) {
        return padding == 0 ? _named(name) : _named(name).withPadding(padding);
    }

    function _named(string memory name) private pure returns (Scheme memory) {
        if (_equal(name, "positional")) return MerkleScheme.positional();
        if (_equal(name, "flare")) return MerkleScheme.flare();
        if (_equal(name, "padded")) return MerkleScheme.padded();
        if (_equal(name, "openzeppelin")) return MerkleScheme.openzeppelin();
        if (_equal(name, "sorted-pairs")) return MerkleScheme.sortedPairs();
        if (_equal(name, "uniswap")) return MerkleScheme.uniswap();
        if (_equal(name, "sorted-padded")) return MerkleScheme.sortedPadded();
        if (_equal(name, "murky")) return MerkleScheme.murky();
        if (_equal(name, "zero-sibling")) return MerkleScheme.zeroSibling();
        if (_equal(name, "self-paired")) return MerkleScheme.selfPaired();
        if (_equal(name, "sorted-self-paired")) return MerkleScheme.sortedSelfPaired();
        revert(string.concat("no such scheme: ", name));
    }
}
