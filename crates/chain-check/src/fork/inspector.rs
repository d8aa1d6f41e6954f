//! Watches a transaction for the payments that it makes, and for the calls that fail.

use std::mem;

use alloy_primitives::{Address, B256, Bytes, Log, U256, hex};
use revm::{
    Inspector,
    context::ContextTr,
    interpreter::{CallInputs, CallOutcome, CreateInputs, CreateOutcome, Interpreter},
};

use super::hashing::Hashing;
use crate::cases::{
    message::Revert,
    payment::{Asset, Payment},
    reasons::Judge,
};

/// Gas bounds the payments of a transaction, but failed calls are cheap. Of those that are payments, and of the
/// others, this many are kept.
const MOST_FAILED_CALLS: usize = 16;

/// How much is kept of a failed call's input and output.
const LONGEST_DATA: usize = 1024;

#[derive(Default)]
pub(super) struct Watcher {
    payments: Vec<Payment>,
    failed_calls: Vec<FailedCall>,
    /// The calls and creations that have not ended, from the outermost.
    frames: Vec<Frame>,
    /// Only when it is asked for, as it looks at every instruction.
    pub(super) hashing: Option<Hashing>,
}

struct Frame {
    /// How many payments and failed calls came before it.
    first_payment: usize,
    first_failed_call: usize,
    /// The start of its calldata. Empty for a creation or a staticcall.
    calldata: Bytes,
}

#[derive(Clone)]
pub(crate) struct FailedCall {
    pub(crate) to: Address,
    pub(crate) calldata: Bytes,
    /// What it was to pay, if it only sent coin, or called a standard's transfer function.
    pub(crate) payment: Option<Payment>,
    pub(crate) failure: Failure,
    /// Whether it is the transaction's own call.
    pub(crate) is_outermost: bool,
}

#[derive(Clone)]
pub(crate) enum Failure {
    Reverted(Revert),
    ReturnedFalse,
    NoCode,
}

impl FailedCall {
    /// Such as "the call 0xa9059cbb to 0x… returns false".
    pub(crate) fn describe(&self, judge: &Judge) -> String {
        let call = match self.calldata.first_chunk::<4>() {
            Some(selector) => format!("the call {} to {}", hex::encode_prefixed(selector), self.to),
            None => format!("the call to {}", self.to),
        };
        match &self.failure {
            Failure::Reverted(revert) => format!("{call} fails: {}", judge.decode(revert)),
            Failure::ReturnedFalse => format!("{call} returns false"),
            Failure::NoCode => format!("{call} finds no code there"),
        }
    }
}

impl Watcher {
    /// What the transaction that has just ended did.
    pub(super) fn finish(&mut self) -> (Vec<Payment>, Vec<FailedCall>) {
        self.frames.clear();
        (mem::take(&mut self.payments), mem::take(&mut self.failed_calls))
    }

    fn begin_frame(&mut self, calldata: Bytes) {
        let (first_payment, first_failed_call) = (self.payments.len(), self.failed_calls.len());
        self.frames.push(Frame { first_payment, first_failed_call, calldata });
    }

    fn pay_coin(&mut self, from: Address, to: Address, wei: U256) {
        if !wei.is_zero() {
            self.payments.push(Payment::new(Asset::Coin, from, to, wei));
        }
    }

    fn end_call(&mut self, frame: Frame, inputs: &CallInputs, outcome: &CallOutcome) {
        let (from, to, wei) = (inputs.caller, inputs.target_address, inputs.call_value());
        let tokens = Payment::asked_by(from, to, &frame.calldata);
        let has_paid = self.payments.len() > frame.first_payment;

        // Coin that goes with calldata to no code does arrive, but the call that it was for does not happen.
        let failure = failure(&frame.calldata, tokens.is_some(), inputs, outcome);
        if let Some(failure) = failure.filter(|failure| !has_paid || matches!(failure, Failure::NoCode)) {
            let coin = (!wei.is_zero() && frame.calldata.is_empty()).then(|| Payment::new(Asset::Coin, from, to, wei));
            let (payment, is_outermost) = (tokens.or(coin), self.frames.is_empty());
            self.add_failed_call(FailedCall { to, calldata: frame.calldata, payment, failure, is_outermost });
        } else if has_paid {
            // What fails inside a transfer that went through is the token's own affair, or the recipient's.
            if tokens.is_some() || frame.calldata.is_empty() {
                self.failed_calls.truncate(frame.first_failed_call);
            }
        } else if self.failed_calls.len() == frame.first_failed_call {
            // A token that logs no event is taken at its word, until its balances are asked for.
            self.payments.extend(tokens);
        }
    }

