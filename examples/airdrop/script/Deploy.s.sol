// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {Distributor} from "../src/Distributor.sol";

/// @dev The cheatcodes that this script uses, so that it needs no forge-std.
interface Cheats {
    function envAddress(string calldata name) external view returns (address);
    function envString(string calldata name) external view returns (string memory);
    function envUint(string calldata name) external view returns (uint256);
    function parseJsonBytes32(string calldata json, string calldata key) external pure returns (bytes32);
    function parseJsonString(string calldata json, string calldata key) external pure returns (string memory);
    function parseJsonStringArray(string calldata json, string calldata key) external pure returns (string[] memory);
    function parseJsonUint(string calldata json, string calldata key) external pure returns (uint256);
    function startBroadcast() external;
    function stopBroadcast() external;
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

    function run() external returns (Distributor distributor) {
        string memory tree = VM.envString("TREE");
        require(_suitsDistributor(tree), "build the tree with --scheme positional --types address,uint256 --leaf abi");
        bytes32 root = VM.parseJsonBytes32(tree, ".root");
        uint256 leafCount = VM.parseJsonUint(tree, ".leafCount");
        uint256 total = VM.parseJsonUint(tree, ".totals[0].total");
        require(VM.parseJsonUint(tree, ".rowCount") == leafCount, "TREE is a slice, whose total is not the list's");

        IERC20 token = IERC20(VM.envAddress("TOKEN"));
        uint256 daysOpen = VM.envUint("DAYS");
        require(daysOpen <= 3650, "DAYS is over ten years: give a number of days, not a date");

        VM.startBroadcast();
        distributor =
            new Distributor(token, root, leafCount, block.timestamp + daysOpen * 1 days, VM.envAddress("TREASURY"));
        token.safeTransfer(address(distributor), total);
        VM.stopBroadcast();

        require(token.balanceOf(address(distributor)) >= total, "the token takes a fee, so the last claims would fail");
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
