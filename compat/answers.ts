// Runs a release's command lines, and keeps what a program may rely on in their answers.

import type { TestContext } from "node:test";
import { launchOfTheManual } from "../tests/e2e/launch/stage.js";
import { readOutput, shapeOf, type Recorded } from "./output.js";
import { runOnCopy } from "./project.js";

export const isShapeOnly = (command: string): boolean => command.startsWith("chain-check");

/** A line that names `$DISTRIBUTOR` gets a node at `$RPC`, with Uniswap's distributor funded for airdrop.csv. */
export async function answerTo(
  command: string,
  release: string,
  context: TestContext,
): Promise<Recorded & { stderr: string }> {
  const variables = command.includes("$DISTRIBUTOR") ? await launchOfTheManual(context) : "";
  const { status, stdout, stderr } = runOnCopy(variables + command, release);
  const output = readOutput(stdout);
  return { command, status, output: isShapeOnly(command) ? shapeOf(output) : output, stderr };
}
