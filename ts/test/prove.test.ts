// The multi, range and consistency proofs that a tree gives.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SimpleMerkleTree, StandardMerkleTree } from "@openzeppelin/merkle-tree";
import type { Hex } from "viem";
import { MerkleTree, verifyMultiproof, verifyRange, type Scheme } from "../src/index.js";
import { consistencyOf, multiproofOf, pack, padTo, range, rootOf, sampleLeaves, subsets } from "./reference.js";
import { A, assertRefused, untyped } from "./support.js";

const LISTS = range(8).map((i) => sampleLeaves(i + 1));

test("multiproofs by index are the reference's, for every subset", () => {
  for (const leaves of LISTS) {
    const positional = MerkleTree.fromLeaves(leaves, { scheme: "positional" });
    const padded = MerkleTree.fromLeaves(leaves, { scheme: "padded", depth: 4 });
    for (const indices of subsets(leaves.length)) {
      assert.deepEqual(positional.proveMulti({ indices: indices.toReversed() }), {
        root: rootOf(leaves),
        leafCount: leaves.length,
        indices,
        leaves: indices.map((index) => leaves[index]),
        proof: multiproofOf(leaves, indices),
      });
      assert.deepEqual(padded.proveMulti({ rows: indices }).proof, multiproofOf(padTo(leaves, 4), indices));
    }
  }
});

test("multiproofs with flags are OpenZeppelin's, for every subset and both orders", () => {
  for (const leaves of LISTS) {
    for (const order of ["sorted", "input"] as const) {
      const theirs = SimpleMerkleTree.of(leaves, { sortLeaves: order === "sorted" });
      const ours = MerkleTree.fromLeaves(leaves, { scheme: "openzeppelin", order });
      for (const rows of subsets(leaves.length)) {
        const { leaves, proof, proofFlags } = ours.proveMulti({ rows });
        assert.deepEqual({ leaves, proof, proofFlags }, theirs.getMultiProof(rows));
      }
    }
  }
});

test("a multiproof of rows has their values, and flags that span words", () => {
  const types = ["address", "uint256"] as const;
  const list = range(300).map((i) => [A, BigInt(i)]);
  const rows = range(300).filter((row) => row % 7 !== 0);
  const theirs = StandardMerkleTree.of(list, [...types]).getMultiProof(rows);
  const ours = MerkleTree.fromRows(list, { scheme: "openzeppelin", types }).proveMulti({ rows });

  const values: readonly (readonly [Hex, bigint])[] = ours.values;
  assert.deepEqual(values, theirs.leaves);
  assert.deepEqual(ours.packedFlags, pack(theirs.proofFlags));
});

test("the other schemes' multiproofs verify", () => {
  for (const scheme of ["flare", "zero-sibling", "self-paired"] as const) {
    for (const leaves of LISTS.slice(0, 7)) {
      const tree = MerkleTree.fromLeaves(leaves, { scheme });
      const trusted = { scheme, root: tree.root, leafCount: leaves.length };
      for (const rows of subsets(leaves.length)) assert.ok(verifyMultiproof(tree.proveMulti({ rows }), trusted));
    }
  }
});

test("a range is the multiproof of its indices", () => {
  const leaves = sampleLeaves(7);
  const tree = MerkleTree.fromLeaves(leaves, { scheme: "positional" });
  for (const end of range(8)) {
    for (const start of range(end)) {
      const proof = tree.proveRange({ start, end });
      assert.deepEqual(proof.proof, multiproofOf(leaves, range(end).slice(start)));
      assert.ok(verifyRange(proof, { scheme: "positional", root: rootOf(leaves), leafCount: 7 }));
    }
  }
});

test("consistency proofs are RFC 9162's, for every pair of sizes", () => {
  for (const leafCount of range(20).map((i) => i + 1)) {
    const leaves = sampleLeaves(leafCount);
    const tree = MerkleTree.fromLeaves(leaves, { scheme: "positional" });
    for (const oldLeafCount of range(leafCount).map((i) => i + 1)) {
      assert.deepEqual(tree.proveConsistency({ oldLeafCount }), {
        oldRoot: rootOf(leaves.slice(0, oldLeafCount)),
        oldLeafCount,
        root: rootOf(leaves),
        leafCount,
        proof: consistencyOf(leaves, oldLeafCount),
      });
    }
  }
});

test("a proof that the scheme lacks, or of places that the tree lacks, is refused", () => {
  const of = (scheme: Scheme) => MerkleTree.fromLeaves(sampleLeaves(5), { scheme });
  assertRefused(() => of("uniswap").proveMulti({ rows: [0] }), "invalid-option", /not uniswap/);
  assertRefused(() => of("flare").proveRange({ start: 0, end: 1 }), "invalid-option", /not flare/);
  assertRefused(() => of("padded").proveConsistency({ oldLeafCount: 1 }), "invalid-option", /only for positional,/);

  const tree = of("positional");
  assertRefused(() => tree.proveMulti({ rows: [] }), "invalid-value", /at least one/);
  assertRefused(() => tree.proveMulti({ indices: [1, "0x1"] }), "invalid-value", /twice/);
  assertRefused(() => tree.proveMulti({ rows: [0, 5] }), "out-of-range", /row 5/);
  assertRefused(() => tree.proveMulti({ indices: [5] }), "out-of-range", /index 5/);
  assertRefused(() => tree.proveMulti(untyped({ rows: [0], indices: [0] })), "invalid-option", /either/);
  assertRefused(() => tree.proveRange({ start: 5, end: 6 }), "out-of-range", /start 5/);
  for (const end of [1, 2, 6]) assertRefused(() => tree.proveRange({ start: 2, end }), "out-of-range", /from 3 to/);
  for (const oldLeafCount of [0, 6]) {
    assertRefused(() => tree.proveConsistency({ oldLeafCount }), "out-of-range", /from 1 to the leaf count, 5/);
  }
});
