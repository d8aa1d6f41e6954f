//! The fork's accounts and storage: what the node has said, under layers of changes that can be dropped.

use std::{error, fmt, mem};

use alloy_primitives::{
    Address, B256, U256, keccak256,
    map::{HashMap, HashSet},
};
use revm::{
    Database,
    bytecode::Bytecode,
    database_interface::DBErrorMarker,
    primitives::KECCAK_EMPTY,
    state::{AccountInfo, EvmState},
};

use crate::node::remote::{Fact, Read};

/// How many words a rehearsal may read and write: this many, and [`WORDS_PER_ROW`] more for each row. An account
/// counts as one word, and code by its length. A claim of Uniswap's takes two.
const WORDS_TO_START: u64 = 100_000;
const WORDS_PER_ROW: u64 = 200;

pub(super) struct State {
    from_node: Layer,
    /// From the oldest.
    changes: Vec<Layer>,
    block_hashes: HashMap<u64, B256>,
    /// Each piece of code once, by its hash.
    code: HashMap<B256, Bytecode>,
    code_words: u64,
    guesses: HashSet<Read>,
    most_words: u64,
    /// The number that contracts see, which on Arbitrum is not the node's.
    block_number: u64,
    node_block: u64,
}

#[derive(Default)]
struct Layer {
    accounts: HashMap<Address, Account>,
    words: HashMap<(Address, U256), U256>,
    /// Contracts that were created in this layer. The layers under it know nothing of their storage.
    created: HashSet<Address>,
}

#[derive(Clone, Copy, PartialEq)]
struct Account {
    balance: U256,
    nonce: u64,
    code_hash: B256,
}

const EMPTY_ACCOUNT: Account = Account { balance: U256::ZERO, nonce: 0, code_hash: KECCAK_EMPTY };

/// The contract has used more state than a rehearsal allows.
#[derive(Debug)]
pub(super) struct TooMuchState {
    most_words: u64,
}

impl State {
    pub(super) fn new(row_count: u64, block_number: u64, node_block: u64) -> Self {
        Self {
            from_node: Layer::default(),
            changes: Vec::new(),
            block_hashes: HashMap::default(),
            code: HashMap::from_iter([(KECCAK_EMPTY, Bytecode::default())]),
            code_words: 0,
            guesses: HashSet::default(),
            most_words: WORDS_PER_ROW.saturating_mul(row_count).saturating_add(WORDS_TO_START),
            block_number,
            node_block,
        }
    }

    pub(super) fn push_layer(&mut self) {
        self.changes.push(Layer::default());
    }

    pub(super) fn drop_layer(&mut self) {
        self.changes.pop();
    }

    /// Makes the top layer a part of the one under it.
    pub(super) fn merge_layer(&mut self) {
        if let [.., under, top] = &mut self.changes[..] {
            under.accounts.extend(top.accounts.drain());
            under.words.extend(top.words.drain());
            under.created.extend(top.created.drain());
            self.changes.pop();
        }
    }

    /// Writes a transaction's changes to the top layer.
    pub(super) fn commit(&mut self, changes: EvmState) -> Result<(), TooMuchState> {
        for (address, account) in changes.into_iter().filter(|(_, account)| account.is_touched()) {
            if account.is_selfdestructed() {
                self.top().accounts.insert(address, EMPTY_ACCOUNT);
                continue;
            }
            let AccountInfo { balance, nonce, code_hash, ref code, .. } = account.info;
            if account.is_created() {
                self.top().created.insert(address);
                self.add_code(code_hash, || code.clone().unwrap_or_default());
            }
            let top = self.top();
            top.accounts.insert(address, Account { balance, nonce, code_hash });
            for (&slot, word) in account.changed_storage_slots() {
                top.words.insert((address, slot), word.present_value);
            }
        }
        self.check_size()
    }

    /// Adds to an account's coin.
    pub(super) fn give(&mut self, address: Address, wei: U256) -> Result<(), TooMuchState> {
        let mut account = self.account(address)?;
        account.balance = account.balance.saturating_add(wei);
        self.top().accounts.insert(address, account);
        Ok(())
    }

