//! The harness in contracts/src/harness: its interface, and its code as `scripts/embed-contracts` compiled it.

use std::{collections::HashMap, sync::LazyLock};

use alloy_primitives::Bytes;
use alloy_sol_types::sol;
use serde::Deserialize;

pub(crate) static EMBEDDED: LazyLock<Embedded> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../embedded/contracts.json"))
        .expect("scripts/embed-contracts writes this shape")
});

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Embedded {
    /// The compiler's version.
    pub(crate) solc: String,
    pub(crate) settings: serde_json::Value,
    /// The runtime code of all but [`Contract::Peers`].
    pub(crate) code: HashMap<Contract, Bytes>,
    pub(crate) peers_source: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub(crate) enum Contract {
    Batch,
    Builder,
    Leaves,
    Log,
    Peers,
    Replay,
    Verifiers,
}

sol! {
    struct Neighbour { bool exists; bytes32 key; bytes32 value; }
    struct Sibling { bool isLeaf; bytes32 first; bytes32 second; }

    interface Batch {
        struct Reply { bool reverted; bytes32 value; uint256 gasUsed; }

        function run(address target, bytes[] calls) returns (uint256 answered, Reply[] replies);
    }

    interface Builder {
        enum Order { Default, Input, Sorted }

        function root(string scheme, Order order, uint256 depth, bytes32 padding, bytes32[] leaves);
        function sparseRoot(bytes32[2][] entries);
    }

    interface Log {
        function push(bytes32 leaf) returns (uint256 used);
        function rootsAfterPushes(bytes32[] leaves, uint256 depth) returns (bytes32[] roots);
    }

    interface Peers {
        struct Leaf { uint256 index; bytes32 hash; }
        struct Change { bytes32 key; bytes32 value; bool removes; }

        function openZeppelin(bytes32[] proof, bytes32 root, bytes32 leaf);
        function solady(bytes32[] proof, bytes32 root, bytes32 leaf);
        function openZeppelinMultiproof(bytes32[] proof, bool[] flags, bytes32 root, bytes32[] leaves);
        function polytope(bytes32 root, bytes32[] proof, Leaf[] leaves, uint256 leafCount);
        function solarityRoots(Change[] changes) returns (bytes32[] roots);
    }

    interface Replay {
        enum Kind { Insert, Update, Remove }
        struct Write {
            Kind kind;
            bytes32 key;
            bytes32 oldValue;
            bytes32 newValue;
            Neighbour neighbour;
            Sibling sibling;
            uint256 bitmap;
            bytes32[] siblings;
        }

        function rootsAfterWrites(bytes32 root, Write[] writes) returns (bytes32[] roots);
    }

    interface Verifiers {
        function positional(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] proof);
        function placeholders(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] proof);
        function padded(bytes32 root, bytes32 leaf, uint256 index, uint256 depth, bytes32[] proof);
        function selfPaired(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, uint256 depth, bytes32[] proof);
        function sorted(bytes32[] proof, bytes32 root, bytes32 leaf);
        function paper(bytes32 root, bytes32 leaf, uint256 index, bytes32[] proof);

        function positionalEach(bytes32 root, uint256[] indices, bytes32[] leaves, uint256 leafCount, bytes32[][] proofs);
        function multiproof(bytes32 root, uint256[] indices, bytes32[] leaves, uint256 leafCount, bytes32[] proof);
        function range(bytes32 root, uint256 start, bytes32[] leaves, uint256 leafCount, bytes32[] proof);
        function sortedMultiproof(bytes32[] proof, uint256[] flags, bytes32 root, bytes32[] leaves);

        function consistency(bytes32 oldRoot, uint256 oldLeafCount, bytes32 root, uint256 leafCount, bytes32[] proof);
        function update(bytes32 root, bytes32 leaf, bytes32 newLeaf, uint256 index, uint256 leafCount, bytes32[] proof);
        function updatePadded(bytes32 root, bytes32 leaf, bytes32 newLeaf, uint256 index, uint256 depth, bytes32[] proof);

        function presence(bytes32 root, bytes32 key, bytes32 value, uint256 bitmap, bytes32[] siblings);
        function absence(bytes32 root, bytes32 key, Neighbour neighbour, uint256 bitmap, bytes32[] siblings);
        function sparseInsert(bytes32 root, bytes32 key, bytes32 value, Neighbour neighbour, uint256 bitmap, bytes32[] siblings);
        function sparseUpdate(bytes32 root, bytes32 key, bytes32 value, bytes32 newValue, uint256 bitmap, bytes32[] siblings);
        function sparseRemove(bytes32 root, bytes32 key, bytes32 value, Sibling sibling, uint256 bitmap, bytes32[] siblings);
    }
}
