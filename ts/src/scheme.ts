// A scheme is three choices: the order of the leaves, the shape of the tree, and the pairing.

import { MerkleError, show } from "./errors.js";
import type { Hash, Hex } from "./hash.js";
import { readChoice, readHash } from "./read.js";

/** A kind of tree. There is no default, since a wrong guess is a wrong root. */
export type Scheme =
  | "positional"
  | "flare"
  | "padded"
  | "openzeppelin"
  | "sorted-pairs"
  | "uniswap"
  | "sorted-padded"
  | "murky"
  | "zero-sibling"
  | "self-paired"
  | "sorted-self-paired";

/** Whether leaves stay as given, or are sorted by their bytes. */
export type Order = "input" | "sorted";

/**
 * How a row becomes a leaf.
 * - `hash`: its one `bytes32`, as given
 * - `abi`: `keccak256(abi.encode(values))`
 * - `abi-double`: keccak256 of that
 * - `packed`: `keccak256(abi.encodePacked(values))`
 * - `packed-double`: keccak256 of that
 * - `word`: the ABI word of its one value, not hashed
 */
export type LeafEncoding = "hash" | "abi" | "abi-double" | "packed" | "packed-double" | "word";

/** The options that fix a tree, given its leaves. */
export interface SchemeOptions {
  readonly scheme: Scheme;
  /** Overrides the scheme's order. Schemes with ordered pairing refuse `sorted`. */
  readonly order?: Order | undefined;
  /** For `padded` and `sorted-padded`, from 0 to 64. A build defaults to the least depth that fits. */
  readonly depth?: number | undefined;
  /** Replaces zero as the pad leaf of `padded` and `sorted-padded`, or the odd sibling of `murky` and `zero-sibling`. */
  readonly padding?: Hex | undefined;
}

export type Shape = "promote" | "pad" | "zero-sibling" | "self-paired" | "heap" | "reversed-heap";

interface Choices {
  readonly order: Order;
  /** Whether sorting also drops repeated leaves. */
  readonly unique?: true;
  readonly shape: Shape;
  readonly pairing: "ordered" | "sorted";
  readonly defaultEncoding: LeafEncoding;
}

/** A scheme's choices with the caller's options applied. */
export interface Rules extends Choices {
  readonly scheme: Scheme;
  readonly depth: number | undefined;
  readonly padding: Hash | undefined;
}

const SCHEMES: Readonly<Record<Scheme, Choices>> = {
  positional: { order: "input", shape: "promote", pairing: "ordered", defaultEncoding: "abi" },
  flare: { order: "sorted", unique: true, shape: "heap", pairing: "sorted", defaultEncoding: "abi" },
  padded: { order: "input", shape: "pad", pairing: "ordered", defaultEncoding: "abi" },
  openzeppelin: { order: "sorted", shape: "reversed-heap", pairing: "sorted", defaultEncoding: "abi-double" },
  "sorted-pairs": { order: "input", shape: "promote", pairing: "sorted", defaultEncoding: "packed" },
  uniswap: { order: "sorted", unique: true, shape: "promote", pairing: "sorted", defaultEncoding: "packed" },
  "sorted-padded": { order: "sorted", shape: "pad", pairing: "sorted", defaultEncoding: "packed" },
  murky: { order: "input", shape: "zero-sibling", pairing: "sorted", defaultEncoding: "abi-double" },
  "zero-sibling": { order: "input", shape: "zero-sibling", pairing: "ordered", defaultEncoding: "packed-double" },
  "self-paired": { order: "input", shape: "self-paired", pairing: "ordered", defaultEncoding: "packed" },
  "sorted-self-paired": { order: "input", shape: "self-paired", pairing: "sorted", defaultEncoding: "packed" },
};

const SCHEME_NAMES = Object.keys(SCHEMES) as Scheme[];
const MAX_DEPTH = 64;

export const SCHEME_OPTIONS = ["scheme", "order", "depth", "padding"] as const;

export function readRules(options: SchemeOptions): Rules {
  const scheme = readChoice(options.scheme, SCHEME_NAMES, "scheme");
  const choices = SCHEMES[scheme];

  const order = readChoice(options.order ?? choices.order, ["input", "sorted"], "order");
  if (order === "sorted" && choices.pairing === "ordered") {
    throw new MerkleError("invalid-option", `${scheme} proves where a leaf sits, so it cannot sort its leaves`);
  }

  const { depth } = options;
  if (depth !== undefined) {
    checkSuits(scheme, "depth is", ({ shape }) => shape === "pad");
    if (!(Number.isInteger(depth) && depth >= 0 && depth <= MAX_DEPTH)) {
      throw new MerkleError("invalid-option", `depth must be a number from 0 to ${MAX_DEPTH}, not ${show(depth)}`);
    }
  }

  let padding: Hash | undefined;
  if (options.padding !== undefined) {
    checkSuits(scheme, "padding is", ({ shape }) => takesPadding(shape));
    padding = readHash(options.padding, "padding");
  }
  return { ...choices, scheme, order, depth, padding };
}

const isPositional = ({ shape, pairing }: Choices) => pairing === "ordered" && shape === "promote";

const HAS_FEATURE = {
  placeholders: isPositional,
  multiproofs: ({ shape, pairing }) => pairing === "ordered" || isHeap(shape),
  "range proofs": ({ pairing }) => pairing === "ordered",
  "consistency proofs": isPositional,
  dumps: ({ shape }) => shape === "reversed-heap",
} satisfies Record<string, (choices: Choices) => boolean>;

/** Refuses a kind of proof, or a format, that the scheme lacks. */
export function checkHas({ scheme }: Rules, feature: keyof typeof HAS_FEATURE): void {
  checkSuits(scheme, `${feature} are`, HAS_FEATURE[feature]);
}

function checkSuits(scheme: Scheme, subject: string, suits: (choices: Choices) => boolean): void {
  if (suits(SCHEMES[scheme])) return;
  const suited = SCHEME_NAMES.filter((name) => suits(SCHEMES[name]));
  throw new MerkleError("invalid-option", `${subject} only for ${suited.join(", ")}, not ${scheme}`);
}

export function takesPadding(shape: Shape): boolean {
  return shape === "pad" || shape === "zero-sibling";
}

export function isHeap(shape: Shape): boolean {
  return shape === "heap" || shape === "reversed-heap";
}

export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

/** The levels above `leafCount` leaves: the depth that was asked for, or else the least that fits. */
export function depthFor(leafCount: bigint, depth?: number): number {
  const least = leafCount === 0n ? 0 : bitLength(leafCount - 1n);
  if (depth !== undefined && depth < least) {
    throw new MerkleError("invalid-option", `${leafCount} leaves need a depth of at least ${least}, not ${depth}`);
  }
  return depth ?? least;
}
