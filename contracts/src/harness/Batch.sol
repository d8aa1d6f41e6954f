// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Makes many calls in one `eth_call`.
contract Batch {
    /// @dev `value` is the first word returned, and `gasUsed` the second, if there is one.
    struct Reply {
        bool reverted;
        bytes32 value;
        uint256 gasUsed;
    }

    /// @dev Enough to return the replies of the largest batch that chain-check sends.
    uint256 private constant RESERVE = 1_000_000;

    /// @notice Calls `target` with each of `calls` until gas runs short, so that a batch fits any node's gas cap.
    /// @return answered How many of the replies are filled in. The caller sends the other calls again.
    function run(address target, bytes[] calldata calls)
        external
        view
        returns (uint256 answered, Reply[] memory replies)
    {
        replies = new Reply[](calls.length);
        for (; answered < calls.length && gasleft() > 2 * RESERVE; ++answered) {
            (bool returned, bytes memory output) = target.staticcall{gas: gasleft() - RESERVE}(calls[answered]);
            // Running out of gas is no verdict. Unlike a revert, it gives nothing back.
            if (!returned && gasleft() <= RESERVE) break;

            Reply memory reply = replies[answered];
            if (!returned) reply.reverted = true;
            else if (output.length == 32) reply.value = abi.decode(output, (bytes32));
            else (reply.value, reply.gasUsed) = abi.decode(output, (bytes32, uint256));
        }
    }
}
