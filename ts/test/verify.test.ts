import assert from "node:assert/strict";
import { test } from "node:test";
import { zeroHash, type Hex } from "viem";
import { addPlaceholders, MerkleTree, removePlaceholders, verifyProof, verifyRange, type Claim } from "../src/index.js";
import { FOREIGN, forgeries, ordered, range, rootOf, sampleLeaves, sorted } from "./reference.js";
import { A, assertRefused, B, ORDERED_SCHEMES, SCHEMES, toJson, untyped } from "./support.js";

function positional(leafCount: number) {
  const leaves = sampleLeaves(leafCount);
  const tree = MerkleTree.fromLeaves(leaves, { scheme: "positional" });
  return { leaves, tree, trusted: { scheme: "positional", root: rootOf(leaves), leafCount } as const };
}

for (const scheme of SCHEMES) {
  test(`${scheme} accepts every proof, and no changed one`, () => {
    for (const leafCount of range(17).map((i) => i + 1)) {
      const tree = MerkleTree.fromLeaves(sampleLeaves(leafCount), { scheme });
      const trusted = { scheme, root: tree.root, leafCount };
      for (const index of range(leafCount)) {
        const honest = tree.prove({ index });
        assert.equal(verifyProof(honest, trusted), true);
        assert.equal(verifyProof(honest, { ...trusted, root: FOREIGN }), false);
        assert.equal(verifyProof({ ...honest, leaf: FOREIGN }, trusted), false);
        for (const proof of forgeries(honest.proof)) assert.equal(verifyProof({ ...honest, proof }, trusted), false);
      }
    }
  });
}

test("ordered pairing accepts a proof at its own index only", () => {
  for (const scheme of ORDERED_SCHEMES) {
    const tree = MerkleTree.fromLeaves(sampleLeaves(13), { scheme });
    for (const index of range(13)) {
      const claims = [...range(32).map(BigInt), ...range(256).map((k) => BigInt(index) + 2n ** BigInt(k + 5))];
      const honest = tree.prove({ index });
      const accepted = claims.filter((claimed) =>
        verifyProof({ ...honest, index: claimed }, { scheme, root: tree.root, leafCount: 13 }),
      );
      assert.deepEqual(accepted, [BigInt(index)]);
    }
  }
});

test("a promoted leaf does not pass at a false index, whatever leaf count the proof states", () => {
  const { tree, trusted } = positional(5);
  const forged = { ...tree.prove({ index: 4 }), index: 1, leafCount: 2 };
  assert.equal(verifyProof(forged, trusted), false);
  assert.ok(verifyProof(forged, { ...trusted, leafCount: 2 }), "which is why the leaf count must be trusted");
});

test("an inner node does not pass as a leaf where the path's length is known", () => {
  const leaves = sampleLeaves(8);
  for (const scheme of ["positional", "padded", "sorted-padded"] as const) {
    const tree = MerkleTree.fromLeaves(leaves, { scheme });
    const size = scheme === "positional" ? { leafCount: 8 } : { depth: 3 };
    const claim = {
      leaf: tree.prove({ index: 2 }).proof[1]!,
      index: 0,
      proof: tree.prove({ index: 0 }).proof.slice(1),
    };
    assert.equal(verifyProof(claim, { scheme, root: tree.root, ...size }), false);
    assert.equal(
      verifyProof(claim, { scheme, root: tree.root, ...(size.depth ? { depth: 2 } : { leafCount: 4 }) }),
      true,
    );
  }
});

test("under sorted pairing, a leaf count refuses an inner node where all leaves are at one depth", () => {
  for (const scheme of ["sorted-padded", "murky", "sorted-self-paired"] as const) {
    const tree = MerkleTree.fromLeaves(sampleLeaves(5), { scheme });
    const { leaf, proof } = tree.prove({ index: 0 });
    const inner = { leaf: sorted(leaf, proof[0]!), proof: proof.slice(1) };
    assert.equal(verifyProof(inner, { scheme, root: tree.root }), true);
    assert.equal(verifyProof(inner, { scheme, root: tree.root, leafCount: 5 }), false);
    assert.equal(verifyProof({ leaf, proof }, { scheme, root: tree.root, leafCount: 4 }), scheme === "sorted-padded");
  }
});

