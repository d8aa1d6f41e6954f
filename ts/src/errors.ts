/** What was wrong with the input. */
export type MerkleErrorCode =
  /** An option is unknown, missing, or does not suit the scheme. */
  | "invalid-option"
  /** An ABI type cannot be read, or does not suit the leaf encoding. */
  | "invalid-type"
  /** A row, hash or number does not fit its type. */
  | "invalid-value"
  /** A proof to be converted does not fit its index and leaf count. */
  | "invalid-proof"
  /** The scheme has no root for an empty list. */
  | "no-leaves"
  /** The tree has no such index or row. */
  | "out-of-range";

/** Thrown for bad input. Branch on `code`; the message names the place and the cause. */
export class MerkleError extends Error {
  override readonly name = "MerkleError";
  readonly code: MerkleErrorCode;

  constructor(code: MerkleErrorCode, message: string) {
    super(printable(message));
    this.code = code;
  }
}

/** Escapes what would move a terminal's cursor, reorder its text, or not show. */
export function printable(text: string): string {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`);
}

const MAX_QUOTED_LENGTH = 80;

/** Shows a value of any kind in a message, briefly. */
export function show(value: unknown): string {
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "object" && value !== null) return "an object";
  const text = String(value);
  const brief = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
  return typeof value === "string" ? JSON.stringify(brief) : brief;
}

/** The error for a value at `place`, such as `rows[3][1]`. */
export function invalidValue(place: string, value: unknown, cause: string): MerkleError {
  return new MerkleError("invalid-value", `${place}: ${show(value)} ${cause}`);
}

/** Runs a check of an untrusted proof. One that cannot be read is not valid, but the caller's mistakes still throw. */
export function falseIfMalformed(check: () => boolean): boolean {
  try {
    return check();
  } catch (error) {
    if (error instanceof MerkleError && error.code !== "invalid-option") return false;
    throw error;
  }
}
