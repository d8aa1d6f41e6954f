import { MerkleError } from "./errors.js";

/** A string, with the colon that makes it a member's name, or else a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|-?\d[\d.eE+-]*/g;
const EXACT_AS_NUMBER = /^-?\d{1,15}$/;

/**
 * `JSON.parse`, except that a number which it might round comes as its text, and that a repeated name is refused:
 * other readers would disagree on which one counts.
 */
export function parseJson(text: string, what: string): unknown {
  let nameCount = 0;
  const keepExact = (token: string, colon: string | undefined) => {
    if (colon) nameCount++;
    return token.startsWith('"') || EXACT_AS_NUMBER.test(token) ? token : `"${token}"`;
  };

  let parsed: unknown;
  try {
    // The pattern is right only for valid JSON, so that comes first.
    parsed = JSON.parse(text);
    const exact = text.replace(TOKEN, keepExact);
    if (exact.length !== text.length) parsed = JSON.parse(exact);
  } catch (cause) {
    throw new MerkleError("invalid-value", `${what} is not JSON: ${String(cause)}`);
  }

  if (countMembers(parsed) !== nameCount) throw new MerkleError("invalid-value", `${what} repeats a name in an object`);
  return parsed;
}

/** Reads JSON text, with or without a byte-order mark. Anything else is taken as already parsed. */
export function parseIfText(input: unknown, what: string): unknown {
  return typeof input === "string" ? parseJson(input.replace(/^\uFEFF/, ""), what) : input;
}

function countMembers(document: unknown): number {
  let count = 0;
  const pending = [document];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value !== "object" || value === null) continue;

    const items = Object.values(value);
    if (!Array.isArray(value)) count += items.length;
    for (const item of items) pending.push(item);
  }
  return count;
}
