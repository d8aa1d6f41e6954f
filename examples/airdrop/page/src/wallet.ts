// The wallet only names an account and signs. Nothing that the page shows is read through it.

import {
  BaseError,
  createWalletClient,
  custom,
  UserRejectedRequestError,
  type Address,
  type EIP1193Provider,
  type WalletClient,
} from "viem";
import { check } from "./check.js";
import { confirm, isRefusal } from "./node.js";
import { chain, distributor, node } from "./site.js";
import type { NetworkChange, Offer, State } from "./state.js";

type Show = (state: State) => void;

function clientOf(provider: EIP1193Provider): WalletClient {
  return createWalletClient({ transport: custom(provider, { retryCount: 0 }) });
}

/** The wallet's address, or why there is none. */
export async function connect(provider: EIP1193Provider, show: Show): Promise<Address | State> {
  show({ is: "in-wallet" });
  const wallet = clientOf(provider);
  const [address] = await wallet.requestAddresses().catch(() => []);
  return address ?? { is: "not-connected" };
}

/** Claims what `account` has left. Any wallet may send the claim, since the contract pays the listed account. */
export async function claim(
  provider: EIP1193Provider,
  account: string,
  change: NetworkChange | undefined,
  show: Show,
): Promise<State> {
  // The page may have been open for hours, or an earlier try may have claimed some of the rows.
  show({ is: "checking" });
  const fresh = await check(account);
  if (fresh.is !== "claimable") return fresh;

  try {
    show({ is: "in-wallet" });
    const wallet = clientOf(provider);
    const [sender] = await wallet.requestAddresses();
    if (!sender) return { is: "not-connected" };
    return (await reachChain(wallet, change)) ?? (await send(wallet, sender, fresh.offer, show));
  } catch (error) {
    console.error(error);
    return isRejection(error) ? { is: "rejected" } : { is: "wallet-failed", reason: reasonOf(error) };
  }
}

/**
 * Nothing once the wallet is on the airdrop's chain. Until then each failure leads to the next remedy: to switch, to
 * add the chain, and to do it by hand. The error's code is no guide, as not all wallets give 4902 for an unknown chain.
 */
async function reachChain(wallet: WalletClient, change: NetworkChange | undefined): Promise<State | undefined> {
  const isOnChain = async () => (await wallet.getChainId()) === chain.id;
  if (await isOnChain()) return undefined;
  if (!change) return { is: "wrong-network" };

  try {
    if (change === "add") await wallet.addChain({ chain });
    // Only some wallets switch to a chain as they add it.
    if (!(await isOnChain())) await wallet.switchChain({ id: chain.id });
    if (await isOnChain()) return undefined;
  } catch (error) {
    if (isRejection(error)) throw error;
    console.error(error);
  }
  return { is: change === "switch" ? "unknown-network" : "network-by-hand" };
}

async function send(wallet: WalletClient, sender: Address, offer: Offer, show: Show): Promise<State> {
  for (const { index, amount, proof } of offer.rows) {
    const args = [index, offer.account, amount, proof] as const;
    const call = { ...distributor, functionName: "claim", args, account: sender, chain } as const;
    try {
      await node.simulateContract(call);
    } catch (error) {
      return { is: isRefusal(error) ? "would-fail" : "no-node" };
    }

    show({ is: "in-wallet" });
    const hash = await wallet.writeContract(call);
    show({ is: "pending", hash });
    const outcome = await confirm(index, hash);
    if (outcome !== "paid") return { is: outcome, hash };
  }
  return { is: "paid", offer };
}

function isRejection(error: unknown): boolean {
  return error instanceof BaseError && error.walk((cause) => cause instanceof UserRejectedRequestError) !== null;
}

function reasonOf(error: unknown): string {
  return error instanceof BaseError ? error.details || error.shortMessage : String(error);
}
