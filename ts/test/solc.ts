import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Abi, Hex } from "viem";
import { PROJECT } from "./support.js";

interface Solc {
  compile(input: string, callbacks: { import(path: string): { contents: string } }): string;
}

interface SolcOutput {
  errors?: { formattedMessage: string }[];
  contracts: Record<string, Record<string, { abi: Abi; evm: { bytecode: { object: string } } }>>;
}

export interface Artifact {
  abi: Abi;
  bytecode: Hex;
}

const read = (path: string) => readFileSync(join(PROJECT, path), "utf8");

/** Compiles each text, under its path in the project, and gives the one contract in it. A warning fails. */
export function compile(texts: Record<string, string>): Artifact[] {
  const solc = createRequire(import.meta.url)("solc") as Solc;
  const forEachPath = (value: (path: string) => unknown) =>
    Object.fromEntries(Object.keys(texts).map((path) => [path, value(path)]));
  const input = {
    language: "Solidity",
    sources: forEachPath((path) => ({ content: texts[path] })),
    settings: {
      evmVersion: "prague",
      remappings: [
        "evm-merkle/contracts/=contracts/",
        "evm-merkle/=contracts/src/",
        "@openzeppelin/=node_modules/@openzeppelin/",
      ],
      outputSelection: forEachPath(() => ({ "*": ["abi", "evm.bytecode.object"] })),
    },
  };
  const json = solc.compile(JSON.stringify(input), { import: (path) => ({ contents: read(path) }) });
  const { errors = [], contracts } = JSON.parse(json) as SolcOutput;
  assert.equal(errors.map((error) => error.formattedMessage).join("\n"), "");
  return Object.keys(texts).map((path) => {
    const { abi, evm } = Object.values(contracts[path]!).at(-1)!;
    return { abi, bytecode: `0x${evm.bytecode.object}` };
  });
}

export const compileFile = (path: string) => compile({ [path]: read(path) })[0]!;
