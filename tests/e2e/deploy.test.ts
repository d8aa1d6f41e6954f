// The airdrop's deploy script, run by forge against anvil. Whatever becomes of its transactions, the tokens end with
// the sender or with the distributor that was meant.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import {
  createWalletClient,
  erc20Abi,
  getAddress,
  getContractAddress,
  http,
  parseEther,
  publicActions,
  testActions,
  type Address,
  type Hex,
} from "viem";
import { foundry } from "viem/chains";
import { startAnvil } from "../../ts/test/anvil.js";
import { PROJECT } from "../../ts/test/support.js";
import { uniswapArtifact } from "./launch/stage.js";
import { CHAIN_CHECK, workspace } from "./merkle.js";

/** anvil's first account. */
const SENDER = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
const SUPPLY = parseEther("1000");
/** Of samples/airdrop.csv. */
const TOTAL = parseEther("149.75");
const DAYS = 30;
const DRY_RUN = "broadcast/Deploy.s.sol/31337/dry-run/run-latest.json";
/** The sender's first transaction makes the token. */
const [TOKEN, DISTRIBUTOR] = [0n, 1n].map((nonce) => getContractAddress({ from: SENDER, nonce })) as [Address, Address];

const FUNDED = { sender: SUPPLY - TOTAL, distributor: TOTAL };
const UNTOUCHED = { sender: SUPPLY, distributor: 0n };

interface Transaction {
  to?: Address;
  data?: Hex;
}

/** A new anvil, on which the sender holds a token of 18 decimals. */
async function startChain(context: TestContext, hardfork = "prague") {
  const url = await startAnvil(context, ["--hardfork", hardfork]);
  const client = createWalletClient({ account: SENDER, chain: foundry, transport: http(url), pollingInterval: 20 })
    .extend(publicActions)
    .extend(testActions({ mode: "anvil" }));
  const mined = async (hash: Promise<Hex>) => client.waitForTransactionReceipt({ hash: await hash });
  // Uniswap's token is old enough to run under any of the rules.
  await mined(client.deployContract({ ...uniswapArtifact("TestERC20"), args: ["Token", "TKN", SUPPLY] }));

  const token = { address: TOKEN, abi: erc20Abi } as const;
  const balanceOf = (account: Address) => client.readContract({ ...token, functionName: "balanceOf", args: [account] });
  return {
    url,
    client,
    balances: async () => ({ sender: await balanceOf(SENDER), distributor: await balanceOf(DISTRIBUTOR) }),
    allowance: () => client.readContract({ ...token, functionName: "allowance", args: [SENDER, DISTRIBUTOR] }),
    // With a gas limit given, even a transaction that will revert is mined.
    send: (transaction: Transaction) => mined(client.sendTransaction({ ...transaction, gas: 3_000_000n })),
    passDeadline: async () => {
      const { timestamp } = await client.getBlock();
      await client.setNextBlockTimestamp({ timestamp: timestamp + BigInt((DAYS + 1) * 86_400) });
    },
  };
}

