// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import "../../../libraries/PositionalMerkleProof.sol";
