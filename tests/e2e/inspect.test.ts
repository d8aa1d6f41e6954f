// The Solidity that `merkle inspect` prints compiles, accepts the tree's rows, and refuses others.

import assert from "node:assert/strict";
import { test } from "node:test";
import { connect } from "../../ts/test/anvil.js";
import { range, sampleLeaves } from "../../ts/test/reference.js";
import { compile } from "../../ts/test/solc.js";
import { A, B, SCHEMES } from "../../ts/test/support.js";
import { workspace } from "./merkle.js";

const five = (row: (i: number) => unknown) => range(5).map(row);
const airdrop = five((i) => [A, `${i}`]);
const hashes = sampleLeaves(5);

const TREES: [options: string, rows: unknown[]][] = [
  ...SCHEMES.map((scheme): [string, unknown[]] => [`${scheme} --types address,uint256`, airdrop]),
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
        const args = [values ?? leaf, ...(/^(positional|padded)/.test(options) ? [index] : []), proof];
        return client.readContract({ abi: artifact.abi, address, functionName: "verify", args });
      };
      assert.deepEqual([await verify(own), await verify(claims[number]![(row + 1) % 5]!)], [true, false], options);
    }
  }
});
