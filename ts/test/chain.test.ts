// Sends the package's proofs through viem to the Solidity libraries. Lint checks that their types fit viem's.

import assert from "node:assert/strict";
import { test } from "node:test";
import { getContract, parseAbi } from "viem";
import { addPlaceholders, hashLeaf, MerkleTree, type Proof, type Scheme } from "../src/index.js";
import { connect } from "./anvil.js";
import { FOREIGN, range, sampleLeaves } from "./reference.js";
import { compileFile } from "./solc.js";
import { A, B, CHECKSUMMED, ORDERED_SCHEMES, SCHEMES } from "./support.js";

const abi = parseAbi([
  "function claim(address account, uint256 amount, bytes32[] proof)",
  "function credited(address account) view returns (uint256)",
  "function positional(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] proof) pure returns (bool)",
  "function placeholders(bytes32 root, bytes32 leaf, uint256 index, uint256 leafCount, bytes32[] proof) pure returns (bool)",
  "function padded(bytes32 root, bytes32 leaf, uint256 index, bytes32[] proof) pure returns (bool)",
  "function sorted(bytes32 root, bytes32 leaf, bytes32[] proof) pure returns (bool)",
  "function leaves(int24 a, bytes20 b, string c, int8[] d, bool e) pure returns (bytes32, bytes32)",
]);

test("on anvil", async (context) => {
  const airdrop = MerkleTree.fromRows(
    [
      [A, 1],
      [B, "2"],
      [CHECKSUMMED, 2n ** 200n],
    ],
    { scheme: "openzeppelin", types: ["address", "uint256"] },
  );

  const { client, receipt, deploy } = await connect(context);
  const address = await deploy(compileFile("ts/test/Verifiers.sol"), [airdrop.root]);
  const { read, write } = getContract({ abi, address, client });

  function verdicts(scheme: Scheme, claim: Proof): Promise<boolean>[] {
    const { root, leaf, proof } = claim;
    const [index, leafCount] = [BigInt(claim.index), BigInt(claim.leafCount)];
    if (scheme !== "positional" && ORDERED_SCHEMES.includes(scheme)) return [read.padded([root, leaf, index, proof])];
    if (scheme !== "positional") return [read.sorted([root, leaf, proof])];
    return [
      read.positional([root, leaf, index, leafCount, proof]),
      read.placeholders([root, leaf, index, leafCount, addPlaceholders(claim)]),
    ];
  }

  for (const scheme of SCHEMES) {
    await context.test(`${scheme} proofs are accepted, and not for another leaf`, async () => {
      for (const leafCount of [1, 2, 5, 7, 8, 13]) {
        const tree = MerkleTree.fromLeaves(sampleLeaves(leafCount), { scheme });
        for (const index of range(leafCount)) {
          const honest = tree.prove({ index });
          for (const verdict of verdicts(scheme, honest)) assert.equal(await verdict, true);
          for (const verdict of verdicts(scheme, { ...honest, leaf: FOREIGN })) assert.equal(await verdict, false);
        }
      }
    });
  }

  await context.test("a row's values and proof make a transaction, and a changed amount reverts", async () => {
    const { values, proof } = airdrop.find(CHECKSUMMED)[0]!;
    const claim = async (amount: bigint) =>
      (await receipt(write.claim([values[0], amount, proof], { gas: 200_000n }))).status;
    assert.equal(await claim(values[1]), "success");
    assert.equal(await claim(values[1] + 1n), "reverted");
    assert.equal(await read.credited([CHECKSUMMED]), 2n ** 200n);
  });

  await context.test("leaves are Solidity's own", async () => {
    const values = [-70_000, A, "ünï 😀", [-128, 0, 127], true] as const;
    const list = { scheme: "flare", types: ["int24", "bytes20", "string", "int8[]", "bool"] } as const;
    assert.deepEqual(await read.leaves(values), [
      hashLeaf(values, list),
      hashLeaf(values, { ...list, leafEncoding: "packed" }),
    ]);
  });
});
