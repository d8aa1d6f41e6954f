// Tokens, each with a habit that real ones have. Anyone may mint them.

import { compileNamed } from "./planted.js";

const SOUND = {
  check: "require(balanceOf[msg.sender] >= amount);",
  arrives: "amount",
  event: "emit Transfer(msg.sender, to, amount);",
};

const erc20 = (parts: Partial<typeof SOUND>) => {
  const { check, arrives, event } = { ...SOUND, ...parts };
  return `contract Token {
    event Transfer(address indexed from, address indexed to, uint256 amount);
    mapping(address => uint256) public balanceOf;

    function mint(address to, uint256 amount) external {
        balanceOf[to] += amount;
        emit Transfer(address(0), to, amount);
    }

    function transfer(address to, uint256 amount) external returns (bool) {
        ${check}
        balanceOf[msg.sender] -= amount;
        balanceOf[to] += ${arrives};
        ${event}
        return true;
    }
}`;
};

const ERC721 = `contract Token {
    event Transfer(address indexed from, address indexed to, uint256 indexed id);
    mapping(address => uint256) public balanceOf;
    mapping(uint256 => address) public ownerOf;
    mapping(address => bool) public isOperator;
    uint256 minted;

    function approveAll(address operator) external { isOperator[operator] = true; }

    function mint(address to, uint256 count) external {
        for (; count > 0; --count) move(address(0), to, ++minted);
    }

    function transferFrom(address from, address to, uint256 id) external {
        require(isOperator[msg.sender] && ownerOf[id] == from, "not approved");
        balanceOf[from] -= 1;
        move(from, to, id);
    }

    function move(address from, address to, uint256 id) private {
        (ownerOf[id], balanceOf[to]) = (to, balanceOf[to] + 1);
        emit Transfer(from, to, id);
    }
}`;

const ERC1155 = `contract Token {
    event TransferSingle(address indexed by, address indexed from, address indexed to, uint256 id, uint256 amount);
    mapping(address => mapping(uint256 => uint256)) public balanceOf;

    function mint(address to, uint256 amount) external { balanceOf[to][7] += amount; }

    function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes calldata) external {
        balanceOf[from][id] -= amount;
        balanceOf[to][id] += amount;
        emit TransferSingle(msg.sender, from, to, id, amount);
    }
}`;

export const compileTokens = () =>
  compileNamed({
    plain: erc20({}),
    answersFalse: erc20({ check: "if (balanceOf[msg.sender] < amount) return false;" }),
    // Its event shows the whole amount.
    takesFee: erc20({ arrives: "amount - amount / 100" }),
    logsNothing: erc20({ event: "" }),
    erc721: ERC721,
    erc1155: ERC1155,
  });
