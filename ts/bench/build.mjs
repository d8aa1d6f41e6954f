// Builds one `address,amount` list with this package and with @openzeppelin/merkle-tree.
// Usage: npm run bench -- [ROWS] [RUNS]
import assert from "node:assert/strict";
import { StandardMerkleTree } from "@openzeppelin/merkle-tree";
import { MerkleTree } from "evm-merkle";
import { getAddress, keccak256, toHex } from "viem/utils";

const TARGET_RATIO = 3;
const types = ["address", "uint256"];

const [rowCount = 100_000, runs = 3] = process.argv.slice(2).map(Number);
if (![rowCount, runs].every((count) => Number.isSafeInteger(count) && count > 0)) {
  console.error("usage: npm run bench -- [ROWS] [RUNS], both positive integers");
  process.exit(2);
}

// Half the addresses carry a checksum, which we verify. Amounts are decimal strings, as from a file.
const rows = Array.from({ length: rowCount }, (_, row) => {
  const seed = keccak256(toHex(row));
  const address = seed.slice(0, 42);
  return [row % 2 === 0 ? address : getAddress(address), BigInt(`0x${seed.slice(-18)}`).toString()];
});

const builders = [
  { name: "evm-merkle", build: () => MerkleTree.fromRows(rows, { scheme: "openzeppelin", types }), seconds: [] },
  { name: "@openzeppelin/merkle-tree", build: () => StandardMerkleTree.of(rows, types), seconds: [] },
];

const roots = new Set();
for (let run = 0; run < runs; run++) {
  for (const { build, seconds } of builders) {
    globalThis.gc?.(); // Neither pays for the other's garbage.
    const start = process.cpuUsage();
    roots.add(build().root);
    const { user, system } = process.cpuUsage(start);
    seconds.push((user + system) / 1e6);
  }
}
assert.equal(roots.size, 1, `the roots differ: ${[...roots].join(" and ")}`);

const medians = builders.map(({ seconds }) => seconds.sort((a, b) => a - b)[runs >> 1]);
const ratio = medians[1] / medians[0];
console.log(`${rowCount} address,amount rows; CPU time, median of ${runs} interleaved; Node ${process.version}`);
for (const [i, { name }] of builders.entries()) console.log(`${name.padEnd(26)} ${medians[i].toFixed(3)} s`);
console.log(`same root ${[...roots][0]}`);
console.log(`ratio ${ratio.toFixed(1)}x (target ${TARGET_RATIO}x)`);
if (ratio < TARGET_RATIO) process.exitCode = 1;