test("the airdrop's deploy script", { timeout: 900_000 }, async (suite) => {
  const { folder, merkle } = workspace(suite);
  const treeOf = (options: string) => {
    merkle(`build samples/airdrop.csv --scheme positional --types address,uint256 ${options} -o tree`);
    return merkle("inspect tree --json");
  };
  const env = {
    ...process.env,
    // Folders of its own, since other tests run forge at the same time.
    FOUNDRY_OUT: join(folder, "out"),
    FOUNDRY_CACHE_PATH: join(folder, "cache"),
    FOUNDRY_BROADCAST: join(folder, "broadcast"),
    TREE: treeOf("--decimals amount=18"),
    TOKEN,
    DAYS: `${DAYS}`,
    TREASURY: SENDER,
  };

  function forgeScript(url: string, flags: string[], changes = {}): Promise<{ ok: boolean; output: string }> {
    const words = [
      "script",
      "examples/airdrop/script/Deploy.s.sol",
      "--rpc-url",
      url,
      "--unlocked",
      "--sender",
      SENDER,
    ];
    return new Promise((resolve) => {
      execFile(
        join(PROJECT, "scripts/forge"),
        [...words, ...flags],
        { env: { ...env, ...changes } },
        (error, stdout, stderr) => {
          resolve({ ok: !error, output: stdout + stderr });
        },
      );
    });
  }

  /** The transactions that the script would send. */
  async function dryRun(url: string, changes = {}): Promise<Transaction[]> {
    const { ok, output } = await forgeScript(url, [], changes);
    assert.ok(ok, output);
    const json = readFileSync(join(folder, DRY_RUN), "utf8");
    const file = JSON.parse(json) as { transactions: { transaction: { to?: string | null; input: Hex } }[] };
    return file.transactions.map(({ transaction: { to, input } }) => ({
      data: input,
      ...(to && { to: getAddress(to) }),
    }));
  }

  await suite.test("funds the distributor with the total, and leaves no allowance", async (context) => {
    const { url, balances, allowance } = await startChain(context);
    const { ok, output } = await forgeScript(url, ["--broadcast"]);
    assert.ok(ok, output);
    assert.match(output, /The total is 149\.75 tokens\.\n/);
    assert.deepEqual([await balances(), await allowance()], [FUNDED, 0n]);
  });

  await suite.test("is rehearsed from its dry run, with nothing deployed and no anvil to be found", async (context) => {
    const { url, client, balances } = await startChain(context);
    await dryRun(url);
    treeOf("--decimals amount=18");
    const contract = `--to ${DISTRIBUTOR} --abi out/Distributor.sol/Distributor.json --call claim --arg index=@index`;
    const words = `tree --rpc-url ${url} ${contract} --before ${DRY_RUN} --pays amount`.split(" ");

    const report = execFileSync(CHAIN_CHECK, words, { cwd: folder, env: { PATH: folder }, encoding: "utf8" });
    assert.match(report, new RegExp(`^paid +${TOTAL} of token ${TOKEN}\n\nok: 5 rows`, "m"));
    assert.deepEqual([await client.getCode({ address: DISTRIBUTOR }), await balances()], [undefined, UNTOUCHED]);
  });

  for (const [cause, hardfork] of [
    ["the chain is too old for its code", "paris"],
    ["it is mined after the deadline", "prague"],
  ] as const) {
    await suite.test(`loses nothing when the creation fails because ${cause}`, async (context) => {
      const { url, client, balances, passDeadline } = await startChain(context, hardfork);
      if (hardfork === "prague") await passDeadline();
      const { ok, output } = await forgeScript(url, ["--broadcast"]);
      assert.equal(ok, false, output);
      assert.equal(await client.getCode({ address: DISTRIBUTOR }), undefined);
      assert.deepEqual(await balances(), UNTOUCHED);
      // forge went on after the creation, so it is not by luck that the tokens stayed.
      assert.equal(await client.getTransactionCount({ address: SENDER }), 4);
    });
  }

  await suite.test("moves tokens only if no transaction is late, cancelled or replaced", async (context) => {
    const { url, client, balances, send, passDeadline } = await startChain(context);
    const planned = await dryRun(url);
    const [otherDistributor] = await dryRun(url, { TREASURY: TOKEN });
    assert.equal(await client.getTransactionCount({ address: SENDER }), 1);

    const fates: Record<string, (transaction: Transaction) => Promise<unknown>> = {
      mined: send,
      late: (transaction) => passDeadline().then(() => send(transaction)),
      cancelled: () => send({ to: SENDER }),
      replaced: () => send(otherDistributor!),
    };
    const names = Object.keys(fates);
    let histories: string[][] = [[]];
    for (let i = 0; i < planned.length; i++) {
      histories = histories.flatMap((history) => names.map((name) => [...history, name]));
    }

    for (const history of histories) {
      const id = await client.snapshot();
      for (const [i, name] of history.entries()) {
        await fates[name]!(planned[i]!);
        // Checked at each step, since a dropped transaction holds back all that follow it.
        const isComplete = i === planned.length - 1 && history.every((fate) => fate === "mined");
        assert.deepEqual(await balances(), isComplete ? FUNDED : UNTOUCHED, history.slice(0, i + 1).join(", "));
      }
      await client.revert({ id });
    }
  });

  await suite.test("refuses a tree of other decimals, or without one total, and sends nothing", async (context) => {
    const { url, client } = await startChain(context);
    for (const [options, reason] of [
      ["--decimals amount=6", /the tree was built for 6 decimals, but the token has 18/],
      ["--decimals amount=18 --key amount,address", /no total of the whole list/],
      ["--decimals amount=18 --key address,amount", /no total of the whole list/],
    ] as const) {
      const { ok, output } = await forgeScript(url, ["--broadcast"], { TREE: treeOf(options) });
      assert.equal(ok, false, options);
      assert.match(output, reason);
    }
    assert.equal(await client.getTransactionCount({ address: SENDER }), 1);
  });
});
