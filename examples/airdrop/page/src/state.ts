// Every state that the page can be in, and its words.

import type { Address, Hash, Hex } from "viem";
import { chain } from "./site.js";

/** A row of the list, with a proof that has been verified. */
export interface Row {
  readonly index: bigint;
  readonly amount: bigint;
  readonly proof: readonly Hex[];
}

/** What an account can still claim. */
export interface Offer {
  readonly account: Address;
  readonly rows: readonly Row[];
  /** For people, as in "1,250.5 DEMO". */
  readonly total: string;
}

export type State =
  | { readonly is: "checking" | "not-an-address" | "a-name" | "not-listed" | "tampered" | "no-files" }
  | { readonly is: "no-node" | "no-contract" | "no-wallet" | "not-connected" | "in-wallet" | "would-fail" }
  | { readonly is: "claimable"; readonly offer: Offer; readonly deadline: string }
  | { readonly is: "already-claimed"; readonly total: string }
  | { readonly is: "expired"; readonly total: string; readonly deadline: string }
  | { readonly is: "wrong-network" | "unknown-network" | "network-by-hand" | "rejected" }
  | { readonly is: "wallet-failed"; readonly reason: string }
  | { readonly is: "pending" | "unconfirmed" | "not-paid"; readonly hash: Hash }
  | { readonly is: "paid"; readonly offer: Offer };

/** What a visitor has agreed that the page may ask of their wallet. */
export type NetworkChange = "switch" | "add";

export interface Words {
  readonly tone: "good" | "plain" | "bad";
  readonly title: string;
  readonly detail: string;
  /** An address, a hash or a URL, which gets a line of its own. */
  readonly code?: string;
  /** The label of the button that claims, in the states that have one. */
  readonly action?: string;
  /** What that button does first. */
  readonly change?: NetworkChange;
}

const good = (title: string, detail: string): Words => ({ tone: "good", title, detail });
const plain = (title: string, detail: string): Words => ({ tone: "plain", title, detail });
const bad = (title: string, detail: string): Words => ({ tone: "bad", title, detail });

export function wordsFor(state: State): Words {
  switch (state.is) {
    case "checking":
      return plain("Checking…", "Reading the contract and the list.");
    case "not-an-address":
      return bad(
        "That is not an address",
        "A character is missing, extra or mistyped. Copy the 0x… address from your wallet.",
      );
    case "a-name":
      return plain(
        "Names are not looked up",
        "Enter the 0x… address that this name stands for, or connect your wallet.",
      );
    case "not-listed":
      return plain("This address is not on the list", "If you have other addresses, try those.");
    case "tampered":
      return bad(
        "This site's files do not match the contract",
        "They are damaged, out of date or tampered with, so nothing in them is shown. Tell the airdrop's organisers.",
      );
    case "no-files":
      return bad(
        "The list could not be loaded",
        "You may still be on it. Try again, and if that fails, tell the airdrop's organisers that its files are missing.",
      );
    case "no-node":
      return bad(`${chain.name} could not be reached`, "This site's node is down, or you are offline. Try again soon.");
    case "no-contract":
      return bad("This site is set up wrongly", `Its airdrop is not on ${chain.name}. Tell the airdrop's organisers.`);

    case "claimable": {
      const { account, rows, total } = state.offer;
      const go = rows.length > 1 ? `go, in ${rows.length} transactions,` : "go";
      const detail = `Your browser has verified this against the contract. Claim before ${state.deadline}, and the tokens ${go} to:`;
      return { ...good(`You can claim ${total}`, detail), code: account, action: "Claim" };
    }
    case "already-claimed":
      return plain("Already claimed", `${state.total} went to this address.`);
    case "expired":
      return plain("This airdrop has ended", `Claims closed on ${state.deadline}, with ${state.total} unclaimed here.`);

    case "no-wallet":
      return bad("No wallet found", "Install a wallet in this browser, or open this page in your wallet's app.");
    case "not-connected":
      return plain("Your wallet was not connected", "You can also paste your address above.");
    case "in-wallet":
      return plain("Continue in your wallet", "It is waiting for your answer.");
    case "wrong-network":
      return {
        ...bad("Your wallet is on the wrong network", `This airdrop is on ${chain.name} (chain ${chain.id}).`),
        action: `Switch to ${chain.name} and claim`,
        change: "switch",
      };
    case "unknown-network":
      return {
        ...plain(
          `Your wallet may not have ${chain.name}`,
          `It did not switch. It can add chain ${chain.id}, with this node:`,
        ),
        code: chain.rpcUrls.default.http[0],
        action: `Add ${chain.name} and claim`,
        change: "add",
      };
    case "network-by-hand":
      return {
        ...bad(
          `Your wallet could not add ${chain.name}`,
          `Use another wallet, or choose the network in this one's settings: chain ${chain.id}, currency ${chain.nativeCurrency.symbol}, and this node:`,
        ),
        code: chain.rpcUrls.default.http[0],
        action: "Try again",
      };
    case "rejected":
      return { ...plain("You rejected the request", "It was not sent, and cost nothing."), action: "Try again" };
    case "wallet-failed":
      return { ...bad("Your wallet could not do that", `It said: ${state.reason}`), action: "Try again" };
    case "would-fail":
      return bad(
        "The claim would fail, so it was not sent",
        "The contract may be short of tokens, or the deadline may just have passed. Tell the airdrop's organisers.",
      );

    case "pending":
      return { ...plain("Claim sent", "Waiting for the payment. Your wallet gave this hash:"), code: state.hash };
    case "unconfirmed":
      return {
        ...plain(
          "Claim sent, but not yet confirmed",
          "A shared wallet, such as a Safe, may be waiting for its other owners. Check again later. Your wallet gave this hash:",
        ),
        code: state.hash,
      };
    case "not-paid":
      return {
        ...bad("The claim did not go through", "This transaction paid nothing:"),
        code: state.hash,
        action: "Try again",
      };
    case "paid":
      return { ...good(`Claimed ${state.offer.total}`, "The tokens are now at:"), code: state.offer.account };
  }
}
