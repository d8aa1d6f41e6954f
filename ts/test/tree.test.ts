import assert from "node:assert/strict";
import { test } from "node:test";
import { SimpleMerkleTree, StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { MerkleTree as MerkleTreeJs } from "merkletreejs";
import { keccak256, zeroHash, type Hex } from "viem";
import { MerkleTree, type SchemeOptions } from "../src/index.js";
import * as reference from "./reference.js";
import { FOREIGN, range, sampleLeaves } from "./reference.js";
import { A, assertRefused, B, CHECKSUMMED, ORDERED_SCHEMES, SCHEMES, untyped } from "./support.js";

const LISTS = range(33).map((i) => sampleLeaves(i + 1));
/** The same lists with a zero leaf and two repeats. */
const AWKWARD_LISTS = LISTS.slice(0, 9).map((leaves) => [...leaves, zeroHash, leaves[0]!, leaves.at(-1)!]);
const ALL_LISTS = [...LISTS, ...AWKWARD_LISTS];
const types = ["address", "uint256"] as const;

test("known roots of five leaves", () => {
  const known: [SchemeOptions, Hex][] = [
    [{ scheme: "positional" }, "0x16bc99223463abffb4c8353550e2e0269bacaa095142d4ac6b965f367101e03d"],
    [{ scheme: "flare" }, "0x33b571773ac535695c4a1e935150051b9c54746703149429751222e9911eba21"],
    [{ scheme: "padded" }, "0x6e530dcd7facdfe7060c2347c2ffcf1f96e0466bc3c794b1879de22fce5f7c9b"],
    [{ scheme: "openzeppelin" }, "0xa995d04f7ffafb7a990e7650ba1d89f5bd72e634e817d9b4f82004fa974cf16d"],
    [{ scheme: "openzeppelin", order: "input" }, "0xebaa4dd5d92481e1809ca380928ad821909979d5d91cdc4b3a5cbe3e4e120c83"],
    [{ scheme: "sorted-pairs" }, "0x7adbfc0c500b092ffd8f23315f1d88b701e8805c0c25a6d0442502c800842e47"],
    [{ scheme: "uniswap" }, "0x79288199ab7820dfb02aa3067e0d98f7d1eba1f424d6049d6793cba896bfa9fe"],
    [{ scheme: "murky" }, "0x8e714fd4732fab51ea81bcec20e87bc681e80e4fcedf586d79132c30dad4988d"],
  ];
  for (const [options, root] of known) assert.equal(MerkleTree.fromLeaves(sampleLeaves(5), options).root, root);
});

test("openzeppelin gives @openzeppelin/merkle-tree's roots and proofs, in both orders", () => {
  for (const leaves of ALL_LISTS) {
    for (const order of ["sorted", "input"] as const) {
      const theirs = SimpleMerkleTree.of(leaves, { sortLeaves: order === "sorted" });
      const ours = MerkleTree.fromLeaves(leaves, { scheme: "openzeppelin", order });
      assert.equal(ours.root, theirs.root);
      for (const row of leaves.keys()) assert.deepEqual(ours.prove({ row }).proof, theirs.getProof(row));
    }
  }
});

test("openzeppelin's default leaf is StandardMerkleTree's", () => {
  const rows = [A, B, CHECKSUMMED, A, B].map((address, i) => [address, `${i}000000000000000000001`]);
  assert.equal(
    MerkleTree.fromRows(rows, { scheme: "openzeppelin", types }).root,
    StandardMerkleTree.of(rows, [...types]).root,
  );
});

test("the promoting schemes give merkletreejs's roots and proofs", () => {
  for (const leaves of ALL_LISTS) {
    const peers: [SchemeOptions, MerkleTreeJs][] = [
      [{ scheme: "positional" }, new MerkleTreeJs(leaves, keccak256)],
      [{ scheme: "sorted-pairs" }, new MerkleTreeJs(leaves, keccak256, { sortPairs: true })],
      [{ scheme: "sorted-pairs", order: "sorted" }, new MerkleTreeJs(leaves, keccak256, { sort: true })],
      [{ scheme: "uniswap" }, new MerkleTreeJs([...new Set(leaves)], keccak256, { sort: true })],
      [{ scheme: "uniswap", order: "input" }, new MerkleTreeJs(leaves, keccak256, { sortPairs: true })],
    ];
    for (const [options, theirs] of peers) {
      const ours = MerkleTree.fromLeaves(leaves, options);
      assert.equal(ours.root, theirs.getHexRoot());
      assert.equal(ours.leafCount, theirs.getLeafCount());
      for (const index of range(ours.leafCount)) {
        const { leaf, proof } = ours.prove({ index });
        assert.deepEqual(proof, theirs.getHexProof(leaf, index));
      }
    }
  }
});

test("the other schemes give the reference's roots", () => {
  for (const leaves of ALL_LISTS) {
    const rootOf = (options: SchemeOptions) => MerkleTree.fromLeaves(leaves, options).root;
    const least = Math.ceil(Math.log2(leaves.length));
    assert.equal(rootOf({ scheme: "flare" }), reference.heapRootOf([...new Set(leaves)].sort()));
    assert.equal(rootOf({ scheme: "flare", order: "input" }), reference.heapRootOf(leaves));
    assert.equal(rootOf({ scheme: "padded" }), reference.rootOf(reference.padTo(leaves, least)));
    assert.equal(rootOf({ scheme: "padded", depth: 7 }), reference.rootOf(reference.padTo(leaves, 7)));
    assert.equal(
      rootOf({ scheme: "sorted-padded" }),
      reference.rootOf(reference.padTo(leaves.toSorted(), least), reference.sorted),
    );
  }
});

test("the schemes that give an odd node a sibling give the reference's roots and proofs", () => {
  const { ordered, sorted } = reference;
  const cases: [SchemeOptions, typeof ordered, (last: Hex) => Hex][] = [
    [{ scheme: "murky" }, sorted, () => zeroHash],
    [{ scheme: "murky", padding: FOREIGN }, sorted, () => FOREIGN],
    [{ scheme: "zero-sibling" }, ordered, () => zeroHash],
    [{ scheme: "zero-sibling", padding: FOREIGN }, ordered, () => FOREIGN],
    [{ scheme: "self-paired" }, ordered, (last) => last],
    [{ scheme: "sorted-self-paired" }, sorted, (last) => last],
  ];
  for (const leaves of ALL_LISTS) {
    for (const [options, pair, siblingOf] of cases) {
      const levels = reference.levelsOf(leaves, pair, siblingOf);
      const tree = MerkleTree.fromLeaves(leaves, options);
      assert.deepEqual([tree.root], levels.pop());
      for (const index of leaves.keys()) {
        assert.deepEqual(
          tree.prove({ index }).proof,
          levels.map((level, height) => level[(index >> height) ^ 1]),
        );
      }
    }
  }
});

test("the self-paired schemes give the roots of merkletreejs's duplicateOdd", () => {
  for (const leaves of ALL_LISTS) {
    const peers: [SchemeOptions, object][] = [
      [{ scheme: "self-paired" }, {}],
      [{ scheme: "sorted-self-paired" }, { sortPairs: true }],
      [{ scheme: "sorted-self-paired", order: "sorted" }, { sort: true }],
    ];
    for (const [options, theirOptions] of peers) {
      const theirs = new MerkleTreeJs(leaves, keccak256, { duplicateOdd: true, ...theirOptions });
      assert.equal(MerkleTree.fromLeaves(leaves, options).root, theirs.getHexRoot());
    }
  }
});

test("another pad leaf fills a padded tree", () => {
  for (const leaves of [[], ...LISTS.slice(0, 9)]) {
    const options = { depth: 4, padding: FOREIGN };
    assert.equal(
      MerkleTree.fromLeaves(leaves, { scheme: "padded", ...options }).root,
      reference.rootOf(reference.padTo(leaves, 4, FOREIGN)),
    );
    if (leaves.length === 0) continue;
    assert.equal(
      MerkleTree.fromLeaves(leaves, { scheme: "sorted-padded", ...options }).root,
      reference.rootOf(reference.padTo(leaves.toSorted(), 4, FOREIGN), reference.sorted),
    );
  }
});

test("padding siblings are listed in a proof", () => {
  const leaves = sampleLeaves(5);
  const tree = MerkleTree.fromLeaves(leaves, { scheme: "padded", depth: 5 });
  for (const index of leaves.keys()) {
    assert.deepEqual(tree.prove({ index }).proof, reference.pathOf(reference.padTo(leaves, 5), index));
  }
});

test("one leaf is its own root, with an empty proof", () => {
  for (const scheme of SCHEMES) {
    assert.deepEqual(MerkleTree.fromLeaves([FOREIGN], { scheme }).prove({ index: 0 }), {
      root: FOREIGN,
      leaf: FOREIGN,
      index: 0,
      row: 0,
      leafCount: 1,
      proof: [],
    });
  }
});

test("only ordered pairing has an empty root, and it has no proofs", () => {
  const empty = (options: SchemeOptions) => MerkleTree.fromLeaves([], options);
  for (const scheme of ORDERED_SCHEMES) assert.equal(empty({ scheme }).root, zeroHash);
  assert.equal(empty({ scheme: "zero-sibling", padding: FOREIGN }).root, zeroHash);
  assert.equal(empty({ scheme: "padded", depth: 3 }).root, reference.rootOf(reference.padTo([], 3)));
  assertRefused(() => empty({ scheme: "padded", depth: 3 }).prove({ index: 0 }), "out-of-range", /leaf count is 0/);
  for (const scheme of SCHEMES.filter((name) => !ORDERED_SCHEMES.includes(name))) {
    assertRefused(() => empty({ scheme }), "no-leaves", /at least one leaf/);
  }
});

test("a dropped duplicate keeps its row, and shares the first one's index", () => {
  const [low, high] = sampleLeaves(2).sort() as [Hex, Hex];
  const tree = MerkleTree.fromLeaves([high, low, high], { scheme: "flare" });
  assert.deepEqual([tree.leafCount, tree.rowCount], [2, 3]);
  assert.deepEqual(
    range(3).map((row) => tree.prove({ row }).index),
    [1, 0, 1],
  );
  assert.deepEqual(
    range(2).map((index) => tree.prove({ index }).row),
    [1, 0],
  );
  assert.deepEqual(
    tree.find(high).map(({ row }) => row),
    [0, 2],
  );
  assertRefused(() => tree.prove({ index: 2 }), "out-of-range", /index 2 .* leaf count is 2/);
  assertRefused(() => tree.prove({ row: 3 }), "out-of-range", /row 3 .* row count is 3/);
});

test("find gives every row of a key, however it is spelt", () => {
  const rows = [
    [7, CHECKSUMMED],
    [8, A],
    [9, CHECKSUMMED.toLowerCase()],
  ];
  const tree = MerkleTree.fromRows(rows, { scheme: "openzeppelin", types: ["uint8", "address"] });
  const found: (readonly [bigint, Hex])[] = tree
    .find(`0x${CHECKSUMMED.slice(2).toUpperCase()}`)
    .map(({ values }) => values);
  assert.deepEqual(found, [
    [7n, CHECKSUMMED],
    [9n, CHECKSUMMED],
  ]);
  assert.deepEqual(tree.find(B), []);
  assertRefused(() => tree.find("alice.eth"), "invalid-value", /^key/);

  const numbers = MerkleTree.fromRows(
    [
      ["100", "a"],
      ["5", "b"],
    ],
    { scheme: "flare", types: ["uint256", "string"] },
  );
  assert.deepEqual(
    numbers.find("0x64").map(({ values }) => values),
    [[100n, "a"]],
  );
});

test("changing the input or a proof does not change the tree", () => {
  const amounts = [1n, 2n];
  const tree = MerkleTree.fromRows([[amounts]], { scheme: "positional", types: ["uint256[]"] });
  amounts.pop();
  (tree.prove({ row: 0 }).values[0] as bigint[]).pop();
  assert.deepEqual(tree.prove({ row: 0 }).values, [[1n, 2n]]);
});

test("options that would give another root than intended are refused", () => {
  const refused: [unknown, RegExp][] = [
    [{}, /unknown scheme undefined; expected one of positional, flare/],
    [{ scheme: "toString" }, /unknown scheme/],
    [{ scheme: "openzeppelin", sortLeaves: false }, /unknown option "sortLeaves"/],
    [{ scheme: "openzeppelin", leafEncoding: "abi" }, /unknown option "leafEncoding"/],
    [{ scheme: "murky", order: "descending" }, /unknown order/],
    [{ scheme: "positional", order: "sorted" }, /cannot sort/],
    [{ scheme: "padded", order: "sorted" }, /cannot sort/],
    [{ scheme: "positional", depth: 3 }, /only for padded/],
    [{ scheme: "zero-sibling", depth: 3 }, /only for padded/],
    [{ scheme: "self-paired", padding: zeroHash }, /only for padded, sorted-padded, murky, zero-sibling/],
    [{ scheme: "padded", depth: 2 }, /5 leaves need a depth of at least 3/],
    ...[65, -1, 3.5, "4", null].map((depth): [unknown, RegExp] => [{ scheme: "padded", depth }, /from 0 to 64/]),
  ];
  for (const [options, message] of refused) {
    assertRefused(() => MerkleTree.fromLeaves(sampleLeaves(5), untyped(options)), "invalid-option", message);
  }
});

test("a bad leaf, row or place is named", () => {
  const scheme = "positional";
  assertRefused(
    () => MerkleTree.fromLeaves([FOREIGN, "0x12"], { scheme }),
    "invalid-value",
    /^leaves\[1\].*expected 64/,
  );
  assertRefused(() => MerkleTree.fromLeaves(new Array<Hex>(2), { scheme }), "invalid-value", /^leaves\[0\]/);
  assertRefused(
    () =>
      MerkleTree.fromRows(
        [
          [A, 1],
          [B, ""],
        ],
        { scheme, types },
      ),
    "invalid-value",
    /^rows\[1\]\[1\]/,
  );
  assertRefused(() => MerkleTree.fromRows([[A, 1, 2]], { scheme, types }), "invalid-value", /^rows\[0\].*expected 2/);

  const tree = MerkleTree.fromLeaves(sampleLeaves(3), { scheme });
  for (const index of [-1, 0.5, NaN, ""]) assertRefused(() => tree.prove({ index }), "invalid-value", /^index/);
  for (const place of [{}, { index: 0, row: 1 }])
    assertRefused(() => tree.prove(untyped(place)), "invalid-option", /either/);
});
