// The command against the real @openzeppelin/merkle-tree and merkletreejs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SimpleMerkleTree, StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { MerkleTree as MerkleTreeJs } from "merkletreejs";
import { encodePacked, getAddress, keccak256, type Hex } from "viem";
import { range, sampleLeaves } from "../../ts/test/reference.js";
import { A, B } from "../../ts/test/support.js";
import { workspace } from "./merkle.js";

const SIZES = [1, 2, 3, 5, 6, 7, 8, 13, 100];
const TYPES = ["address", "uint256"];

/** From 6 rows on, the last repeats the first. */
function airdrop(size: number): [Hex, string][] {
  const rows = sampleLeaves(size).map((hash): [Hex, string] => [
    getAddress(hash.slice(0, 42)),
    BigInt(hash).toString(),
  ]);
  return size < 6 ? rows : rows.with(-1, rows[0]!);
}

test("openzeppelin: the same root, proofs and dump as StandardMerkleTree, in both orders", (context) => {
  const { merkle, lines, build, write } = workspace(context);
  for (const rows of SIZES.map(airdrop)) {
    for (const order of ["sorted", "input"]) {
      const theirs = StandardMerkleTree.of(rows, TYPES, { sortLeaves: order === "sorted" });
      assert.equal(build(rows, `--scheme openzeppelin --order ${order} --types address,uint256`), theirs.root);
      assert.deepEqual(
        lines("export tree --format jsonl").map(({ proof }) => proof),
        rows.map((_, row) => theirs.getProof(row)),
      );

      const dump = JSON.parse(merkle("export tree --format openzeppelin")) as ReturnType<typeof theirs.dump>;
      assert.deepEqual(dump, theirs.dump());
      assert.equal(StandardMerkleTree.load(dump).root, theirs.root);

      write("theirs.json", JSON.stringify(theirs.dump()));
      assert.equal(merkle("root theirs.json"), theirs.root);
      merkle(`audit theirs.json --root ${theirs.root}`);
    }
  }
});

test("openzeppelin: dynamic and tuple types survive a dump", (context) => {
  const { merkle, build } = workspace(context);
  const types = ["string", "bytes", "int8[]", "(address,uint256)[]", "bool"];
  const rows = [
    ["", "0x", [], [], false],
    [' a "b", ü ', "0x00ff", ["-128", "127"], [[A, "1"]], true],
    ["c", "0x01", ["0"], [A, B].map((address) => [address, "9007199254740993"]), true],
  ];
  const { root } = StandardMerkleTree.of(rows, types);
  assert.equal(build(rows, `--scheme openzeppelin --types ${types.join(",")}`), root);
  assert.equal(StandardMerkleTree.load(JSON.parse(merkle("export tree --format openzeppelin")) as never).root, root);
});

test("openzeppelin: the same dump and multiproofs as SimpleMerkleTree", (context) => {
  const { merkle, build } = workspace(context);
  for (const size of [1, 3, 5]) {
    const theirs = SimpleMerkleTree.of(sampleLeaves(size));
    assert.equal(build(sampleLeaves(size), "--scheme openzeppelin"), theirs.root);
    assert.deepEqual(JSON.parse(merkle("export tree --format openzeppelin")), theirs.dump());
    for (const members of range(2 ** size).slice(1)) {
      const rows = range(size).filter((row) => (members >> row) & 1);
      const ours = JSON.parse(merkle(`prove tree --multi --row ${rows.join(",")}`)) as Record<string, unknown>;
      const { leaves, proof, proofFlags } = ours;
      assert.deepEqual({ leaves, proof, proofFlags }, theirs.getMultiProof(rows));
    }
  }
});

test("openzeppelin: StandardMerkleTree's multiproofs verify as it gives them", (context) => {
  const { merkle, shell, write } = workspace(context);
  const theirs = StandardMerkleTree.of(airdrop(5), TYPES);
  const verify = `verify proof.json --scheme openzeppelin --types address,uint256 --root ${theirs.root}`;
  for (const rows of [[2], [4, 0], range(5)]) {
    const multiproof = theirs.getMultiProof(rows);
    write("proof.json", JSON.stringify(multiproof));
    assert.equal(merkle(verify), `valid: ${rows.length} leaves are in the tree`);
    write("proof.json", JSON.stringify({ ...multiproof, leaves: multiproof.leaves.with(0, [A, "1"]) }));
    assert.equal(shell(`merkle ${verify}`).status, 1);
  }
});

test("the promoting schemes: the same roots and proofs as merkletreejs", (context) => {
  const { lines, build } = workspace(context);
  for (const rows of SIZES.map(airdrop)) {
    const leaves = rows.map(([account, amount]) => keccak256(encodePacked(TYPES, [account, BigInt(amount)])));
    for (const [options, theirs] of [
      ["positional --leaf packed", new MerkleTreeJs(leaves, keccak256)],
      ["sorted-pairs", new MerkleTreeJs(leaves, keccak256, { sortPairs: true })],
      ["sorted-pairs --order sorted", new MerkleTreeJs(leaves, keccak256, { sort: true })],
      ["uniswap", new MerkleTreeJs([...new Set(leaves)], keccak256, { sort: true })],
    ] as const) {
      assert.equal(build(rows, `--scheme ${options} --types address,uint256`), theirs.getHexRoot());
      for (const { leaf, index, proof } of lines("export tree --format jsonl")) {
        assert.deepEqual(proof, theirs.getHexProof(leaf, index));
      }
    }
  }
});
