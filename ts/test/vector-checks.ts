// Checks of the vectors that Rust and Solidity also reproduce. vectors/README.md describes them.
// Nothing here uses Node's APIs, so a browser can run it too.

import { concat, keccak256, zeroHash, type Hex } from "viem";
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
  type Multiproof,
  type Order,
  type RangeProof,
  type Scheme,
  type SchemeOptions,
  type SparseProof,
  type TrustedHistory,
  type TrustedTree,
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

interface Shaped {
  scheme?: Scheme;
  depth?: number;
  fixedDepth?: boolean;
  padding?: Hex;
}

interface TreeVector extends Shaped {
  order: Order;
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

interface RemovalVector extends Verdict, SparseProof {
  siblingIsLeaf: boolean;
  siblingFirst: Hex;
  siblingSecond: Hex;
  newRoot: Hex;
}

function shapeOf({ scheme = "positional", depth, fixedDepth, padding }: Shaped): SchemeOptions {
  return { scheme, depth: fixedDepth ? depth : undefined, padding: padding === zeroHash ? undefined : padding };
}

function trustedOf(vector: Counted & Shaped): TrustedTree {
  return { ...shapeOf(vector), root: vector.root, leafCount: vector.leafCount };
}

for (const list of ["trees", "moreTrees"]) {
  each("roots.json", list, (vector: TreeVector) => {
    const { order, rowCount, distinct } = vector;
    const leaves = sampleLeaves(distinct);
    const rows = range(rowCount).map((row) => leaves[row % distinct]!);
    const tree = MerkleTree.fromLeaves(rows, { ...shapeOf(vector), order });
    same(tree.root, vector.root);
    same(tree.leafCount, vector.leafCount);
    const siblings = range(tree.leafCount).flatMap((index) => tree.prove({ index }).proof);
    same(keccak256(concat(["0x", ...siblings])), vector.proofsDigest);
  });
}

for (const list of ["positional", "moreTrees"]) {
  each("proofs.json", list, (vector: ProofVector) => {
    same(verifyProof(vector, trustedOf(vector)), vector.valid);
  });

  each("multiproofs.json", list, (vector: Counted & Multiproof) => {
    same(verifyMultiproof(vector, trustedOf(vector)), vector.valid);
  });
}

each("proofs.json", "placeholders", (vector: ProofVector) => {
  same(verifyProof(vector, { ...trustedOf(vector), placeholders: true }), vector.valid);
  if (!vector.valid) return;
  const plain = { ...vector, proof: removePlaceholders(vector) };
  same(verifyProof(plain, trustedOf(vector)), true);
  same(addPlaceholders(plain), vector.proof);
});

each("proofs.json", "padded", (vector: ProofVector) => {
  same(verifyProof(vector, { scheme: "padded", root: vector.root, depth: vector.depth }), vector.valid);
});

each("proofs.json", "sorted", (vector: ProofVector) => {
  same(verifyProof(vector, { scheme: vector.scheme, root: vector.root }), vector.valid);
});

for (const list of ["ranges", "moreRanges"]) {
  each("multiproofs.json", list, (vector: Counted & RangeProof) => {
    same(verifyRange(vector, trustedOf(vector)), vector.valid);
  });
}

// In a tree of one leaf every proof is empty, so only the scheme can stand in its way.
each("multiproofs.json", "kinds", (kinds: { scheme: Scheme } & Record<string, unknown>) => {
  const [leaf] = sampleLeaves(1) as [Hex];
  const trusted = { scheme: kinds.scheme, root: leaf, leafCount: 1 };
  const several = { leaves: [leaf], proof: [] };
  const verifiers = {
    placeholders: () => verifyProof({ leaf, index: 0, proof: [] }, { ...trusted, placeholders: true }),
    multi: () => verifyMultiproof({ ...several, indices: [0] }, trusted),
    range: () => verifyRange({ ...several, start: 0 }, trusted),
    sortedMulti: () => verifyMultiproof({ ...several, proofFlags: [] }, trusted),
  };
  for (const [kind, verify] of Object.entries(verifiers)) same([kind, outcome(verify) === true], [kind, kinds[kind]]);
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
  same(verifyProof(vector, trustedOf(vector)), vector.valid);
  if (!vector.valid) return;
  same(verifyProof({ ...vector, leaf: vector.newLeaf }, { ...trustedOf(vector), root: vector.newRoot }), true);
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

// The package replays no write, so a removal is a key that is present before it and absent after.
each("sparse.json", "removals", (vector: RemovalVector) => {
  if (!vector.valid) return;
  const { key, bitmap, siblings } = vector;
  same(verifySparseProof(vector, { root: vector.root }), true);

  let absence: SparseProof = { key, value: null, bitmap, siblings };
  if (vector.siblingIsLeaf) {
    const neighbour = { key: vector.siblingFirst, value: vector.siblingSecond };
    const topBit = 1n << BigInt(BigInt(bitmap).toString(2).length - 1);
    absence = { ...absence, bitmap: BigInt(bitmap) ^ topBit, siblings: siblings.slice(1), neighbour };
  }
  same(verifySparseProof(absence, { root: vector.newRoot }), true);
});

interface Row {
  types: string[];
  values: never[];
}

each("leaves.json", "leaves", (row: Row & Record<string, unknown>) => {
  const fields = {
    abi: "abi",
    abiDouble: "abi-double",
    packed: "packed",
    packedDouble: "packed-double",
    word: "word",
  } as const;
  for (const [field, leafEncoding] of Object.entries(fields)) {
    const leaf = outcome(() => hashLeaf(row.values, { scheme: "flare", types: row.types, leafEncoding }));
    same([field, leaf], [field, row[field] ?? "invalid-type"]);
  }
});

each("leaves.json", "refused", ({ types, values }: Row) => {
  same(
    outcome(() => hashLeaf(values, { scheme: "flare", types })),
    "invalid-value",
  );
});

interface TextVector {
  kind: "single" | "multi" | "range" | "consistency";
  text: string;
  scheme: Scheme;
  types: string[];
  root: Hex;
  leafCount: string | null;
  depth: number | null;
  oldRoot: Hex;
  oldLeafCount: string;
  valid: boolean;
}

each("proof-json.json", "proofs", (vector: TextVector) => {
  const { text, scheme, types, root, leafCount, depth, oldRoot, oldLeafCount } = vector;
  const trusted = {
    scheme,
    root,
    types: types.length > 0 ? types : undefined,
    leafCount: leafCount ?? undefined,
    depth: depth ?? undefined,
  };
  const verifiers = {
    single: () => verifyProof(text, trusted),
    multi: () => verifyMultiproof(text, trusted),
    range: () => verifyRange(text, trusted),
    consistency: () => verifyConsistency(text, { oldRoot, oldLeafCount, root, leafCount: leafCount! }),
  };
  same(outcome(verifiers[vector.kind]) === true, vector.valid);
});
