// The package, bundled as a front end would bundle it, reproduces the shared vectors in a browser.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "vite";
import { PROJECT, readVectors, temporaryFolder } from "../../ts/test/support.js";
import type * as VectorChecks from "../../ts/test/vector-checks.js";
import { launch } from "./chromium.js";

/** The bundle's global, in the page. */
declare const checks: typeof VectorChecks;

test("the vectors hold in Chromium", async (context) => {
  const outDir = temporaryFolder(context);
  const entry = join(PROJECT, "ts/test/vector-checks.ts");
  await build({
    configFile: false,
    logLevel: "error",
    build: { outDir, lib: { entry, name: "checks", formats: ["iife"], fileName: () => "checks.js" } },
  });

  const page = await (await launch(context)).newPage();
  await page.addScriptTag({ path: join(outDir, "checks.js") });
  const files = readVectors();
  const inPage = await page.evaluateHandle((json) => JSON.parse(json) as typeof files, JSON.stringify(files));

  const lists = await inPage.evaluate((files) => checks.listsOf(files));
  assert.ok(lists.includes("roots.json trees"));
  for (const list of lists) {
    await context.test(list, async () => {
      assert.ok((await inPage.evaluate((files, list) => checks.checkList(files, list), list)) > 0);
    });
  }

  await context.test("a changed vector fails", async () => {
    const changed = inPage.evaluate((files) => {
      Object.assign(files["roots.json"]!.trees![1]!, { root: `0x${"11".repeat(32)}` });
      checks.checkList(files, "roots.json trees");
    });
    await assert.rejects(changed, /1111/);
  });
});