test("a leaf count keeps padding from passing as a leaf", () => {
  const leaves = sampleLeaves(3);
  const padding = { leaf: zeroHash, index: 3, proof: [leaves[2]!, ordered(leaves[0]!, leaves[1]!)] };
  const trusted = { scheme: "padded", root: rootOf([...leaves, zeroHash]), depth: 2 } as const;
  assert.equal(verifyProof(padding, trusted), true);
  assert.equal(verifyProof(padding, { ...trusted, leafCount: 3 }), false);
});

test("in a self-paired tree, the leaf count tells a last leaf from its copy, and from another tree's", () => {
  const [a, b, c, d] = sampleLeaves(4) as [Hex, Hex, Hex, Hex];
  const trusted = { scheme: "self-paired", root: rootOf([a, b, c, c]), leafCount: 3 } as const;
  const copy = { leaf: c, index: 3, proof: [c, ordered(a, b)] };
  assert.equal(verifyProof({ ...copy, index: 2 }, trusted), true);
  assert.equal(verifyProof(copy, trusted), false);
  assert.equal(verifyProof(copy, { ...trusted, leafCount: 4 }), true);

  const besideAnother = { leaf: c, index: 2, proof: [d, ordered(a, b)] };
  assert.equal(verifyProof(besideAnother, { ...trusted, root: rootOf([a, b, c, d]) }), false);
});

test("indices and counts are exact above 2^53", () => {
  const [leaf, ...siblings] = sampleLeaves(65);
  const root = siblings.reduce((node, sibling) => ordered(sibling, node), leaf!);
  const claim = { leaf, index: 2n ** 64n - 1n, proof: siblings };
  assert.equal(verifyProof(claim, { scheme: "padded", root, depth: 64 }), true);
  assert.equal(verifyProof({ ...claim, index: claim.index - 1n }, { scheme: "padded", root, depth: 64 }), false);

  const promoted = { leaf, index: 2n ** 63n, proof: [FOREIGN] };
  assert.equal(
    verifyProof(promoted, { scheme: "positional", root: ordered(FOREIGN, leaf!), leafCount: 2n ** 63n + 1n }),
    true,
  );
});

test("nothing is in an empty tree", () => {
  for (const scheme of ORDERED_SCHEMES) {
    assert.equal(verifyProof({ leaf: zeroHash, index: 0, proof: [] }, { scheme, root: zeroHash, leafCount: 0 }), false);
  }
});

test("values are checked against the leaf, or the call is refused", () => {
  const options = { scheme: "openzeppelin", types: ["address", "uint256"] } as const;
  const tree = MerkleTree.fromRows(
    [
      [A, 2n ** 200n],
      [B, 2],
    ],
    options,
  );
  const trusted = { ...options, root: tree.root };
  const printed = JSON.parse(toJson(tree.prove({ row: 0 }))) as Claim;

  assert.equal(verifyProof(printed, trusted), true);
  assert.equal(verifyProof({ values: printed.values, proof: printed.proof }, trusted), true);
  assert.equal(verifyProof({ ...printed, leaf: FOREIGN }, trusted), false);
  assert.equal(verifyProof(printed, { ...trusted, leafEncoding: "abi" }), false);
  for (const values of [[A, 1], [A, ""], [A], undefined])
    assert.equal(verifyProof({ ...printed, values }, trusted), false);

  assertRefused(() => verifyProof(printed, { ...trusted, types: undefined }), "invalid-option", /give types/);
  assert.equal(verifyProof(printed, { ...trusted, types: undefined, leafEncoding: "hash" }), true);
});

test("a malformed claim is false, not an error", () => {
  const { tree, trusted } = positional(3);
  const honest = tree.prove({ index: 0 });
  const changes = [
    { leaf: "0x" },
    { leaf: undefined },
    { index: undefined },
    { index: "" },
    { index: -1 },
    { index: 0.5 },
    { proof: null },
    { proof: [1, 2] },
  ];
  for (const claim of [null, "proof", [], ...changes.map((change) => ({ ...honest, ...change }))]) {
    assert.equal(verifyProof(untyped(claim), trusted), false);
  }
});

test("missing or wrong trusted input is an error, not false", () => {
  const { tree, trusted } = positional(3);
  const verify = (change: object) => () => verifyProof(tree.prove({ index: 0 }), { ...trusted, ...change });
  assertRefused(verify({ leafCount: undefined }), "invalid-option", /trusted leafCount/);
  assertRefused(verify({ scheme: "padded", leafCount: undefined }), "invalid-option", /depth or leafCount/);
  assertRefused(verify({ scheme: "padded", depth: 1 }), "invalid-option", /depth of at least 2/);
  assertRefused(verify({ scheme: "padded", placeholders: true }), "invalid-option", /only for positional/);
  assertRefused(verify({ placeholders: "false" }), "invalid-option", /true or false/);
  assertRefused(verify(tree.prove({ index: 0 })), "invalid-option", /unknown option "leaf"/);
  assertRefused(verify({ leafEncoding: "abi" }), "invalid-type", /one type for each/);
  assertRefused(verify({ root: "0x12" }), "invalid-value", /^root/);
  assertRefused(verify({ leafCount: 2n ** 256n }), "invalid-value", /^leafCount/);
});

