// The airdrop example as its README launches it, with a browser to visit it in.

import { execFileSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { erc20Abi, parseEther, testActions, type Address } from "viem";
import { connect } from "../../ts/test/anvil.js";
import { MERKLE } from "../e2e/merkle.js";
import { readArtifact } from "../e2e/forge.js";
import { launch } from "./chromium.js";
import { addressOf, followReadme } from "./readme.js";
import { visit } from "./visitor.js";
import { Wallet } from "./wallet.js";

/** The list's first row. */
export const ALICE = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
export const AMOUNT = parseEther("1250.5");
export const OFFER = "You can claim 1,250.5 DEMO";
export const PAID = "Claimed 1,250.5 DEMO";

export const [SENDER, TOKEN, DISTRIBUTOR] = [addressOf("SENDER"), addressOf("TOKEN"), addressOf("DISTRIBUTOR")];

export type Stage = Awaited<ReturnType<typeof setStage>>;

export async function setStage(suite: TestContext) {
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

  return { scenario, output, anvil, rpcUrl, deploy, distributor, balanceOf, browser, pageUrl, shards, publish };
}
