// Someone on the claim page, with or without a wallet.

import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import type { TestContext } from "node:test";
import type { Browser } from "playwright-core";
import { PROJECT } from "../../ts/test/support.js";
import { inject, type Wallet } from "./wallet.js";

const SCREENSHOTS = resolve(PROJECT, process.env.CARGO_TARGET_DIR ?? "target", "screenshots");
const SIZES = { desktop: { width: 1000, height: 640 }, narrow: { width: 320, height: 568 } };
const PHONE = { width: 390, height: 600 };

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

  if (wallet) await inject(page, wallet);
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
