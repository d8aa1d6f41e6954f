// The vectors that Rust and Solidity also reproduce. vectors/README.md describes them.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { concat, keccak256, type Hex } from "viem";
import {
  addPlaceholders,
  hashLeaf,
  MerkleError,
  MerkleTree,
  removePlaceholders,
  verifyConsistency,
  verifyMultiproof,
  verifyProof,
  verifyRange,
  verifySparseProof,
  type LeafEncoding,
  type Multiproof,
  type Order,
  type RangeProof,
  type Scheme,
  type TrustedHistory,
} from "../src/index.js";
import { range, sampleLeaves, sparseProofOf } from "./reference.js";
import { PROJECT } from "./support.js";

const FOLDER = join(PROJECT, "vectors");
const listsRead: string[] = [];

function readLists(file: string): Record<string, unknown[]> {
  return JSON.parse(readFileSync(join(FOLDER, file), "utf8")) as Record<string, unknown[]>;
}

/** Declares a test that checks every case of one list. */
function each(file: string, list: string, check: (vector: never, label: string) => void): void {
  listsRead.push(`${file} ${list}`);
  test(`${file}: ${list}`, () => {
    const vectors = readLists(file)[list] ?? [];
    assert.notDeepEqual(vectors, []);
    for (const [position, vector] of vectors.entries()) {
      check(vector as never, `case ${position} ${(vector as Partial<Verdict>).name ?? ""}`);
    }
  });
}

interface Verdict {
  name: string;
  valid: boolean;
  root: Hex;
}

interface Counted extends Verdict {
  leafCount: string;
}

interface ProofVector extends Counted {
  scheme: Scheme;
  depth: number;
  leaf: Hex;
  index: string;
  proof: Hex[];
}

interface TreeVector {
  scheme: Scheme;
  order: Order;
  depth: number;
  fixedDepth: boolean;
  rowCount: number;
  distinct: number;
  leafCount: number;
  root: Hex;
  proofsDigest: Hex;
}

interface SparseVector extends Verdict {
  key: Hex;
  present: boolean;
  value: Hex;
  bitmap: Hex;
  siblings: Hex[];
  hasNeighbour: boolean;
  neighbourKey: Hex;
  neighbourValue: Hex;
}

const positional = ({ root, leafCount }: Counted) => ({ scheme: "positional", root, leafCount }) as const;

each("roots.json", "trees", (vector: TreeVector, label) => {
  const { scheme, order, depth, fixedDepth, rowCount, distinct } = vector;
  const leaves = sampleLeaves(distinct);
  const rows = range(rowCount).map((row) => leaves[row % distinct]!);
  const tree = MerkleTree.fromLeaves(rows, { scheme, order, depth: fixedDepth ? depth : undefined });
  assert.equal(tree.root, vector.root, label);
  assert.equal(tree.leafCount, vector.leafCount, label);
  const siblings = range(tree.leafCount).flatMap((index) => tree.prove({ index }).proof);
  assert.equal(keccak256(concat(["0x", ...siblings])), vector.proofsDigest, label);
});

each("proofs.json", "positional", (vector: ProofVector, label) => {
  assert.equal(verifyProof(vector, positional(vector)), vector.valid, label);
});

each("proofs.json", "placeholders", (vector: ProofVector, label) => {
  assert.equal(verifyProof(vector, { ...positional(vector), placeholders: true }), vector.valid, label);
  if (!vector.valid) return;
  const plain = { ...vector, proof: removePlaceholders(vector) };
  assert.ok(verifyProof(plain, positional(vector)), label);
  assert.deepEqual(addPlaceholders(plain), vector.proof, label);
});

each("proofs.json", "padded", (vector: ProofVector, label) => {
  assert.equal(verifyProof(vector, { scheme: "padded", root: vector.root, depth: vector.depth }), vector.valid, label);
});

each("proofs.json", "sorted", (vector: ProofVector, label) => {
  assert.equal(verifyProof(vector, { scheme: vector.scheme, root: vector.root }), vector.valid, label);
});

