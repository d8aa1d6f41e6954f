// `chain-check` behind stand-ins for hosted nodes, each with one of their habits.

import assert from "node:assert/strict";
import { test } from "node:test";
import { concat, keccak256, pad, toHex, type Hex } from "viem";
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

/** Gives `answer` to each call that `matches`, and anvil's own to the others. */
const inPlaceOf =
  (matches: (call: Call) => boolean, answer: (id: number) => unknown) =>
  async ({ calls, forward }: Exchange) => {
    const ids = calls.filter(matches).map(({ id }) => id);
    return { body: (await forward()).map((it) => (ids.includes(it.id) ? answer(it.id) : it)) };
  };

const asks = (method: string) => (exchange: Exchange) => exchange.calls.some((call) => call.method === method);

test("hosted nodes", { concurrency: 4 }, async (context) => {
  const { build, launch, chainCheck, url, client } = await stage(context);
  const claims = madeUpClaims(40);
  const address = await launch(uniswapArtifact("MerkleDistributor"), build(claims), total(claims));
  const contract = ["--to", address, "--call", UNISWAP_CLAIM];
  const rehearsal = [...contract, "--rehearse"];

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
      await passes(onlyOnce({ status: 504, body: "" }, asks("eth_getStorageAt")), rehearsal);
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
      for (const method of ["eth_getStorageAt", "eth_getCode", "eth_getBalance"]) {
        await fails(pruned(method), /the fork lacks state.*missing trie node/, rehearsal);
      }
    },

    "one word that it cannot give is not taken for zero": async () => {
      // Where Uniswap's test token keeps the balance of one account.
      const slot = BigInt(keccak256(concat([pad(claims[17]!.account), pad("0x00")])));
      const isThatWord = ({ method, params }: Call) =>
        method === "eth_getStorageAt" && BigInt(params[1] as Hex) === slot;
      await fails(
        inPlaceOf(isThatWord, (id) => rpcError(id, -32000, "execution reverted")),
        /the fork lacks state.*execution reverted/,
        rehearsal,
      );
      await fails(
        inPlaceOf(isThatWord, (id) => ({ jsonrpc: "2.0", id, result: "" })),
        /the fork lacks state.*bad answer/,
        rehearsal,
      );
    },

    "a fault that passes, in whatever words": async () => {
      for (const words of ["request timed out", "context deadline exceeded", "cannot query unfinalized data", "oops"]) {
        await passes(onlyOnce({ body: rpcError(0, -32000, words) }, asks("eth_getCode")));
      }
      await passes(
        onlyOnce({ body: { jsonrpc: "2.0", id: 0, result: null } }, asks("eth_getBlockByNumber")),
        rehearsal,
      );
    },

    "a null error beside each result": () =>
      passes(async ({ forward }) => ({ body: (await forward()).map((it) => ({ ...it, error: null })) }), rehearsal),

    "a revert in other words is a refusal": async () => {
      for (const [error, reason] of [
        [{ code: -32015, message: "VM execution error.", data: "revert: not yet" }, 'Error("not yet")'],
        [{ code: -32000, message: "Transaction could not be completed due to an exception" }, "due to an exception"],
      ] as const) {
        const isClaim = ({ params }: Call) => (params[0] as { to?: string } | undefined)?.to !== undefined;
        const { status, stdout } = await behind(
          inPlaceOf(isClaim, (id) => ({ id, error })),
          ...contract,
        );
        assert.ok(/^40 rows refused: .*/m.exec(stdout)?.[0].includes(reason), stdout);
        assert.equal(status, 1);
      }
    },

    "refusals of plain calls are reported, though the search for their cause fails": async () => {
      const habit = inPlaceOf(
        ({ method }) => method === "eth_getBalance",
        (id) => rpcError(id, -32601, "no such method"),
      );
      const { status, stdout } = await behind(habit, ...contract, "--arg", "amount=1");
      assert.match(stdout, /40 rows refused[^]*the search for the cause failed.*no such method/);
      assert.equal(status, 1);
    },

    "a chain that will not say which instructions it has": async () => {
      const habit = inPlaceOf(
        ({ method }) => method === "eth_call",
        (id) => rpcError(id, -32000, "not a deployer"),
      );
      const { status, stdout } = await behind(habit, ...rehearsal);
      assert.match(stdout, /warning: the fork runs Osaka's rules.*not a deployer/);
      assert.equal(status, 0);
    },

    "the key stays out of every output": async () => {
      const echoes: ((url: string, id: number) => Answer)[] = [
        (url) => ({ status: 404, body: `\x1b[2J no route ${url}` }),
        (url, id) => ({ body: rpcError(id, -32000, `bad key in ${encodeURIComponent(url)}`) }),
        (url, id) => ({ body: { jsonrpc: "2.0", id, result: { [url]: url } } }),
        (url, id) => ({ body: { id, error: { code: 3, message: "reverted", data: `revert: ${url}` } } }),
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

    "a chain from before Cancun": async () => {
      const paris = await startAnvil(context, ["--hardfork", "paris", "--fork-url", url, "--no-storage-caching"]);
      const ours = await chainCheck("tree", "--rpc-url", paris);
      assert.match(ours.stderr, /runs a hardfork older than Cancun/);
      assert.equal(ours.status, 2);
      assert.equal((await chainCheck("tree", "--rpc-url", paris, ...contract)).status, 0);
    },

    "the node gets reads alone, all at one block": async () => {
      const seen: Call[] = [];
      await passes(({ calls }) => void seen.push(...calls), rehearsal);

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

test("many rows", async (context) => {
  const { build, launch, chainCheck, url } = await stage(context);
  const claims = madeUpClaims(1100);
  const address = await launch(uniswapArtifact("MerkleDistributor"), build(claims), total(claims));
  const behind = async (habit: Parameters<typeof proxy>[2], ...flags: string[]) => {
    const node = ["--rpc-url", await proxy(context, url, habit), "--timeout", "120"];
    const { stdout, stderr } = await chainCheck("tree", ...node, "--to", address, "--call", UNISWAP_CLAIM, ...flags);
    assert.match(stdout, /^ok: 1,100 rows/m, stderr);
  };

  await context.test("state is read in batches, and no word twice", async () => {
    const requests: Call[][] = [];
    await behind(({ calls }) => void requests.push(calls), "--pays", "amount");
    const reads = requests.flat().map(({ method, params }) => JSON.stringify([method, params]));
    assert.equal(new Set(reads).size, reads.length);
    assert.ok(requests.length <= 1100 / 20, `${requests.length} requests`);
  });

  await context.test("a limit on batches is learnt once", async () => {
    const sizes: number[] = [];
    await behind(({ calls }) => {
      if (calls.length <= 3) return undefined;
      sizes.push(calls.length);
      return { status: 500, body: [rpcError(calls[0]!.id, 31, "Batch of more than 3 requests are not allowed")] };
    });
    assert.deepEqual(sizes, [100, 50, 25, 12, 6]);
  });

  await context.test("or twice, where the node gives no reason", async () => {
    const sizes: number[] = [];
    await behind(({ calls }) => {
      if (calls.length <= 50) return undefined;
      sizes.push(calls.length);
      return { status: 502, body: "" };
    });
    assert.deepEqual(sizes, [100, 100]);
  });
});