    fn add_failed_call(&mut self, call: FailedCall) {
        let alike = self.failed_calls.iter().filter(|kept| kept.payment.is_some() == call.payment.is_some());
        if alike.count() < MOST_FAILED_CALLS {
            self.failed_calls.push(call);
        }
    }
}

impl<C: ContextTr> Inspector<C> for Watcher {
    #[inline]
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut C) {
        if let Some(hashing) = &mut self.hashing {
            hashing.before_instruction(interpreter);
        }
    }

    #[inline]
    fn step_end(&mut self, interpreter: &mut Interpreter, _: &mut C) {
        if let Some(hashing) = &mut self.hashing {
            hashing.after_instruction(interpreter);
        }
    }

    fn log(&mut self, _: &mut C, log: Log) {
        self.payments.extend(Payment::reported_by(&log));
    }

    fn call(&mut self, context: &mut C, inputs: &mut CallInputs) -> Option<CallOutcome> {
        let calldata = if inputs.is_static { Bytes::new() } else { start_of(&inputs.input.as_bytes(context)) };
        self.begin_frame(calldata);
        self.pay_coin(inputs.caller, inputs.target_address, inputs.transfer_value().unwrap_or_default());
        None
    }

    fn call_end(&mut self, _: &mut C, inputs: &CallInputs, outcome: &mut CallOutcome) {
        let Some(frame) = self.frames.pop() else { return };
        if !outcome.result.is_ok() {
            self.payments.truncate(frame.first_payment);
        }
        // A revert of the transaction's own call is its outcome, and no failed call.
        if inputs.scheme.is_call() && (outcome.result.is_ok() || !self.frames.is_empty()) {
            self.end_call(frame, inputs, outcome);
        } else if let Some(failure @ Failure::NoCode) = failure(&frame.calldata, false, inputs, outcome) {
            // A proxy whose implementation has no code accepts every call, and does nothing.
            let (to, calldata) = (inputs.bytecode_address, frame.calldata);
            self.add_failed_call(FailedCall { to, calldata, payment: None, failure, is_outermost: false });
        }
    }

    fn create(&mut self, _: &mut C, _: &mut CreateInputs) -> Option<CreateOutcome> {
        self.begin_frame(Bytes::new());
        None
    }

    fn create_end(&mut self, _: &mut C, inputs: &CreateInputs, outcome: &mut CreateOutcome) {
        let Some(frame) = self.frames.pop() else { return };
        match outcome.address.filter(|_| outcome.result.is_ok()) {
            Some(created) => self.pay_coin(inputs.caller(), created, inputs.value()),
            None => self.payments.truncate(frame.first_payment),
        }
    }

    fn selfdestruct(&mut self, contract: Address, heir: Address, wei: U256) {
        self.pay_coin(contract, heir, wei);
    }
}

fn failure(calldata: &[u8], is_transfer: bool, inputs: &CallInputs, outcome: &CallOutcome) -> Option<Failure> {
    let (_, code) = &inputs.known_bytecode;
    if !outcome.result.is_ok() {
        let message = format!("{:?}", outcome.result.result);
        Some(Failure::Reverted(Revert { data: start_of(outcome.output()), message }))
    } else if code.is_empty() && !outcome.was_precompile_called && !calldata.is_empty() {
        Some(Failure::NoCode)
    } else if is_transfer && outcome.output()[..] == B256::ZERO[..] {
        Some(Failure::ReturnedFalse)
    } else {
        None
    }
}

fn start_of(data: &[u8]) -> Bytes {
    Bytes::copy_from_slice(&data[..data.len().min(LONGEST_DATA)])
}
