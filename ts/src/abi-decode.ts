// viem's decoder follows offsets, with which a small input can stand for gigabytes. This one reads each word once,
// in order, and checks neither offsets nor padding: the caller must encode the values again and compare.

import { ADDRESS_SIZE, isDynamic, type AbiType } from "./abi-type.js";
import { MerkleError } from "./errors.js";
import { HASH_SIZE, toHex } from "./hash.js";
import type { Value } from "./value.js";

/** The values whose `abi.encode` is `bytes`, if there are any. */
export function decodeInOrder(types: readonly AbiType[], bytes: Uint8Array): Value[] {
  let position = 0;

  function checkRoom(length: number): void {
    if (position + length > bytes.length) throw new MerkleError("invalid-value", "the bytes end before the types do");
  }

  function take(length: number): Uint8Array {
    checkRoom(length);
    const taken = bytes.subarray(position, position + length);
    position += Math.ceil(length / HASH_SIZE) * HASH_SIZE;
    return taken;
  }

  function takeWord(): bigint {
    return BigInt(toHex(take(HASH_SIZE)));
  }

  function decodeAll(items: readonly AbiType[]): Value[] {
    const heads = items.map((type) => (isDynamic(type) ? takeWord() : decode(type)));
    return items.map((type, i) => (isDynamic(type) ? decode(type) : heads[i]!));
  }

  function decode(type: AbiType): Value {
    switch (type.kind) {
      case "uint":
        return BigInt.asUintN(type.bits, takeWord());
      case "int":
        return BigInt.asIntN(type.bits, takeWord());
      case "bool":
        return takeWord() !== 0n;
      case "address":
        return toHex(take(HASH_SIZE).subarray(-ADDRESS_SIZE));
      case "bytes":
        return toHex(take(type.size ?? Number(takeWord())));
      case "string":
        return new TextDecoder("utf-8", { ignoreBOM: true }).decode(take(Number(takeWord())));
      case "tuple":
        return decodeAll(type.components);
      case "array": {
        const length = type.length ?? Number(takeWord());
        checkRoom(length * HASH_SIZE);
        return decodeAll(Array<AbiType>(length).fill(type.item));
      }
    }
  }

  return decodeAll(types);
}
