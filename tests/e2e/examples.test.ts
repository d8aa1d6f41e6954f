// Each example contract, from its sample list through `merkle` to transactions on anvil.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { erc20Abi, keccak256, pad, parseEther, toHex, type Hex } from "viem";
import { connect } from "../../ts/test/anvil.js";
import { compileFile, type Artifact } from "../../ts/test/solc.js";
import { PROJECT } from "../../ts/test/support.js";
import { buildWithForge } from "./forge.js";
import { uniswapArtifact } from "./launch/stage.js";
import { workspace } from "./merkle.js";

async function deployExample(context: TestContext, name: string, args: unknown[] = [], value = 0n) {
  const { client, receipt, deploy } = await connect(context);
  const artifact = compileFile(`contracts/src/examples/${name}.sol`);
  const contract = { abi: artifact.abi, address: await deploy(artifact, args, value) };
  // With a gas limit given, even a transaction that will revert is mined.
  const send = async (functionName: string, args: unknown[]) =>
    (await receipt(client.writeContract({ ...contract, functionName, args, gas: 500_000n }))).status;
  return {
    client,
    read: (functionName: string, args: unknown[]) => client.readContract({ ...contract, functionName, args }),
    succeeds: async (functionName: string, args: unknown[]) => {
      assert.equal(await send(functionName, args), "success");
    },
    reverts: async (error: string, functionName: string, args: unknown[]) => {
      await assert.rejects(client.simulateContract({ ...contract, functionName, args }), new RegExp(`${error}\\(\\)`));
      assert.equal(await send(functionName, args), "reverted");
    },
  };
}

test("a challenger who holds only a slice proves fraud", async (context) => {
  const { folder, merkle, lines, write } = workspace(context);
  write("records.csv", execFileSync(process.execPath, ["samples/records.mjs"], { cwd: folder, encoding: "utf8" }));
  const types = "bytes32,bytes32,bytes32,bytes32,bytes32,uint64,uint8";
  const root = merkle(`build records.csv --scheme positional --types ${types} -o batch.tree`);
  merkle("extract batch.tree --range 40..48 -o early.slice");
  merkle("extract batch.tree --range 996..1000 -o late.slice");
  for (const whole of ["records.csv", "batch.tree"]) rmSync(join(folder, whole));
  const [honest, foreign] = lines("prove early.slice --index 41,42");
  const [promoted] = lines("prove late.slice --index 999");
  assert.deepEqual([foreign!.proof.length, promoted!.proof.length], [10, 8]);

  const { read, succeeds, reverts } = await deployExample(context, "FraudProof");
  const isFraudulent = async (batch: number) => ((await read("batches", [batch])) as unknown[])[4];
  await succeeds("commit", [root, 1000, pad("0x01")]);
  await reverts("HonestRecord", "challenge", [0, 41, honest!.values, honest!.proof]);
  for (const index of [43, 42 + 1024]) {
    await reverts("InvalidProof", "challenge", [0, index, foreign!.values, foreign!.proof]);
  }
  assert.equal(await isFraudulent(0), false);
  await succeeds("challenge", [0, 42, foreign!.values, foreign!.proof]);
  assert.equal(await isFraudulent(0), true);

  await succeeds("commit", [root, 1000, pad("0x01")]);
  await succeeds("challenge", [1, 999, promoted!.values, promoted!.proof]);
  assert.equal(await isFraudulent(1), true);
});

test("each reward is paid once, and only as listed", async (context) => {
  const { merkle, lines } = workspace(context);
  const root = merkle("build samples/rewards.csv --scheme flare --types uint24,bytes20,uint120,uint8 -o tree");
  const { client, succeeds, reverts } = await deployExample(context, "RewardClaim", [root], parseEther("100"));

  const claims = lines("export tree --format jsonl");
  assert.equal(claims.length, 5);
  for (const { values, proof } of claims) {
    const [address, amount] = [values[1] as Hex, BigInt(values[2]!)];
    const before = await client.getBalance({ address });
    await reverts("InvalidProof", "claim", [values.with(2, `${amount + 1n}`), proof]);
    await succeeds("claim", [values, proof]);
    await reverts("AlreadyClaimed", "claim", [values, proof]);
    assert.equal(await client.getBalance({ address }), before + amount);
  }
});

test("the airdrop's mean claim costs less than Uniswap's, as its README says", async (context) => {
  // Compiling blocks this process, and a connection to the node could go stale meanwhile.
  const ourDistributor = buildWithForge("examples/airdrop/src/Distributor.sol");
  const { build, lines } = workspace(context);
  const { client, receipt, deploy } = await connect(context);
  const rows = Array.from({ length: 300 }, (_, i) => [keccak256(toHex(i)).slice(0, 42), `${parseEther(`${i + 1}`)}`]);
  const total = rows.reduce((sum, [, amount]) => sum + BigInt(amount!), 0n);

  /** Claims every row of the file `tree`. Each distributor gets a new token, so that no account holds any yet. */
  const meanGas = async (distributor: Artifact, terms: unknown[]) => {
    const tokenAddress = await deploy(uniswapArtifact("TestERC20"), ["Token", "TKN", total]);
    const token = { abi: erc20Abi, address: tokenAddress };
    const address = await deploy(distributor, [tokenAddress, ...terms]);
    await receipt(client.writeContract({ ...token, functionName: "transfer", args: [address, total] }));

    let used = 0n;
    for (const { row, proof } of lines("export tree --format jsonl")) {
      const [account, amount] = rows[row]!;
      // The row's number is a column of Uniswap's list, and the index in our tree.
      const args = [row, account, amount, proof];
      const call = { abi: distributor.abi, address, functionName: "claim", args, gas: 200_000n };
      // One at a time: on a busy machine, anvil falls far behind a sender that does not wait.
      const { status, gasUsed } = await receipt(client.writeContract(call));
      assert.equal(status, "success", `row ${row}`);
      used += gasUsed;
    }

    assert.equal(await client.readContract({ ...token, functionName: "balanceOf", args: [address] }), 0n);
    return Math.round(Number(used) / rows.length);
  };

  const root = build(rows, "--scheme positional --types address,uint256");
  const terms = [root, rows.length, 2n ** 40n, client.account.address];
  const ours = await meanGas(ourDistributor, terms);

  const numbered = rows.map((row, i) => [`${i}`, ...row]);
  const theirRoot = build(numbered, "--scheme uniswap --types uint256,address,uint256");
  const theirs = await meanGas(uniswapArtifact("MerkleDistributor"), [theirRoot]);

  assert.ok(ours < theirs, `${ours} against ${theirs}`);
  const readme = readFileSync(join(PROJECT, "examples/airdrop/README.md"), "utf8");
  const stated = [...readme.matchAll(/\| ([\d,]+) \|$/gm)].map(([, gas]) => Number(gas!.replace(",", "")));
  assert.deepEqual(stated, [ours, theirs]);
});
