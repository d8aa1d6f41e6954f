import assert from "node:assert/strict";
import { test } from "node:test";
import { SimpleMerkleTree, StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { zeroHash, type Hex } from "viem";
import { hashLeaf, MerkleTree, verifyMultiproof, verifyProof, verifyRange } from "../src/index.js";
import {
  FOREIGN,
  forgeries,
  multiproofOf,
  pack,
  padTo,
  range,
  rootOf,
  sampleLeaves,
  sorted,
  subsets,
} from "./reference.js";
import { A, assertRefused, B, untyped } from "./support.js";

const SIZES = range(9).map((i) => i + 1);

/** A positional and a padded tree of one list. `bottom` is its leaves with any padding. */
function orderedTrees(leafCount: number) {
  const leaves = sampleLeaves(leafCount);
  const padded = padTo(leaves, 4);
  return [
    { bottom: leaves, trusted: { scheme: "positional", root: rootOf(leaves), leafCount } },
    { bottom: padded, trusted: { scheme: "padded", root: rootOf(padded), leafCount, depth: 4 } },
  ] as const;
}

function prove(bottom: Hex[], indices: number[]) {
  return { indices, leaves: indices.map((index) => bottom[index]!), proof: multiproofOf(bottom, indices) };
}

function proveWithOpenZeppelin(tree: SimpleMerkleTree, rows: number[]) {
  return tree.getMultiProof(rows) as { leaves: Hex[]; proof: Hex[]; proofFlags: boolean[] };
}

test("ordered pairing accepts every subset of up to 9 leaves, and no changed proof", () => {
  for (const leafCount of SIZES) {
    for (const { bottom, trusted } of orderedTrees(leafCount)) {
      for (const indices of subsets(leafCount)) {
        const honest = prove(bottom, indices);
        assert.equal(verifyMultiproof(honest, trusted), true);
        if (leafCount > 7) continue;
        for (const proof of forgeries(honest.proof))
          assert.equal(verifyMultiproof({ ...honest, proof }, trusted), false);
        for (const leaves of forgeries(honest.leaves))
          assert.equal(verifyMultiproof({ ...honest, leaves }, trusted), false);
      }
    }
  }
});

test("indices must ascend strictly, stay below the leaf count, and not be empty", () => {
  for (const { bottom, trusted } of orderedTrees(5)) {
    const honest = prove(bottom, [0, 3]);
    const first = prove(bottom, [0]);
    const forged = [
      { ...honest, indices: [3, 0], leaves: honest.leaves.toReversed() },
      { ...honest, indices: [0, 2] },
      { ...honest, indices: [0, 3, 4] },
      { ...honest, indices: [0, 3 + 16] },
      { ...honest, indices: undefined },
      { indices: [0, 0], leaves: [bottom[0]!, FOREIGN], proof: first.proof.flatMap((sibling) => [sibling, sibling]) },
      { indices: [], leaves: [], proof: [trusted.root] },
      { indices: [], leaves: [], proof: [] },
      prove(padTo(bottom, 4), [4, 5]),
    ];
    for (const multiproof of forged) assert.equal(verifyMultiproof(multiproof, trusted), false);
  }
});

test("every range passes at its own start only", () => {
  for (const leafCount of SIZES) {
    for (const { bottom, trusted } of orderedTrees(leafCount)) {
      for (const start of range(leafCount)) {
        for (const extra of range(leafCount - start)) {
          const { leaves, proof } = prove(
            bottom,
            range(extra + 1).map((i) => start + i),
          );
          assert.deepEqual(
            range(20).filter((claimed) => verifyRange({ start: claimed, leaves, proof }, trusted)),
            [start],
          );
        }
      }
      assert.equal(verifyRange({ start: 0, leaves: [], proof: [trusted.root] }, trusted), false);
    }
  }
});

test("OpenZeppelin's multiproofs pass for every subset of up to 9 leaves, and no changed one", () => {
  for (const leafCount of SIZES) {
    const tree = SimpleMerkleTree.of(sampleLeaves(leafCount));
    const trusted = { scheme: "openzeppelin", root: tree.root as Hex } as const;
    for (const rows of subsets(leafCount)) {
      const honest = proveWithOpenZeppelin(tree, rows);
      const packedFlags = pack(honest.proofFlags);
      assert.equal(verifyMultiproof(honest, trusted), true);
      assert.equal(verifyMultiproof({ ...honest, packedFlags }, trusted), true);
      assert.equal(verifyMultiproof({ ...honest, packedFlags, proofFlags: undefined }, trusted), true);
      if (leafCount > 7) continue;
      for (const proof of forgeries(honest.proof)) assert.equal(verifyMultiproof({ ...honest, proof }, trusted), false);
      for (const leaves of forgeries(honest.leaves))
        assert.equal(verifyMultiproof({ ...honest, leaves }, trusted), false);
      for (const [i, flag] of honest.proofFlags.entries()) {
        const proofFlags = honest.proofFlags.with(i, !flag);
        assert.equal(verifyMultiproof({ ...honest, proofFlags }, trusted), false);
        assert.equal(verifyMultiproof({ ...honest, proofFlags, packedFlags }, trusted), false);
      }
    }
  }
});

test("packed flags span words, with no spare word or bit", () => {
  const tree = SimpleMerkleTree.of(sampleLeaves(300));
  const trusted = { scheme: "flare", root: tree.root as Hex } as const;
  const { leaves, proof, proofFlags } = proveWithOpenZeppelin(
    tree,
    range(300).filter((row) => row % 7 !== 0),
  );
  const [low, high] = pack(proofFlags) as [Hex, Hex];
  assert.equal(verifyMultiproof({ leaves, proof, packedFlags: [low, high] }, trusted), true);
  for (const packedFlags of [[low], [high, low], [low, high, 0], [low, BigInt(high) | (1n << 255n)]]) {
    assert.equal(verifyMultiproof({ leaves, proof, packedFlags }, trusted), false);
  }
});

test("a word of 64 decimal digits is decimal, and any other bare word of 64 digits is hex", () => {
  const tree = SimpleMerkleTree.of(sampleLeaves(211));
  const { leaves, proof, proofFlags } = proveWithOpenZeppelin(tree, range(211));
  const [hex] = pack(proofFlags) as [Hex];
  for (const digits of [hex.slice(2), BigInt(hex).toString()]) {
    assert.equal(digits.length, 64);
    assert.ok(verifyMultiproof({ leaves, proof, packedFlags: [digits] }, { scheme: "flare", root: tree.root as Hex }));
  }
});

test("flags prove nothing with no leaves, or by reading past the queue (CVE-2023-34459)", () => {
  const [leaf] = sampleLeaves(1) as [Hex];
  const trusted = { scheme: "openzeppelin", root: sorted(leaf, zeroHash) } as const;
  const forged = [
    { leaves: [], proof: [trusted.root], proofFlags: [] },
    { leaves: [FOREIGN, FOREIGN], proof: [leaf, leaf], proofFlags: [true, true, false] },
    { leaves: [trusted.root, FOREIGN], proof: [], proofFlags: [] },
    { leaves: [leaf], proof: [zeroHash], proofFlags: untyped([0]) },
    { leaves: [leaf], proof: [zeroHash] },
  ];
  for (const multiproof of forged) assert.equal(verifyMultiproof(multiproof, trusted), false);
  assert.equal(verifyMultiproof({ leaves: [leaf], proof: [zeroHash], proofFlags: [false] }, trusted), true);
});

test("schemes without the format are refused", () => {
  const [root, leaves, proof] = [FOREIGN, [FOREIGN], []];
  assertRefused(() => verifyMultiproof({ leaves, proof }, { scheme: "murky", root }), "invalid-option", /not murky/);
  assertRefused(
    () => verifyMultiproof({ leaves, proof }, { scheme: "positional", root }),
    "invalid-option",
    /leafCount/,
  );
  assertRefused(
    () => verifyRange({ start: 0, leaves, proof }, { scheme: "flare", root }),
    "invalid-option",
    /not flare/,
  );
});

test("a start and indices that disagree are false to both verifiers", () => {
  const leaves = sampleLeaves(2);
  const trusted = {
    scheme: "positional",
    root: MerkleTree.fromLeaves(leaves, { scheme: "positional" }).root,
    leafCount: 2,
  } as const;
  const verdicts = (start: number, index: number) => {
    const claim = { start, indices: [index], leaves: [leaves[0]!], proof: [leaves[1]!] };
    return [verifyRange(claim, trusted), verifyMultiproof(claim, trusted)];
  };
  assert.deepEqual([verdicts(0, 0), verdicts(0, 1), verdicts(1, 0)].flat(), [true, true, false, false, false, false]);
});

test("values are checked against the leaves, or the call is refused", () => {
  const values = [
    [A, "1"],
    [B, "2"],
  ];
  for (const [scheme, verify, extra] of [
    ["positional", verifyRange, { start: 0 }],
    ["padded", verifyMultiproof, { indices: [0, 1] }],
    ["openzeppelin", verifyMultiproof, { proofFlags: [true] }],
  ] as const) {
    const list = { scheme, types: ["address", "uint256"] };
    const trusted = { ...list, root: MerkleTree.fromRows(values, list).root, leafCount: 2 };
    const honest = { leaves: values.map((row) => hashLeaf(row, list)), values, proof: [], ...extra };
    const verdict = (change: object, options = {}) =>
      verify(untyped({ ...honest, ...change }), { ...trusted, ...options });

    assert.equal(verdict({}), true);
    assert.equal(verdict({ leaves: undefined }), true);
    const forged = [
      values.with(0, [A, "9"]),
      values.with(1, [B, "9"]),
      values.slice(0, 1),
      [...values, [A, "9"]],
      undefined,
    ];
    for (const rows of forged) {
      assert.equal(verdict({ values: rows }), false);
      assert.equal(verdict({ values: rows, leaves: undefined }), false);
    }
    assert.equal(verdict({ leaves: honest.leaves.with(1, FOREIGN) }), false);

    assertRefused(() => verdict({}, { types: undefined }), "invalid-option", /give types/);
    assert.equal(verdict({}, { types: undefined, leafEncoding: "hash" }), true);
  }
});

test("an inner node does not pass as a row through a multiproof that the scheme lacks", () => {
  const list = { scheme: "sorted-padded", depth: 2, types: ["uint256", "uint256"] } as const;
  const tree = MerkleTree.fromRows(
    [1, 2, 3, 4].map((i) => [i, 10 * i]),
    list,
  );
  const { leaf, proof } = tree.prove({ index: 0 });
  const values = [leaf, proof[0]!].sort();
  const forged = { values: [values], leaves: [sorted(leaf, proof[0]!)], proof: proof.slice(1), proofFlags: [false] };

  assertRefused(() => verifyMultiproof(forged, { ...list, root: tree.root }), "invalid-option", /not sorted-padded/);
  assert.equal(verifyProof({ values, proof: forged.proof }, { ...list, root: tree.root }), false);
});

test("flags do not prove a range", () => {
  const [leaf] = sampleLeaves(1) as [Hex];
  const claim = { leaves: [leaf], proof: [], proofFlags: [] };
  assert.equal(verifyMultiproof(claim, { scheme: "flare", root: leaf }), true);
  assert.equal(verifyMultiproof(untyped({ ...claim, start: 7 }), { scheme: "flare", root: leaf }), false);
});

test("a standard tree's multiproof passes as OpenZeppelin gives it, with rows for leaves", () => {
  const types = ["address", "uint256"];
  const tree = StandardMerkleTree.of(
    range(5).map((i) => [A, `${i}`]),
    types,
  );
  const trusted = { scheme: "openzeppelin", types, root: tree.root as Hex } as const;
  const honest = tree.getMultiProof([0, 3]);

  assert.equal(verifyMultiproof(honest, trusted), true);
  assert.equal(verifyMultiproof(JSON.stringify(honest), trusted), true);
  assert.equal(verifyMultiproof({ ...honest, leaves: honest.leaves.with(1, [A, "9"]) }, trusted), false);
  assert.equal(
    verifyMultiproof(
      {
        ...honest,
        leaves: [
          [A, "9"],
          [A, "9"],
        ],
        values: honest.leaves,
      },
      trusted,
    ),
    false,
  );
  assertRefused(() => verifyMultiproof(honest, { ...trusted, types: undefined }), "invalid-option", /give types/);
});
