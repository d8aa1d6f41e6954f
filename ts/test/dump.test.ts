import assert from "node:assert/strict";
import { test } from "node:test";
import { SimpleMerkleTree, StandardMerkleTree } from "@openzeppelin/merkle-tree";
import type { Hex } from "viem";
import { MerkleTree } from "../src/index.js";
import { FOREIGN, range, sampleLeaves, sorted } from "./reference.js";
import { A, assertRefused, B, CHECKSUMMED } from "./support.js";

const scheme = "openzeppelin";
const types = ["address", "uint256", "(bool,string)[]"];
const rowsOf = (count: number) =>
  range(count).map((i) => [CHECKSUMMED, `${1 + (i % 4)}000000000000000000001`, [[true, "ü"]]]);

test("dumps are OpenZeppelin's, in both orders and with repeated rows, and each library loads the other's", () => {
  for (const count of range(9).map((i) => i + 1)) {
    for (const order of ["sorted", "input"] as const) {
      const options = { sortLeaves: order === "sorted" };
      const theirs = StandardMerkleTree.of(rowsOf(count), types, options);
      const ours = MerkleTree.fromRows(rowsOf(count), { scheme, types, order });
      assert.equal(JSON.stringify(ours.dump()), JSON.stringify(theirs.dump()));
      assert.equal(StandardMerkleTree.load(ours.dump()).root, ours.root);

      const loaded = MerkleTree.load(theirs.dump());
      assert.deepEqual(loaded.dump(), theirs.dump());
      for (const row of range(count)) assert.deepEqual(loaded.prove({ row }).proof, theirs.getProof(row));
      assert.deepEqual(loaded.find(CHECKSUMMED), ours.find(CHECKSUMMED));

      const simple = SimpleMerkleTree.of(sampleLeaves(count), options).dump();
      assert.deepEqual(MerkleTree.fromLeaves(sampleLeaves(count), { scheme, order }).dump(), simple);
      assert.deepEqual(MerkleTree.load(JSON.stringify(simple)).dump(), simple);
    }
  }
});

test("a dump keeps its own order, whatever that is", () => {
  const dump = StandardMerkleTree.of(rowsOf(4), types, { sortLeaves: false }).dump();
  const shuffled = { ...dump, values: [2, 0, 3, 1].map((row) => dump.values[row]!) };
  assert.deepEqual(MerkleTree.load(shuffled).dump(), shuffled);
});

test("values are read as OpenZeppelin hashed them", () => {
  const types = ["address", "address", "bytes4", "bytes", "uint256", "bool"];
  const amount = 10n ** 21n + 1n;
  const given = [CHECKSUMMED.replace("a", "A"), "0x01", "0xAB", new Uint8Array([7]), amount, true];
  const expected = [CHECKSUMMED, `0x${"1".padStart(40, "0")}`, "0xab000000", "0x07", amount, true];
  const dump = StandardMerkleTree.of([given], types).dump();
  assert.deepEqual(MerkleTree.load(dump).prove({ row: 0 }).values, expected);

  // As earlier versions took them, and as other languages write them.
  const hex = `0x${amount.toString(16)}`;
  for (const number of [`${amount}`, `{"type":"BigNumber","hex":"${hex}"}`, `{"_hex":"${hex}"}`]) {
    const value = [...given.slice(0, 3), "0x07", "NUMBER", 1];
    const text = JSON.stringify({ ...dump, values: [{ value, treeIndex: 0 }] }).replace('"NUMBER"', number);
    assert.deepEqual(MerkleTree.load(text).prove({ row: 0 }).values, expected);
  }
});

test("a dump with any row, node or place changed is refused", () => {
  const dump = StandardMerkleTree.of(rowsOf(4), types).dump();
  const refuse = (change: object, message: RegExp) => {
    assertRefused(() => MerkleTree.load({ ...dump, ...change }), "invalid-value", message);
  };

  for (const position of dump.tree.keys()) {
    refuse({ tree: dump.tree.with(position, FOREIGN) }, new RegExp(`tree\\[${position}\\]`));
  }
  for (const [row, entry] of dump.values.entries()) {
    refuse({ values: dump.values.with(row, { ...entry, value: entry.value.with(0, A) }) }, /does not hash/);
    for (const treeIndex of [-1, ...range(8)].filter((other) => other !== entry.treeIndex)) {
      refuse({ values: dump.values.with(row, { ...entry, treeIndex }) }, /^values\[/);
    }
  }
  refuse({ tree: [], values: [] }, /the 0 values/);
  refuse({ format: "standard-v2" }, /not standard-v1 or simple-v1/);
  refuse({ hash: "custom" }, /not keccak256/);
});

test("a hidden leaf, a repeated row and an inner node as a value are refused, though OpenZeppelin loads them", () => {
  const [a, b, c] = sampleLeaves(3) as [Hex, Hex, Hex];
  const dump = SimpleMerkleTree.of([a, b, c], { sortLeaves: false }).dump();
  const forgeries = [
    [dump.values.slice(1), /leaves are the 2 values/],
    [dump.values.with(1, dump.values[0]!), /not a leaf of its own/],
    [dump.values.with(0, { value: sorted(a, b), treeIndex: 1 }), /not a leaf of its own/],
  ] as const;
  for (const [values, message] of forgeries) {
    const forged = { ...dump, values };
    assert.equal(SimpleMerkleTree.load(forged).root, dump.tree[0]);
    assertRefused(() => MerkleTree.load(forged), "invalid-value", message);
  }
});

test("a tree that OpenZeppelin could not load, or only without its rows, has no dump", () => {
  assertRefused(() => MerkleTree.fromLeaves([FOREIGN], { scheme: "flare" }).dump(), "invalid-option", /not flare/);
  const packed = MerkleTree.fromRows([[B]], { scheme, types: ["address"], leafEncoding: "packed" });
  assertRefused(() => packed.dump(), "invalid-option", /abi-double leaves, not packed/);
});
