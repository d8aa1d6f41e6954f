// The built npm package, on the files that release 1 wrote.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import * as merkle from "evm-merkle";
import { assertNoneLost, differences, type Json } from "./output.js";
import { FILES, PROJECT, readLines, run } from "./project.js";

type Printed = merkle.Proof & { values: string[] };

const TYPES = ["address", "uint256"] as const;
const ACCOUNT = "0x2222222222222222222222222222222222222222";

const read = (name: string): unknown => JSON.parse(readFileSync(join(FILES, name), "utf8"));
const proofsIn = (name: string) => readLines(`files/${name}`).map((line) => JSON.parse(line) as Printed);
const asJson = (value: unknown) =>
  JSON.parse(JSON.stringify(value, (_, item: unknown) => (typeof item === "bigint" ? String(item) : item))) as Json;

/** Serves a shards folder with no server. */
const site = (folder: string) => ({
  url: `http://127.0.0.1/${folder}`,
  fetch: (url: string) => Promise.resolve(new Response(readFileSync(join(FILES, new URL(url).pathname), "utf8"))),
});

test("the package ships and exports its code, its types and its contracts", () => {
  const contracts = [...new Set(readLines("recorded/solidity.txt").map((line) => line.split(" ")[0]!))];
  const packed = run("npm pack --dry-run --ignore-scripts --json", PROJECT);
  const [{ files }] = JSON.parse(packed.stdout) as [{ files: { path: string }[] }];
  assertNoneLost(
    ["dist/index.js", "dist/index.d.ts", ...contracts],
    files.map(({ path }) => path),
  );

  for (const path of ["package.json", ...contracts]) {
    assert.equal(createRequire(import.meta.url).resolve(`evm-merkle/${path}`), join(PROJECT, path));
  }
});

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

  for (const line of readLines("files/sparse.jsonl")) {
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

  const leaves = readLines("files/hashes.txt") as merkle.Hex[];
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
