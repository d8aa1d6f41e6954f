// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {PositionalMerkleProof} from "evm-merkle/contracts/src/libraries/PositionalMerkleProof.sol";

/// @title An ERC-20 airdrop
/// @notice Pays each row of a list once, until a deadline. What is left then goes back to the treasury.
/// @dev An example, and UNAUDITED. The tree's scheme is `positional`, and a leaf is
/// `keccak256(abi.encode(account, amount))`. A proof holds at one index only, so that index can pick the claimed bit
/// although no leaf contains it. The leaf count also fixes each proof's length, so no inner node passes as a leaf.
contract Distributor {
    using SafeERC20 for IERC20;

    IERC20 public immutable TOKEN;
    bytes32 public immutable ROOT;
    uint256 public immutable LEAF_COUNT;
    /// @notice The first second, in Unix time, at which claims are refused.
    uint256 public immutable DEADLINE;
    address public immutable TREASURY;
    /// @notice `keccak256(abi.encode(TOKEN, ROOT, LEAF_COUNT, DEADLINE, TREASURY))`.
    bytes32 public immutable TERMS;

    /// @dev Bit `index % 256` of word `index / 256`. Only the first claim in a word pays for a new storage slot.
    mapping(uint256 word => uint256 bits) private claimedBits;

    event Claimed(uint256 index, address indexed account, uint256 amount);
    event Returned(uint256 amount);

    error NotAToken();
    error NoTreasury();
    error Expired();
    error NotExpired();
    error AlreadyClaimed();
    error InvalidProof();
    error OtherTerms();

    /// @param leafCount As trusted as the root. Under a wrong one, a row can be locked out or paid twice.
    constructor(IERC20 token, bytes32 root, uint256 leafCount, uint256 deadline, address treasury) {
        if (address(token).code.length == 0) revert NotAToken();
        if (treasury == address(0)) revert NoTreasury();
        if (_hasCome(deadline)) revert Expired();

        TOKEN = token;
        ROOT = root;
        LEAF_COUNT = leafCount;
        DEADLINE = deadline;
        TREASURY = treasury;
        TERMS = keccak256(abi.encode(token, root, leafCount, deadline, treasury));
    }

    /// @notice Pays the row at `index` to its account, whoever calls.
    function claim(uint256 index, address account, uint256 amount, bytes32[] calldata proof) external {
        if (_hasCome(DEADLINE)) revert Expired();
        bytes32 leaf = keccak256(abi.encode(account, amount));
        if (!PositionalMerkleProof.verify(ROOT, leaf, index, LEAF_COUNT, proof)) revert InvalidProof();

        // Marked before the payment, so that a token that calls back in cannot claim again.
        uint256 bits = claimedBits[index / 256];
        if (bits & _bit(index) != 0) revert AlreadyClaimed();
        claimedBits[index / 256] = bits | _bit(index);

        emit Claimed(index, account, amount);
        TOKEN.safeTransfer(account, amount);
    }

    /// @notice Takes `amount` from the caller, who has approved it. All of it arrives, or none leaves the caller.
    /// @dev A plain transfer also funds this contract. But if it is sent before the creation is mined, and the creation
    /// then fails, the tokens are lost at an address with no code. There, this call does nothing.
    /// @param terms The `TERMS` that the caller means to fund, in case another distributor got this address.
    function fund(bytes32 terms, uint256 amount) external {
        if (terms != TERMS) revert OtherTerms();
        if (_hasCome(DEADLINE)) revert Expired();

        uint256 expected = TOKEN.balanceOf(address(this)) + amount;
        TOKEN.safeTransferFrom(msg.sender, address(this), amount);
        require(TOKEN.balanceOf(address(this)) >= expected, "the token takes a fee, so the last claims would fail");
    }

    /// @notice From the deadline on, sends all that is left to the treasury, whoever calls.
    function returnUnclaimed() external {
        if (!_hasCome(DEADLINE)) revert NotExpired();

        uint256 amount = TOKEN.balanceOf(address(this));
        emit Returned(amount);
        TOKEN.safeTransfer(TREASURY, amount);
    }

    function isClaimed(uint256 index) external view returns (bool) {
        return claimedBits[index / 256] & _bit(index) != 0;
    }

    /// @dev A validator can shift a block's time by seconds, which is nothing to a deadline that is days away.
    function _hasCome(uint256 time) private view returns (bool) {
        // forge-lint: disable-next-line(block-timestamp)
        return block.timestamp >= time;
    }

    function _bit(uint256 index) private pure returns (uint256) {
        return uint256(1) << (index % 256);
    }
}
