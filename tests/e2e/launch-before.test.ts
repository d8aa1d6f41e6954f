// `--before`: a launch that is not live yet.

import assert from "node:assert/strict";
import { test } from "node:test";
import { encodeDeployData, encodeFunctionData, getContractAddress, toHex, type Address } from "viem";
import { startAnvil } from "../../ts/test/anvil.js";
import { compileDistributors } from "./launch/planted.js";
import { madeUpClaims, stage, total, UNISWAP_CLAIM, uniswapArtifact } from "./launch/stage.js";
import { compileTokens } from "./launch/tokens.js";

const { sound: SOUND, timelocked: TIMELOCKED } = compileDistributors({
  sound: {},
  timelocked: {
    root: "bytes32 public merkleRoot;",
    members: `struct Terms { uint256[] limits; address[] keepers; string name; }
      bytes32 pending; uint256 readyAt; uint256 startsAt = type(uint256).max; bool isOpen;
      function propose(bytes32 root) external {
          require(msg.sender == address(token), "not the owner");
          (pending, readyAt) = (root, block.timestamp + 2 hours);
      }
      function accept() external {
          require(block.timestamp >= readyAt, "too early");
          (merkleRoot, startsAt) = (pending, block.timestamp + 7 days);
      }
      function open(Terms calldata terms) external {
          isOpen = terms.limits[0] == 1e21 + 1 && terms.keepers[0] == msg.sender && bytes(terms.name).length == 4;
      }`,
    start: 'require(isOpen, "paused"); require(block.timestamp >= startsAt, "not begun");',
  },
});

const CLAIMS = madeUpClaims(5);

test("steps before the claims", async (context) => {
  const { build, launch, deploy, check, chainCheck, write, client, token, url } = await stage(context);
  const root = build(CLAIMS);
  const run = (to: Address, ...steps: string[]) =>
    check(to, UNISWAP_CLAIM, "--pays", "amount", ...steps.flatMap((step) => ["--before", step]));
  const passes = async (to: Address, ...steps: string[]) => {
    const { status, stdout, stderr } = await run(to, ...steps);
    assert.equal(status, 0, stdout + stderr);
  };
  const stops = async (cause: RegExp, to: Address, ...steps: string[]) => {
    const { status, stdout, stderr } = await run(to, ...steps);
    assert.match(stderr, cause);
    assert.deepEqual([status, stdout], [2, ""]);
  };

  // The owner is a contract, as a Safe is.
  const owner = token;
  const address = await launch(TIMELOCKED, `0x${"00".repeat(32)}`, total(CLAIMS));
  const calldata = (functionName: string, ...args: unknown[]) =>
    encodeFunctionData({ ...TIMELOCKED, functionName, args });
  const propose = `${owner}:${address}:${calldata("propose", root)}`;
  const accept = `${owner}:${address}:${calldata("accept")}`;
  const open = `${owner}:${address}:${calldata("open", [[10n ** 21n + 1n], [owner], "drop"])}`;

  await context.test("a root set later, a timelock, a pause and a start next week", async () => {
    const block = await client.getBlockNumber({ cacheTime: 0 });
    await passes(address, propose, "+2h", accept, open, "+7d");
    await passes(address, propose, "+7200s", accept, open, "2100-01-01T00:00:00Z");
    assert.match((await run(address, propose, "+2h", accept, open, "+604799s")).stdout, /5 rows refused: .*not begun/);
    assert.equal(await client.getBlockNumber({ cacheTime: 0 }), block);
  });

  await context.test("a step that fails ends the run", async () => {
    await stops(/--before 0x.*it fails: Error\("too early"\)/, address, propose, "+7199s", accept);
    await stops(/not the owner/, address, propose.replace(owner, client.account.address));
    await stops(/finds no code there/, address, `${owner}:${CLAIMS[0]!.account}:${calldata("accept")}`);
    await stops(/that time has passed/, address, "2001-01-01T00:00:00Z");
    await stops(/CALLDATA is not hex/, address, `${owner}:${address}:`);
    await stops(/--before missing.json: that is no file/, address, "missing.json");

    const { answersFalse } = compileTokens();
    const transfer = encodeFunctionData({ ...answersFalse, functionName: "transfer", args: [address, 1] });
    await stops(/returns false/, address, `${owner}:${await deploy(answersFalse)}:${transfer}`);
  });

  await context.test("a batch of Safe's Transaction Builder", async () => {
    const method = (name: string) => TIMELOCKED.abi.find((item) => "name" in item && item.name === name);
    const call = { to: address, value: "0", data: null };
    const batch = {
      version: "1.0",
      chainId: "31337",
      meta: { name: "Transactions Batch", createdFromSafeAddress: owner },
      transactions: [
        { ...call, data: calldata("propose", root), contractMethod: null, contractInputsValues: null },
        {
          ...call,
          contractMethod: method("open"),
          contractInputsValues: { terms: `[[1000000000000000000001],["${owner}"],"drop"]` },
        },
      ],
    };
    const changed = (change: object) => {
      write("batch.json", JSON.stringify({ ...batch, ...change }));
      return "batch.json";
    };
    await passes(address, changed({}), "+2h", accept, "+7d");
    await stops(/for chain 1, and the node's is 31337/, address, changed({ chainId: "1" }));
    await stops(/does not name its Safe/, address, changed({ meta: { createdFromSafeAddress: "" } }));
    await stops(/has no transactions/, address, changed({ transactions: [] }));
    await stops(/a delegatecall/, address, changed({ transactions: [{ ...call, operation: 1 }] }));
    await stops(/lack of funds/, address, changed({ transactions: [{ ...call, value: "1" }] }));
  });

  await context.test("a dry run of forge, whose creations count", async () => {
    const from = client.account.address;
    const future = getContractAddress({ from, nonce: BigInt(await client.getTransactionCount({ address: from })) });
    const creation = encodeDeployData({ ...SOUND, args: [token, root] });
    const args = [future, total(CLAIMS)];
    const funding = encodeFunctionData({ ...uniswapArtifact("TestERC20"), functionName: "setBalance", args });
    const transactions = [
      { transactionType: "CREATE", contractAddress: future, transaction: { from, value: toHex(0), input: creation } },
      { transactionType: "CALL", contractAddress: token, transaction: { from, to: token, input: funding } },
    ];
    write("run-latest.json", JSON.stringify({ transactions, chain: 31337 }));

    await stops(/there is no code at/, future);
    await passes(future, "run-latest.json");

    // The contract has instructions that this chain lacks.
    const paris = await startAnvil(context, ["--hardfork", "paris", "--fork-url", url, "--no-storage-caching"]);
    const flags = ["--to", future, "--call", UNISWAP_CLAIM, "--before", "run-latest.json"];
    assert.match((await chainCheck("tree", "--rpc-url", paris, ...flags)).stderr, /transaction 1 of 2: it fails/);

    await deploy(SOUND, [token, root]);
    await stops(/transaction 1 of 2: it would create its contract at.*nonce/, future, "run-latest.json");
  });
});
