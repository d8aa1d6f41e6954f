import { check } from "./check.js";
import { chain, distributor } from "./site.js";
import { wordsFor, type State } from "./state.js";
import { claim, connect } from "./wallet.js";

const form = document.querySelector("form")!;
const input = document.querySelector("input")!;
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
  notice.querySelector("code")!.textContent = words?.hex ?? "";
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

function checkInput(): Promise<State> {
  show({ is: "checking" });
  return check(input.value.trim());
}

async function connectAndCheck(): Promise<State> {
  const address = await connect(show);
  if (typeof address !== "string") return address;
  input.value = address;
  return checkInput();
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
  void run(() => claim(input.value.trim(), shown?.is === "wrong-network", show));
});

document.querySelector("#chain")!.textContent = chain.name;
document.querySelector("#contract")!.textContent = distributor.address;
