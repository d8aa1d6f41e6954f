import type { AbiParameter } from "viem";
import { parseAbiParameter } from "viem/utils";
import { MerkleError, show } from "./errors.js";

/** A Solidity type, taken apart once so that rows can be read quickly. */
export type AbiType =
  | { readonly kind: "address" | "bool" | "string" }
  | { readonly kind: "uint" | "int"; readonly bits: number }
  | { readonly kind: "bytes"; readonly size: number | undefined }
  | { readonly kind: "array"; readonly item: AbiType; readonly length: number | undefined }
  | { readonly kind: "tuple"; readonly components: readonly AbiType[]; readonly names: readonly string[] | undefined };

export const ADDRESS_SIZE = 20;

/** One column of a list. */
export interface Column {
  readonly type: AbiType;
  /** The same type as viem's encoders take it. */
  readonly parameter: AbiParameter;
}

export function readColumn(text: unknown, place: string): Column {
  const refuse = (cause: string) => new MerkleError("invalid-type", `${place}: ${show(text)} ${cause}`);
  if (typeof text !== "string") throw refuse("is not a string");

  let parameter: AbiParameter;
  try {
    // viem reads tuples only without the keyword.
    parameter = parseAbiParameter(text.trim().replace(/\btuple\s*\(/g, "("));
  } catch {
    throw refuse("is not a Solidity type");
  }
  return { parameter, type: takeApart(parameter, refuse) };
}

function takeApart(parameter: AbiParameter, refuse: (cause: string) => MerkleError): AbiType {
  const [, itemType, length] = /^(.+)\[(\d*)\]$/.exec(parameter.type) ?? [];
  if (itemType !== undefined) {
    if (length?.startsWith("0")) throw refuse("has an array length that is zero or starts with zero");
    const item = takeApart({ ...parameter, type: itemType }, refuse);
    return { kind: "array", item, length: length ? Number(length) : undefined };
  }

  if ("components" in parameter) {
    const components = parameter.components.map((component) => takeApart(component, refuse));
    return { kind: "tuple", components, names: namesOf(parameter.components) };
  }

  const [, kind, size] = /^([a-z]+)(\d*)$/.exec(parameter.type) ?? [];
  switch (kind) {
    case "address":
    case "bool":
    case "string":
      return { kind };
    case "uint":
    case "int":
      return { kind, bits: size ? Number(size) : 256 };
    case "bytes":
      return { kind, size: size ? Number(size) : undefined };
    default:
      throw refuse(`uses ${parameter.type}, which a leaf cannot hold`);
  }
}

/** Nothing unless each has a name of its own. */
export function namesOf(parameters: readonly AbiParameter[]): string[] | undefined {
  const names = new Set(parameters.flatMap(({ name }) => name ?? []));
  return names.size === parameters.length ? [...names] : undefined;
}

/** The type as it appears in a function signature, such as `(address,uint256)[]`. */
export function canonicalName(type: AbiType): string {
  switch (type.kind) {
    case "uint":
    case "int":
      return `${type.kind}${type.bits}`;
    case "bytes":
      return `bytes${type.size ?? ""}`;
    case "array":
      return `${canonicalName(type.item)}[${type.length ?? ""}]`;
    case "tuple":
      return `(${type.components.map(canonicalName).join(",")})`;
    default:
      return type.kind;
  }
}

/** Whether values of the type differ in length. */
export function isDynamic(type: AbiType): boolean {
  if (type.kind === "array") return type.length === undefined || isDynamic(type.item);
  if (type.kind === "tuple") return type.components.some(isDynamic);
  return !isWord(type);
}

/** Whether the type's ABI encoding is one word, and it is not an array or a tuple. */
export function isWord(type: AbiType): boolean {
  return type.kind === "bytes" ? type.size !== undefined : !["array", "tuple", "string"].includes(type.kind);
}

/** Whether `abi.encodePacked` takes the type: no tuples, and arrays only of single words. */
export function isPackable(type: AbiType): boolean {
  return type.kind === "array" ? isWord(type.item) : type.kind !== "tuple";
}
