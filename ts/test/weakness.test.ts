// Each weakness that is reported is shown by a forgery that passes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, keccak256, slice, zeroAddress, zeroHash, type Hex } from "viem";
import { leafWeaknesses, MerkleTree, verifyProof, type InputValue } from "../src/index.js";
import { sampleLeaves, sorted } from "./reference.js";
import { A } from "./support.js";

type Options = Parameters<typeof leafWeaknesses>[0];

const codesOf = (options: Options) => leafWeaknesses(options).map(({ code }) => code);

test("an inner node passes as a row of 64 bytes, or as a wide word", () => {
  const [low, high] = sampleLeaves(2).sort() as [Hex, Hex];
  const [root, both] = [sorted(low, high), concat([low, high])];
  const cases: [Options["leafEncoding"], string[], InputValue[]][] = [
    ["abi", ["uint256", "bytes32"], [low, high]],
    ["abi", ["(bytes32[2])"], [[[low, high]]]],
    ["packed", ["address", "uint96", "bytes32[1]"], [slice(both, 0, 20), slice(both, 20, 32), [high]]],
    ["packed", ["address", "bytes"], [slice(both, 0, 20), slice(both, 20)]],
    ["packed", ["uint256", "bytes32[]"], [low, [high]]],
    ["word", ["uint256"], [root]],
    ["hash", ["bytes32"], [root]],
  ];
  for (const [leafEncoding, types, values] of cases) {
    assert.deepEqual(codesOf({ scheme: "flare", types, leafEncoding }), ["inner-node"]);
    assert.ok(verifyProof({ values, proof: [] }, { scheme: "flare", types, leafEncoding, root }));
    assert.deepEqual(codesOf({ scheme: "positional", types, leafEncoding }), []);
  }
});

test("bytes move between two packed dynamic values", () => {
  for (const scheme of ["self-paired", "zero-sibling"] as const) {
    const list = { scheme, types: ["string", "string"] };
    const { root } = MerkleTree.fromRows([["ab", "c"]], list);
    assert.deepEqual(codesOf(list), ["shared-leaf"]);
    assert.ok(verifyProof({ values: ["a", "bc"], index: 0, proof: [] }, { ...list, root, leafCount: 1 }));
  }
});

test("padding passes as the row of zeros", () => {
  const cases = [
    [{ scheme: "sorted-padded", types: ["address"], leafEncoding: "word", depth: 1 }, zeroHash],
    [{ scheme: "padded", types: ["address"], padding: keccak256(zeroHash), depth: 1 }, keccak256(zeroHash)],
  ] as const;
  for (const [list, padding] of cases) {
    const tree = MerkleTree.fromRows([[A]], list);
    const forged = { leaf: padding, values: [zeroAddress], index: 1, proof: [tree.prove({ row: 0 }).leaf] };
    assert.deepEqual(codesOf(list), ["padding"]);
    assert.ok(verifyProof(forged, { ...list, root: tree.root }));
  }
});

test("the usual leaves have no weakness", () => {
  const sound: Options[] = [
    { scheme: "openzeppelin", types: ["uint256", "uint256"] },
    { scheme: "murky", types: ["string", "bytes", "(bool,int8)[2]"] },
    { scheme: "uniswap", types: ["uint256", "address", "uint256"] },
    { scheme: "uniswap", types: ["uint256", "address", "uint256", "string"] },
    { scheme: "uniswap", types: ["address", "uint256[]"] },
    { scheme: "uniswap", types: ["uint256", "uint256"], leafEncoding: "packed-double" },
    { scheme: "sorted-pairs", types: ["address"], leafEncoding: "word" },
    { scheme: "flare", types: ["uint24", "bytes20", "uint120", "uint8"] },
    { scheme: "flare", types: ["uint256", "uint256", "string"] },
  ];
  for (const options of sound) assert.deepEqual(codesOf(options), [], options.types.join());
});
