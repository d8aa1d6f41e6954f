// A relayer's day, with the contract and the commands of docs/live-trees.md.

import assert from "node:assert/strict";
import { test } from "node:test";
import { createTestClient, http, toHex, type Address, type Hex } from "viem";
import { connect } from "../../ts/test/anvil.js";
import { compile } from "../../ts/test/solc.js";
import { blocks, steps } from "./manual.js";
import { workspace, type Printed } from "./merkle.js";

const PAGE = "docs/live-trees.md";
const HASH = /0x[0-9a-f]{64}/;

const INBOX = `// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;
import {PositionalMerkleProof} from "evm-merkle/contracts/src/libraries/PositionalMerkleProof.sol";

contract Inbox {
    bytes32 private immutable ROOT;
    constructor(bytes32 root) { ROOT = root; }

    function accepts(uint256 index, address sender, bytes calldata message, bytes32[] calldata proof) external view returns (bool) {
        return proof.length == 32 && PositionalMerkleProof.verify(ROOT, keccak256(abi.encode(sender, message)), index, proof);
    }
}`;

/** The page's first command that starts so. */
function command(start: string): string {
  const found = steps(PAGE).find(({ command }) => command.startsWith(start));
  assert.ok(found, `${PAGE} has no \`${start}\``);
  return found.command;
}

interface Answer {
  conflict?: string;
  index?: number;
  leafCount: number;
  root: Hex;
}

test("a log follows a contract through overlapping batches and a reorg", async (context) => {
  const { url, client, deploy, receipt } = await connect(context);
  const chain = createTestClient({ mode: "anvil", transport: http(url) });
  const { shell, write } = workspace(context);
  const source = blocks(PAGE, "solidity").find((code) => code.includes("contract Outbox"))!;
  const [outboxCode, inboxCode] = compile({ outbox: source, inbox: INBOX });
  const outbox = { abi: outboxCode!.abi, address: await deploy(outboxCode!) };

  const chainRoot = async () => (await client.readContract({ ...outbox, functionName: "root" })) as Hex;
  const send = async (...messages: string[]) => {
    for (const message of messages) {
      await receipt(client.writeContract({ ...outbox, functionName: "send", args: [toHex(message)] }));
    }
    return chainRoot();
  };
  const run = (line: string, status = 0) => {
    const outcome = shell(line);
    assert.equal(outcome.status, status, `${line}\n${outcome.stderr}`);
    return outcome.stdout;
  };

  /** Offers the log the chain's events from the index `first` on, with the chain's root. */
  const relay = async (first: number, status: number) => {
    const events = await client.getContractEvents({ ...outbox, eventName: "Sent", fromBlock: 0n });
    const sent = events.map((event) => event.args as { index: bigint; sender: Address; message: Hex });
    const rows = sent.slice(first).map(({ index, sender, message }) => `${index},${sender},${message}\n`);
    write("events.csv", `index,sender,message\n${rows.join("")}`);
    return JSON.parse(run(command("merkle append outbox.log").replace(HASH, await chainRoot()), status)) as Answer;
  };

  run(command("merkle build /dev/null --scheme padded"));
  const earlyRoot = await send("a", "b", "c");
  assert.equal((await relay(0, 0)).root, earlyRoot);
  await send("d", "e");
  assert.equal((await relay(1, 0)).leafCount, 5);

  const fork = await chain.snapshot();
  const lostRoot = await send("f", "g", "h", "i");
  assert.equal((await relay(7, 2)).conflict, "gap");
  assert.equal((await relay(3, 0)).root, lostRoot);
  assert.equal((await relay(3, 0)).leafCount, 9, "the same batch again changes nothing");

  // The new chain has the same leaves 5 and 7, and another leaf 6.
  await chain.revert({ id: fork });
  const newRoot = await send("f", "G", "h");
  const unchanged = { leafCount: 9, root: lostRoot };
  assert.deepEqual(await relay(7, 2), { conflict: "root", ...unchanged }, "this batch starts after they part");
  const parting = await relay(4, 2);
  assert.deepEqual(parting, { conflict: "differs", ...unchanged, index: 6 });

  run(command("merkle truncate outbox.log").replace(/--count \d+/, `--count ${parting.index}`));
  assert.equal((await relay(4, 0)).root, newRoot);
  const lastRoot = await send("j", "k");
  assert.equal((await relay(6, 0)).root, lastRoot);

  const prove = (index: number, root: Hex) =>
    command("merkle prove outbox.log")
      .replace(/--index \d+/, `--index ${index}`)
      .replace(HASH, root);
  for (const [index, root, message] of [
    [1, earlyRoot, "b"],
    [6, newRoot, "G"],
  ] as const) {
    const inbox = { abi: inboxCode!.abi, address: await deploy(inboxCode!, [root]) };
    const { proof, values } = JSON.parse(run(prove(index, root))) as Printed;
    const accepts = (text: string) =>
      client.readContract({ ...inbox, functionName: "accepts", args: [index, values[0], toHex(text), proof] });
    assert.deepEqual([await accepts(message), await accepts("g")], [true, false]);
  }
  assert.equal(run(prove(1, lostRoot), 1), "");
});
