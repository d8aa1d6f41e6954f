import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { TestContext } from "node:test";
import type { Hex } from "viem";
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
export function startAnvil(context: TestContext): Promise<string> {
  const anvil = spawn(anvilBinary(), ["--host", "127.0.0.1", "--port", "0", "--hardfork", "prague"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.after(() => anvil.kill());

  return new Promise((resolve, reject) => {
    let output = "";
    anvil.stdout.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const [, address] = /Listening on (\S+)\n/.exec(output) ?? [];
      if (address) resolve(`http://${address}`);
    });
    anvil.on("error", reject).on("exit", (status) => {
      reject(new Error(`anvil exited with ${String(status)} before it listened`));
    });
  });
}

interface Solc {
  compile(input: string, callbacks: { import(path: string): { contents: string } }): string;
}

interface SolcOutput {
  errors?: { severity: string; formattedMessage: string }[];
  contracts: Record<string, Record<string, { evm: { bytecode: { object: string } } }>>;
}

/** The creation code of a contract. Paths are relative to the project. */
export function compile(path: string, contract: string): Hex {
  const solc = createRequire(import.meta.url)("solc") as Solc;
  const read = (source: string) => readFileSync(join(PROJECT, source), "utf8");
  const input = {
    language: "Solidity",
    sources: { [path]: { content: read(path) } },
    settings: { evmVersion: "prague", outputSelection: { [path]: { [contract]: ["evm.bytecode.object"] } } },
  };
  const json = solc.compile(JSON.stringify(input), { import: (source) => ({ contents: read(source) }) });
  const { errors = [], contracts } = JSON.parse(json) as SolcOutput;
  assert.deepEqual(
    errors.filter(({ severity }) => severity === "error").map((error) => error.formattedMessage),
    [],
  );
  return `0x${contracts[path]![contract]!.evm.bytecode.object}`;
}
