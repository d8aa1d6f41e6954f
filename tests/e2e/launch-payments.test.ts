// Who a rehearsal finds to be paid what. Each wrong launch here has every claim accepted.

import assert from "node:assert/strict";
import { test } from "node:test";
import { getContractAddress, type Address } from "viem";
import { compileDistributors, compileNamed } from "./launch/planted.js";
import { assertCause, madeUpClaims, reasonsAndRows, stage, total, UNISWAP_CLAIM, type Claim } from "./launch/stage.js";
import { compileTokens } from "./launch/tokens.js";

const unchecked = (call: string) => `(bool done,) = address(token).call(abi.encodeCall(IToken.${call})); done;`;
const VESTED = "uint256 vested = amount / 4;";
const MINT_ONE = "token.mint(account, 1);";

const TOKENS = compileTokens();
const PLANTED = compileDistributors({
  sound: {},
  paysSender: { pay: "require(token.transfer(msg.sender, amount));" },
  paysAnyRecipient: {
    parameters: "uint256 index, address account, uint256 amount, bytes32[] calldata proof, address to",
    pay: "require(token.transfer(to, amount));",
  },
  marksSender: { guard: "require(claimed[uint160(msg.sender)]++ == 0);" },
  forgetsOneRow: { guard: "require(claimed[index]++ == 0 || index == 5);" },
  ignoresResult: { pay: unchecked("transfer, (account, amount)") },
  ignoresMint: { pay: unchecked("mint, (account, amount)") },
  paysWhatIsLeft: {
    pay: "uint256 left = token.balanceOf(address(this)); token.transfer(account, left < amount ? left : amount);",
  },
  paysFirstRowExtra: {
    members: "address first;",
    pay: "token.transfer(account, amount); if (index == 0) first = account; else token.mint(first, 1);",
  },
  paysCoinForOddRows: {
    pay: 'if (index % 2 == 0) token.transfer(account, amount); else { (bool ok,) = account.call{value: amount}(""); require(ok); }',
  },
  wrapsRefusedCoin: { pay: '(bool ok,) = account.call{value: amount}(""); if (!ok) token.transfer(account, amount);' },
  notYetVested: { guard: "", pay: "if (block.timestamp > 2 ** 40) token.transfer(account, amount);" },
  vestsEachSecond: {
    guard: "uint256 vested = amount * block.timestamp / 2 ** 32;",
    pay: "token.transfer(account, vested - claimed[index]); claimed[index] = vested;",
  },
  vestsWithoutRecord: { guard: VESTED, pay: "token.transfer(account, vested);" },
  paysDustForever: { guard: "", pay: "token.mint(account, 2);" },
  mintsOne: { pay: MINT_ONE },
  quota: { guard: "require(++claimed[index] <= amount);", pay: MINT_ONE },
  quotaOffByOne: { guard: "require(claimed[index]++ <= amount);", pay: MINT_ONE },
  quotaUnrecorded: { guard: "", pay: MINT_ONE },
  tipsEachTime: {
    guard: "",
    pay: 'if (claimed[index]++ == 0) token.transfer(account, amount); (bool ok,) = account.call{value: 1}(""); require(ok);',
  },
  tokenInLeaf: {
    parameters: "IToken asset, address account, uint256 amount, bytes32[] calldata proof",
    start: "uint256 index = uint256(keccak256(abi.encode(asset, account)));",
    leaf: "keccak256(abi.encodePacked(asset, account, amount))",
    pay: "asset.mint(account, amount);",
  },
  marksRecipient: {
    parameters: "uint256 index, address account, uint256 amount, bytes32[] calldata proof, address to",
    guard: "require(msg.sender == account && claimed[uint160(to)]++ == 0);",
    pay: "token.transfer(to, amount);",
  },
  trustsEmptyProof: { verify: "require(proof.length == 0 || SortedMerkleProof.verify(proof, merkleRoot, leaf));" },
  bridgesCoin: {
    pay: "(bool ok,) = address(0xb1).call{value: amount}(abi.encodeCall(IToken.mint, (account, amount))); require(ok);",
  },
  paysCoinForFee: { payable: "payable", pay: '(bool ok,) = account.call{value: amount}(""); require(ok);' },
  skipsEmptyRows: { start: "if (amount == 0) return;" },
  paysOneToken: {
    parameters: "IToken asset, address account, uint256 amount, bytes32[] calldata proof",
    start: "uint256 index = uint256(keccak256(abi.encode(asset, account)));",
    leaf: "keccak256(abi.encodePacked(asset, account, amount))",
    pay: "token.mint(account, amount);",
  },
  sendsNft: { guard: "", pay: "token.transferFrom(address(1), account, amount);" },
  sendsMultiToken: { pay: 'token.safeTransferFrom(address(this), account, 7, amount, "");' },
});

