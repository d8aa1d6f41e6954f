// Runs the commands of the airdrop example's README, in a copy of the files that they use.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import type { TestContext } from "node:test";
import type { Address } from "viem";
import { PROJECT, temporaryFolder } from "../../ts/test/support.js";
import { ENVIRONMENT } from "../e2e/merkle.js";

const README = readFileSync(join(PROJECT, "examples/airdrop/README.md"), "utf8");
const USED = ["contracts/src", "examples", "scripts", "ts", "foundry.toml", "package.json", "package-lock.json"];
/** What is left in the example by someone who has followed the README in this checkout. */
const BUILT = ["dist", "public"];

/** The address that the README gives a variable. */
export function addressOf(variable: string): Address {
  return new RegExp(`^${variable}=(0x\\w{40})$`, "m").exec(README)![1] as Address;
}

/** Runs every step after the installs against the node at `rpcUrl`. The last serves the page until the test ends. */
export async function followReadme(context: TestContext, rpcUrl: string) {
  const folder = temporaryFolder(context);
  for (const path of USED) {
    cpSync(join(PROJECT, path), join(folder, path), {
      recursive: true,
      filter: (source) => !BUILT.includes(basename(source)),
    });
  }
  symlinkSync(join(PROJECT, "node_modules"), join(folder, "node_modules"));

  const blocks = [...README.matchAll(/^```sh\n(.*?)^```/gms)].map(([, commands]) => commands!);
  const steps = blocks.slice(1).join("").trim();
  assert.match(steps, /^RPC=.*vite preview \S+$/s);
  const script = `${steps.replace(/^RPC=.*/, `RPC=${rpcUrl}`)} --host 127.0.0.1 --port 0`;

  const env = { ...ENVIRONMENT, NO_COLOR: "1" };
  // Detached, the shell leads a process group, so that the server it starts can be stopped with it.
  const shell = spawn("bash", ["-ec", `exec 2>&1 </dev/null\n${script}`], { cwd: folder, env, detached: true });
  context.after(() => {
    if (shell.exitCode === null) process.kill(-shell.pid!);
  });

  let output = "";
  const pageUrl = await new Promise<string>((resolve, reject) => {
    shell.stdout.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const [, url] = /Local: +(http\S+)\n/.exec(output) ?? [];
      if (url) resolve(url);
    });
    shell.on("error", reject).on("close", () => {
      reject(new Error(`the README's commands stopped:\n${output}`));
    });
  });
  return { folder, output, pageUrl };
}
