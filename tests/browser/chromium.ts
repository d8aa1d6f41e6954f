import assert from "node:assert/strict";
import type { TestContext } from "node:test";
import { chromium, type Browser } from "playwright-core";

/** Starts the Chromium that `scripts/browser` found, until the test ends. It can reach only this machine. */
export async function launch(context: TestContext): Promise<Browser> {
  const executablePath = process.env.CHROMIUM;
  assert.ok(executablePath, "run scripts/browser, or set CHROMIUM to the browser's path");

  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  const browser = await chromium.launch({ executablePath, args });
  context.after(() => browser.close());
  return browser;
}
