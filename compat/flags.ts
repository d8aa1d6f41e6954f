// Lists the commands and flags that the help pages offer.

import assert from "node:assert/strict";
import { PROJECT, run } from "./project.js";

function section(help: string, heading: string): string[] {
  return new RegExp(`^${heading}:\\n((?:  .*\\n)+)`, "m").exec(help)?.[1]?.split("\n") ?? [];
}

/** One line for the command, and one for each of its flags, with `VALUE` after those that need one. */
function flagsOf(command: string): string[] {
  const { status, stdout: help, stderr } = run(`${command} -h`, PROJECT);
  assert.equal(status, 0, `${command} -h: ${stderr}`);

  const lines = [command];
  for (const [, short, long, value] of help.matchAll(/^ {2}(?:(-\w), | {4})(--[\w-]+)( <)?/gm)) {
    for (const flag of [short, long]) {
      if (flag !== undefined) lines.push(`${command} ${flag}${value === undefined ? "" : " VALUE"}`);
    }
  }

  for (const line of section(help, "Commands")) {
    const name = /^ {2}([\w-]+)/.exec(line)?.[1];
    if (name !== undefined && name !== "help") lines.push(...flagsOf(`${command} ${name}`));
  }
  return lines;
}

export const allFlags = (): string[] => [...flagsOf("merkle"), ...flagsOf("chain-check")];
