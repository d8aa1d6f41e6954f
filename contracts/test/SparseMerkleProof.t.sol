// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {SparseMerkleTree} from "@solarity/solidity-lib/libs/data-structures/SparseMerkleTree.sol";
import {SparseMerkleProof} from "../src/libraries/SparseMerkleProof.sol";
import {expectFalse, expectNoRoot, expectRoot, expectTrue} from "./support/Expect.sol";
import {Lists} from "./support/Lists.sol";
import {SparseProbe} from "./support/Probes.sol";

/// @notice Every root and proof here comes from solarity's tree in storage.
contract SparseMerkleProofTest {
    using Lists for bytes32[];
    using SparseMerkleTree for SparseMerkleTree.Bytes32SMT;

    bytes32 private constant VALUE = keccak256("value");
    SparseProbe private immutable PROBE = new SparseProbe();
    SparseMerkleTree.Bytes32SMT private tree;

    function setUp() external {
        tree.initialize(16);
    }

    function test_anEmptyTreeHoldsNothing() external view {
        expectTrue(PROBE.verifyAbsence(0, 0, _prove(0)), "absent");
        expectFalse(PROBE.verifyPresence(0, 0, 0, _prove(0)), "present");
    }

    function test_zeroIsAnOrdinaryKeyAndValue() external {
        _insert(0, 0);
        _insert(_key(4), 0);
        _insert(_key(1), VALUE);
        _update(0, 0, VALUE);
        _update(0, VALUE, 0);
    }

    function test_everyFourBitKeyIsEitherPresentOrAbsent() external {
        for (uint256 i; i < 16; ++i) {
            _insert(_key(i * 7 % 16), VALUE);
            for (uint256 k; k < 16; ++k) {
                _expectVerdicts(_key(k * 7 % 16), k <= i);
            }
        }
    }

    /// @dev Solarity's tree recurses, and overflows the stack before depth 256. So these nodes are hashed here.
    function test_keysThatShare255BitsReachDepth256() external view {
        bytes32 low = keccak256("key") & ~_key(2 ** 255);
        bytes32 high = low | _key(2 ** 255);
        bytes32 lowLeaf = keccak256(abi.encode(low, VALUE, 1));
        bytes32 root = keccak256(abi.encode(lowLeaf, keccak256(abi.encode(high, VALUE, 1))));
        for (uint256 bit = 2 ** 254; bit > 0; bit /= 2) {
            root = keccak256(uint256(low) & bit == 0 ? abi.encode(root, 0) : abi.encode(0, root));
        }

        SparseProbe.Proof memory proof;
        proof.neighbour = SparseMerkleProof.Neighbour({exists: true, key: low, value: VALUE});
        (bool ok, bytes32 inserted) = PROBE.insert(lowLeaf, high, VALUE, proof);
        expectRoot(ok, inserted, root);

        proof.bitmap = 2 ** 255;
        proof.siblings = proof.siblings.appended(lowLeaf);
        expectTrue(PROBE.verifyPresence(root, high, VALUE, proof), "present");
        expectFalse(PROBE.verifyPresence(root, low, VALUE, proof), "the other key");
    }

    /// forge-config: default.fuzz.runs = 32
    function testFuzz_changesGiveSolaritysRoots(uint256 seed) external {
        tree.setMaxDepth(64);
        bytes32[] memory keys = Lists.random(seed, 12);
        for (uint256 i; i < keys.length; ++i) {
            // Clear some low bits, so that paths run past empty siblings.
            keys[i] <<= seed % 12;
            _insert(keys[i], VALUE);
        }
        for (uint256 i; i < keys.length; ++i) {
            _update(keys[i], VALUE, Lists.hash(seed, i));
        }
    }

    function test_rejectsChangedProofs() external {
        uint8[5] memory keys = [0, 1, 2, 18, 50];
        for (uint256 i; i < keys.length; ++i) {
            _insert(_key(keys[i]), VALUE);
        }
        _expectChangesRejected(_key(18), true);
        _expectChangesRejected(_key(82), false); // Ends at the neighbour 18.
        _expectChangesRejected(_key(10), false); // Ends in an empty subtree.
    }

    /// @dev This proof hashes to the root, but each claim must have one proof only.
    function test_rejectsAnEmptySiblingThatIsSpelledOut() external {
        _insert(_key(0), VALUE);
        _insert(_key(2), VALUE);
        SparseProbe.Proof memory proof = _prove(0);
        proof.bitmap |= 1;
        proof.siblings = proof.siblings.appended(0);
        expectFalse(PROBE.verifyPresence(tree.getRoot(), 0, VALUE, proof), "zero sibling");
    }

    function test_aKeyIsNotItsOwnNeighbour() external {
        _insert(_key(1), VALUE);
        _insert(_key(2), VALUE);
        SparseProbe.Proof memory proof = _prove(_key(1));
        proof.neighbour = SparseMerkleProof.Neighbour({exists: true, key: _key(1), value: VALUE});
        expectFalse(PROBE.verifyAbsence(tree.getRoot(), _key(1), proof), "absence");
        (bool ok, bytes32 root) = PROBE.insert(tree.getRoot(), _key(1), 0, proof);
        expectNoRoot(ok, root);
    }

    /// @dev No honest tree has this root: key 1 stands where keys that end in 00 belong.
    function test_aNeighbourMustBelongOnThePath() external view {
        SparseProbe.Proof memory proof;
        proof.neighbour = SparseMerkleProof.Neighbour({exists: true, key: _key(1), value: VALUE});
        proof.bitmap = 2;
        proof.siblings = Lists.random(0, 1);
        bytes32 node = keccak256(abi.encode(keccak256(abi.encode(1, VALUE, 1)), proof.siblings[0]));
        expectFalse(PROBE.verifyAbsence(keccak256(abi.encode(node, 0)), 0, proof), "misplaced neighbour");
    }

    function _insert(bytes32 key, bytes32 value) private {
        (bool ok, bytes32 root) = PROBE.insert(tree.getRoot(), key, value, _prove(key));
        tree.add(key, value);
        expectRoot(ok, root, tree.getRoot());
        expectTrue(PROBE.verifyPresence(root, key, value, _prove(key)), "present once inserted");
    }

    function _update(bytes32 key, bytes32 oldValue, bytes32 newValue) private {
        (bool ok, bytes32 root) = PROBE.update(tree.getRoot(), key, ~oldValue, newValue, _prove(key));
        expectNoRoot(ok, root);
        (ok, root) = PROBE.update(tree.getRoot(), key, oldValue, newValue, _prove(key));
        tree.update(key, newValue);
        expectRoot(ok, root, tree.getRoot());
    }

    function _expectVerdicts(bytes32 key, bool present) private view {
        expectTrue(_verify(key, present, _prove(key)), "the truth");
        expectFalse(_verify(key, !present, _prove(key)), "its opposite");
    }

    function _expectChangesRejected(bytes32 key, bool present) private view {
        _expectVerdicts(key, present);
        SparseProbe.Proof memory proof = _prove(key);
        for (uint256 bit; bit < 256; bit += bit < 8 ? 1 : 247) {
            proof.bitmap ^= 2 ** bit;
            expectFalse(_verify(key, present, proof), "changed bitmap");
            proof.bitmap ^= 2 ** bit;
        }

        bytes32[] memory siblings = proof.siblings;
        for (uint256 i; i < siblings.length; ++i) {
            proof.siblings = siblings.flipped(i);
            expectFalse(_verify(key, present, proof), "changed sibling");
            proof.siblings = siblings.resized(i);
            expectFalse(_verify(key, present, proof), "missing siblings");
        }
        proof.siblings = siblings.appended(VALUE);
        expectFalse(_verify(key, present, proof), "sibling left over");
        if (present) return;

        proof = _prove(key);
        proof.neighbour.exists = !proof.neighbour.exists;
        expectFalse(_verify(key, false, proof), "changed kind of end");
        proof = _prove(key);
        proof.neighbour.key ^= _key(2 ** 255);
        expectFalse(_verify(key, false, proof), "changed neighbour key");
        proof = _prove(key);
        proof.neighbour.value ^= VALUE;
        expectFalse(_verify(key, false, proof), "changed neighbour value");
    }

    function _verify(bytes32 key, bool present, SparseProbe.Proof memory proof) private view returns (bool) {
        bytes32 root = tree.getRoot();
        return present ? PROBE.verifyPresence(root, key, VALUE, proof) : PROBE.verifyAbsence(root, key, proof);
    }

    /// @dev Solarity's proof lists every sibling from the root down, empty or not.
    function _prove(bytes32 key) private view returns (SparseProbe.Proof memory proof) {
        SparseMerkleTree.Proof memory full = tree.getProof(key);
        proof.neighbour =
            SparseMerkleProof.Neighbour({exists: full.auxExistence, key: full.auxKey, value: full.auxValue});
        for (uint256 depth; depth < full.siblings.length; ++depth) {
            if (full.siblings[depth] == 0) continue;
            proof.bitmap += 2 ** depth;
            proof.siblings = proof.siblings.prepended(full.siblings[depth]);
        }
    }

    function _key(uint256 number) private pure returns (bytes32) {
        return bytes32(number);
    }
}
