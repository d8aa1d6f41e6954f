import type { EIP1193Provider } from "viem";
import { check } from "./check.js";
import { discoverWallets, installedWallets } from "./installed.js";
import { chain, distributor } from "./site.js";
import { wordsFor, type State } from "./state.js";
import { claim, connect } from "./wallet.js";

const form = document.querySelector("form")!;
const input = document.querySelector("input")!;
const walletMenu = document.querySelector("select")!;
const notice = document.querySelector<HTMLElement>("#notice")!;
const actionButton = document.querySelector<HTMLButtonElement>("#action")!;

let shown: State | undefined;
let isBusy = false;

/** Only ever as text: a token's symbol and a wallet's message are other people's words. */
function show(state: State | undefined): void {
  shown = state;
  const words = state && wordsFor(state);
  notice.querySelector("h2")!.textContent = words?.title ?? "";
  notice.querySelector("p")!.textContent = words?.detail ?? "";
  notice.querySelector("code")!.textContent = words?.code ?? "";
  if (words) notice.dataset.tone = words.tone;
  else delete notice.dataset.tone;

  // A button that vanished would drop the keyboard's focus, so the notice just before it takes over.
  if (document.activeElement === actionButton) notice.focus();
  actionButton.textContent = words?.action ?? "";
  actionButton.hidden = words?.action === undefined;
}

function setBusy(busy: boolean): void {
  isBusy = busy;
  input.readOnly = busy;
  walletMenu.disabled = busy;
  for (const button of form.querySelectorAll("button")) button.ariaDisabled = String(busy);
}

/** Runs one task at a time, with the address held still, so that what is shown is always about that address. */
async function run(task: () => Promise<State>): Promise<void> {
  if (isBusy) return;
  setBusy(true);
  try {
    show(await task());
  } finally {
    setBusy(false);
  }
}

/** The menu is shown only where there is a choice. */
function listWallets(): void {
  const chosen = walletMenu.value;
  const options = installedWallets().map(({ id, name }) => new Option(name, id, false, id === chosen));
  walletMenu.replaceChildren(...options);
  document.querySelector<HTMLElement>("#wallets")!.hidden = options.length < 2;
}

function chosenWallet(): EIP1193Provider | undefined {
  // No event tells of a `window.ethereum` that is set late.
  listWallets();
  return installedWallets().find(({ id }) => id === walletMenu.value)?.provider;
}

function checkInput(): Promise<State> {
  show({ is: "checking" });
  return check(input.value.trim());
}

async function connectAndCheck(): Promise<State> {
  const wallet = chosenWallet();
  if (!wallet) return { is: "no-wallet" };

  const address = await connect(wallet, show);
  if (typeof address !== "string") return address;
  input.value = address;
  return checkInput();
}

async function claimInput(): Promise<State> {
  const wallet = chosenWallet();
  if (!wallet) return { is: "no-wallet" };
  return claim(wallet, input.value.trim(), shown && wordsFor(shown).change, show);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  void run(checkInput);
});
input.addEventListener("input", () => {
  show(undefined);
});
document.querySelector("#connect")!.addEventListener("click", () => {
  void run(connectAndCheck);
});
actionButton.addEventListener("click", () => {
  void run(claimInput);
});

discoverWallets(listWallets);

document.querySelector("#chain")!.textContent = chain.name;
document.querySelector("#contract")!.textContent = distributor.address;
