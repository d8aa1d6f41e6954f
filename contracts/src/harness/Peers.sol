// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {MerkleMultiProof} from "@polytope-labs/solidity-merkle-trees/src/MerkleMultiProof.sol";
import {SparseMerkleTree} from "@solarity/solidity-lib/libs/data-structures/SparseMerkleTree.sol";
import {MerkleProofLib} from "solady/src/utils/MerkleProofLib.sol";

/// @notice Other projects' verifiers, behind the same probe as in `Verifiers`. chain-check embeds this source alone,
/// and compiles it at run time against node_modules.
contract Peers {
    using SparseMerkleTree for SparseMerkleTree.Bytes32SMT;

    struct Change {
        bytes32 key;
        bytes32 value;
        bool removes;
    }

    SparseMerkleTree.Bytes32SMT private tree;

    function openZeppelin(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = MerkleProof.verifyCalldata(proof, root, leaf);
        used -= gasleft();
    }

    function solady(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = MerkleProofLib.verifyCalldata(proof, root, leaf);
        used -= gasleft();
    }

    function openZeppelinMultiproof(
        bytes32[] calldata proof,
        bool[] calldata flags,
        bytes32 root,
        bytes32[] memory leaves
    ) external view returns (bool ok, uint256 used) {
        used = gasleft();
        ok = MerkleProof.multiProofVerifyCalldata(proof, flags, root, leaves);
        used -= gasleft();
    }

    function polytope(bytes32 root, bytes32[] memory proof, MerkleMultiProof.Leaf[] memory leaves, uint256 leafCount)
        external
        view
        returns (bool ok, uint256 used)
    {
        used = gasleft();
        ok = MerkleMultiProof.VerifyProof(root, proof, leaves, leafCount);
        used -= gasleft();
    }

    /// @notice The root of solarity's sparse tree after each change. For `eth_call` only, as it needs an empty tree.
    function solarityRoots(Change[] calldata changes) external returns (bytes32[] memory roots) {
        tree.initialize(256);
        roots = new bytes32[](changes.length);
        for (uint256 i; i < changes.length; ++i) {
            Change calldata change = changes[i];
            if (change.removes) {
                tree.remove(change.key);
            } else if (tree.getNodeByKey(change.key).nodeType == SparseMerkleTree.NodeType.EMPTY) {
                tree.add(change.key, change.value);
            } else {
                tree.update(change.key, change.value);
            }
            roots[i] = tree.getRoot();
        }
    }
}
