// Checks of the vectors that Rust and Solidity also reproduce. vectors/README.md describes them.
// Nothing here uses Node's APIs, so a browser can run it too.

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

/** The parsed files of vectors/, by name. */
export type VectorFiles = Record<string, Record<string, unknown[]>>;

const checks = new Map<string, (vector: never) => void>();

/** Every list that has a check or a case, as `FILE LIST`. */
export function listsOf(files: VectorFiles): string[] {
  const present = Object.entries(files).flatMap(([file, lists]) => Object.keys(lists).map((list) => `${file} ${list}`));
  return [...new Set([...checks.keys(), ...present])];
}

/** Checks every case of one of `listsOf`, and gives their number. Throws at the first that fails. */
export function checkList(files: VectorFiles, name: string): number {
  const [file, list] = name.split(" ") as [string, string];
  const vectors = files[file]?.[list] ?? [];
  const check = checks.get(name);
  if (!check) throw new Error(`${name} has no check`);
  if (vectors.length === 0) throw new Error(`${name} has no cases`);

  for (const [position, vector] of vectors.entries()) {
    try {
      check(vector as never);
    } catch (cause) {
      const label = (vector as Partial<Verdict>).name ?? "";
      throw new Error(`${name}, case ${position} ${label}: ${String(cause)}`, { cause });
    }
  }
  return vectors.length;
}

function each(file: string, list: string, check: (vector: never) => void): void {
  checks.set(`${file} ${list}`, check);
}

function same(found: unknown, expected: unknown): void {
  const [foundText, expectedText] = [JSON.stringify(found), JSON.stringify(expected)];
  if (foundText !== expectedText) throw new Error(`found ${foundText}, expected ${expectedText}`);
}

/** What `action` gives, or the code with which it is refused. */
function outcome(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    if (error instanceof MerkleError) return error.code;
    throw error;
  }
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

each("roots.json", "trees", (vector: TreeVector) => {
  const { scheme, order, depth, fixedDepth, rowCount, distinct } = vector;
  const leaves = sampleLeaves(distinct);
  const rows = range(rowCount).map((row) => leaves[row % distinct]!);
  const tree = MerkleTree.fromLeaves(rows, { scheme, order, depth: fixedDepth ? depth : undefined });
  same(tree.root, vector.root);
  same(tree.leafCount, vector.leafCount);
  const siblings = range(tree.leafCount).flatMap((index) => tree.prove({ index }).proof);
  same(keccak256(concat(["0x", ...siblings])), vector.proofsDigest);
});

each("proofs.json", "positional", (vector: ProofVector) => {
  same(verifyProof(vector, positional(vector)), vector.valid);
});

each("proofs.json", "placeholders", (vector: ProofVector) => {
  same(verifyProof(vector, { ...positional(vector), placeholders: true }), vector.valid);
  if (!vector.valid) return;
  const plain = { ...vector, proof: removePlaceholders(vector) };
  same(verifyProof(plain, positional(vector)), true);
  same(addPlaceholders(plain), vector.proof);
});

each("proofs.json", "padded", (vector: ProofVector) => {
  same(verifyProof(vector, { scheme: "padded", root: vector.root, depth: vector.depth }), vector.valid);
});

each("proofs.json", "sorted", (vector: ProofVector) => {
  same(verifyProof(vector, { scheme: vector.scheme, root: vector.root }), vector.valid);
});

each("multiproofs.json", "positional", (vector: Counted & Multiproof) => {
  same(verifyMultiproof(vector, positional(vector)), vector.valid);
});

each("multiproofs.json", "ranges", (vector: Counted & RangeProof) => {
  same(verifyRange(vector, positional(vector)), vector.valid);
});

each("multiproofs.json", "sorted", (vector: Verdict & Multiproof) => {
  for (const leftOut of [{}, { proofFlags: undefined }, { packedFlags: undefined }]) {
    same(verifyMultiproof({ ...vector, ...leftOut }, { scheme: "flare", root: vector.root }), vector.valid);
  }
});

each("changes.json", "consistency", (vector: Verdict & TrustedHistory & { proof: Hex[] }) => {
  const { oldRoot, oldLeafCount, root, leafCount } = vector;
  same(verifyConsistency(vector, { oldRoot, oldLeafCount, root, leafCount }), vector.valid);
});

// The package changes no tree in place, so an update is one proof that holds before and after it.
each("changes.json", "updates", (vector: ProofVector & { newLeaf: Hex; newRoot: Hex }) => {
  same(verifyProof(vector, positional(vector)), vector.valid);
  if (!vector.valid) return;
  same(verifyProof({ ...vector, leaf: vector.newLeaf }, { ...positional(vector), root: vector.newRoot }), true);
});

each("changes.json", "accumulator", (vector: { leafCount: number; peaks: Hex[]; root: Hex; paddedRoot: Hex }) => {
  const leaves = sampleLeaves(vector.leafCount);
  same(MerkleTree.fromLeaves(leaves, { scheme: "positional" }).root, vector.root);
  same(MerkleTree.fromLeaves(leaves, { scheme: "padded", depth: 32 }).root, vector.paddedRoot);

  const peaks = [];
  while (leaves.length > 0) {
    const fullSubtree = leaves.splice(0, 2 ** Math.floor(Math.log2(leaves.length)));
    peaks.push(MerkleTree.fromLeaves(fullSubtree, { scheme: "positional" }).root);
  }
  same(peaks, vector.peaks);
});

// The package builds no sparse tree, so each root must accept the reference's proofs.
each("sparse.json", "trees", ({ keys, values, root }: { keys: Hex[]; values: Hex[]; root: Hex }) => {
  const entries = keys.map((key, i) => ({ key, value: values[i]! }));
  for (const key of [...keys, keccak256("0x")]) same(verifySparseProof(sparseProofOf(entries, key), { root }), true);
});

each("sparse.json", "proofs", (vector: SparseVector) => {
  const value = vector.present ? vector.value : null;
  const neighbour = vector.hasNeighbour ? { key: vector.neighbourKey, value: vector.neighbourValue } : null;
  same(verifySparseProof({ ...vector, value, neighbour }, { root: vector.root }), vector.valid);
});

interface Row {
  types: string[];
  values: never[];
}

each("leaves.json", "leaves", (row: Row & { abi: Hex; abiDouble: Hex; packed: Hex | null }) => {
  const leaf = (leafEncoding: LeafEncoding) =>
    hashLeaf(row.values, { scheme: "flare", types: row.types, leafEncoding });
  same([leaf("abi"), leaf("abi-double")], [row.abi, row.abiDouble]);
  same(
    outcome(() => leaf("packed")),
    row.packed ?? "invalid-type",
  );
});

each("leaves.json", "refused", ({ types, values }: Row) => {
  same(
    outcome(() => hashLeaf(values, { scheme: "flare", types })),
    "invalid-value",
  );
});
