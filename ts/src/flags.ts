// The flags of a multiproof under sorted pairing: an array for OpenZeppelin's verifier, and words for ours.

import { invalidValue } from "./errors.js";
import type { Hex } from "./hash.js";
import { readArray, type Fields } from "./read.js";
import { readStatedBits } from "./spelling.js";

const WORD_BITS = 256;

/** Reads `count` flags in either form. If both are given, they must agree. */
export function readFlags({ proofFlags, packedFlags }: Fields, count: number): boolean[] {
  if (packedFlags === undefined) return readArray(proofFlags, "proofFlags", readFlag);

  const flags = unpackFlags(packedFlags, count);
  if (proofFlags !== undefined && readArray(proofFlags, "proofFlags", readFlag).join() !== flags.join()) {
    throw invalidValue("proofFlags", proofFlags, "differs from packedFlags");
  }
  return flags;
}

/** Flag `i` is bit `i % 256` of word `i / 256`. */
export function packFlags(flags: readonly boolean[]): Hex[] {
  const words: Hex[] = [];
  for (let start = 0; start < flags.length; start += WORD_BITS) {
    let word = 0n;
    for (const [bit, flag] of flags.slice(start, start + WORD_BITS).entries()) {
      if (flag) word |= 1n << BigInt(bit);
    }
    words.push(`0x${word.toString(16).padStart(WORD_BITS / 4, "0")}`);
  }
  return words;
}

function readFlag(flag: unknown, place: string): boolean {
  if (typeof flag !== "boolean") throw invalidValue(place, flag, "is not true or false");
  return flag;
}

function unpackFlags(packedFlags: unknown, count: number): boolean[] {
  const words = readArray(packedFlags, "packedFlags", readStatedBits);
  const flagsInLastWord = ((count - 1) % WORD_BITS) + 1;
  const spareBits = (words.at(-1) ?? 0n) >> BigInt(flagsInLastWord);
  if (words.length !== Math.ceil(count / WORD_BITS) || spareBits !== 0n) {
    throw invalidValue("packedFlags", packedFlags, `does not hold exactly ${count} flags`);
  }
  return Array.from({ length: count }, (_, i) => {
    const word = words[Math.floor(i / WORD_BITS)]!;
    return ((word >> BigInt(i % WORD_BITS)) & 1n) === 1n;
  });
}
