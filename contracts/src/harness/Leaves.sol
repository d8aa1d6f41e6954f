// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Leaves as the compiler encodes them, with one overload for each list of types that chain-check tries.
contract Leaves {
    enum Encoding {
        Abi,
        AbiDouble,
        Packed,
        PackedDouble,
        Word
    }

    struct Payment {
        address account;
        uint256 amount;
    }

    struct Note {
        string text;
        bytes[] attachments;
    }

    /// @notice Solidity has no packed encoding of tuples or nested arrays, and only one field is one word.
    error CannotEncode();

    function leaf(Encoding encoding, address account) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(account), abi.encodePacked(account));
    }

    function leaf(Encoding encoding, int16 delta) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(delta), abi.encodePacked(delta));
    }

    function leaf(Encoding encoding, bytes3 tag) external pure returns (bytes32) {
        return _hash(encoding, abi.encode(tag), abi.encodePacked(tag));
    }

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
        if (encoding == Encoding.Packed) return keccak256(packed);
        if (encoding == Encoding.PackedDouble) return keccak256(abi.encode(keccak256(packed)));
        return _hash(encoding, encoded);
    }

    function _hash(Encoding encoding, bytes memory encoded) private pure returns (bytes32) {
        if (encoding == Encoding.Abi) return keccak256(encoded);
        if (encoding == Encoding.AbiDouble) return keccak256(abi.encode(keccak256(encoded)));
        if (encoding == Encoding.Word && encoded.length == 32) return abi.decode(encoded, (bytes32));
        revert CannotEncode();
    }
}
