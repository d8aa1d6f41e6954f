// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Builds each scheme's root straight from its definition. It shares nothing with the libraries or with Rust.
contract Builder {
    enum Order {
        Default,
        Input,
        Sorted
    }

    /// @dev What becomes of a level's unpaired last node.
    enum Odd {
        Promote,
        Pad,
        FixedSibling,
        Itself
    }

    error UnknownScheme(string scheme);

    /// @param depth The least depth to pad to, in the schemes that pad.
    /// @param padding The leaf to pad with, or the sibling of an unpaired node.
    function root(string calldata scheme, Order order, uint256 depth, bytes32 padding, bytes32[] memory leaves)
        external
        pure
        returns (bytes32)
    {
        bool dropsDuplicates = _is(scheme, "flare") || _is(scheme, "uniswap");
        bool sortsByDefault = dropsDuplicates || _is(scheme, "openzeppelin") || _is(scheme, "sorted-padded");
        if (order == Order.Sorted || (order == Order.Default && sortsByDefault)) {
            _sort(leaves, 0, leaves.length);
            if (dropsDuplicates) leaves = _distinct(leaves);
        }

        if (_is(scheme, "flare")) return _heap(leaves, false);
        if (_is(scheme, "openzeppelin")) return _heap(leaves, true);
        (Odd odd, function(bytes32, bytes32) pure returns (bytes32) pair) = _rule(scheme);
        return _levels(leaves, odd, depth, padding, pair);
    }

    /// @notice The sparse tree's root. The keys must be distinct.
    /// @param entries Each is a key and its value.
    function sparseRoot(bytes32[2][] memory entries) external pure returns (bytes32) {
        return _sparse(entries, 0);
    }

    function _rule(string calldata scheme)
        private
        pure
        returns (Odd, function(bytes32, bytes32) pure returns (bytes32))
    {
        if (_is(scheme, "positional")) {
            return (Odd.Promote, _ordered);
        }
        if (_is(scheme, "sorted-pairs") || _is(scheme, "uniswap")) return (Odd.Promote, _sorted);
        if (_is(scheme, "padded")) return (Odd.Pad, _ordered);
        if (_is(scheme, "sorted-padded")) return (Odd.Pad, _sorted);
        if (_is(scheme, "zero-sibling")) return (Odd.FixedSibling, _ordered);
        if (_is(scheme, "murky")) return (Odd.FixedSibling, _sorted);
        if (_is(scheme, "self-paired")) return (Odd.Itself, _ordered);
        if (_is(scheme, "sorted-self-paired")) return (Odd.Itself, _sorted);
        revert UnknownScheme(scheme);
    }

    function _levels(
        bytes32[] memory nodes,
        Odd odd,
        uint256 depth,
        bytes32 padding,
        function(bytes32, bytes32) pure returns (bytes32) pair
    ) private pure returns (bytes32) {
        if (nodes.length == 0) {
            if (odd != Odd.Pad) return 0;
            nodes = new bytes32[](1);
            nodes[0] = padding;
        }

        uint256 width = nodes.length;
        for (uint256 level; width > 1 || level < depth; ++level) {
            for (uint256 i; i < width; i += 2) {
                if (i + 1 < width) nodes[i / 2] = pair(nodes[i], nodes[i + 1]);
                else if (odd == Odd.Promote) nodes[i / 2] = nodes[i];
                else nodes[i / 2] = pair(nodes[i], odd == Odd.Itself ? nodes[i] : padding);
            }
            if (odd == Odd.Pad) padding = pair(padding, padding);
            width = (width + 1) / 2;
        }
        return nodes[0];
    }

    function _heap(bytes32[] memory leaves, bool reversed) private pure returns (bytes32) {
        uint256 n = leaves.length;
        bytes32[] memory nodes = new bytes32[](2 * n - 1);
        for (uint256 k; k < n; ++k) {
            nodes[reversed ? 2 * n - 2 - k : n - 1 + k] = leaves[k];
        }
        for (uint256 i = n - 1; i > 0; --i) {
            nodes[i - 1] = _sorted(nodes[2 * i - 1], nodes[2 * i]);
        }
        return nodes[0];
    }

    function _sparse(bytes32[2][] memory entries, uint256 depth) private pure returns (bytes32 node) {
        if (entries.length == 0) return 0;
        if (entries.length == 1) return keccak256(abi.encode(entries[0][0], entries[0][1], 1));

        // Levels where all keys turn the same way are looped over, as 256 nested calls would overflow the stack.
        uint256 split = depth;
        while (_countSide(entries, split, 0) % entries.length == 0) ++split;
        node = _ordered(_sparse(_side(entries, split, 0), split + 1), _sparse(_side(entries, split, 1), split + 1));
        while (split > depth) {
            node = _bit(entries[0][0], --split) == 0 ? _ordered(node, 0) : _ordered(0, node);
        }
    }

    function _side(bytes32[2][] memory entries, uint256 depth, uint256 side)
        private
        pure
        returns (bytes32[2][] memory chosen)
    {
        chosen = new bytes32[2][](_countSide(entries, depth, side));
        uint256 count;
        for (uint256 i; i < entries.length; ++i) {
            if (_bit(entries[i][0], depth) == side) chosen[count++] = entries[i];
        }
    }

    function _countSide(bytes32[2][] memory entries, uint256 depth, uint256 side) private pure returns (uint256 count) {
        for (uint256 i; i < entries.length; ++i) {
            if (_bit(entries[i][0], depth) == side) ++count;
        }
    }

    function _bit(bytes32 key, uint256 depth) private pure returns (uint256) {
        return (uint256(key) >> depth) & 1;
    }

    /// @dev Quicksort of `leaves[start:end]`.
    function _sort(bytes32[] memory leaves, uint256 start, uint256 end) private pure {
        if (end - start < 2) return;
        bytes32 pivot = leaves[end - 1];
        uint256 below = start;
        for (uint256 i = start; i < end; ++i) {
            bytes32 leaf = leaves[i];
            if (leaf > pivot) continue;
            leaves[i] = leaves[below];
            leaves[below++] = leaf;
        }
        _sort(leaves, start, below - 1);
        _sort(leaves, below, end);
    }

    function _distinct(bytes32[] memory sorted) private pure returns (bytes32[] memory leaves) {
        uint256 count;
        for (uint256 i; i < sorted.length; ++i) {
            if (count == 0 || sorted[i] != sorted[count - 1]) sorted[count++] = sorted[i];
        }
        leaves = new bytes32[](count);
        for (uint256 i; i < count; ++i) {
            leaves[i] = sorted[i];
        }
    }

    function _ordered(bytes32 left, bytes32 right) private pure returns (bytes32) {
        return keccak256(abi.encode(left, right));
    }

    function _sorted(bytes32 a, bytes32 b) private pure returns (bytes32) {
        return a < b ? _ordered(a, b) : _ordered(b, a);
    }

    function _is(string calldata scheme, bytes memory name) private pure returns (bool) {
        return keccak256(bytes(scheme)) == keccak256(name);
    }
}
