// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Shape} from "./internal/Level.sol";

/// @notice How leaves become a root. Get one from `MerkleScheme`: the members are not part of the API.
struct Scheme {
    Shape shape;
    bool sortsPairs;
    bool sortsLeaves;
    /// @dev Applies only while the leaves are sorted.
    bool dropsDuplicates;
    bool fixesDepth;
    uint256 depth;
    bytes32 padding;
}

using MerkleScheme for Scheme global;

/// @title The schemes that `MerkleBuilder` builds
/// @notice They have the names and the options of the `merkle` command: `--scheme padded --depth 32` is
/// `MerkleScheme.padded().withDepth(32)`. An option gives a new scheme, and leaves the old one as it was.
library MerkleScheme {
    /// @notice Sorting would move the leaves of a scheme whose proofs bind each to its index.
    error SchemeKeepsOrder();
    /// @notice Only `padded` and `sortedPadded` take a depth.
    error SchemeTakesNoDepth();
    /// @notice Only `padded`, `sortedPadded`, `murky` and `zeroSibling` take a padding.
    error SchemeTakesNoPadding();

    /// @notice Proofs bind a leaf to its index. An unpaired last node moves up unchanged.
    function positional() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Promote;
    }

    /// @notice The Flare Systems Protocol's tree. Drops duplicate leaves.
    function flare() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Heap;
        scheme.sortsPairs = true;
        scheme.sortsLeaves = true;
        scheme.dropsDuplicates = true;
    }

    /// @notice Padded with zero leaves. At depth 32, the tree of the Nomad and Polygon zkEVM bridges.
    function padded() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Pad;
    }

    /// @notice The tree of OpenZeppelin's merkle-tree package.
    function openzeppelin() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.ReversedHeap;
        scheme.sortsPairs = true;
        scheme.sortsLeaves = true;
    }

    /// @notice The tree of merkletreejs with `sortPairs`.
    function sortedPairs() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Promote;
        scheme.sortsPairs = true;
    }

    /// @notice The tree of Uniswap's merkle-distributor. Drops duplicate leaves.
    function uniswap() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Promote;
        scheme.sortsPairs = true;
        scheme.sortsLeaves = true;
        scheme.dropsDuplicates = true;
    }

    /// @notice Rocket Pool's reward tree.
    function sortedPadded() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.Pad;
        scheme.sortsPairs = true;
        scheme.sortsLeaves = true;
    }

    /// @notice The tree of murky's `Merkle`.
    function murky() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.FixedSibling;
        scheme.sortsPairs = true;
    }

    /// @notice The tree of Arbitrum's outbox. An unpaired last node is hashed with zero.
    function zeroSibling() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.FixedSibling;
    }

    /// @notice The tree of merkletreejs with `duplicateOdd`. An unpaired last node is hashed with itself.
    /// @dev `[a, b, c]` and `[a, b, c, c]` share a root. Only the leaf count tells them apart.
    function selfPaired() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.SelfPaired;
    }

    /// @notice `selfPaired` with sorted pairs, and with the same shared roots.
    function sortedSelfPaired() internal pure returns (Scheme memory scheme) {
        scheme.shape = Shape.SelfPaired;
        scheme.sortsPairs = true;
    }

    /// @notice The same scheme with its leaves as given. No duplicates are then dropped.
    function inInputOrder(Scheme memory scheme) internal pure returns (Scheme memory changed) {
        changed = _copy(scheme);
        changed.sortsLeaves = false;
    }

    /// @notice The same scheme with its leaves in ascending order.
    function inSortedOrder(Scheme memory scheme) internal pure returns (Scheme memory changed) {
        if (!scheme.sortsPairs) revert SchemeKeepsOrder();
        changed = _copy(scheme);
        changed.sortsLeaves = true;
    }

    /// @notice The same scheme padded to `2^depth` leaves, rather than to the least depth that fits.
    function withDepth(Scheme memory scheme, uint256 depth) internal pure returns (Scheme memory changed) {
        if (scheme.shape != Shape.Pad) revert SchemeTakesNoDepth();
        changed = _copy(scheme);
        changed.fixesDepth = true;
        changed.depth = depth;
    }

    /// @notice The same scheme with another pad leaf, or another sibling for an unpaired node, than zero.
    function withPadding(Scheme memory scheme, bytes32 padding) internal pure returns (Scheme memory changed) {
        if (scheme.shape != Shape.Pad && scheme.shape != Shape.FixedSibling) revert SchemeTakesNoPadding();
        changed = _copy(scheme);
        changed.padding = padding;
    }

    function _copy(Scheme memory scheme) private pure returns (Scheme memory) {
        return Scheme({
            shape: scheme.shape,
            sortsPairs: scheme.sortsPairs,
            sortsLeaves: scheme.sortsLeaves,
            dropsDuplicates: scheme.dropsDuplicates,
            fixesDepth: scheme.fixesDepth,
            depth: scheme.depth,
            padding: scheme.padding
        });
    }
}
