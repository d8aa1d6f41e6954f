// `chain-check --to` against Uniswap's distributor on anvil: beside a viem loop that sends one request at a time,
// behind a proxy that delays each request, and at scale.
// Usage, on Linux: MERKLE_PROFILE=release node --import tsx tests/bench/launch.ts [ROWS]
//
// ROWS is 10,000 by default. The far node gets half of it, and the runs at scale 10 and 100 times it.
// chain-check's time is that of the whole command. The loop's leaves out its proofs and the start of its fork.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { TestContext } from "node:test";
import { setTimeout } from "node:timers/promises";
import { createPublicClient, createTestClient, createWalletClient, http, type Address } from "viem";
import { startAnvil } from "../../ts/test/anvil.js";
import { proxy } from "../e2e/launch/proxy.js";
import { madeUpClaims, stage, total, UNISWAP_CLAIM, uniswapArtifact } from "../e2e/launch/stage.js";
import { CHAIN_CHECK, ENVIRONMENT, type Printed } from "../e2e/merkle.js";

const ROWS = Number(process.argv[2] ?? 10_000);
const DELAY_MS = 50;
const DISTRIBUTOR = uniswapArtifact("MerkleDistributor");

const cleanUps: (() => unknown)[] = [];
const context = { after: (cleanUp: () => unknown) => cleanUps.push(cleanUp) } as unknown as TestContext;
const { url, client, folder, build, launch, merkle, read } = await stage(context);

/** Otherwise anvil writes a line for each request, and this process must read it. */
const stopLogging = (node: string) =>
  createTestClient({ mode: "anvil", transport: http(node) }).setLoggingEnabled(false);
await stopLogging(url);

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Runs chain-check, and watches the most memory that it has held. */
async function ours(to: Address, flags: string[], node = url): Promise<{ time: number; mebibytes: number }> {
  const words = ["tree", "--rpc-url", node, "--to", to, "--call", UNISWAP_CLAIM, ...flags];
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

async function loops(address: Address): Promise<{ calls: number; transactions: number }> {
  merkle("export tree --format jsonl -o proofs.jsonl");
  const claims = read("proofs.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as Printed)
    .map(({ values, proof }) => ({ abi: DISTRIBUTOR.abi, address, functionName: "claim", args: [...values, proof] }));

  const calls = await seconds(async () => {
    for (const claim of claims) await client.readContract(claim);
  });

  // Old states would slow the fork down.
  const fork = await startAnvil(context, [
    "--fork-url",
    url,
    "--no-rate-limit",
    "--no-storage-caching",
    "--prune-history",
  ]);
  await stopLogging(fork);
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
  return { calls, transactions };
}

const count = (number: number) => number.toLocaleString("en");
const PAYS = ["--pays", "amount"];

async function launchOf(rows: number): Promise<Address> {
  const claims = madeUpClaims(rows);
  return launch(DISTRIBUTOR, build(claims), total(claims));
}

async function besideViem(rows: number) {
  const address = await launchOf(rows);
  const runs = {
    calls: await ours(address, []),
    "--rehearse": await ours(address, ["--rehearse"]),
    "--pays": await ours(address, PAYS),
  };
  const { calls, transactions } = await loops(address);

  console.log(`| ${count(rows)} rows, local anvil | chain-check | viem loop | ratio | memory |\n|---|--:|--:|--:|--:|`);
  for (const [name, { time, mebibytes }] of Object.entries(runs)) {
    const loop = name === "calls" ? calls : transactions;
    const times = `${time.toFixed(2)} s | ${loop.toFixed(2)} s | ${(loop / time).toFixed(1)}x`;
    console.log(`| ${name} | ${times} | ${mebibytes.toFixed(0)} MiB |`);
  }
}

async function behindFarNode(rows: number) {
  let requests = 0;
  const far = await proxy(context, url, () => {
    requests += 1;
    return setTimeout(DELAY_MS, undefined);
  });
  const { time } = await ours(await launchOf(rows), PAYS, far);

  const ratio = (rows * DELAY_MS) / 1000 / time;
  console.log(
    `\n| ${count(rows)} rows, ${DELAY_MS} ms away | time | requests | against one delay a claim |\n|---|--:|--:|--:|`,
  );
  console.log(`| --pays | ${time.toFixed(2)} s | ${requests} | ${ratio.toFixed(1)}x |`);
}

async function atScale(rows: number) {
  const tenth = await ours(await launchOf(rows / 10), PAYS);
  const whole = await ours(await launchOf(rows), PAYS);

  console.log("\n| --pays, local anvil | time | against a tenth of the rows | memory |\n|---|--:|--:|--:|");
  console.log(`| ${count(rows / 10)} rows | ${tenth.time.toFixed(2)} s | | ${tenth.mebibytes.toFixed(0)} MiB |`);
  const ratio = `${(whole.time / tenth.time).toFixed(1)}x`;
  console.log(`| ${count(rows)} rows | ${whole.time.toFixed(2)} s | ${ratio} | ${whole.mebibytes.toFixed(0)} MiB |`);
}

try {
  await besideViem(ROWS);
  await behindFarNode(ROWS / 2);
  await atScale(ROWS * 100);
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
