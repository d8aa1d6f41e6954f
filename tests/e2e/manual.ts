// Reads the examples of a page of the manual.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../../ts/test/support.js";

export const textOf = (page: string) => readFileSync(join(PROJECT, page), "utf8");

export function blocks(page: string, language: string): string[] {
  return [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code!);
}

export function steps(page: string) {
  const [, ...texts] = blocks(page, "console").join("").split(/^\$ /m);
  return texts.map((text) => {
    const [, command, shown] = /^(.*?[^\\])\n(.*)$/s.exec(text)!;
    return { command: command!, shown: shown! };
  });
}
