import assert from "node:assert/strict";
import { test } from "node:test";
import { zeroHash } from "viem";
import { verifyConsistency } from "../src/index.js";
import { consistencyOf, FOREIGN, forgeries, range, rootOf, sampleLeaves } from "./reference.js";
import { assertRefused, untyped } from "./support.js";

function history(oldLeafCount: number, leafCount: number) {
  const leaves = sampleLeaves(leafCount);
  const trusted = { oldRoot: rootOf(leaves.slice(0, oldLeafCount)), oldLeafCount, root: rootOf(leaves), leafCount };
  return { proof: consistencyOf(leaves, oldLeafCount), trusted };
}

test("RFC 9162's proofs pass for every pair of sizes, and no changed one", () => {
  for (const last of range(20)) {
    for (const oldLast of range(last + 1)) {
      const { proof, trusted } = history(oldLast + 1, last + 1);
      assert.equal(verifyConsistency({ proof }, trusted), true);
      assert.equal(verifyConsistency({ proof }, { ...trusted, oldRoot: FOREIGN }), false);
      assert.equal(verifyConsistency({ proof }, { ...trusted, root: FOREIGN }), false);
      assert.equal(verifyConsistency({ proof }, { ...trusted, leafCount: 2n ** 64n - 1n }), false);
      for (const forged of forgeries(proof)) assert.equal(verifyConsistency({ proof: forged }, trusted), false);
    }
  }
});

test("an empty old tree and a shrinking tree are false", () => {
  const { root } = history(3, 3).trusted;
  assert.equal(
    verifyConsistency({ proof: [] }, { oldRoot: zeroHash, oldLeafCount: 0, root: zeroHash, leafCount: 0 }),
    false,
  );
  assert.equal(verifyConsistency({ proof: [root] }, { oldRoot: zeroHash, oldLeafCount: 0, root, leafCount: 3 }), false);
  assert.equal(verifyConsistency({ proof: [] }, { oldRoot: root, oldLeafCount: 4, root, leafCount: 3 }), false);
});

test("a malformed proof is false, and bad trusted input is an error", () => {
  const { proof, trusted } = history(3, 7);
  for (const malformed of [null, {}, { proof: ["0x"] }])
    assert.equal(verifyConsistency(untyped(malformed), trusted), false);
  assertRefused(() => verifyConsistency({ proof }, { ...trusted, oldLeafCount: -1 }), "invalid-value", /^oldLeafCount/);
  assertRefused(() => verifyConsistency({ proof }, untyped({ ...trusted, proof })), "invalid-option", /"proof"/);
});
