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
    mapping(address => mapping(address => uint256)) public allowance;
    bytes public callbackReply;
    Habit private habit;
    bytes private callback;
    bool private hasDecimals;
    uint8 private statedDecimals;

    function mint(address to, uint256 amount) external {
        balanceOf[to] += amount;
    }

    function behave(Habit newHabit, bytes calldata newCallback) external {
        (habit, callback) = (newHabit, newCallback);
    }

    function setDecimals(uint8 newDecimals) external {
        (hasDecimals, statedDecimals) = (true, newDecimals);
    }

    /// @dev Until they are set, this reverts as a missing function does.
    function decimals() external view returns (uint8) {
        require(hasDecimals);
        return statedDecimals;
    }

    /// @dev As in USDT, an allowance must be zero before it can be set.
    function approve(address spender, uint256 amount) external returns (bool) {
        if (habit == Habit.ReturnsFalse) return false;
        require(amount == 0 || allowance[msg.sender][spender] == 0);
        allowance[msg.sender][spender] = amount;
        return _succeed();
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        if (habit == Habit.ReturnsFalse) return false;
        return _move(msg.sender, to, amount);
    }

    function transferFrom(address from, address to, uint256 amount) external returns (bool) {
        if (habit == Habit.ReturnsFalse) return false;
        require(allowance[from][msg.sender] >= amount, "not approved");
        allowance[from][msg.sender] -= amount;
        return _move(from, to, amount);
    }

    function _move(address from, address to, uint256 amount) private returns (bool) {
        balanceOf[from] -= amount;
        balanceOf[to] += habit == Habit.TakesAFee ? amount - 1 : amount;

        if (habit == Habit.CallsBack) {
            habit = Habit.ReturnsTrue;
            (bool accepted, bytes memory reply) = msg.sender.call(callback);
            if (!accepted) callbackReply = reply;
        }
        return _succeed();
    }

    function _succeed() private view returns (bool) {
        if (habit == Habit.ReturnsNothing) {
            assembly ("memory-safe") {
                return(0, 0)
            }
        }
        return true;
    }
}
