//! Sends cases to the chain in batches, and keeps the score.

use std::{collections::HashMap, mem};

use alloy_primitives::{B256, Bytes};
use alloy_sol_types::SolCall;
use anyhow::{Context, Result, bail, ensure};

use crate::{
    cases::{
        case::{Answer, Call, Case, Intent, Subject},
        contracts::{Batch, Contract, EMBEDDED},
    },
    findings::{Mismatch, Report},
    node::{
        chain::{Chain, Installed},
        rpc::Refused,
    },
};

/// With the contracts' code and in hex, a request stays under 400 kB. Hosted nodes commonly allow 1 MB.
const BATCH_BYTES: usize = 128 * 1024;

/// A call's offset, length and padding in the batch.
const BYTES_PER_CALL: usize = 96;

pub(crate) struct Checker<'a> {
    chain: &'a Chain,
    code: HashMap<Contract, Bytes>,
    installed: HashMap<Contract, Installed>,
    queued: Vec<Case>,
    queued_bytes: usize,
    /// Halved whenever the node refuses a batch.
    batch_bytes: usize,
    pub(crate) report: Report,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(chain: &'a Chain, peers: Option<Bytes>) -> Self {
        let mut code = EMBEDDED.code.clone();
        if let Some(peers) = peers {
            code.insert(Contract::Peers, peers);
        }
        Self {
            chain,
            code,
            installed: HashMap::new(),
            queued: Vec::new(),
            queued_bytes: 0,
            batch_bytes: BATCH_BYTES,
            report: Report::new(),
        }
    }

    pub(crate) fn has_peers(&self) -> bool {
        self.code.contains_key(&Contract::Peers)
    }

    pub(crate) fn sends_transactions(&self) -> bool {
        self.chain.sends_transactions()
    }

    /// Runs `cases`, and counts what they queue in a line of the report.
    pub(crate) fn section<T>(&mut self, name: &'static str, cases: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.report.begin(name);
        let result = cases(self)?;
        self.flush()?;
        Ok(result)
    }

    pub(crate) fn queue(&mut self, case: Case) -> Result<()> {
        self.queued_bytes += case.call.calldata.len() + BYTES_PER_CALL;
        self.queued.push(case);
        if self.queued_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let mut cases = mem::take(&mut self.queued);
        self.queued_bytes = 0;
        cases.sort_by_key(|case| case.call.contract as u8);
        self.run(&cases).map(drop)
    }

    /// Checks `cases` now, and gives the execution gas of each.
    pub(crate) fn run(&mut self, mut cases: &[Case]) -> Result<Vec<u64>> {
        let mut gas = Vec::new();
        while !cases.is_empty() {
            let batch = first_batch(cases, self.batch_bytes);
            let replies = match self.ask(batch) {
                Ok(replies) => replies,
                Err(error) if error.is::<Refused>() && batch.len() > 1 => {
                    self.batch_bytes /= 2;
                    continue;
                }
                Err(error) => return Err(error),
            };
            for (case, reply) in cases.iter().zip(&replies) {
                self.judge(case, case.read(reply));
                gas.push(reply.gasUsed.saturating_to());
            }
            cases = &cases[replies.len()..];
        }
        Ok(gas)
    }

    /// The replies to as many of `batch` as the node has gas for, which is at least one.
    fn ask(&mut self, batch: &[Case]) -> Result<Vec<Batch::Reply>> {
        let first = &batch[0].call;
        let (runner, target) = (self.install(Contract::Batch)?, self.install(first.contract)?);
        let calls = batch.iter().map(|case| case.call.calldata.clone().into()).collect();
        let output =
            self.chain.call(&[&runner, &target], Batch::runCall { target: target.address, calls }.abi_encode())?;

        let Batch::runReturn { answered, mut replies } =
            Batch::runCall::abi_decode_returns(&output).context("the node's answer is not the contract's")?;
        ensure!(replies.len() == batch.len(), "the node gave {} answers to {} calls", replies.len(), batch.len());
        if answered.is_zero() {
            // An unknown instruction burns all the gas too.
            self.chain.require_cancun()?;
            bail!("{} ran out of gas; is the node's cap on eth_call low?", first.signature);
        }
        replies.truncate(answered.saturating_to());
        Ok(replies)
    }

    /// Makes one call that returns a root for each of `expected`, and compares them.
    pub(crate) fn compare_roots<C>(&mut self, contract: Contract, call: C, expected: Vec<(Subject, B256)>) -> Result<()>
    where
        C: SolCall<Return = Vec<B256>>,
    {
        let roots = self.call(contract, &call)?;
        ensure!(roots.len() == expected.len(), "the node gave {} roots for {} changes", roots.len(), expected.len());
        let call = Call { contract, signature: C::SIGNATURE.to_owned(), calldata: Vec::new() };
        for ((subject, rust), solidity) in expected.into_iter().zip(roots) {
            self.judge(&Case::hash(subject, call.clone(), rust), Answer::Hash(solidity));
        }
        Ok(())
    }

    /// One `eth_call`, outside any batch, so that it may write to storage.
    pub(crate) fn call<C: SolCall>(&mut self, contract: Contract, call: &C) -> Result<C::Return> {
        let output = self.chain.call(&[&self.install(contract)?], call.abi_encode())?;
        C::abi_decode_returns(&output).context("the node's answer is not the contract's")
    }

    /// Sends `call` as a transaction, and gives the gas on its receipt.
    pub(crate) fn transact(&mut self, call: &Call) -> Result<u64> {
        self.chain.transact(&self.install(call.contract)?, call.calldata.clone())
    }

    fn install(&mut self, contract: Contract) -> Result<Installed> {
        if !self.installed.contains_key(&contract) {
            let code = self.code.get(&contract).with_context(|| format!("there is no code for {contract:?}"))?;
            self.installed.insert(contract, self.chain.install(code)?);
        }
        Ok(self.installed[&contract].clone())
    }

    fn judge(&mut self, case: &Case, solidity: Answer) {
        if case.intent.is_met(case.rust, solidity) {
            let tally = self.report.tally();
            match case.intent {
                Intent::Honest => tally.accepted += 1,
                Intent::Forged(_) => tally.rejected += 1,
                Intent::InnerNode => tally.inner_nodes += 1,
                Intent::SameHash => tally.matched += 1,
            }
        } else {
            self.report.add_mismatch(Mismatch::new(case, solidity));
        }
    }
}

/// The longest start of `cases` that goes to one contract, and overshoots `limit` by at most one case.
fn first_batch(cases: &[Case], limit: usize) -> &[Case] {
    let mut bytes = 0;
    for (place, case) in cases.iter().enumerate() {
        if bytes > limit || case.call.contract != cases[0].call.contract {
            return &cases[..place];
        }
        bytes += case.call.calldata.len() + BYTES_PER_CALL;
    }
    cases
}
