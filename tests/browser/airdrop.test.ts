// The airdrop example, from its README's commands to a changed balance, and through each state of its page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { concat, erc20Abi, keccak256, parseEther, stringToHex, testActions, toHex, type Address } from "viem";
import { connect } from "../../ts/test/anvil.js";
import { MERKLE } from "../e2e/merkle.js";
import { readArtifact } from "../e2e/forge.js";
import { launch } from "./chromium.js";
import { addressOf, followReadme } from "./readme.js";
import { REJECTED, visit, Wallet } from "./visitor.js";

/** The list's first row. */
const ALICE = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const AMOUNT = parseEther("1250.5");
const OFFER = "You can claim 1,250.5 DEMO";
const PAID = "Claimed 1,250.5 DEMO";
const TAMPERED = "This site's files do not match the contract";

const [SENDER, TOKEN, DISTRIBUTOR] = [addressOf("SENDER"), addressOf("TOKEN"), addressOf("DISTRIBUTOR")];
const DAY = 24 * 60 * 60;

test("the airdrop example", { timeout: 900_000 }, async (suite) => {
  const { url: rpcUrl, client, deploy } = await connect(suite);
  const anvil = client.extend(testActions({ mode: "anvil" }));
  const { folder, output, pageUrl } = await followReadme(suite, rpcUrl);
  const browser = await launch(suite);

  const shards = join(folder, "examples/airdrop/page/dist/shards");
  const distributor = readArtifact(folder, "Distributor");
  const token = { address: TOKEN, abi: erc20Abi } as const;
  const balanceOf = (account: Address) => client.readContract({ ...token, functionName: "balanceOf", args: [account] });

  /** A test that starts from the launch. Its visitor is Alice, and has a wallet unless it says otherwise. */
  const scenario = (name: string, play: (scene: Awaited<ReturnType<typeof enter>>) => Promise<void>) =>
    suite.test(name, async (context) => {
      const id = await anvil.snapshot();
      context.after(async () => {
        await anvil.setAutomine(true);
        await anvil.revert({ id });
        cpSync(join(folder, "examples/airdrop/page/public/shards"), shards, { recursive: true });
      });
      await play(await enter(context));
    });

  async function enter(context: TestContext) {
    const wallet = new Wallet(ALICE, rpcUrl);
    const visitor = await visit(context, browser, pageUrl, wallet);
    const isOffered = async () => {
      await visitor.check(ALICE);
      await visitor.sees(OFFER, "Claim");
    };
    return { ...visitor, context, wallet, isOffered };
  }

  /** Replaces the site's shards with those of another list, and gives its root. */
  function publish(csv: string): string {
    const merkle = (words: string) => execFileSync(MERKLE, words.split(" "), { cwd: folder, stdio: "pipe" });
    writeFileSync(join(folder, "other.csv"), csv);
    const root = merkle("build other.csv --scheme positional --types address,uint256 --decimals 2=18 -o other.tree");
    merkle("export other.tree --format shards -o examples/airdrop/page/dist/shards");
    return root.toString().trim();
  }

  const shardFiles = () => readdirSync(shards).filter((name) => name !== "manifest.json");

  await suite.test("its commands deploy, fund and rehearse", async () => {
    assert.match(output, new RegExp(`Deployed to: ${TOKEN}.*Distributor ${DISTRIBUTOR}.*\nok: `, "s"));
    assert.equal(await balanceOf(DISTRIBUTOR), parseEther("4737.75"));
  });

  await scenario("an address is checked and paid, from the keyboard alone", async ({ page, sees, widens }) => {
    await page.keyboard.type(` ${ALICE.toLowerCase()}\n`);
    assert.match(await sees(OFFER, "Claim"), new RegExp(`verified.*Claim before .*${ALICE}`, "s"));
    for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
    assert.equal(await page.evaluate("document.activeElement.role"), "status");

    for (const key of ["Shift+Tab", "Shift+Tab", "Enter"]) await page.keyboard.press(key);
    assert.match(await sees("Already claimed"), /1,250\.5 DEMO/);
    await widens();
  });

  await scenario("a wallet gives the address, and a claim waits for its block", async ({ press, sees, wallet }) => {
    await press("Connect wallet");
    await sees(OFFER, "Claim");

    await anvil.setAutomine(false);
    wallet.beforeSending = async (transaction) => {
      await sees("Continue in your wallet");
      return transaction;
    };
    await press("Claim");
    await sees("Claim sent");
    await anvil.mine({ blocks: 1 });
    await sees(PAID);
    assert.equal(await balanceOf(ALICE), AMOUNT);
  });

  await scenario("one wallet may claim for another address", async ({ check, press, sees }) => {
    const other = "0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC";
    await check(other);
    await press("Claim");
    await sees("Claimed 400 DEMO");
    assert.deepEqual([await balanceOf(other), await balanceOf(ALICE)], [parseEther("400"), 0n]);
  });

  await scenario("an address on two rows is paid for both", async ({ check, press, sees, wallet }) => {
    const root = publish(`${ALICE},1\n${SENDER},2\n${ALICE},0.5\n`);
    const { timestamp } = await client.getBlock();
    // The terms are immutables, so this gives the page's distributor another list.
    const other = await deploy(distributor, [TOKEN, root, 3, timestamp + BigInt(DAY), SENDER]);
    await anvil.setCode({ address: DISTRIBUTOR, bytecode: (await client.getCode({ address: other }))! });

    await check(ALICE);
    assert.match(await sees("You can claim 1.5 DEMO", "Claim"), /2 transactions/);
    await press("Claim");
    await sees("Claimed 1.5 DEMO");
    assert.deepEqual([await balanceOf(ALICE), wallet.sent], [parseEther("1.5"), 2]);
  });

  await scenario("not listed, and not an address", async ({ page, check, sees, isOffered }) => {
    await check(SENDER);
    await sees("This address is not on the list");
    for (const text of ["", "alice.eth", ALICE.slice(0, -1), ALICE.replace("C5", "c5")]) {
      await check(text);
      await sees("That is not an address");
    }

    await isOffered();
    await page.keyboard.press("Backspace");
    assert.equal((await page.getByRole("status").innerText()).trim(), "");
    assert.equal(await page.getByRole("button").count(), 2);
  });

  await scenario("the deadline passes while the page is open", async ({ press, sees, wallet, isOffered }) => {
    await anvil.mine({ blocks: 2, interval: 14 * DAY });
    await isOffered();
    await anvil.mine({ blocks: 2, interval: 2 * DAY });
    await press("Claim");
    assert.match(await sees("This airdrop has ended"), /1,250\.5 DEMO/);
    assert.equal(wallet.sent, 0);
  });

  await scenario("the wallet is on the wrong network", async ({ press, sees, wallet, isOffered }) => {
    wallet.chainId = 1;
    await isOffered();
    await press("Claim");
    await sees("Your wallet is on the wrong network", "Switch to Anvil and claim");
    assert.equal(wallet.sent, 0);

    await press("Switch to Anvil and claim");
    await sees(PAID);
  });

  await scenario("the wallet rejects, fails, and then agrees", async ({ press, sees, wallet, isOffered }) => {
    wallet.refusals.set("eth_requestAccounts", REJECTED);
    await press("Connect wallet");
    await sees("Your wallet was not connected");
    wallet.refusals.clear();

    await isOffered();
    wallet.refusals.set("eth_sendTransaction", REJECTED);
    await press("Claim");
    await sees("You rejected the request", "Try again");

    wallet.refusals.set("eth_sendTransaction", { code: -32003, message: "<b>insufficient funds</b> for gas" });
    await press("Try again");
    assert.match(await sees("Your wallet could not do that", "Try again"), /<b>insufficient funds<\/b>/);
    assert.equal(await balanceOf(ALICE), 0n);

    wallet.refusals.clear();
    await press("Try again");
    await sees(PAID);
  });

  await scenario("the wallet sends something else", async ({ press, sees, wallet, isOffered }) => {
    wallet.beforeSending = () => Promise.resolve({ from: ALICE, to: ALICE });
    await isOffered();
    await press("Claim");
    await sees("The claim did not go through", "Try again");
  });

  await scenario("there is no wallet", async ({ context }) => {
    const { check, press, sees } = await visit(context, browser, pageUrl);
    await press("Connect wallet");
    await sees("No wallet found");
    await check(ALICE);
    await sees(OFFER, "Claim");
    await press("Claim");
    await sees("No wallet found");
  });

  await scenario("the distributor is short of tokens", async ({ press, sees, wallet, isOffered }) => {
    // An ERC20 of OpenZeppelin's keeps its balances in slot 0.
    const slot = keccak256(concat([toHex(BigInt(DISTRIBUTOR), { size: 32 }), toHex(0, { size: 32 })]));
    await anvil.setStorageAt({ address: TOKEN, index: slot, value: toHex(AMOUNT - 1n, { size: 32 }) });
    await isOffered();
    await press("Claim");
    await sees("The claim would fail, so it was not sent");
    assert.equal(wallet.sent, 0);
  });

  await scenario("an amount is changed, and the manifest mended to match", async ({ check, sees }) => {
    const manifest = JSON.parse(readFileSync(join(shards, "manifest.json"), "utf8")) as { shards: object };
    for (const name of shardFiles()) {
      const forged = readFileSync(join(shards, name), "utf8").replace(`${AMOUNT}`, `${AMOUNT * 10n}`);
      writeFileSync(join(shards, name), forged);
      Object.assign(manifest.shards, { [name.replace(".json", "")]: keccak256(toHex(forged)) });
    }
    writeFileSync(join(shards, "manifest.json"), JSON.stringify(manifest));
    await check(ALICE);
    await sees(TAMPERED);
  });

  await scenario("the site serves another list, sound in itself", async ({ check, sees }) => {
    publish(`${ALICE},1000000\n`);
    await check(ALICE);
    await sees(TAMPERED);
  });

  await scenario("a shard is missing", async ({ check, sees }) => {
    for (const name of shardFiles()) rmSync(join(shards, name));
    await check(ALICE);
    await sees("The list could not be loaded");
  });

  await scenario("the node is down, or has no such contract", async ({ page, check, sees }) => {
    await page.route(`${rpcUrl}/`, (route) => route.abort());
    await check(ALICE);
    await sees("Anvil could not be reached");

    await page.unrouteAll();
    await anvil.setCode({ address: DISTRIBUTOR, bytecode: "0x" });
    await check(ALICE);
    await sees("This site is set up wrongly");
  });

  await scenario("the node goes down after the claim is sent", async ({ page, press, sees, wallet, isOffered }) => {
    await page.clock.install();
    wallet.beforeSending = async (transaction) => {
      await page.route(`${rpcUrl}/`, (route) => route.abort());
      return transaction;
    };
    await isOffered();
    await press("Claim");
    await page.getByText("Claim sent").waitFor();
    await page.clock.fastForward("10:00");
    assert.match(await sees("Claim sent, but not yet confirmed"), /0x\w{64}/);
  });

  await scenario("a token's symbol stays text", async ({ check, sees }) => {
    // Its symbol is in slot 4. A short string ends in twice its length.
    const symbol = "<img src=x>";
    const value = concat([stringToHex(symbol, { size: 31 }), toHex(2 * symbol.length, { size: 1 })]);
    await anvil.setStorageAt({ address: TOKEN, index: 4, value });
    await check(ALICE);
    await sees(`You can claim 1,250.5 ${symbol}`, "Claim");
  });
});