const FRONTS = compileNamed({
  emptyProxy: `contract Proxy {
    fallback() external { (bool ok,) = address(0xc0de).delegatecall(msg.data); require(ok); }
  }`,
  router: `contract Router {
    address immutable target;
    constructor(address target_) { target = target_; }
    fallback() external payable { (bool ok,) = target.call{value: msg.value}(msg.data); require(ok, "refused"); }
  }`,
});

interface Setup {
  kind?: keyof typeof TOKENS;
  claims?: Claim[];
  funds?: bigint;
  coin?: bigint;
}

const CLAIMS = madeUpClaims(9);
const EVERY_ROW = [...CLAIMS.keys()];
const PAYS = ["--pays", "amount"];

test("payments", async (context) => {
  const { build, deploy, report, check, client, receipt, write, merkle } = await stage(context);

  /** Builds the tree of `claims`, and deploys a token and a distributor that holds `funds` of it. */
  async function plant(
    name: keyof typeof PLANTED,
    { kind = "plain", claims = CLAIMS, funds = total(claims), coin = 0n }: Setup = {},
  ) {
    const token = await deploy(TOKENS[kind]);
    const send = (functionName: string, ...args: unknown[]) =>
      receipt(client.writeContract({ ...TOKENS[kind], address: token, functionName, args }));
    const address = await deploy(PLANTED[name], [token, build(claims)], coin);
    await send("mint", address, funds);
    return { address, token, send };
  }
  const rehearse = ({ address }: { address: Address }, ...flags: string[]) =>
    report(address, UNISWAP_CLAIM, "--rehearse", ...flags);
  const lastLine = async ({ address }: { address: Address }, ...flags: string[]) =>
    (await check(address, UNISWAP_CLAIM, "--rehearse", ...flags)).stdout.trim().split("\n").at(-1)!;
  const withAmounts = (amount: (row: number) => number) =>
    CLAIMS.map((claim, row) => ({ ...claim, amount: BigInt(amount(row)) }));

  await context.test("a sound launch pays in full, whether or not its token logs that", async () => {
    for (const [name, kind] of [
      ["sound", "plain"],
      ["sound", "logsNothing"],
      ["sendsMultiToken", "erc1155"],
    ] as const) {
      const launch = await plant(name, { kind });
      const { ok, paid, warnings } = await rehearse(launch, ...PAYS);
      assert.deepEqual([ok, paid, warnings], [true, [{ asset: launch.token, total: "4500", elsewhere: "0" }], []]);
    }
    assert.match(await lastLine(await plant("sound")), /replays paid nothing; each row was paid its @amount$/);
  });

  await context.test("the sender is paid in place of the account, even if each account sends its own", async () => {
    const launch = await plant("paysSender");
    const found = await rehearse(launch);
    assertCause(found, "theft", /a stranger who sends the claim of row 0 is paid 100 of token/);
    assert.deepEqual(reasonsAndRows(found.mispaid), [["paid to a stranger", EVERY_ROW]]);
    assert.match(await lastLine(launch, "--from", "account", ...PAYS), /^FAILED: 9 rows open to theft$/);
  });

  await context.test("a recipient that the leaf leaves out", async () => {
    const { address } = await plant("paysAnyRecipient");
    const found = await report(address, UNISWAP_CLAIM.replace(")", ",address to)"), "--arg", "to=@account", ...PAYS);
    assertCause(found, "theft", /with their own address as to/);
  });

  await context.test("the sender is marked in place of the claim", async () => {
    assertCause(await rehearse(await plant("marksSender"), "--from", "account"), "replay", /a new sender/);
  });

  await context.test("a mark that the claimant chooses, and a proof that may be left out", async () => {
    const { address } = await plant("marksRecipient");
    const flags = ["--from", "account", "--arg", "to=@account", ...PAYS];
    assertCause(await report(address, UNISWAP_CLAIM.replace(")", ",address to)"), ...flags), "replay", /one argument/);
    assertCause(await rehearse(await plant("trustsEmptyProof")), "unchecked", /does not check the proof/);
  });

  await context.test("coin that goes with a call to no code", async () => {
    assertCause(await rehearse(await plant("bridgesCoin", { coin: 4500n })), "payment", /finds no code/);
  });

  await context.test("coin that is less than the claim's fee, and a row that returns early", async () => {
    const launch = await plant("paysCoinForFee", { coin: 4500n });
    assert.ok((await rehearse(launch, "--from", "account", "--value", "250", ...PAYS)).ok);
    assert.ok((await rehearse(await plant("skipsEmptyRows", { claims: withAmounts((row) => row * 100) }), ...PAYS)).ok);
  });

  await context.test("one row is not marked", async () => {
    assert.deepEqual((await rehearse(await plant("forgetsOneRow"))).paidTwice, [5]);
  });

  await context.test("the amount is paid once, but a bonus each time", async () => {
    assertCause(await rehearse(await plant("tipsEachTime", { coin: 100n })), "replay", /pays again/);
  });

  await context.test("a token with no code", async () => {
    for (const name of ["ignoresResult", "ignoresMint"] as const) {
      const address = await deploy(PLANTED[name], [`0x${"12".repeat(20)}`, build(CLAIMS)]);
      const found = await rehearse({ address });
      assertCause(found, "payment", /to 0x(12){20} finds no code/);
      assert.deepEqual(reasonsAndRows(found.mispaid), [["accepted with a failed payment", EVERY_ROW]]);
    }
  });

  await context.test("a proxy whose implementation has no code, as the token and as the distributor", async () => {
    const proxy = await deploy(FRONTS.emptyProxy);
    for (const address of [await deploy(PLANTED.ignoresResult, [proxy, build(CLAIMS)]), proxy]) {
      const { ok, causes } = await rehearse({ address });
      assert.deepEqual([ok, causes[0]!.kind], [false, "payment"]);
      assert.match(causes[0]!.advice, /to 0x0+c0de finds no code/i);
    }
  });

  await context.test("a router that passes coin on to a contract with another root is not short of funds", async () => {
    const { address } = await plant("paysCoinForFee", { claims: madeUpClaims(3) });
    build(CLAIMS);
    const { causes } = await rehearse({ address: await deploy(FRONTS.router, [address]) }, "--value", "5");
    assert.deepEqual(
      causes.map(({ kind }) => kind),
      ["root"],
    );
  });

  await context.test("an NFT whose id is the row's index does not pass for the row's amount", async () => {
    const claims = CLAIMS.map((claim, row) => ({ ...claim, index: BigInt(row + 1), amount: 30n }));
    const launch = await plant("mintsOne", { kind: "erc721", claims, funds: 0n });
    assert.match(await lastLine(launch), /but 9 rows paid too little$/);
  });

  await context.test("a failed transfer that is ignored, whether it reverts or answers false", async () => {
    assertCause(
      await rehearse(await plant("ignoresResult", { kind: "answersFalse", funds: 0n })),
      "funds",
      /4500 more/,
    );
    const short = await rehearse(await plant("ignoresResult", { funds: 4499n }));
    assertCause(short, "funds", /Send it 1 more/);
    assert.deepEqual(reasonsAndRows(short.mispaid), [["accepted with a failed payment", [8]]]);
  });

  await context.test("coin that is refused, and then paid as a token", async () => {
    const { ok, mispaid } = await rehearse(await plant("wrapsRefusedCoin"), ...PAYS);
    assert.deepEqual([ok, mispaid], [true, []]);
  });

  await context.test("a shortfall is a warning, and fails under --pays", async () => {
    for (const [launch, shortfall, last] of [
      [await plant("paysWhatIsLeft", { funds: 3500n }), 1000, /but 1 row paid too little, and 1 row paid nothing$/],
      [await plant("sound", { kind: "takesFee" }), 45, /but 9 rows paid too little$/],
    ] as const) {
      const words = new RegExp(`the shortfall is ${shortfall}\\.`);
      assert.match((await rehearse(launch)).warnings.join(), words);
      assert.match(await lastLine(launch), last);
      assertCause(await rehearse(launch, ...PAYS), "amount", words);
    }
  });

  await context.test("--pays goes by the balance at the end, in one asset", async () => {
    const extra = await rehearse(await plant("paysFirstRowExtra"), ...PAYS);
    assert.deepEqual([extra.ok, reasonsAndRows(extra.mispaid)], [false, [["left with another balance", [0]]]]);
    const mixed = await rehearse(await plant("paysCoinForOddRows", { coin: 4500n }), ...PAYS);
    assert.deepEqual([mixed.ok, reasonsAndRows(mixed.mispaid)], [false, [["paid in another asset", [1, 3, 5, 7]]]]);
  });

  await context.test("rows that name their token, before the account that --key names", async () => {
    const [first, second] = [await deploy(TOKENS.plain), await deploy(TOKENS.plain)];
    const { account } = CLAIMS[0]!;
    write("tokens.csv", `asset,account,amount\n${first},${account},5\n${second},${account},7\n`);
    const options = "tokens.csv --scheme sorted-pairs --leaf packed --types address,address,uint256 -o tree";
    const address = await deploy(PLANTED.tokenInLeaf, [first, merkle(`build ${options}`)]);
    const call = "claim(address asset,address account,uint256 amount,bytes32[] proof)";
    assertCause(await report(address, call, ...PAYS), "amount", /not every @asset is paid.*--key/);

    merkle(`build ${options} --key account,asset`);
    const { ok, paid } = await report(address, call, ...PAYS);
    assert.deepEqual([ok, paid.flatMap(({ asset, total }) => [asset, total])], [true, [first, "5", second, "7"]]);
    for (const token of [first, second]) {
      const wrong = await deploy(PLANTED.paysOneToken, [token, merkle(`build ${options} --key account,asset`)]);
      assert.equal((await report(wrong, call, ...PAYS)).mispaid[0]!.reason, "paid in another asset");
    }
  });

  await context.test("vesting", async () => {
    assert.match(await lastLine(await plant("notYetVested")), /^ok: .*nobody was paid$/);
    const sound = await plant("vestsEachSecond", { claims: madeUpClaims(1000) });
    assert.match(await lastLine(sound), /^ok: .*replays paid nothing; but 1,000 rows paid too little$/);
    assertCause(await rehearse(await plant("vestsWithoutRecord")), "replay", /pays again/);
    const dust = await plant("paysDustForever", { claims: withAmounts(() => 1e9) });
    assertCause(await rehearse(dust), "replay", /each of 1000 replays/);
  });

  await context.test("a quota", async () => {
    const small = { kind: "erc721", claims: withAmounts(() => 3), funds: 0n } as const;
    assert.match(await lastLine(await plant("quota", small)), /^ok: .*took no row past its amount/);
    assertCause(await rehearse(await plant("quotaOffByOne", small)), "replay", /pays again/);
    const { ok, warnings } = await rehearse(await plant("quota", { claims: withAmounts(() => 5000) }));
    assert.deepEqual([ok, warnings.some((warning) => warning.includes("its limit was not tried"))], [true, true]);

    // The first row's quota is too large to try, which must not end the trial of the others.
    const uneven = await plant("quotaUnrecorded", { claims: withAmounts((row) => (row === 4 ? 10 : 5000)) });
    assert.deepEqual((await rehearse(uneven)).paidTwice, [4]);
  });

  await context.test("ERC-721, without approval and with it", async () => {
    const launch = await plant("sendsNft", { kind: "erc721", claims: withAmounts((row) => row + 1), funds: 0n });
    await launch.send("mint", `0x${"1".padStart(40, "0")}`, 9);
    assertCause(await rehearse(launch), "payment", /^the transfer of id 1 of token .*Error\("not approved"\)/);
    await launch.send("approveAll", launch.address);
    const { ok, mispaid, paid, warnings } = await rehearse(launch);
    assert.deepEqual([ok, mispaid, paid[0]!.total, warnings], [true, [], "9", []]);
  });

  await context.test("a row that pays the token, or the distributor itself", async () => {
    const from = client.account.address;
    for (const later of [0, 1]) {
      const account = getContractAddress({
        from,
        nonce: BigInt((await client.getTransactionCount({ address: from })) + later),
      });
      const claims = CLAIMS.map((claim, row) => (row === 4 ? { ...claim, account } : claim));
      const { ok, warnings } = await rehearse(await plant("sound", { claims }));
      assert.deepEqual(
        [ok, warnings.some((warning) => warning.startsWith("row 4 pays the contract itself"))],
        [true, true],
      );
    }
  });
});
