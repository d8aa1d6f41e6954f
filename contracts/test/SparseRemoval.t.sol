// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SparseMerkleTree} from "@solarity/solidity-lib/libs/data-structures/SparseMerkleTree.sol";
import {SparseMerkleProof} from "../src/libraries/SparseMerkleProof.sol";
import {expectNoRoot, expectRoot} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {SparseRemovalProbe} from "./support/SparseRemovalProbe.sol";

/// @notice `SparseMerkleProof.remove`, with roots and proofs from solarity's tree in storage.
contract SparseRemovalTest {
    using Lists for bytes32[];
    using SparseMerkleTree for SparseMerkleTree.Bytes32SMT;

    bytes32 private constant VALUE = keccak256("value");
    SparseRemovalProbe private immutable PROBE = new SparseRemovalProbe();
    SparseMerkleTree.Bytes32SMT private tree;

    function setUp() external {
        tree.initialize(64);
    }

    function test_everyFourBitKeyIsRemovedDownToTheEmptyTree() external {
        for (uint256 stride = 1; stride < 8; stride += 2) {
            for (uint256 i; i < 16; ++i) {
                tree.add(bytes32(i), VALUE);
            }
            for (uint256 i; i < 16; ++i) {
                _remove(bytes32(i * stride % 16));
            }
        }
    }

    /// forge-config: default.fuzz.runs = 32
    function testFuzz_removalsGiveSolaritysRoots(uint256 seed) external {
        bytes32[] memory keys = Lists.random(seed, 12);
        for (uint256 i; i < keys.length; ++i) {
            // Clear some low bits, so that leaves move up past empty siblings.
            keys[i] <<= Lists.hash(seed, i)[0] < 0x80 ? seed % 12 : 0;
            tree.add(keys[i], VALUE);
        }
        for (uint256 i; i < keys.length; ++i) {
            _remove(keys[i]);
        }
    }

    function test_rejectsChangedProofs() external {
        tree.add(0, VALUE);
        _expectChangesRejected(0); // The only entry.

        uint8[4] memory keys = [1, 2, 18, 50];
        for (uint256 i; i < keys.length; ++i) {
            tree.add(bytes32(uint256(keys[i])), VALUE);
        }
        _expectChangesRejected(bytes32(uint256(18))); // Beside a leaf.
        _expectChangesRejected(bytes32(uint256(2))); // Beside an inner node.
    }

    /// @dev No honest tree has these roots: each stray key stands where keys that end in 10 belong.
    function test_aSiblingLeafMustBelongWhereItStands() external view {
        uint8[4] memory strays = [0, 1, 3, 4];
        for (uint256 i; i < strays.length; ++i) {
            SparseRemovalProbe.Removal memory removal;
            removal.sibling = SparseMerkleProof.Sibling({isLeaf: true, first: bytes32(uint256(strays[i])), second: 0});
            removal.bitmap = 2;
            removal.siblings = removal.siblings.appended(keccak256(abi.encode(strays[i], 0, 1)));
            bytes32 node = keccak256(abi.encode(keccak256(abi.encode(0, 0, 1)), removal.siblings[0]));
            removal.root = keccak256(abi.encode(node, 0));
            _expectRejected(removal);
        }
    }

    function _remove(bytes32 key) private {
        (bool ok, bytes32 root) = PROBE.remove(_prove(key));
        tree.remove(key);
        expectRoot(ok, root, tree.getRoot());
    }

    function _expectChangesRejected(bytes32 key) private view {
        SparseRemovalProbe.Removal[9] memory changed;
        for (uint256 i; i < changed.length; ++i) {
            changed[i] = _prove(key);
        }
        changed[0].root ^= VALUE;
        changed[1].key ^= bytes32(uint256(2 ** 255));
        changed[2].value ^= VALUE;
        changed[3].sibling.isLeaf = !changed[3].sibling.isLeaf;
        changed[4].sibling.first ^= bytes32(uint256(2 ** 255));
        changed[5].sibling.second ^= VALUE;
        changed[6].bitmap ^= 1;
        changed[7].siblings = changed[7].siblings.appended(VALUE);
        changed[8].siblings = new bytes32[](0);
        changed[8].bitmap |= 1;
        for (uint256 i; i < changed.length; ++i) {
            _expectRejected(changed[i]);
        }
    }

    function _expectRejected(SparseRemovalProbe.Removal memory removal) private view {
        (bool ok, bytes32 root) = PROBE.remove(removal);
        expectNoRoot(ok, root);
    }

    /// @dev Walks solarity's nodes from the root down to the key's leaf.
    function _prove(bytes32 key) private view returns (SparseRemovalProbe.Removal memory removal) {
        mapping(uint256 => SparseMerkleTree.Node) storage nodes = tree._tree.nodes;
        SparseMerkleTree.Node memory node = nodes[tree._tree.merkleRootId];
        SparseMerkleTree.Node memory sibling;
        for (uint256 bit = 1; node.nodeType == SparseMerkleTree.NodeType.MIDDLE; bit *= 2) {
            bool goesLeft = uint256(key) & bit == 0;
            sibling = nodes[goesLeft ? node.childRight : node.childLeft];
            node = nodes[goesLeft ? node.childLeft : node.childRight];
            if (sibling.nodeHash == 0) continue;
            removal.bitmap += bit;
            removal.siblings = removal.siblings.prepended(sibling.nodeHash);
        }

        removal.root = tree.getRoot();
        removal.key = key;
        removal.value = node.value;
        removal.sibling.isLeaf = sibling.nodeType == SparseMerkleTree.NodeType.LEAF;
        removal.sibling.first = removal.sibling.isLeaf ? sibling.key : nodes[sibling.childLeft].nodeHash;
        removal.sibling.second = removal.sibling.isLeaf ? sibling.value : nodes[sibling.childRight].nodeHash;
    }
}