    /// What has been guessed since the last call.
    pub(super) fn take_guesses(&mut self) -> Result<Vec<Read>, TooMuchState> {
        self.check_size()?;
        Ok(mem::take(&mut self.guesses).into_iter().collect())
    }

    /// Takes in the node's answers, and says whether each is what was guessed.
    pub(super) fn learn(&mut self, facts: Vec<Fact>) -> bool {
        let mut all_as_guessed = true;
        for fact in facts {
            match fact {
                Fact::Account { address, balance, nonce, code } => {
                    let account = Account { balance, nonce, code_hash: keccak256(&code) };
                    // Code that only looks like an EIP-7702 delegation runs as it is, and fails.
                    self.add_code(account.code_hash, || {
                        Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code))
                    });
                    self.from_node.accounts.insert(address, account);
                    all_as_guessed &= account == EMPTY_ACCOUNT;
                }
                Fact::Word { contract, slot, value } => {
                    self.from_node.words.insert((contract, slot), value);
                    all_as_guessed &= value.is_zero();
                }
                Fact::BlockHash { number, hash } => {
                    self.block_hashes.insert(number, hash);
                    all_as_guessed &= hash.is_zero();
                }
            }
        }
        all_as_guessed
    }

    fn top(&mut self) -> &mut Layer {
        self.changes.last_mut().expect("work runs in a layer of its own")
    }

    /// From the newest.
    fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.changes.iter().rev().chain([&self.from_node])
    }

    fn account(&mut self, address: Address) -> Result<Account, TooMuchState> {
        let known = self.layers().find_map(|layer| layer.accounts.get(&address)).copied();
        known.map_or_else(|| self.guess(Read::Account(address), EMPTY_ACCOUNT), Ok)
    }

    fn add_code(&mut self, hash: B256, code: impl FnOnce() -> Bytecode) {
        self.code.entry(hash).or_insert_with(|| {
            let code = code();
            self.code_words += code.len().div_ceil(32) as u64;
            code
        });
    }

    fn guess<T>(&mut self, read: Read, empty: T) -> Result<T, TooMuchState> {
        self.guesses.insert(read);
        self.check_size().map(|()| empty)
    }

    fn check_size(&self) -> Result<(), TooMuchState> {
        let in_layers: usize = self.layers().map(|layer| layer.accounts.len() + layer.words.len()).sum();
        let words = (in_layers + self.guesses.len()) as u64 + self.code_words;
        if words > self.most_words { Err(TooMuchState { most_words: self.most_words }) } else { Ok(()) }
    }
}

impl Database for State {
    type Error = TooMuchState;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, TooMuchState> {
        let account = self.account(address)?;
        if account == EMPTY_ACCOUNT {
            return Ok(None);
        }
        let code = self.code_by_hash(account.code_hash)?;
        Ok(Some(AccountInfo::new(account.balance, account.nonce, account.code_hash, code)))
    }

    fn code_by_hash(&mut self, code_hash: B256) -> Result<Bytecode, TooMuchState> {
        Ok(self.code[&code_hash].clone())
    }

    fn storage(&mut self, contract: Address, slot: U256) -> Result<U256, TooMuchState> {
        for layer in self.layers() {
            if let Some(&value) = layer.words.get(&(contract, slot)) {
                return Ok(value);
            }
            if layer.created.contains(&contract) {
                return Ok(U256::ZERO);
            }
        }
        self.guess(Read::Word { contract, slot }, U256::ZERO)
    }

    /// revm asks only for one of the 256 blocks before its own.
    fn block_hash(&mut self, number: u64) -> Result<B256, TooMuchState> {
        let blocks_before_last = self.block_number - 1 - number;
        let number = self.node_block.saturating_sub(blocks_before_last);
        match self.block_hashes.get(&number) {
            Some(&hash) => Ok(hash),
            None => self.guess(Read::BlockHash { number }, B256::ZERO),
        }
    }
}

impl fmt::Display for TooMuchState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the contract reads and writes over {} words, which is past a rehearsal's limit", self.most_words)
    }
}

impl error::Error for TooMuchState {}

impl DBErrorMarker for TooMuchState {}
