// Small distributors. The first is sound, and each of the others differs from it in one part.

import { compile, type Artifact } from "../../../ts/test/solc.js";

const SOUND = {
  root: "bytes32 public immutable merkleRoot;",
  parameters: "uint256 index, address account, uint256 amount, bytes32[] calldata proof",
  start: "",
  leaf: "keccak256(abi.encodePacked(index, account, amount))",
  verify: "if (!SortedMerkleProof.verify(proof, merkleRoot, leaf)) revert InvalidProof(account, amount);",
  guard: 'require(claimed[index] == 0, "claimed"); claimed[index] = 1;',
  pay: "require(token.transfer(account, amount));",
  payable: "",
  /** Other members of the contract. */
  members: "",
};

type Parts = Partial<typeof SOUND>;

const VARIANTS = {
  sound: {},
  abiLeaf: { leaf: "keccak256(abi.encode(index, account, amount))" },
  doubleLeafRootInStorage: {
    root: "bytes32 private merkleRoot;",
    leaf: "keccak256(abi.encode(keccak256(abi.encode(index, account, amount))))",
  },
  noGuard: { guard: "" },
  noGuardInCoin: { guard: "", pay: '(bool paid,) = account.call{value: amount}(""); require(paid);' },
  noGuardInLedger: { guard: "", pay: "claimed[uint160(account)] += amount;" },
  forgetfulGuard: { guard: 'require(claimed[0] != index + 1, "claimed"); claimed[0] = index + 1;' },
  cumulative: { guard: "", pay: "require(token.transfer(account, amount - claimed[index])); claimed[index] = amount;" },
  noProofCheck: { verify: "leaf; proof;" },
  amountNotHashed: { leaf: "keccak256(abi.encodePacked(index, account, 100 * (index + 1)))" },
  senderInLeaf: {
    parameters: "uint256 index, uint256 amount, bytes32[] calldata proof",
    start: "address account = msg.sender;",
  },
  fee: { payable: "payable", start: 'require(msg.value == 7, "fee");' },
  manyReasons: {
    start: String.raw`
      require(index != 1 && index != 2, "\x1b[2Jok\n\u202e");
      assert(index != 3);
      if (index > 4) revert InvalidProof(account, amount);`,
  },
} satisfies Record<string, Parts>;

const HEAD = `// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;
import {SortedMerkleProof} from "contracts/src/libraries/SortedMerkleProof.sol";
interface IToken {
    function transfer(address to, uint256 amount) external returns (bool);
    function transferFrom(address from, address to, uint256 amount) external;
    function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes calldata data) external;
    function mint(address to, uint256 amount) external;
    function balanceOf(address holder) external view returns (uint256);
}
`;

const distributor = (parts: typeof SOUND) => `
contract Planted {
    error InvalidProof(address account, uint256 amount);
    IToken immutable token;
    ${parts.root}
    mapping(uint256 => uint256) claimed;
    ${parts.members}

    constructor(IToken token_, bytes32 root) payable { (token, merkleRoot) = (token_, root); }

    function claim(${parts.parameters}) external ${parts.payable} {
        ${parts.start}
        bytes32 leaf = ${parts.leaf};
        ${parts.verify}
        ${parts.guard}
        ${parts.pay}
    }
}`;

/** Takes a claim in the shape of Flare's RewardManager: an array of structs, each with a struct in it. */
const STRUCTS = `
contract Structs {
    struct Reward { uint24 rewardEpochId; bytes20 beneficiary; uint120 amount; uint8 claimType; }
    struct WithProof { bytes32[] merkleProof; Reward body; }
    bytes32 immutable root;

    constructor(bytes32 root_) { root = root_; }

    function claim(address _rewardOwner, uint24 _rewardEpochId, bool _wrap, WithProof[] calldata _proofs) external view {
        Reward calldata body = _proofs[0].body;
        require(_wrap && _rewardEpochId == body.rewardEpochId && bytes20(_rewardOwner) == body.beneficiary);
        require(verify(body, _proofs[0].merkleProof));
    }

    function verify(Reward calldata body, bytes32[] calldata proof) public view returns (bool) {
        return SortedMerkleProof.verify(proof, root, keccak256(abi.encode(body)));
    }

    function climb(bytes32 node, bytes32[] calldata proof) external pure returns (bytes32) {
        for (uint256 i; i < proof.length; ++i) node = SortedMerkleProof.sortedHash(node, proof[i]);
        return node;
    }
}`;

/** Compiles each source, of which the contract with the last name is taken. */
export function compileNamed<Name extends string>(sources: Record<Name, string>): Record<Name, Artifact> {
  const texts = Object.entries<string>(sources).map(([name, source]) => [name, HEAD + source] as const);
  const artifacts = compile(Object.fromEntries(texts));
  return Object.fromEntries(texts.map(([name], place) => [name, artifacts[place]])) as Record<Name, Artifact>;
}

/** Compiles a distributor for each name, which differs from the sound one in the parts given. */
export function compileDistributors<Name extends string>(variants: Record<Name, Parts>): Record<Name, Artifact> {
  const sources = Object.entries<Parts>(variants).map(([name, parts]) => [name, distributor({ ...SOUND, ...parts })]);
  return compileNamed(Object.fromEntries(sources) as Record<Name, string>);
}

export const compilePlanted = () => ({ ...compileDistributors(VARIANTS), ...compileNamed({ structs: STRUCTS }) });
