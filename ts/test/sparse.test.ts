import assert from "node:assert/strict";
import { test } from "node:test";
import { zeroHash } from "viem";
import { verifySparseProof } from "../src/index.js";
import { FOREIGN, forgeries, ordered, range, sampleLeaves, sparseProofOf, sparseRootOf, word } from "./reference.js";
import { assertRefused, untyped } from "./support.js";

// The zero key with the zero value, a key that shares 255 bits with it, and ordinary keys.
const KEYS = [zeroHash, word(2n ** 255n), word(6), ...sampleLeaves(6)];
const ENTRIES = KEYS.map((key, i) => ({ key, value: word(i) }));

test("presence and absence pass at every size, and no changed proof", () => {
  for (const count of range(ENTRIES.length + 1)) {
    const entries = ENTRIES.slice(0, count);
    const trusted = { root: sparseRootOf(entries) };
    for (const key of [...KEYS, word(8)]) {
      const honest = sparseProofOf(entries, key);
      assert.equal(verifySparseProof(honest, trusted), true);
      const forged = [
        { value: FOREIGN },
        { value: honest.value === null ? zeroHash : null },
        { neighbour: honest.neighbour ? null : { key: FOREIGN, value: FOREIGN } },
        { bitmap: BigInt(honest.bitmap) ^ 1n },
        ...forgeries(honest.siblings).map((siblings) => ({ siblings })),
      ];
      for (const change of forged) assert.equal(verifySparseProof({ ...honest, ...change }, trusted), false);
    }
  }
});

test("a present key cannot be called absent by naming itself, or a leaf off its path", () => {
  const trusted = { root: sparseRootOf(ENTRIES) };
  for (const entry of ENTRIES) {
    const honest = sparseProofOf(ENTRIES, entry.key);
    for (const { key } of ENTRIES)
      assert.equal(verifySparseProof({ ...honest, key, value: null, neighbour: entry }, trusted), false);
  }
});

test("a neighbour must share the path even where the hashes agree", () => {
  const [even, misplaced] = [word(2), word(5)].map((key) => ({ key, value: FOREIGN }));
  const root = ordered(sparseRootOf([misplaced!]), sparseRootOf([even!]));
  const proof = { key: word(4), value: null, bitmap: 1, siblings: [sparseRootOf([even!])], neighbour: misplaced };
  assert.equal(verifySparseProof(proof, { root }), false);
});

test("an empty sibling may not be spelt out", () => {
  const entries = [0, 2].map((key) => ({ key: word(key), value: FOREIGN }));
  const trusted = { root: sparseRootOf(entries) };
  const honest = sparseProofOf(entries, word(0));
  assert.equal(verifySparseProof({ ...honest, bitmap: 0b10 }, trusted), true);
  assert.equal(
    verifySparseProof({ ...honest, bitmap: 0b11, siblings: [...honest.siblings, zeroHash] }, trusted),
    false,
  );
});

test("a malformed proof is false, and a bad root is an error", () => {
  const absent = sparseProofOf([], FOREIGN);
  for (const change of [
    { value: undefined },
    { key: "0x01" },
    { bitmap: 2n ** 256n },
    { bitmap: "" },
    { neighbour: {} },
  ]) {
    assert.equal(verifySparseProof(untyped({ ...absent, ...change }), { root: zeroHash }), false);
  }
  assertRefused(() => verifySparseProof(absent, { root: "0x" }), "invalid-value", /^root/);
});
