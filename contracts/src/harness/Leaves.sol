// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Leaves as the compiler encodes them, with one overload for each list of types that chain-check tries.
contract Leaves {
    enum Encoding {
        Abi,
        AbiDouble,
        Packed
    }

    struct Payment {
        address account;
        uint256 amount;
    }

    struct Note {
        string text;
        bytes[] attachments;
    }

    /// @notice Solidity has no packed encoding of tuples or nested arrays.
    error CannotPack();

    function leaf(Encoding encoding, address account, uint256 amount) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(account, amount), abi.encodePacked(account, amount));
    }

    function leaf(Encoding encoding, uint24 epoch, bytes20 beneficiary, uint120 amount, uint8 kind)
        external
        pure
        returns (bytes32)
    {
        return _hash(
            encoding, abi.encode(epoch, beneficiary, amount, kind), abi.encodePacked(epoch, beneficiary, amount, kind)
        );
    }

    function leaf(Encoding encoding, uint32 round, bytes21 id, int32 value, uint16 turnout, int8 decimals)
        external
        pure
        returns (bytes32)
    {
        return _hash(
            encoding,
            abi.encode(round, id, value, turnout, decimals),
            abi.encodePacked(round, id, value, turnout, decimals)
        );
    }

    function leaf(Encoding encoding, bool flag, int256 value, bytes1 tag, bytes32 id) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(flag, value, tag, id), abi.encodePacked(flag, value, tag, id));
    }

    function leaf(Encoding encoding, string memory name, bytes memory data, uint64 time)
        external
        pure
        returns (bytes32)
    {
        return _hash(encoding, abi.encode(name, data, time), abi.encodePacked(name, data, time));
    }

    function leaf(
        Encoding encoding,
        address[] memory accounts,
        int16[] memory deltas,
        bytes3[2] memory tags,
        bool[] memory flags
    ) external pure returns (bytes32) {
        return _hash(
            encoding, abi.encode(accounts, deltas, tags, flags), abi.encodePacked(accounts, deltas, tags, flags)
        );
    }

    function leaf(Encoding encoding, Payment memory payment, uint8 kind) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(payment, kind));
    }

    function leaf(Encoding encoding, Payment[] memory payments, Note memory note) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(payments, note));
    }

    function leaf(Encoding encoding, string[] memory names, uint256[][] memory amounts)
        external
        pure
        returns (bytes32)
    {
        return _hash(encoding, abi.encode(names, amounts));
    }

    function _hash(Encoding encoding, bytes memory encoded, bytes memory packed) private pure returns (bytes32) {
        return encoding == Encoding.Packed ? keccak256(packed) : _hash(encoding, encoded);
    }

    function _hash(Encoding encoding, bytes memory encoded) private pure returns (bytes32) {
        if (encoding == Encoding.Packed) revert CannotPack();
        return encoding == Encoding.Abi ? keccak256(encoded) : keccak256(abi.encode(keccak256(encoded)));
    }
}
