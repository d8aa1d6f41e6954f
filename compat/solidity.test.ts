import { test } from "node:test";
import { assertNoneLost } from "./output.js";
import { PROJECT, readLines } from "./project.js";
import { signaturesIn } from "./signatures.js";

test("every library and example keeps its path, its pragma and its members", () => {
  assertNoneLost(readLines("recorded/solidity.txt"), signaturesIn(PROJECT));
});