test("placeholders go in and come out at every index", () => {
  for (const leafCount of range(21).map((i) => i + 1)) {
    const { tree, trusted } = positional(leafCount);
    for (const index of range(leafCount)) {
      const honest = tree.prove({ index });
      const paper = { ...honest, proof: addPlaceholders(honest) };
      assert.equal(paper.proof.length, Math.ceil(Math.log2(leafCount)));
      assert.deepEqual(removePlaceholders(paper), honest.proof);
      assert.equal(verifyProof(paper, { ...trusted, placeholders: true }), true);
      for (const proof of forgeries(paper.proof)) {
        assert.equal(verifyProof({ ...paper, proof }, { ...trusted, placeholders: true }), false);
      }
    }
  }
});

test("a placeholder is known by its level, not by being zero", () => {
  const leaves = [...sampleLeaves(5), zeroHash];
  const honest = MerkleTree.fromLeaves(leaves, { scheme: "positional" }).prove({ index: 4 });
  const left = rootOf(leaves.slice(0, 4));
  assert.deepEqual(addPlaceholders(honest), [zeroHash, zeroHash, left]);
  assert.deepEqual(removePlaceholders({ ...honest, proof: [zeroHash, zeroHash, left] }), [zeroHash, left]);

  assertRefused(
    () => removePlaceholders({ ...honest, proof: [zeroHash, FOREIGN, left] }),
    "invalid-proof",
    /proof\[1\]/,
  );
  assertRefused(() => removePlaceholders(honest), "invalid-proof", /has 2 entries; its path has 3/);
  assertRefused(() => addPlaceholders({ ...honest, proof: [left] }), "invalid-proof", /its path has 2/);
  assertRefused(() => addPlaceholders({ ...honest, index: 6 }), "out-of-range", /past the end/);
});

test("an endless number is false, and a null leaf encoding checks no less than none", () => {
  const tree = MerkleTree.fromLeaves(sampleLeaves(1), { scheme: "positional" });
  const [claim, trusted] = [tree.prove({ index: 0 }), { scheme: "positional", root: tree.root, leafCount: 1 } as const];
  assert.equal(verifyProof({ ...claim, index: "0".repeat(1000) }, trusted), true);
  assert.equal(verifyProof({ ...claim, index: "0".repeat(1001) }, trusted), false);
  const unchecked = () => verifyProof({ ...claim, values: [1] }, { ...trusted, leafEncoding: untyped(null) });
  assertRefused(unchecked, "invalid-option", /has values/);
});

test("a row too large for any transaction is false, not an error", () => {
  const list = { scheme: "flare", types: ["string[]"] } as const;
  const claim = { values: [Array<string>(4_500_000).fill("")], proof: [] };
  assert.equal(verifyProof(claim, { ...list, root: FOREIGN }), false);
});

test("a proof that also has the fields of another kind is false, since they would go unchecked", () => {
  const { leaves, tree, trusted } = positional(2);
  const single = tree.prove({ index: 0 });
  for (const extra of [{ leaves: [FOREIGN] }, { indices: [1] }, { start: 1 }, { oldRoot: FOREIGN }, { bitmap: 0 }]) {
    assert.equal(verifyProof({ ...single, ...extra }, trusted), false);
  }

  const several = { start: 0, leaves, proof: [] };
  assert.equal(verifyRange(several, trusted), true);
  for (const extra of [{ leaf: FOREIGN }, { index: 1 }])
    assert.equal(verifyRange({ ...several, ...extra }, trusted), false);
});

test("text that a terminal would act on is escaped in errors", () => {
  const build = () =>
    MerkleTree.fromRows([["\u009b2J\u007f\u202eé\u2028\u{e0041}"]], { scheme: "flare", types: ["uint8"] });
  assertRefused(build, "invalid-value", /"\\u\{9b\}2J\\u\{7f\}\\u\{202e\}é\\u\{2028\}\\u\{e0041\}" is not/);
});
