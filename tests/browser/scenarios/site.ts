// Faults in what the page reads: the site's files, its node and the token.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { concat, keccak256, stringToHex, toFunctionSelector, toHex } from "viem";
import { ALICE, AMOUNT, DISTRIBUTOR, PAID, TOKEN, type Stage } from "../stage.js";

const TAMPERED = "This site's files do not match the contract";
const NO_NODE = "Anvil could not be reached";
const CLAIM = "claim(uint256,address,uint256,bytes32[])";

export async function siteScenarios({ scenario, anvil, rpcUrl, shards, publish }: Stage) {
  const shardFiles = () => readdirSync(shards).filter((name) => name !== "manifest.json");

  /** From now on, the page's calls of this one function get `answer`, and all else goes to the node. */
  async function answerCall(page: Page, signature: string, answer: object): Promise<void> {
    await page.unrouteAll({ behavior: "wait" });
    await page.route(`${rpcUrl}/`, (route) => {
      const { id, params } = route.request().postDataJSON() as { id: number; params?: [{ data?: string }?] };
      if (!params?.[0]?.data?.startsWith(toFunctionSelector(signature))) return route.continue();
      return route.fulfill({ json: { jsonrpc: "2.0", id, ...answer } });
    });
  }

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

  await scenario("the host answers a missing file with its index page", async ({ page, check, sees }) => {
    for (const missing of [/shards\/\w\.json$/, /shards\/manifest\.json$/]) {
      await page.route(missing, (route) => route.fulfill({ path: join(shards, "../index.html") }));
      await check(ALICE);
      assert.match(await sees("The list could not be loaded"), /files are missing/);
    }
  });

  await scenario("the node is down, or has no such contract", async ({ page, check, sees }) => {
    await page.route(`${rpcUrl}/`, (route) => route.abort());
    await check(ALICE);
    await sees(NO_NODE);

    await page.unrouteAll();
    await anvil.setCode({ address: DISTRIBUTOR, bytecode: "0x" });
    await check(ALICE);
    await sees("This site is set up wrongly");
  });

  await scenario("the node fails any one call with -32603", async ({ page, check, press, sees, wallet, isOffered }) => {
    const error = { code: -32603, message: "Internal error" };
    for (const signature of ["ROOT()", "isClaimed(uint256)", "decimals()", "symbol()"]) {
      await answerCall(page, signature, { error });
      await check(ALICE);
      await sees(NO_NODE);
    }

    await answerCall(page, CLAIM, { error });
    await isOffered();
    await press("Claim");
    await sees(NO_NODE);
    assert.equal(wallet.sent, 0);
  });

  await scenario("a revert is the contract's, however the node words it", async ({ page, check, sees }) => {
    for (const error of [
      { code: 3, message: "failed", data: "0x" },
      { code: -32000, message: "execution reverted" },
      { code: -32000, message: "invalid opcode: INVALID" },
      { code: -32015, message: "VM execution error.", data: "revert" },
      { code: -32603, message: "Error: Transaction reverted without a reason string" },
    ]) {
      await answerCall(page, "decimals()", { error });
      await check(ALICE);
      await sees("You can claim 1,250,500,000,000,000,000,000 base units", "Claim");
    }

    await answerCall(page, "symbol()", { result: stringToHex("MKR", { size: 32 }) });
    await check(ALICE);
    await sees("You can claim 1,250.5 tokens", "Claim");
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

  await scenario(
    "the node fails for a while after the claim is sent",
    async ({ page, press, sees, wallet, isOffered }) => {
      wallet.beforeSending = async (transaction) => {
        await answerCall(page, "isClaimed(uint256)", { error: { code: -32000, message: "header not found" } });
        return transaction;
      };
      await isOffered();
      await press("Claim");
      await page.waitForEvent("console", (message) => message.text().includes("header not found"));
      await page.unrouteAll({ behavior: "wait" });
      await sees(PAID);
    },
  );

  await scenario("a token's symbol stays text", async ({ check, sees }) => {
    // Its symbol is in slot 4. A short string ends in twice its length.
    const symbol = "<img src=x>";
    const value = concat([stringToHex(symbol, { size: 31 }), toHex(2 * symbol.length, { size: 1 })]);
    await anvil.setStorageAt({ address: TOKEN, index: 4, value });
    await check(ALICE);
    await sees(`You can claim 1,250.5 ${symbol}`, "Claim");
  });
}
