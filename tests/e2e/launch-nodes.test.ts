// `chain-check` behind stand-ins for hosted nodes, each with one of their habits.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { toHex } from "viem";
import { startAnvil } from "../../ts/test/anvil.js";
import { proxy, rpcError, type Answer, type Call, type Exchange } from "./launch/proxy.js";
import { madeUpClaims, stage, total, UNISWAP_CLAIM, uniswapArtifact } from "./launch/stage.js";

const KEY = "Zq8vK3mPw7Xt5LbN";

/** Misbehaves at the first request that `matches`, and never again. */
function onlyOnce(answer: Answer, matches = ({ isBatch }: Exchange) => isBatch) {
  let isDone = false;
  return (exchange: Exchange) => {
    if (isDone || !matches(exchange)) return undefined;
    isDone = true;
    return answer;
  };
}

/** Refuses everything for a time, from the first batch on. */
function busyFor(milliseconds: number, headers: Record<string, string> = {}) {
  let end: number | undefined;
  const answer = ({ isBatch }: Exchange): Answer => {
    if (isBatch) end ??= Date.now() + milliseconds;
    if (end === undefined || Date.now() >= end) return undefined;
    answer.refusals += 1;
    return { status: 429, headers, body: "slow down" };
  };
  answer.refusals = 0;
  return answer;
}

const asks = (method: string) => (exchange: Exchange) => exchange.calls.some((call) => call.method === method);

