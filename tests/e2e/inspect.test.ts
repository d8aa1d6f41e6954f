// The Solidity that `merkle inspect` prints compiles, accepts the tree's rows, and refuses others.

import assert from "node:assert/strict";
import { test } from "node:test";
import { keccak256, zeroHash, type Hex } from "viem";
import { connect } from "../../ts/test/anvil.js";
import { range, sampleLeaves } from "../../ts/test/reference.js";
import { compile } from "../../ts/test/solc.js";
import { A, B, SCHEMES } from "../../ts/test/support.js";
import { workspace } from "./merkle.js";

const five = (row: (i: number) => unknown) => range(5).map(row);
const airdrop = five((i) => [A, `${i}`]);
const hashes = sampleLeaves(5);
const PADDING = keccak256(zeroHash);

const COLUMNS: [type: string, value: (i: number) => unknown][] = [
  ["string", (i) => `row ${i}`],
  ["int16", (i) => `-${i}`],
  ["uint8[]", (i) => range(i)],
  ["bytes3", () => "0xabcdef"],
  ["bytes", () => "0x00"],
  ["bool[2]", () => [true, false]],
];

/** A tree of `count` columns, of static and dynamic types in turn. */
function wide(options: string, count: number): [string, unknown[]] {
  const columns = range(count).map((place) => COLUMNS[place % COLUMNS.length]!);
  const types = columns.map(([type]) => type).join(",");
  return [`${options} --types ${types}`, five((i) => columns.map(([, value]) => value(i)))];
}

const TREES: [options: string, rows: unknown[]][] = [
  ...SCHEMES.map((scheme): [string, unknown[]] => [`${scheme} --types address,uint256`, airdrop]),
  [`padded --padding ${PADDING} --types address,uint256`, airdrop],
  [`murky --padding ${PADDING} --types address,uint256`, airdrop],
  ["sorted-pairs --leaf word --types int8", five((i) => [`-${i + 1}`])],
  ["positional --leaf word --types bytes2", five((i) => [`0xab0${i}`])],
  ["murky", hashes.with(2, zeroHash)],
  wide("positional", 12),
  wide("openzeppelin", 5),
  wide("zero-sibling", 13),
  wide("uniswap", 40),
  wide("flare", 40),
  ["padded --depth 32 --types address,uint256", airdrop],
  ["positional", hashes],
  ["flare", hashes],
  ["flare --types bytes32 --leaf hash", hashes.map((hash) => [hash])],
  ["uniswap --types string,int8[],bytes", five((i) => [`name ${i}`, ["-1", `${i}`], "0x00"])],
  ["openzeppelin --types (address,uint256)[],(string,bool)", five((i) => [[[B, `${i}`]], ["ü", true]])],
  ["flare --types address,uint8", five((i) => ({ address: A, "2 words": `${i}` }))],
  [`positional --types ${Array(20).fill("uint16").join(",")}`, five((i) => range(20).map((j) => i + j))],
];

test("inspect's Solidity verifies every row", async (context) => {
  const { merkle, lines, build } = workspace(context);
  const sources: Record<string, string> = {};
  const claims = TREES.map(([options, rows], number) => {
    build(rows, `--scheme ${options}`);
    sources[`Tree${number}.sol`] = merkle("inspect tree --solidity");
    return lines("export tree --format jsonl");
  });
  const { client, deploy } = await connect(context);

  for (const [number, artifact] of compile(sources).entries()) {
    const [options] = TREES[number]!;
    const address = await deploy(artifact);
    for (const [row, { index, proof, ...own }] of claims[number]!.entries()) {
      const verify = ({ leaf, values }: { leaf: string; values?: string[] }) => {
        const args = [
          values ?? leaf,
          ...(/^(positional|padded|zero-sibling|self-paired)/.test(options) ? [index] : []),
          proof,
        ];
        return client.readContract({ abi: artifact.abi, address, functionName: "verify", args });
      };
      assert.deepEqual([await verify(own), await verify(claims[number]![(row + 1) % 5]!)], [true, false], options);
    }
  }
});

test("inspect's Solidity refuses an inner node and the padding, where the scheme lets it", async (context) => {
  const { merkle, lines, build } = workspace(context);
  const rows = range(4).map((i) => [`${i + 1}`, `${10 * (i + 1)}`]);
  const sources: Record<string, string> = {};
  const forgeries: [subject: unknown, proof: Hex[], honest: unknown, honestProof: Hex[]][] = [];

  for (const scheme of ["sorted-padded --depth 2", "sorted-padded", "murky --leaf abi", "sorted-self-paired"]) {
    build(rows, `--scheme ${scheme} --types uint256,uint256`);
    sources[`${scheme}.sol`] = merkle("inspect tree --solidity");
    assert.match(sources[`${scheme}.sol`]!, /WARNING: an inner node would pass as a leaf, but for the check of DEPTH/);
    const { leaf, values, proof } = lines("prove tree --index 0")[0]!;
    forgeries.push([[leaf, proof[0]!].sort(), proof.slice(1), values, proof]);
  }
  build(hashes, "--scheme sorted-padded");
  sources["padding.sol"] = merkle("inspect tree --solidity");
  const last = lines("prove tree --index 4")[0]!;
  forgeries.push([zeroHash, last.proof.with(0, last.leaf), last.leaf, last.proof]);

  // Without their checks, the same contracts take each forgery.
  const unchecked = (source: string) => source.replace(/return .* && /, "return ");
  const names = Object.keys(sources);
  for (const name of names) sources[`unchecked ${name}`] = unchecked(sources[name]!);

  const { client, deploy } = await connect(context);
  for (const [number, artifact] of compile(sources).entries()) {
    const address = await deploy(artifact);
    const verify = (...args: unknown[]) =>
      client.readContract({ abi: artifact.abi, address, functionName: "verify", args });
    const [forged, proof, honest, honestProof] = forgeries[number % names.length]!;
    const answers = [await verify(honest, honestProof), await verify(forged, proof)];
    assert.deepEqual(answers, [true, number >= names.length], Object.keys(sources)[number]);
  }
});

test("inspect's Solidity warns of weak leaves, and of no others", (context) => {
  const { merkle, build } = workspace(context);
  const source = (rows: unknown[], options: string) => {
    build(rows, `--scheme ${options}`);
    return merkle("inspect tree --solidity");
  };
  assert.match(
    source(airdrop, "flare --types address,uint256"),
    /WARNING: an inner node can pass as the leaf of a row/,
  );
  assert.match(source(hashes, "flare"), /WARNING: an inner node passes as a leaf/);
  assert.match(source([["0x01", "0x02"]], "zero-sibling --types bytes,bytes"), /WARNING: dynamic fields are packed/);
  assert.doesNotMatch(source(airdrop, "positional --types address,uint256"), /WARNING/);

  const safe = source(airdrop, "openzeppelin --types address,uint256");
  assert.doesNotMatch(safe, /WARNING/);
  assert.match(safe, /from "evm-merkle\/contracts\/src\/libraries\/SortedMerkleProof.sol"/);
});
