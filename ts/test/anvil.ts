import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { createWalletClient, http, publicActions, type Address, type Hex } from "viem";
import { foundry } from "viem/chains";
import type { Artifact } from "./solc.js";
import { PROJECT } from "./support.js";

/** The platform's own binary: npm's launcher would stay between us and the process that we must stop. */
function anvilBinary(): string {
  const packages = join(PROJECT, "node_modules/@foundry-rs");
  const binary = readdirSync(packages)
    .filter((name) => name.startsWith("anvil-"))
    .map((name) => join(packages, name, "bin/anvil"))
    .find((path) => existsSync(path));
  assert.ok(binary, "npm has no anvil binary for this platform");
  return binary;
}

/** Starts anvil on a free loopback port until the test ends, and gives its URL. */
export function startAnvil(context: TestContext, options = ["--hardfork", "prague"]): Promise<string> {
  const anvil = spawn(anvilBinary(), ["--host", "127.0.0.1", "--port", "0", ...options], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.after(() => anvil.kill());

  return new Promise((resolve, reject) => {
    let output = "";
    anvil.stdout.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const [, address] = /Listening on (\S+)\n/.exec(output) ?? [];
      if (!address) return;
      // anvil goes on to log every request. Keeping all that would slow a long run more and more.
      anvil.stdout.removeAllListeners("data").resume();
      resolve(`http://${address}`);
    });
    anvil.on("error", reject).on("exit", (status) => {
      reject(new Error(`anvil exited with ${String(status)} before it listened`));
    });
  });
}

/** A client of a new anvil, which sends from its first account. */
export async function connect(context: TestContext) {
  const url = await startAnvil(context);
  const transport = http(url, { retryCount: 0, timeout: 60_000 });
  const [account] = await createWalletClient({ transport }).getAddresses();
  const options = { account: account!, chain: foundry, transport, pollingInterval: 20 };
  const client = createWalletClient(options).extend(publicActions);
  const receipt = async (hash: Promise<Hex>) => client.waitForTransactionReceipt({ hash: await hash });
  const deploy = async (artifact: Artifact, args: unknown[] = [], value = 0n): Promise<Address> =>
    (await receipt(client.deployContract({ ...artifact, args, value }))).contractAddress!;
  return { url, client, receipt, deploy };
}
