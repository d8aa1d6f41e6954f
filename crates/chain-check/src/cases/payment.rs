//! Payments, as a token's events report them and as calls ask for them.

use std::fmt;

use alloy_primitives::{Address, B256, Bytes, Log, U256};
use alloy_sol_types::{SolCall, SolEvent, SolInterface, sol};

sol! {
    event Transfer(address indexed from, address indexed to, uint256 amount);
    event TransferSingle(address indexed by, address indexed from, address indexed to, uint256 id, uint256 amount);
    event TransferBatch(address indexed by, address indexed from, address indexed to, uint256[] ids, uint256[] amounts);

    interface Erc20 {
        function transfer(address to, uint256 amount);
        function transferFrom(address from, address to, uint256 amount);
    }
    interface Erc721 {
        function safeTransferFrom(address from, address to, uint256 id);
        function safeTransferFrom(address from, address to, uint256 id, bytes data);
    }
    interface Erc1155 {
        function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes data);
        function balanceOf(address holder, uint256 id) returns (uint256);
    }
    function balanceOf(address holder) returns (uint256);
}

/// What an account can have a balance of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Asset {
    /// An ERC-20, or an ERC-721 whose tokens count as one each.
    Token(Address),
    /// One id of an ERC-1155.
    MultiToken { contract: Address, id: U256 },
    /// The chain's own.
    Coin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Payment {
    pub(crate) asset: Asset,
    /// Zero for a mint.
    pub(crate) from: Address,
    pub(crate) to: Address,
    pub(crate) amount: U256,
    /// Which token of an ERC-721.
    pub(crate) token_id: Option<U256>,
}

impl Asset {
    pub(crate) fn contract(self) -> Option<Address> {
        match self {
            Self::Token(contract) | Self::MultiToken { contract, .. } => Some(contract),
            Self::Coin => None,
        }
    }

    /// The calldata that asks a token for a balance.
    pub(crate) fn balance_call(self, holder: Address) -> Bytes {
        match self {
            Self::MultiToken { id, .. } => Erc1155::balanceOfCall { holder, id }.abi_encode().into(),
            _ => balanceOfCall { holder }.abi_encode().into(),
        }
    }
}

/// It follows an amount: "5 wei".
impl fmt::Display for Asset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Token(contract) => write!(f, "of token {contract}"),
            Self::MultiToken { contract, id } => write!(f, "of id {id} of token {contract}"),
            Self::Coin => f.write_str("wei"),
        }
    }
}

impl Payment {
    pub(crate) fn new(asset: Asset, from: Address, to: Address, amount: U256) -> Self {
        Self { asset, from, to, amount, token_id: None }
    }

    fn of_one_token(contract: Address, from: Address, to: Address, id: U256) -> Self {
        Self { asset: Asset::Token(contract), from, to, amount: U256::ONE, token_id: Some(id) }
    }

    /// What an event of ERC-20, ERC-721 or ERC-1155 reports. Any other event reports nothing.
    pub(crate) fn reported_by(log: &Log) -> Vec<Self> {
        let contract = log.address;
        let multi_token = |from, to, id, amount| Self::new(Asset::MultiToken { contract, id }, from, to, amount);
        match log.topics().split_first() {
            Some((&Transfer::SIGNATURE_HASH, indexed)) => Self::of_transfer(contract, indexed, &log.data.data),
            Some((&TransferSingle::SIGNATURE_HASH, _)) => match TransferSingle::decode_log_data(log) {
                Ok(event) => vec![multi_token(event.from, event.to, event.id, event.amount)],
                Err(_) => Vec::new(),
            },
            Some((&TransferBatch::SIGNATURE_HASH, _)) => match TransferBatch::decode_log_data(log) {
                Ok(TransferBatch { from, to, ids, amounts, .. }) => {
                    ids.into_iter().zip(amounts).map(|(id, amount)| multi_token(from, to, id, amount)).collect()
                }
                Err(_) => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// ERC-721's event is ERC-20's with all three fields indexed. Some old tokens index none.
    fn of_transfer(contract: Address, indexed: &[B256], data: &[u8]) -> Vec<Self> {
        let mut fields = indexed.iter().copied().chain(data.as_chunks().0.iter().map(B256::from));
        let (Some(from), Some(to), Some(number)) = (fields.next(), fields.next(), fields.next()) else {
            return Vec::new();
        };
        let (from, to) = (Address::from_word(from), Address::from_word(to));
        if indexed.len() == 3 {
            vec![Self::of_one_token(contract, from, to, number.into())]
        } else {
            vec![Self::new(Asset::Token(contract), from, to, number.into())]
        }
    }

    /// What a call to one of the standards' transfer functions asks for. ERC-721's `transferFrom` cannot be told
    /// from ERC-20's, so its id is read as an amount.
    pub(crate) fn asked_by(caller: Address, contract: Address, calldata: &[u8]) -> Option<Self> {
        let token = Asset::Token(contract);
        let selector = *calldata.first_chunk()?;
        if Erc20::Erc20Calls::valid_selector(selector) {
            return Some(match Erc20::Erc20Calls::abi_decode(calldata).ok()? {
                Erc20::Erc20Calls::transfer(call) => Self::new(token, caller, call.to, call.amount),
                Erc20::Erc20Calls::transferFrom(call) => Self::new(token, call.from, call.to, call.amount),
            });
        }
        if Erc721::Erc721Calls::valid_selector(selector) {
            // Both forms start with the same three parameters.
            let call = Erc721::safeTransferFrom_0Call::abi_decode_raw(&calldata[4..]).ok()?;
            return Some(Self::of_one_token(contract, call.from, call.to, call.id));
        }
        let call = Erc1155::safeTransferFromCall::abi_decode(calldata).ok()?;
        Some(Self::new(Asset::MultiToken { contract, id: call.id }, call.from, call.to, call.amount))
    }
}

#[cfg(test)]
mod tests {
    use alloy_primitives::keccak256;

    use super::*;

    #[test]
    fn each_standard_reports_its_amounts() {
        let transfer = "Transfer(address,address,uint256)";
        let single = "TransferSingle(address,address,address,uint256,uint256)";
        let batch = "TransferBatch(address,address,address,uint256[],uint256[])";
        for (event, topics, data, amounts) in [
            (transfer, &[1_u8, 2][..], &[5_u8][..], &[5_u8][..]),
            (transfer, &[], &[1, 2, 5], &[5]),
            (transfer, &[1, 2, 5], &[], &[1]),
            (transfer, &[1, 2], &[], &[]),
            ("Approval(address,address,uint256)", &[1, 2], &[5], &[]),
            (single, &[9, 1, 2], &[7, 5], &[5]),
            // Two offsets, then the ids and the amounts, each after its length.
            (batch, &[9, 1, 2], &[64, 160, 2, 7, 8, 2, 5, 6], &[5, 6]),
        ] {
            let topics = [keccak256(event)].into_iter().chain(topics.iter().copied().map(B256::with_last_byte));
            let data: Vec<u8> = data.iter().copied().flat_map(B256::with_last_byte).collect();
            let payments = Payment::reported_by(&Log::new_unchecked(Address::ZERO, topics.collect(), data.into()));

            let found: Vec<_> = payments.iter().map(|it| (it.from[19], it.to[19], it.amount.to::<u8>())).collect();
            assert_eq!(found, amounts.iter().map(|&amount| (1, 2, amount)).collect::<Vec<_>>(), "{event}");
        }
    }
}
