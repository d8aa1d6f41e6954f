// The wallet only names an account and signs. Nothing that the page shows is read through it.

import {
  BaseError,
  createWalletClient,
  custom,
  parseEventLogs,
  UserRejectedRequestError,
  type Address,
  type EIP1193Provider,
  type Hash,
  type WalletClient,
} from "viem";
import { check, isRefusal } from "./check.js";
import { chain, distributor, node } from "./site.js";
import type { Offer, State } from "./state.js";

declare global {
  interface Window {
    ethereum?: EIP1193Provider;
  }
}

type Show = (state: State) => void;

function findWallet(): WalletClient | undefined {
  return window.ethereum && createWalletClient({ transport: custom(window.ethereum, { retryCount: 0 }) });
}

/** The wallet's address, or why there is none. */
export async function connect(show: Show): Promise<Address | State> {
  const wallet = findWallet();
  if (!wallet) return { is: "no-wallet" };

  show({ is: "in-wallet" });
  const [address] = await wallet.requestAddresses().catch(() => []);
  return address ?? { is: "not-connected" };
}

/** Claims what `account` has left. Any wallet may send the claim, since the contract pays the listed account. */
export async function claim(account: string, maySwitch: boolean, show: Show): Promise<State> {
  const wallet = findWallet();
  if (!wallet) return { is: "no-wallet" };

  // The page may have been open for hours, or an earlier try may have claimed some of the rows.
  show({ is: "checking" });
  const fresh = await check(account);
  if (fresh.is !== "claimable") return fresh;

  try {
    show({ is: "in-wallet" });
    const [sender] = await wallet.requestAddresses();
    if (!sender) return { is: "not-connected" };

    if (maySwitch) await wallet.switchChain({ id: chain.id });
    if ((await wallet.getChainId()) !== chain.id) return { is: "wrong-network" };
    return await send(wallet, sender, fresh.offer, show);
  } catch (error) {
    console.error(error);
    if (!(error instanceof BaseError)) return { is: "wallet-failed", reason: String(error) };
    if (error.walk((cause) => cause instanceof UserRejectedRequestError)) return { is: "rejected" };
    return { is: "wallet-failed", reason: error.details || error.shortMessage };
  }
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
    const failure = await confirm(hash);
    if (failure) return failure;
  }
  return { is: "paid", offer };
}

/** Nothing if the transaction paid. */
async function confirm(hash: Hash): Promise<State | undefined> {
  const receipt = await node.waitForTransactionReceipt({ hash }).catch(() => undefined);
  if (!receipt) return { is: "unconfirmed", hash };

  // A wallet's "cancel" replaces the claim with a transaction that succeeds, so the status is not enough.
  const payments = parseEventLogs({ abi: distributor.abi, eventName: "Claimed", logs: receipt.logs });
  return payments.length > 0 ? undefined : { is: "not-paid", hash };
}