each("multiproofs.json", "positional", (vector: Counted & Multiproof, label) => {
  assert.equal(verifyMultiproof(vector, positional(vector)), vector.valid, label);
});

each("multiproofs.json", "ranges", (vector: Counted & RangeProof, label) => {
  assert.equal(verifyRange(vector, positional(vector)), vector.valid, label);
});

each("multiproofs.json", "sorted", (vector: Verdict & Multiproof, label) => {
  for (const leftOut of [{}, { proofFlags: undefined }, { packedFlags: undefined }]) {
    assert.equal(
      verifyMultiproof({ ...vector, ...leftOut }, { scheme: "flare", root: vector.root }),
      vector.valid,
      label,
    );
  }
});

each("changes.json", "consistency", (vector: Verdict & TrustedHistory & { proof: Hex[] }, label) => {
  const { oldRoot, oldLeafCount, root, leafCount } = vector;
  assert.equal(verifyConsistency(vector, { oldRoot, oldLeafCount, root, leafCount }), vector.valid, label);
});

// The package changes no tree in place, so an update is one proof that holds before and after it.
each("changes.json", "updates", (vector: ProofVector & { newLeaf: Hex; newRoot: Hex }, label) => {
  assert.equal(verifyProof(vector, positional(vector)), vector.valid, label);
  if (!vector.valid) return;
  assert.ok(verifyProof({ ...vector, leaf: vector.newLeaf }, { ...positional(vector), root: vector.newRoot }), label);
});

each(
  "changes.json",
  "accumulator",
  (vector: { leafCount: number; peaks: Hex[]; root: Hex; paddedRoot: Hex }, label) => {
    const leaves = sampleLeaves(vector.leafCount);
    assert.equal(MerkleTree.fromLeaves(leaves, { scheme: "positional" }).root, vector.root, label);
    assert.equal(MerkleTree.fromLeaves(leaves, { scheme: "padded", depth: 32 }).root, vector.paddedRoot, label);

    const peaks = [];
    while (leaves.length > 0) {
      const fullSubtree = leaves.splice(0, 2 ** Math.floor(Math.log2(leaves.length)));
      peaks.push(MerkleTree.fromLeaves(fullSubtree, { scheme: "positional" }).root);
    }
    assert.deepEqual(peaks, vector.peaks, label);
  },
);

// The package builds no sparse tree, so each root must accept the reference's proofs.
each("sparse.json", "trees", ({ keys, values, root }: { keys: Hex[]; values: Hex[]; root: Hex }, label) => {
  const entries = keys.map((key, i) => ({ key, value: values[i]! }));
  for (const key of [...keys, keccak256("0x")])
    assert.ok(verifySparseProof(sparseProofOf(entries, key), { root }), label);
});

each("sparse.json", "proofs", (vector: SparseVector, label) => {
  const value = vector.present ? vector.value : null;
  const neighbour = vector.hasNeighbour ? { key: vector.neighbourKey, value: vector.neighbourValue } : null;
  assert.equal(verifySparseProof({ ...vector, value, neighbour }, { root: vector.root }), vector.valid, label);
});

interface Row {
  types: string[];
  values: never[];
}

each("leaves.json", "leaves", (row: Row & { abi: Hex; abiDouble: Hex; packed: Hex | null }, label) => {
  const leaf = (leafEncoding: LeafEncoding) =>
    hashLeaf(row.values, { scheme: "flare", types: row.types, leafEncoding });
  assert.deepEqual([leaf("abi"), leaf("abi-double")], [row.abi, row.abiDouble], label);
  if (row.packed === null) assert.throws(() => leaf("packed"), MerkleError, label);
  else assert.equal(leaf("packed"), row.packed, label);
});

each("leaves.json", "refused", ({ types, values }: Row, label) => {
  assert.throws(() => hashLeaf(values, { scheme: "flare", types }), { code: "invalid-value" }, label);
});

test("every list of every file in vectors/ is read", () => {
  const files = readdirSync(FOLDER).filter((file) => file !== "README.md");
  const lists = files.flatMap((file) => Object.keys(readLists(file)).map((list) => `${file} ${list}`));
  assert.deepEqual(lists.sort(), listsRead.sort());
});
