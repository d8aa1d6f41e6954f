// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

/// @notice Runs library code as a careless caller would, and holds it to Solidity's memory rules.
abstract contract DirtyMemory {
    /// @dev Fills scratch space and unallocated memory with junk first. Afterwards, the zero slot and all that was
    /// allocated before, arguments included, must be unchanged.
    modifier onDirtyMemory() {
        uint256 seal = _dirty();
        _;
        require(seal == _seal(seal % 2 ** 32), "allocated memory changed");
    }

    function _dirty() private pure returns (uint256) {
        uint256 free;
        assembly ("memory-safe") {
            calldatacopy(0x00, 0, 0x40)
            let junk := keccak256(0x00, 0x40)
            mstore(0x00, junk)
            mstore(0x20, not(junk))

            // An allocated word right below the free memory pointer catches a write that starts too early.
            mstore(mload(0x40), junk)
            free := add(mload(0x40), 0x20)
            mstore(0x40, free)
            for { let offset := 0 } lt(offset, 0x400) { offset := add(offset, 0x20) } {
                mstore(add(free, offset), add(junk, offset))
            }
        }
        return _seal(free);
    }

    /// @dev A digest of memory up to `end`, with `end` in its low bits. One word spares the callers' stacks.
    function _seal(uint256 end) private pure returns (uint256 seal) {
        assembly ("memory-safe") {
            if iszero(lt(mload(0x40), end)) { seal := or(shl(32, keccak256(0x60, sub(end, 0x60))), end) }
        }
    }
}
