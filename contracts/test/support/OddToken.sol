// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice A token that behaves in any of the ways that real ones do.
contract OddToken {
    enum Habit {
        ReturnsTrue,
        ReturnsNothing,
        ReturnsFalse,
        CallsBack,
        TakesAFee
    }

    mapping(address => uint256) public balanceOf;
    bytes public callbackReply;
    Habit private habit;
    bytes private callback;

    function mint(address to, uint256 amount) external {
        balanceOf[to] += amount;
    }

    function behave(Habit newHabit, bytes calldata newCallback) external {
        (habit, callback) = (newHabit, newCallback);
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        if (habit == Habit.ReturnsFalse) return false;
        balanceOf[msg.sender] -= amount;
        balanceOf[to] += habit == Habit.TakesAFee ? amount - 1 : amount;

        if (habit == Habit.CallsBack) {
            habit = Habit.ReturnsTrue;
            (bool accepted, bytes memory reply) = msg.sender.call(callback);
            if (!accepted) callbackReply = reply;
        } else if (habit == Habit.ReturnsNothing) {
            assembly ("memory-safe") {
                return(0, 0)
            }
        }
        return true;
    }
}
