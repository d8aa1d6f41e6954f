// The built npm package, on the files that release 2 wrote.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as merkle from "evm-merkle";
import { asJson, filesOfRelease } from "../files.js";
import { differences, type Json } from "../output.js";

const PADDING = "0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563";

const { text, read, lines, proofsIn, site } = filesOfRelease("release-2");

for (const scheme of ["zero-sibling", "self-paired", "sorted-self-paired"] as const) {
  test(`${scheme} proofs verify, and the same rows give them again`, () => {
    const proofs = proofsIn(`${scheme}.jsonl`);
    const options = { scheme, types: ["address", "uint256"] };
    const rows = proofs.map(({ values }) => values);
    const tree = merkle.MerkleTree.fromRows(rows, options);

    assert.ok(merkle.verifyProof(proofs, { ...options, root: proofs[0]!.root, leafCount: 5 }));
    assert.deepEqual(differences(asJson(proofs), asJson(proofs.map(({ row }) => tree.prove({ row })))), []);
  });
}

test("shards of version 2 are looked up, with a padding and with a key of their own", async () => {
  const leaves = lines("hashes.txt") as merkle.Hex[];
  const padded = { scheme: "padded", depth: 4, padding: PADDING } as const;
  const tree = merkle.MerkleTree.fromLeaves(leaves, padded);
  const byLeaf = await merkle.lookup(leaves[3]!, { ...site("padding-shards"), ...padded, root: tree.root });
  assert.deepEqual(byLeaf, { status: "found", proofs: [tree.prove({ index: 3 })] });

  const { root } = merkle.MerkleTree.load(text("dump.json"));
  const options = { scheme: "openzeppelin", types: ["address", "address", "uint256"], root } as const;
  const byToken = await merkle.lookup(`0x${"b".repeat(40)}`, {
    ...site("token-shards"),
    ...options,
    keyColumns: [1, 0],
  });
  assert.ok(byToken.status === "found", JSON.stringify(asJson(byToken)));
  assert.deepEqual(byToken.proofs.map(({ values }) => values[2]).sort(), [40n, 7n]);
});

test("a dump loads, and is written again", () => {
  const tree = merkle.MerkleTree.load(text("dump.json"));
  assert.deepEqual(differences(read("dump.json") as Json, asJson(tree.dump())), []);
});

test("a served proof is read and verified as text", () => {
  const types = ["uint32 votingRoundId", "bytes21 id", "int32 value", "uint16 turnoutBIPS", "int8 decimals"];
  const root = "0xccae3578ba0393bb2445287f4e18131cd5eb75cff4204d06950a77648410e0ad";
  assert.ok(merkle.verifyProof(text("ftso.json"), { scheme: "flare", types, root }));
  assert.equal(merkle.parseProofs(text("ftso.json"), types)[0]!.values[2], 1234567n);
});
