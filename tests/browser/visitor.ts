// Someone on the claim page, with or without a wallet.

import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import type { TestContext } from "node:test";
import type { Browser } from "playwright-core";
import { createClient, http, toHex, type Address } from "viem";
import { foundry } from "viem/chains";
import { PROJECT } from "../../ts/test/support.js";

const SCREENSHOTS = resolve(PROJECT, process.env.CARGO_TARGET_DIR ?? "target", "screenshots");
const SIZES = { desktop: { width: 1000, height: 640 }, narrow: { width: 320, height: 568 } };
const PHONE = { width: 390, height: 600 };

interface Request {
  method: string;
  params?: unknown[];
}

/** EIP-1193's code for a request that the user turned down. */
export const REJECTED = { code: 4001, message: "User rejected the request." };

/** Stands in for a browser's wallet, with one of anvil's unlocked accounts. */
export class Wallet {
  chainId: number = foundry.id;
  /** The error to answer a method with. */
  readonly refusals = new Map<string, { code: number; message: string }>();
  /** Runs while the wallet would be asking its user, and may change the transaction. */
  beforeSending = (transaction: object): Promise<object> => Promise.resolve(transaction);
  sent = 0;

  constructor(
    private readonly account: Address,
    private readonly rpcUrl: string,
  ) {}

  async answer({ method, params = [] }: Request): Promise<{ result?: unknown; error?: unknown }> {
    const error = this.refusals.get(method);
    if (error) return { error };

    switch (method) {
      case "eth_requestAccounts":
        return { result: [this.account] };
      case "eth_chainId":
        return { result: toHex(this.chainId) };
      case "wallet_switchEthereumChain":
        this.chainId = Number((params[0] as { chainId: string }).chainId);
        return { result: null };
      case "eth_sendTransaction": {
        const transaction = await this.beforeSending(params[0] as object);
        this.sent += 1;
        const node = createClient({ transport: http(this.rpcUrl) });
        return { result: await node.request({ method, params: [transaction as never] }) };
      }
      default:
        return { error: { code: 4200, message: `${method} is not supported` } };
    }
  }
}

const PROVIDER = `window.ethereum = {
  async request(request) {
    const { result, error } = await askWallet(request);
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  },
};`;

/** Opens the page on a phone's screen. An error that the page does not catch fails the test. */
export async function visit(context: TestContext, browser: Browser, url: string, wallet?: Wallet) {
  const page = await browser.newPage({ viewport: PHONE, deviceScaleFactor: 2, timezoneId: "UTC" });
  page.setDefaultTimeout(60_000);
  const uncaught: Error[] = [];
  page.on("pageerror", (error) => uncaught.push(error));
  context.after(async () => {
    await page.close();
    assert.deepEqual(uncaught, []);
  });

  if (wallet) {
    await page.exposeFunction("askWallet", (request: Request) => wallet.answer(request));
    await page.addInitScript(PROVIDER);
  }
  await page.goto(url);
  const notice = page.getByRole("status");

  return {
    page,
    press: (name: string) => page.getByRole("button", { name, exact: true }).click(),

    check: async (address: string) => {
      await page.getByLabel("Your address").fill(address);
      await page.keyboard.press("Enter");
    },

    /** Waits for a notice with this title, which must fit every screen, and gives its text. */
    sees: async (title: string, action?: string): Promise<string> => {
      try {
        await notice.getByRole("heading", { name: title, exact: true }).waitFor();
      } catch {
        assert.fail(`expected "${title}", but the page says: ${await notice.innerText()}`);
      }
      const buttons = await page.getByRole("button").allInnerTexts();
      assert.deepEqual(buttons, ["Check", "Connect wallet", ...(action ? [action] : [])]);

      await page.setViewportSize(SIZES.narrow);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), SIZES.narrow.width);
      await page.setViewportSize(PHONE);
      const name = title.toLowerCase().replace(/\W+/g, "-");
      await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true });
      return notice.innerText();
    },

    /** Keeps a picture of the page on a wide screen, in dark colours. */
    widens: async () => {
      await page.setViewportSize(SIZES.desktop);
      await page.emulateMedia({ colorScheme: "dark" });
      await page.screenshot({ path: join(SCREENSHOTS, "desktop.png") });
    },
  };
}
