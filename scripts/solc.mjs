#!/usr/bin/env node
// npm's solc behind the two flags that forge uses, so that forge need not download a compiler.
// SOLC_PACKAGE=solc-oldest picks the oldest compiler that the libraries support.
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";

const require = createRequire(import.meta.url);
const solcPackage = process.env.SOLC_PACKAGE ?? "solc";

function isInstalled(name) {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}

if (!isInstalled(solcPackage)) {
  console.error("Run `npm ci` first: it installs the compiler and the contracts that the tests import.");
  process.exitCode = 2;
} else if (process.argv.includes("--version")) {
  // Loading the compiler takes seconds, and forge asks on every run.
  const { version } = require(`${solcPackage}/package.json`);
  console.log(`solc, the solidity compiler commandline interface\nVersion: ${version}+commit.00000000`);
} else if (process.argv.includes("--standard-json")) {
  console.log(require(solcPackage).compile(await text(process.stdin)));
} else {
  console.error("usage: solc.mjs --version | --standard-json");
  process.exitCode = 2;
}