test("hosted nodes", { concurrency: 4 }, async (context) => {
  const { build, launch, chainCheck, url, client } = await stage(context);
  const claims = madeUpClaims(40);
  const address = await launch(uniswapArtifact("MerkleDistributor"), build(claims), total(claims));
  const contract = ["--to", address, "--call", UNISWAP_CLAIM];

  type Habit = Parameters<typeof proxy>[2];
  const behind = async (habit: Habit, ...flags: string[]) =>
    chainCheck("tree", "--rpc-url", `${await proxy(context, url, habit)}/v3/${KEY}`, ...flags);
  const passes = async (habit: Habit, flags = contract) => {
    const { status, stdout, stderr } = await behind(habit, ...flags);
    assert.equal(status, 0, stderr + stdout);
    assert.match(stdout, /^ok: 40 /m);
  };
  const fails = async (habit: Habit, cause: RegExp, flags = contract) => {
    const { status, stdout, stderr } = await behind(habit, ...flags);
    assert.match(stderr, cause);
    assert.deepEqual([status, stdout, stderr.includes(KEY)], [2, "", false]);
  };

  const cases: Record<string, () => Promise<void>> = {
    "a 429 that outlasts the timeout of a request": () => passes(busyFor(4000), [...contract, "--timeout", "3"]),

    "Retry-After is obeyed": async () => {
      const habit = busyFor(9000, { "retry-after": "10" });
      await passes(habit);
      assert.equal(habit.refusals, 1);
    },

    "a wait of an hour is not, in seconds or as a date": async () => {
      for (const wait of ["3600", new Date(Date.now() + 3_600_000).toUTCString()]) {
        const habit = busyFor(1e6, { "retry-after": wait });
        await fails(habit, /429: slow down.*more than 120s/);
        assert.equal(habit.refusals, 1);
      }
    },

    "one 502, 504 or dropped connection, in any mode": async () => {
      await passes(onlyOnce({ status: 502, body: "<html>" }));
      await passes(onlyOnce({ status: 504, body: "" }, asks("eth_getStorageAt")), [...contract, "--rehearse"]);
      await passes(onlyOnce("drop", () => true));
      await passes(
        onlyOnce("drop", ({ bytes }) => bytes > 5000),
        [],
      );
    },

    "batches that are too large, refused in each usual way": async () => {
      const over = (limit: number, answer: (calls: Call[]) => Answer) => (exchange: Exchange) =>
        exchange.isBatch && exchange.calls.length > limit ? answer(exchange.calls) : undefined;
      await passes(over(10, () => ({ status: 413, body: "too large" })));
      await passes(over(7, ([first]) => ({ body: [rpcError(first!.id, -32600, "batch too large")] })));
      await passes(over(0, () => ({ body: rpcError(null, -32600, "batch requests are not supported") })));
      await passes(({ bytes }) => (bytes > 25_000 ? { status: 413, body: "" } : undefined), []);
    },

    "answers out of order, some of them rate limits": () =>
      passes(async ({ isBatch, forward }) => {
        if (!isBatch) return undefined;
        const answers = (await forward()).map((it, place) => (place < 20 ? it : rpcError(it.id, -32005, "over limit")));
        return { body: answers.reverse() };
      }),

    "a cap on gas that refuses rather than clamps": async () => {
      const habit = ({ calls }: Exchange) =>
        calls.some(({ params }) => Number((params[0] as { gas?: string } | undefined)?.gas) > 10_000_000)
          ? { body: rpcError(calls[0]!.id, -32000, "gas limit too high") }
          : undefined;
      await passes(habit);
      await passes(habit, []);
    },

    "a fault of the node is no refused row, and no rejected forgery": async () => {
      const pruned = (method: string) => (exchange: Exchange) =>
        asks(method)(exchange) ? { body: rpcError(exchange.calls[0]!.id, -32000, "missing trie node") } : undefined;
      await fails(pruned("eth_call"), /refused eth_call: missing trie node/);
      await fails(pruned("eth_call"), /refused eth_call: missing trie node/, [...contract, "--rehearse"]);
      await fails(pruned("eth_getStorageAt"), /the fork lacks state.*missing trie node/, [...contract, "--rehearse"]);
    },

    "the key stays out of every output": async () => {
      const echoes: ((url: string, id: number) => Answer)[] = [
        (url) => ({ status: 404, body: `\x1b[2J no route ${url}` }),
        (url, id) => ({ body: rpcError(id, -32000, `bad key in ${encodeURIComponent(url)}`) }),
        (url, id) => ({ body: { jsonrpc: "2.0", id, result: { [url]: url } } }),
        (url, id) => ({ body: rpcError(id, 3, `execution reverted at ${url}`) }),
      ];
      for (const echo of echoes) {
        const habit = (exchange: Exchange) =>
          asks("eth_call")(exchange) ? echo(exchange.request.url!, exchange.calls[0]!.id) : undefined;
        const { status, stdout, stderr } = await behind(habit, ...contract, "--sample", "1");
        assert.notEqual(status, 0);
        assert.match(stdout + stderr, /^[ -~\n]*$/);
        assert.ok(!(stdout + stderr).includes(KEY.slice(0, 8)), stdout + stderr);
      }
    },

    "a far node, whose state is fetched ahead of each block": () =>
      passes(() => setTimeout(10, undefined), [...contract, "--rehearse"]),

    "a chain from before Cancun": async () => {
      const paris = await startAnvil(context, ["--hardfork", "paris", "--fork-url", url, "--no-storage-caching"]);
      const ours = await chainCheck("tree", "--rpc-url", paris);
      assert.match(ours.stderr, /runs a hardfork older than Cancun/);
      assert.equal(ours.status, 2);
      assert.equal((await chainCheck("tree", "--rpc-url", paris, ...contract)).status, 0);
    },

    "the node gets reads alone, all at one block": async () => {
      const seen: Call[] = [];
      await passes(({ calls }) => void seen.push(...calls), [...contract, "--rehearse"]);

      const { number, hash } = await client.getBlock();
      const unpinned = ["eth_blockNumber", "eth_chainId", "eth_gasPrice"];
      for (const { method, params } of seen.filter(({ method }) => !unpinned.includes(method))) {
        assert.match(method, /^eth_(call$|get)/);
        const block = method.startsWith("eth_getBlock") ? params[0] : params.at(-1);
        assert.match(JSON.stringify(block), new RegExp(`"(${toHex(number)}|${hash})"`), method);
      }
      assert.ok(seen.some(({ method }) => method === "eth_getStorageAt"));
    },
  };
  await Promise.all(Object.entries(cases).map(([name, run]) => context.test(name, run)));
});
