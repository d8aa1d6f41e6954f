// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Distributor} from "../src/Distributor.sol";

/// @dev The cheatcodes that this script uses, so that it needs no forge-std.
interface Cheats {
    function envAddress(string calldata name) external view returns (address);
    function envString(string calldata name) external view returns (string memory);
    function envUint(string calldata name) external view returns (uint256);
    function keyExistsJson(string calldata json, string calldata key) external view returns (bool);
    function parseJsonBytes32(string calldata json, string calldata key) external pure returns (bytes32);
    function parseJsonString(string calldata json, string calldata key) external pure returns (string memory);
    function parseJsonStringArray(string calldata json, string calldata key) external pure returns (string[] memory);
    function parseJsonUint(string calldata json, string calldata key) external pure returns (uint256);
    function startBroadcast() external;
    function stopBroadcast() external;
    function toString(uint256 value) external pure returns (string memory);
}

/// @notice Deploys a distributor, and funds it from the sender with exactly the list's total. It reads
///
///     TREE      what `merkle inspect FILE --json` prints, so that no root, leaf count or total is copied by hand
///     TOKEN     the ERC-20 to pay
///     DAYS      how long claims stay open
///     TREASURY  who gets what is left
///
/// forge runs all of this before it sends anything, so a check that fails costs nothing.
contract Deploy {
    using SafeERC20 for IERC20;

    Cheats private constant VM = Cheats(address(uint160(uint256(keccak256("hevm cheat code")))));
    address private constant CONSOLE = 0x000000000000000000636F6e736F6c652e6c6f67;

    function run() external returns (Distributor distributor) {
        string memory tree = VM.envString("TREE");
        require(_suitsDistributor(tree), "build the tree with --scheme positional --types address,uint256 --leaf abi");
        bytes32 root = VM.parseJsonBytes32(tree, ".root");
        uint256 leafCount = VM.parseJsonUint(tree, ".leafCount");
        require(VM.parseJsonUint(tree, ".rowCount") == leafCount, "TREE is a slice, whose total is not the list's");
        require(_hasOneTotal(tree), "TREE has no total of the whole list: build it without --key");
        uint256 total = VM.parseJsonUint(tree, ".totals[0].total");

        IERC20 token = IERC20(VM.envAddress("TOKEN"));
        _checkDecimals(tree, token, total);
        uint256 daysOpen = VM.envUint("DAYS");
        require(daysOpen <= 3650, "DAYS is over ten years: give a number of days, not a date");

        // Three transactions. forge may send the later ones although an earlier one fails, so none is a transfer:
        // tokens move only when a distributor with these terms pulls them.
        VM.startBroadcast();
        distributor =
            new Distributor(token, root, leafCount, block.timestamp + daysOpen * 1 days, VM.envAddress("TREASURY"));
        token.forceApprove(address(distributor), total);
        distributor.fund(distributor.TERMS(), total);
        VM.stopBroadcast();
    }

    /// @dev Under a `--key` of both columns, a tree has a total for each account, or none at all.
    function _hasOneTotal(string memory tree) private view returns (bool) {
        return VM.keyExistsJson(tree, ".totals[0].total") && !VM.keyExistsJson(tree, ".totals[0].group");
    }

    /// @dev Refuses a tree that was built for other decimals than the token's. Where either states none, there is
    /// nothing to compare, and the reader is told so.
    function _checkDecimals(string memory tree, IERC20 token, uint256 total) private view {
        // ERC-20 makes `decimals()` optional.
        (bool answered, bytes memory answer) = address(token).staticcall(abi.encodeCall(IERC20Metadata.decimals, ()));
        if (!answered || answer.length < 32) {
            _log("The total is %s base units. The token states no decimals, so check that yourself.", total);
            return;
        }

        uint256 decimals = abi.decode(answer, (uint256));
        string memory digits = VM.toString(decimals);
        // In forge's logs, `%18e` prints a number with 18 decimals.
        string memory inTokens = string.concat("The total is %", digits, "e tokens.");
        // `--decimals amount=0` says that the list is in base units, as no `--decimals` does.
        uint256 built =
            VM.keyExistsJson(tree, ".totals[0].decimals") ? VM.parseJsonUint(tree, ".totals[0].decimals") : 0;
        if (built == 0) {
            _log(string.concat(inTokens, " The tree states no decimals, so check that yourself."), total);
            return;
        }

        require(
            built == decimals,
            string.concat("the tree was built for ", VM.toString(built), " decimals, but the token has ", digits)
        );
        _log(inTokens, total);
    }

    function _log(string memory format, uint256 number) private view {
        (bool logged,) = CONSOLE.staticcall(abi.encodeWithSignature("log(string,uint256)", format, number));
        assert(logged);
    }

    function _suitsDistributor(string memory tree) private pure returns (bool) {
        if (!_equal(VM.parseJsonString(tree, ".scheme"), "positional")) return false;
        if (!_equal(VM.parseJsonString(tree, ".leaf"), "abi")) return false;

        string[] memory types = VM.parseJsonStringArray(tree, ".types");
        return types.length == 2 && _equal(types[0], "address") && _equal(types[1], "uint256");
    }

    function _equal(string memory a, string memory b) private pure returns (bool) {
        return keccak256(bytes(a)) == keccak256(bytes(b));
    }
}
