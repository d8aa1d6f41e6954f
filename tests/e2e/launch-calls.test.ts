// Functions of other shapes than Uniswap's, and contracts that keep their root elsewhere.

import assert from "node:assert/strict";
import { test } from "node:test";
import { encodeAbiParameters, encodeFunctionData, parseAbiParameters, type Hex } from "viem";
import { compileDistributors, compileNamed } from "./launch/planted.js";
import { proxy } from "./launch/proxy.js";
import { assertCause, madeUpClaims, stage, total, UNISWAP_CLAIM, uniswapTree } from "./launch/stage.js";

const against = (root: string) => `require(SortedMerkleProof.verify(proof, ${root}, leaf));`;
const PRIVATE_ROOT = "bytes32 private merkleRoot;";

const PLANTED = compileDistributors({
  priced: { payable: "payable", start: "require(msg.value == 3 * amount);" },
  arrays: {
    parameters:
      "uint256[] calldata indices, address[] calldata users, uint256[] calldata amounts, bytes32[][] calldata proofs, uint8[] calldata kinds",
    start: `require(proofs.length == 1 && kinds[0] == 2);
      (uint256 index, address account, uint256 amount) = (indices[0], users[0], amounts[0]);
      bytes32[] calldata proof = proofs[0];`,
  },
  proofInBytes: {
    parameters: "uint256 index, address account, uint256 amount, bytes calldata proof",
    verify: `for (uint256 i; i < proof.length; i += 32) leaf = SortedMerkleProof.sortedHash(leaf, bytes32(proof[i:i + 32]));
      require(leaf == merkleRoot);`,
  },
  narrowIndex: {
    parameters: "int32 small, address account, uint256 amount, bytes32[] calldata proof",
    start: "uint256 index = uint256(int256(small));",
  },
  pendingRoot: {
    members: "bytes32 public pendingRoot; function propose(bytes32 root) external { pendingRoot = root; }",
  },
  inMapping: {
    root: PRIVATE_ROOT,
    members: `struct Drop { uint256 start; bytes32 root; } mapping(uint256 => Drop) drops; bool public isPaused;
      function set(bytes32 root, bool pause) external { (drops[3].root, isPaused) = (root, pause); }`,
    verify: `require(!isPaused); ${against("drops[3].root")}`,
  },
  rootAsKey: {
    members: "mapping(bytes32 => bool) isRoot;",
    verify: "require(isRoot[SortedMerkleProof.computeRoot(proof, leaf)]);",
  },
  otherFields: { leaf: "keccak256(abi.encode(account, amount, block.chainid))" },
  opensAtBlock: { start: 'require(block.number > 1e6 && block.number < 2e6, "ended");' },
  readsAndReads: {
    start: `uint256 slot = uint256(keccak256(abi.encode(msg.sender, msg.data)));
      assembly { for { let end := add(slot, 7000) } lt(slot, end) { slot := add(slot, 1) } { if sload(slot) { stop() } } }`,
  },
  followsPointers: {
    members: "function fill() external { for (uint256 i = 100; i < 400; ++i) claimed[i] = i + 1; }",
    start: "for (uint256 next = 100; next != 0;) next = claimed[next];",
  },
});

const OTHERS = compileNamed({
  proxy: `contract Proxy {
    address immutable implementation;
    constructor(address implementation_) { implementation = implementation_; }
    fallback(bytes calldata data) external returns (bytes memory) {
        (bool ok, bytes memory output) = implementation.delegatecall(data);
        require(ok);
        return output;
    }
}`,
  bridge: `import {PositionalMerkleProof} from "contracts/src/libraries/PositionalMerkleProof.sol";
contract Outbox {
    bytes32 immutable root;
    uint256 immutable count;
    constructor(bytes32 root_, uint256 count_) { (root, count) = (root_, count_); }
    function prove(bytes32 leaf, uint256 place, bytes32[] calldata proof) external view {
        require(PositionalMerkleProof.verify(root, leaf, place, count, proof));
    }
}`,
});

const CLAIMS = madeUpClaims(9);
const ROOT = uniswapTree(CLAIMS).root;
const OTHER_ROOT: Hex = `0x${"ab".repeat(32)}`;

test("arguments", async (context) => {
  const { build, launch, report } = await stage(context);
  build(CLAIMS);
  const passes = async (name: keyof typeof PLANTED, call: string, flags: string) => {
    const address = await launch(PLANTED[name], ROOT, total(CLAIMS));
    for (const mode of [[], ["--pays", "amount"]]) {
      const { ok, accepted, warnings } = await report(address, call, ...flags.split(" "), ...mode);
      assert.deepEqual([ok, accepted, warnings], [true, 9, []], `${name} ${mode.join(" ")}`);
    }
  };

  await passes("priced", UNISWAP_CLAIM, "--value 3*@amount");
  await passes(
    "arrays",
    "claim(uint256[] indices,address[] users,uint256[] amounts,bytes32[][] proofs,uint8[] kinds)",
    "--arg indices=@index --arg users=@account --arg amounts=@amount --arg proofs=@proof --arg kinds=2",
  );
  await passes("proofInBytes", UNISWAP_CLAIM.replace("bytes32[]", "bytes"), "--arg merkleProof=@proof");
  build(CLAIMS, "--scheme uniswap --types int256,address,uint256");
  await passes("narrowIndex", UNISWAP_CLAIM.replace("uint256 index", "int32 small"), "--arg small=@index");
});

