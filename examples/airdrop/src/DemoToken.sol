// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @notice A token to try the airdrop with. Its deployer gets all of it.
contract DemoToken is ERC20 {
    constructor() ERC20("Demo", "DEMO") {
        _mint(msg.sender, 1_000_000e18);
    }
}
