// The built npm package, on the files that release 1 wrote.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as merkle from "evm-merkle";
import { asJson, filesOfRelease, type Printed } from "../files.js";
import { differences } from "../output.js";

const TYPES = ["address", "uint256"] as const;
const ACCOUNT = "0x2222222222222222222222222222222222222222";

const { read, lines, proofsIn, site } = filesOfRelease("release-1");

const SCHEMES = [
  "positional",
  "flare",
  "padded",
  "openzeppelin",
  "sorted-pairs",
  "uniswap",
  "sorted-padded",
  "murky",
] as const;
for (const scheme of SCHEMES) {
  test(`${scheme} proofs verify, and the same rows give them again`, () => {
    const proofs = proofsIn(`${scheme}.jsonl`);
    const options = { scheme, types: TYPES };
    const tree = merkle.MerkleTree.fromRows(
      proofs.map(({ values }) => values),
      options,
    );
    assert.equal(tree.rowCount, 5);

    for (const proof of proofs) {
      assert.ok(merkle.verifyProof(proof, { ...options, root: proof.root, leafCount: proof.leafCount }));
      assert.equal(merkle.hashLeaf(proof.values, options), proof.leaf);
      const again = [
        tree.prove({ row: proof.row }),
        tree.prove({ index: proof.index }),
        ...tree.find(proof.values[0]!),
      ];
      assert.deepEqual(differences(asJson([proof, proof, proof]), asJson(again)), []);
    }
  });
}

test("the other kinds of proof verify", () => {
  const { root, leafCount, ...last } = proofsIn("positional.jsonl")[4]!;
  const trusted = { scheme: "positional", root, leafCount } as const;

  const placeholders = read("placeholders.json") as Printed;
  assert.ok(merkle.verifyProof(placeholders, { ...trusted, types: TYPES, placeholders: true }));
  assert.deepEqual(merkle.removePlaceholders(placeholders), last.proof);
  assert.deepEqual(merkle.addPlaceholders({ ...last, leafCount }), placeholders.proof);

  const ofHashes = read("multi.json") as merkle.Multiproof & { root: merkle.Hex };
  assert.ok(merkle.verifyMultiproof(ofHashes, { ...trusted, root: ofHashes.root }));
  assert.ok(merkle.verifyRange(read("range.json") as merkle.RangeProof, { ...trusted, root: ofHashes.root }));

  const sorted = read("sorted-multi.json") as merkle.Multiproof & { root: merkle.Hex };
  assert.ok(merkle.verifyMultiproof(sorted, { scheme: "flare", root: sorted.root }));

  const { proof, ...history } = read("consistency.json") as merkle.TrustedHistory & { proof: merkle.Hex[] };
  assert.ok(merkle.verifyConsistency({ proof }, history));

  for (const line of lines("sparse.jsonl")) {
    const sparse = JSON.parse(line) as merkle.SparseProof & { root: merkle.Hex };
    assert.ok(merkle.verifySparseProof(sparse, { root: sparse.root }));
  }
});

test("shards are looked up, by a column or by the leaf", async () => {
  const proof = proofsIn("openzeppelin.jsonl")[1]!;
  const options = { ...site("shards"), scheme: "openzeppelin", types: TYPES, root: proof.root } as const;
  const found = await merkle.lookup(ACCOUNT, options);
  assert.deepEqual(differences(asJson({ status: "found", proofs: [proof] }), asJson(found)), []);
  assert.equal((await merkle.lookup(`0x${"9".repeat(40)}`, options)).status, "missing");

  const leaves = lines("hashes.txt") as merkle.Hex[];
  const tree = merkle.MerkleTree.fromLeaves(leaves, { scheme: "positional" });
  const trusted = { scheme: "positional", root: tree.root, leafCount: tree.leafCount } as const;
  const byLeaf = await merkle.lookup(leaves[3]!, { ...site("hash-shards"), ...trusted });
  assert.deepEqual(byLeaf, { status: "found", proofs: [tree.prove({ index: 3 })] });
});

test("a refusal is a MerkleError with its code", () => {
  assert.throws(
    () => merkle.MerkleTree.fromLeaves([], { scheme: "flare" }),
    (error) => error instanceof merkle.MerkleError && error.code === "no-leaves",
  );
});
