//! Sends one transaction on revm, and says what it did.

use std::mem;

use alloy_primitives::{Address, Bytes, TxKind, U256};
use anyhow::{Result, bail};
use revm::{
    Context, Database, InspectEvm, MainBuilder, MainnetEvm,
    context::{
        ContextTr, TxEnv,
        result::{EVMError, ExecutionResult},
    },
    handler::MainnetContext,
    state::EvmState,
};

use super::{
    hashing::Hashing,
    inspector::{FailedCall, Watcher},
    rules::Rules,
    state::State,
};
use crate::cases::{
    message::{Message, Outcome, Revert, TRANSACTION_GAS},
    payment::{Asset, Payment},
    plan::NOBODY,
    step::StepTransaction,
};

/// A deployment may take a whole block.
const STEP_GAS: u64 = 60_000_000;

/// Far more than a token needs to state a balance.
const QUESTION_GAS: u64 = 1_000_000;

pub(crate) struct Machine(MainnetEvm<MainnetContext<State>, Watcher>);

/// What a transaction did. It changes the fork only once it is [committed](Machine::commit).
pub(crate) struct Receipt {
    pub(crate) outcome: Outcome,
    pub(crate) gas: u64,
    pub(crate) created: Option<Address>,
    /// Those that stand, in order, starting with the coin that the transaction itself brought.
    pub(crate) payments: Vec<Payment>,
    /// In the order in which they ended, so the innermost of nested calls is first.
    pub(crate) failed_calls: Vec<FailedCall>,
    changes: EvmState,
}

/// A word of storage that a transaction changed.
pub(crate) struct Write {
    pub(crate) before: U256,
    pub(crate) after: U256,
}

impl Machine {
    pub(super) fn new(rules: &Rules, state: State) -> Self {
        let mut context: MainnetContext<State> = Context::new(state, rules.hardfork);
        context.block = rules.block.clone();

        let config = &mut context.cfg;
        config.chain_id = rules.chain_id;
        // Gas is free, and all transactions share one block.
        config.disable_base_fee = true;
        config.disable_block_gas_limit = true;
        config.tx_gas_limit_cap = Some(STEP_GAS);
        // Nothing is signed, and a contract such as a Safe may be the sender.
        config.disable_nonce_check = true;
        config.disable_eip3607 = true;
        Self(context.build_mainnet_with_inspector(Watcher::default()))
    }

    pub(super) fn state(&mut self) -> &mut State {
        self.0.ctx.db_mut()
    }

    pub(super) fn clock(&mut self) -> &mut U256 {
        &mut self.0.ctx.block.timestamp
    }

    /// Undoes all that `work` commits.
    pub(crate) fn undoing<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.state().push_layer();
        let result = work(self);
        self.state().drop_layer();
        result
    }

    /// The sender is first given the coin that it sends.
    pub(crate) fn run(&mut self, message: &Message) -> Result<Receipt> {
        let Message { from, to, value, data } = message.clone();
        if !value.is_zero() {
            self.state().give(from, value)?;
        }
        self.transact(from, to.into(), value, data, TRANSACTION_GAS)
    }

    /// As [`run`](Self::run), with what the contract hashed and compared.
    pub(crate) fn trace(&mut self, message: &Message) -> Result<(Receipt, Hashing)> {
        self.0.inspector.hashing = Some(Hashing::of_call(&message.data));
        let receipt = self.run(message);
        let hashing = self.0.inspector.hashing.take().unwrap_or_default();
        Ok((receipt?, hashing))
    }

    /// The sender must have the coin that it sends.
    pub(crate) fn run_step(&mut self, step: &StepTransaction) -> Result<Receipt> {
        self.transact(step.from, step.to, step.value, step.data.clone(), STEP_GAS)
    }

    pub(crate) fn commit(&mut self, receipt: &mut Receipt) -> Result<()> {
        Ok(self.state().commit(mem::take(&mut receipt.changes))?)
    }

    /// Calls a function that gives one word. `None` if it does not.
    pub(crate) fn ask(&mut self, contract: Address, calldata: Bytes) -> Result<Option<U256>> {
        let output = self.transact(NOBODY, contract.into(), U256::ZERO, calldata, QUESTION_GAS)?.outcome;
        Ok(output.ok().and_then(|output| output.first_chunk::<32>().copied()).map(U256::from_be_bytes))
    }

    /// `None` if the token will not say.
    pub(crate) fn balance(&mut self, asset: Asset, holder: Address) -> Result<Option<U256>> {
        match asset.contract() {
            Some(token) => self.ask(token, asset.balance_call(holder)),
            None => Ok(Some(self.state().basic(holder)?.unwrap_or_default().balance)),
        }
    }

    pub(crate) fn has_code(&mut self, address: Address) -> Result<bool> {
        Ok(self.state().basic(address)?.is_some_and(|account| !account.is_empty_code_hash()))
    }

    fn transact(&mut self, caller: Address, kind: TxKind, value: U256, data: Bytes, gas_limit: u64) -> Result<Receipt> {
        let transaction = TxEnv { caller, kind, value, data, gas_limit, chain_id: None, ..TxEnv::default() };
        let ended = self.0.inspect_tx(transaction);
        let (payments, failed_calls) = self.0.inspector.finish();
        let (result, changes) = match ended {
            Ok(ended) => (ended.result, ended.state),
            Err(EVMError::Database(error)) => return Err(error.into()),
            Err(error) => bail!("no chain would take the transaction: {error}"),
        };

        let (gas, created) = (result.tx_gas_used(), result.created_address());
        let outcome = match result {
            ExecutionResult::Success { output, .. } => Ok(output.into_data()),
            ExecutionResult::Revert { output, .. } => Err(Revert { data: output, message: "reverted".to_owned() }),
            ExecutionResult::Halt { reason, .. } => Err(Revert { data: Bytes::new(), message: reason.to_string() }),
        };
        Ok(Receipt { outcome, gas, created, payments, failed_calls, changes })
    }
}

impl Receipt {
    /// The words of storage that it changed. Committing it empties this.
    pub(crate) fn writes(&self) -> impl Iterator<Item = Write> {
        let words = self.changes.values().flat_map(|account| account.changed_storage_slots());
        words.map(|(_, word)| Write { before: word.original_value, after: word.present_value })
    }
}
