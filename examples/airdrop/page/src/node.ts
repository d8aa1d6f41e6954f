// What the page asks its node about a claim, and what a failure means.

import { CallExecutionError, ContractFunctionExecutionError, RpcRequestError, type Hash } from "viem";
import { distributor, node } from "./site.js";

/** How long a claim is watched, in milliseconds. */
const PATIENCE = 180_000;

/** How nodes describe a call that the EVM stopped. Old tokens stop at an invalid opcode or jump. */
const STOPPED = /revert|invalid.*(opcode|jump)|bad (instruction|jump)/i;

/**
 * Whether it was the contract that failed a call, and not the node. viem reports every error -32603 as a revert,
 * though nodes also give that code for their own faults, so the node's words decide.
 */
export function isRefusal(error: unknown): boolean {
  if (!(error instanceof ContractFunctionExecutionError)) return false;
  // The call went through, but its result is not of the function's type.
  if (!error.walk((cause) => cause instanceof CallExecutionError)) return true;

  const answer = error.walk((cause) => cause instanceof RpcRequestError);
  if (!(answer instanceof RpcRequestError)) return false;
  return answer.code === 3 || STOPPED.test(JSON.stringify([answer.details, answer.data]));
}

export function isClaimed(index: bigint, blockNumber?: bigint): Promise<boolean> {
  return node.readContract({ ...distributor, functionName: "isClaimed", args: [index], blockNumber });
}

/**
 * Waits until the contract says that a row is claimed. The wallet's hash cannot show that: a Safe's is never mined,
 * and a wallet's "cancel" is mined with success. It only shows when to stop waiting.
 */
export async function confirm(index: bigint, hash: Hash): Promise<"paid" | "not-paid" | "unconfirmed"> {
  const giveUpAt = Date.now() + PATIENCE;
  const watching = new AbortController();
  let minedIn: bigint | undefined;
  node.waitForTransactionReceipt({ hash, timeout: PATIENCE, signal: watching.signal }).then(
    (receipt) => (minedIn = receipt.blockNumber),
    () => undefined,
  );

  try {
    do {
      await new Promise((resolve) => setTimeout(resolve, node.pollingInterval));
      try {
        // At a known block, since one of a provider's nodes may lag behind the one that gave the receipt.
        const block = await node.getBlockNumber();
        if (await isClaimed(index, block)) return "paid";
        if (minedIn !== undefined && block >= minedIn) return "not-paid";
      } catch (error) {
        // The node may be back for the next try.
        console.error(error);
      }
    } while (Date.now() < giveUpAt);
    return "unconfirmed";
  } finally {
    watching.abort();
  }
}
