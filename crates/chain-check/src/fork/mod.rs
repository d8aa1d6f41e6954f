//! An EVM in this process, over the state of the user's node at one block. Anyone can send to it without a key.
//!
//! Reading the node one word at a time would cost a round trip for each claim. So work runs on *guesses*: whatever
//! has not been read yet is taken to be empty. The guesses are then read from the node in batches, and the work is
//! run again if any was wrong. Only [`Fork::keep`] and [`Fork::try_out`] hand out the [`Machine`], so nothing
//! that rests on a guess can reach a verdict.
//!
//! ```text
//! machine      sends one transaction, on revm
//! inspector    watches it for payments
//! hashing      watches it check a proof
//! state        what the node has said, under layers of changes
//! rules        the chain's hardfork and block, as revm wants them
//! ```

pub(crate) mod hashing;
pub(crate) mod inspector;
pub(crate) mod machine;
mod rules;
mod state;

use alloy_primitives::U256;
use anyhow::{Context, Result, bail};

use crate::{
    cases::message::{Message, Outcome},
    node::remote::Remote,
};
use machine::Machine;
use rules::Rules;
use state::State;

/// How often the same work may be run. Each round follows one more read that depends on the one before it.
const MOST_ROUNDS: usize = 200;

pub(crate) struct Fork<'a> {
    pub(crate) remote: &'a Remote,
    machine: Machine,
    pub(crate) chain_id: u64,
    /// What could not be learnt of the chain's rules.
    pub(crate) warning: Option<String>,
}

impl<'a> Fork<'a> {
    /// What it may read and write grows with `row_count`.
    pub(crate) fn of(remote: &'a Remote, row_count: u64) -> Result<Self> {
        let rules = Rules::of(remote)?;
        let state = State::new(row_count, rules.block.number.to(), remote.block);
        Ok(Self { remote, machine: Machine::new(&rules, state), chain_id: rules.chain_id, warning: rules.warning })
    }

    /// Does `work`, and keeps its changes. It may be run several times, so it must change nothing but the machine.
    pub(crate) fn keep<T>(&mut self, mut work: impl FnMut(&mut Machine) -> Result<T>) -> Result<T> {
        for _ in 0..MOST_ROUNDS {
            self.machine.state().push_layer();
            // Even an error may come from a wrong guess.
            let result = work(&mut self.machine);

            let guesses = self.machine.state().take_guesses()?;
            let facts = self.remote.read_all(&guesses).context("the fork lacks state")?;
            if self.machine.state().learn(facts) {
                self.machine.state().merge_layer();
                return result;
            }
            self.machine.state().drop_layer();
        }
        bail!(
            "the contract makes over {MOST_ROUNDS} reads that each depend on the last, which is past a rehearsal's limit"
        )
    }

    /// As [`keep`](Self::keep), but the changes are undone.
    pub(crate) fn try_out<T>(&mut self, mut work: impl FnMut(&mut Machine) -> Result<T>) -> Result<T> {
        self.keep(|machine| machine.undoing(&mut work))
    }

    /// Makes each call with nothing before it, as `eth_call` does.
    pub(crate) fn call_each(&mut self, messages: &[Message]) -> Result<Vec<Outcome>> {
        self.try_out(|machine| messages.iter().map(|message| Ok(machine.run(message)?.outcome)).collect())
    }

    /// Undoes all that `work` keeps.
    pub(crate) fn undoing<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.machine.state().push_layer();
        let result = work(self);
        self.machine.state().drop_layer();
        result
    }

    /// In Unix time. It moves only when it is set.
    pub(crate) fn clock(&mut self) -> &mut U256 {
        self.machine.clock()
    }
}
