// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {PositionalMerkleProof} from "contracts/src/libraries/PositionalMerkleProof.sol";
import {SortedMerkleProof} from "contracts/src/libraries/SortedMerkleProof.sol";

/// Lets viem reach the libraries, and Solidity's own encoders.
contract Verifiers {
    mapping(address => uint256) public credited;
    bytes32 private immutable airdropRoot;

    constructor(bytes32 root) {
        airdropRoot = root;
    }

    function claim(address account, uint256 amount, bytes32[] calldata proof) external {
        bytes32 leaf = keccak256(bytes.concat(keccak256(abi.encode(account, amount))));
        require(SortedMerkleProof.verify(proof, airdropRoot, leaf), "bad proof");
        credited[account] = amount;
    }

    function positional(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        pure
        returns (bool)
    {
        return PositionalMerkleProof.verify(root, leaf, index, leafCount, proof);
    }

    function placeholders(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] calldata proof)
        external
        pure
        returns (bool)
    {
        return PositionalMerkleProof.verifyWithPlaceholders(root, leaf, index, leafCount, proof);
    }

    function padded(bytes32 root, bytes32 leaf, uint256 index, bytes32[] calldata proof) external pure returns (bool) {
        return PositionalMerkleProof.verify(root, leaf, index, proof);
    }

    function sorted(bytes32 root, bytes32 leaf, bytes32[] calldata proof) external pure returns (bool) {
        return SortedMerkleProof.verify(proof, root, leaf);
    }

    function leaves(int24 a, bytes20 b, string memory c, int8[] memory d, bool e)
        external
        pure
        returns (bytes32 encoded, bytes32 packed)
    {
        return (keccak256(abi.encode(a, b, c, d, e)), keccak256(abi.encodePacked(a, b, c, d, e)));
    }
}
