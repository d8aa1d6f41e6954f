// `chain-check --to` beside a viem loop that sends one request at a time, against Uniswap's distributor on anvil.
// Usage, on Linux: MERKLE_PROFILE=release node --import tsx tests/bench/launch.ts [ROWS]
//
// chain-check's time is that of the whole command. The loop's leaves out its proofs and the start of its fork.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { TestContext } from "node:test";
import { createPublicClient, createWalletClient, http, type Address } from "viem";
import { startAnvil } from "../../ts/test/anvil.js";
import { madeUpClaims, stage, total, UNISWAP_CLAIM, uniswapArtifact } from "../e2e/launch/stage.js";
import { CHAIN_CHECK, ENVIRONMENT, type Printed } from "../e2e/merkle.js";

const ROWS = Number(process.argv[2] ?? 10_000);
const DISTRIBUTOR = uniswapArtifact("MerkleDistributor");

const cleanUps: (() => unknown)[] = [];
const context = { after: (cleanUp: () => unknown) => cleanUps.push(cleanUp) } as unknown as TestContext;
const { url, client, folder, build, launch, merkle, read } = await stage(context);

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Runs chain-check, and watches the most memory that it has held, without its anvil's. */
async function ours(to: Address, flags: string[]): Promise<{ time: number; mebibytes: number }> {
  const words = ["tree", "--rpc-url", url, "--to", to, "--call", UNISWAP_CLAIM, ...flags];
  const child = spawn(CHAIN_CHECK, words, { cwd: folder, env: ENVIRONMENT, stdio: ["ignore", "ignore", "inherit"] });

  let mebibytes = 0;
  const watch = setInterval(() => {
    const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid!}/status`, "utf8")) ?? [];
    if (kibibytes) mebibytes = Number(kibibytes) / 1024;
  }, 20);
  const time = await seconds(() => once(child, "exit"));
  clearInterval(watch);
  assert.equal(child.exitCode, 0);
  return { time, mebibytes };
}

async function loops(address: Address): Promise<number[]> {
  merkle("export tree --format jsonl -o proofs.jsonl");
  const claims = read("proofs.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as Printed)
    .map(({ values, proof }) => ({ abi: DISTRIBUTOR.abi, address, functionName: "claim", args: [...values, proof] }));

  const calls = await seconds(async () => {
    for (const claim of claims) await client.readContract(claim);
  });

  // Like ours, this fork keeps no old states.
  const fork = await startAnvil(context, [
    "--fork-url",
    url,
    "--no-rate-limit",
    "--no-storage-caching",
    "--prune-history",
  ]);
  const wallet = createWalletClient({ account: client.account, transport: http(fork) });
  const reader = createPublicClient({ transport: http(fork) });
  const transactions = await seconds(async () => {
    for (const claim of claims) {
      const hash = await wallet.writeContract({ ...claim, chain: null, gas: 500_000n });
      // viem's own wait would sleep between its polls.
      let receipt = null;
      while (!receipt) receipt = await reader.request({ method: "eth_getTransactionReceipt", params: [hash] });
      assert.equal(receipt.status, "0x1");
    }
  });
  return [calls, transactions];
}

async function measure(rows: number) {
  const claims = madeUpClaims(rows);
  const address = await launch(DISTRIBUTOR, build(claims), total(claims));
  return { address, modes: [await ours(address, []), await ours(address, ["--rehearse"])] };
}

try {
  const tenth = await measure(ROWS / 10);
  const whole = await measure(ROWS);
  const theirs = await loops(whole.address);

  console.log(
    `| ${ROWS.toLocaleString("en")} rows | chain-check | viem loop | ratio | memory | at a tenth of the rows |`,
  );
  console.log("|---|--:|--:|--:|--:|--:|");
  for (const [mode, name] of ["calls", "--rehearse"].entries()) {
    const [{ time, mebibytes }, loop] = [whole.modes[mode]!, theirs[mode]!];
    const times = `${time.toFixed(2)} s | ${loop.toFixed(2)} s | ${(loop / time).toFixed(1)}x`;
    console.log(
      `| ${name} | ${times} | ${mebibytes.toFixed(0)} MiB | ${tenth.modes[mode]!.mebibytes.toFixed(0)} MiB |`,
    );
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