test("the root and the leaf that a contract really uses", async (context) => {
  const { build, launch, deploy, report, check, write, client, receipt, fund, url, chainCheck } = await stage(context);
  build(CLAIMS);
  const send = (name: keyof typeof PLANTED, address: Hex, functionName: string, ...args: unknown[]) =>
    receipt(client.writeContract({ ...PLANTED[name], address, functionName, args }));

  await context.test("not that of another getter", async () => {
    const address = await launch(PLANTED.pendingRoot, OTHER_ROOT, total(CLAIMS));
    await send("pendingRoot", address, "propose", ROOT);
    write("abi.json", JSON.stringify(PLANTED.pendingRoot.abi));
    for (const mode of [[], ["--rehearse"]]) {
      const found = await report(address, UNISWAP_CLAIM, "--abi", "abi.json", ...mode);
      assertCause(found, "root", /the contract's root is 0x(ab){32}, and/);
      assert.deepEqual([found.contractRoot, found.contractLeaf], [OTHER_ROOT, undefined]);
    }
  });

  await context.test("in a struct in a mapping, behind a proxy that reverts with no data", async () => {
    const address = await deploy(OTHERS.proxy, [await launch(PLANTED.inMapping, ROOT, 0n)]);
    await fund(address, total(CLAIMS));
    const after = (root: Hex, isPaused: boolean) => {
      const data = encodeFunctionData({ ...PLANTED.inMapping, functionName: "set", args: [root, isPaused] });
      return report(address, UNISWAP_CLAIM, "--before", `${client.account.address}:${address}:${data}`);
    };

    assertCause(await report(address, UNISWAP_CLAIM), "root", /It has not been set/);
    assert.equal((await after(OTHER_ROOT, false)).contractRoot, OTHER_ROOT);
    assertCause(await after(ROOT, true), "unknown", /not seen to compare the proof.*paused/);
    assert.ok((await after(ROOT, false)).ok);
    assertCause(await report(address, UNISWAP_CLAIM.replace("claim", "take")), "call", /no function take\(/);
  });

  await context.test("a getter is the fallback, and is named as such", async () => {
    const found = await report(await launch(PLANTED.rootAsKey, OTHER_ROOT, 0n), UNISWAP_CLAIM);
    assertCause(found, "root", /is 0x(ab){32} by merkleRoot\(\), as the contract was not seen to compare/);
  });

  await context.test("a leaf of other fields is shown beside ours", async () => {
    const address = await launch(PLANTED.otherFields, ROOT, 0n);
    const { account, amount } = CLAIMS[0]!;
    const bytes = encodeAbiParameters(parseAbiParameters("address,uint256,uint256"), [account, amount, 31337n]);
    const found = await report(address, UNISWAP_CLAIM, "--rehearse");
    assertCause(found, "leaf", /holds this tree's root.*other bytes/);
    assert.equal(found.contractLeaf, bytes);
    assert.match((await check(address, UNISWAP_CLAIM)).stdout, new RegExp(`of 96 bytes: ${bytes}\n.*of 84 bytes`));
  });

  await context.test("on Arbitrum, block.number is the number on L1", async () => {
    const address = await launch(PLANTED.opensAtBlock, ROOT, total(CLAIMS));
    const arbitrum = await proxy(context, url, async ({ calls, forward }) => {
      if (calls[0]!.method !== "eth_getBlockByNumber") return undefined;
      const [answer] = (await forward()) as { id: number; result: object }[];
      return { body: { ...answer, result: { ...answer!.result, l1BlockNumber: "0x16e360" } } };
    });
    const flags = ["--to", address, "--call", UNISWAP_CLAIM, "--rehearse"];
    assert.equal((await chainCheck("tree", "--rpc-url", arbitrum, ...flags)).status, 0);
    assert.equal((await chainCheck("tree", "--rpc-url", url, ...flags)).status, 1);
  });

  await context.test("a contract cannot make a rehearsal read without end", async () => {
    const pointers = await launch(PLANTED.followsPointers, ROOT, total(CLAIMS));
    await send("followsPointers", pointers, "fill");
    const claims = madeUpClaims(20);
    const greedy = await launch(PLANTED.readsAndReads, build(claims), total(claims));
    for (const [address, limit] of [
      [pointers, /over 200 reads that each depend on the last/],
      [greedy, /over 104000 words/],
    ] as const) {
      const { status, stdout, stderr } = await check(address, UNISWAP_CLAIM, "--rehearse");
      assert.match(stderr, limit);
      assert.deepEqual([status, stdout], [2, ""]);
    }
  });

  await context.test("a bridge that has the root of the tree's first leaves, or a wrong leaf count", async () => {
    const options = "--scheme positional --types uint256,address,uint256";
    const address = await deploy(OTHERS.bridge, [build(CLAIMS.slice(0, 6), options), 6]);
    build(CLAIMS, options);
    const flags = ["--arg", "leaf=@leaf", "--arg", "place=@1"];
    const found = await report(address, "prove(bytes32 leaf,uint256 place,bytes32[] proof)", ...flags);
    assertCause(found, "root", /first 6 leaves, so the tree is ahead by 3/);
    const miscounted = await deploy(OTHERS.bridge, [build(CLAIMS, options), 6]);
    const cause = await report(miscounted, "prove(bytes32 leaf,uint256 place,bytes32[] proof)", ...flags);
    assertCause(cause, "leaf", /wants 3 siblings for row 0, whose proof has 4/);
  });
});
