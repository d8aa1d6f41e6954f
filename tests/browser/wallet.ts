// A stand-in for a browser's wallet, and the two ways in which a page finds one.

import { randomUUID } from "node:crypto";
import type { Page } from "playwright-core";
import { createClient, http, toHex, type Address, type Hash } from "viem";
import { foundry } from "viem/chains";

interface Request {
  method: string;
  params?: unknown[];
}

interface Refusal {
  code: number;
  message: string;
}

/** EIP-1193's code for a request that the user turned down. */
export const REJECTED = { code: 4001, message: "User rejected the request." };
export const UNKNOWN_CHAIN = { code: 4902, message: "Unrecognized chain ID." };

/** Signs with one of anvil's unlocked accounts. */
export class Wallet {
  chainId: number = foundry.id;
  /** The error to answer a method with. */
  readonly refusals = new Map<string, Refusal>();
  /** Runs while the wallet would be asking its user, and may change the transaction. */
  beforeSending = (transaction: object): Promise<object> => Promise.resolve(transaction);
  /** What the page is told of a transaction's hash. */
  hashFor = (hash: Hash): Hash => hash;
  sent = 0;
  /** The chains that it has been given. */
  readonly added: unknown[] = [];

  constructor(
    private readonly account: Address,
    private readonly rpcUrl: string,
  ) {}

  /** Goes to mainnet, and answers a switch with `error` until a chain is added. */
  knowOnlyMainnet(error: Refusal): void {
    this.chainId = 1;
    this.refusals.set("wallet_switchEthereumChain", error);
  }

  async answer({ method, params = [] }: Request): Promise<{ result?: unknown; error?: unknown }> {
    const error = this.refusals.get(method);
    if (error) return { error };

    switch (method) {
      case "eth_requestAccounts":
        return { result: [this.account] };
      case "eth_chainId":
        return { result: toHex(this.chainId) };
      case "wallet_switchEthereumChain":
        this.chainId = Number((params[0] as { chainId: string }).chainId);
        return { result: null };
      case "wallet_addEthereumChain":
        this.added.push(JSON.parse(JSON.stringify(params[0])));
        this.refusals.delete("wallet_switchEthereumChain");
        return { result: null };
      case "eth_sendTransaction": {
        const transaction = await this.beforeSending(params[0] as object);
        this.sent += 1;
        const node = createClient({ transport: http(this.rpcUrl) });
        return { result: this.hashFor(await node.request({ method, params: [transaction as never] })) };
      }
      default:
        return { error: { code: 4200, message: `${method} is not supported` } };
    }
  }
}

/** The source of an EIP-1193 provider that asks `wallet`. */
async function providerFor(page: Page, wallet: Wallet): Promise<string> {
  const ask = `ask${randomUUID().replaceAll("-", "")}`;
  await page.exposeFunction(ask, (request: Request) => wallet.answer(request));
  return `{
    async request(request) {
      const { result, error } = await ${ask}(request);
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
  }`;
}

/** Makes it `window.ethereum`, from the next load on. */
export async function inject(page: Page, wallet: Wallet): Promise<void> {
  await page.addInitScript(`window.ethereum = ${await providerFor(page, wallet)};`);
}

/** Announces it as EIP-6963 says: once at the start, and again whenever the page asks. */
export async function announce(
  page: Page,
  wallet: Wallet,
  name: string,
  when: "before the page" | "now",
): Promise<void> {
  const info = JSON.stringify({ uuid: randomUUID(), name, icon: "data:,", rdns: "test.wallet" });
  const script = `{
    const detail = Object.freeze({ info: ${info}, provider: ${await providerFor(page, wallet)} });
    const announce = () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
    addEventListener("eip6963:requestProvider", announce);
    announce();
  }`;
  await (when === "now" ? page.evaluate(script) : page.addInitScript(script));
}
