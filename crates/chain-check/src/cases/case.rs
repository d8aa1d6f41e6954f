//! One question for Solidity, with the answer that Rust gave.

use std::fmt;

use alloy_primitives::B256;
use alloy_sol_types::SolCall;
use merkle_core::{Layout, Scheme};
use serde::Serialize;

use crate::cases::contracts::{Batch::Reply, Contract};

pub(crate) struct Case {
    pub(crate) subject: Subject,
    pub(crate) call: Call,
    pub(crate) rust: Answer,
    pub(crate) intent: Intent,
}

/// The tree, and the place in it, that a case is about.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Subject {
    pub(crate) scheme: String,
    pub(crate) leaf_count: u64,
    /// An index, several of them, or a key.
    pub(crate) index: Option<String>,
}

#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) contract: Contract,
    pub(crate) signature: String,
    pub(crate) calldata: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Verdict(bool),
    Hash(B256),
    /// Our libraries promise never to.
    Reverted,
}

/// What a case is meant to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intent {
    /// Both sides accept.
    Honest,
    /// Both sides reject the forgery of this name.
    Forged(&'static str),
    /// Both sides accept an inner node as a leaf, as any verifier of sorted pairs must.
    InnerNode,
    /// Both sides compute the same hash.
    SameHash,
}

impl Case {
    pub(crate) fn hash(subject: Subject, call: Call, rust: B256) -> Self {
        Self { subject, call, rust: Answer::Hash(rust), intent: Intent::SameHash }
    }

    /// Solidity's reply as the same kind of answer as Rust's. Zero is false, and also a refused change's root.
    pub(crate) fn read(&self, reply: &Reply) -> Answer {
        match self.rust {
            _ if reply.reverted => Answer::Reverted,
            Answer::Hash(_) => Answer::Hash(reply.value),
            _ => Answer::Verdict(!reply.value.is_zero()),
        }
    }
}

impl Intent {
    pub(crate) fn is_met(self, rust: Answer, solidity: Answer) -> bool {
        let is_right = match self {
            Self::Honest | Self::InnerNode => rust == Answer::Verdict(true),
            Self::Forged(_) => rust == Answer::Verdict(false),
            Self::SameHash => matches!(rust, Answer::Hash(_)),
        };
        is_right && rust == solidity
    }
}

impl Subject {
    pub(crate) fn tree(scheme: Scheme, leaf_count: u64) -> Self {
        let mut name = scheme.name().to_owned();
        if !has_default_order(scheme) {
            name += &format!(" --order {}", scheme.order());
        }
        if let Some(depth) = scheme.depth() {
            name += &format!(" --depth {depth}");
        }
        if let Some(padding) = scheme.padding() {
            name += &format!(" --padding {padding}");
        }
        Self { scheme: name, leaf_count, index: None }
    }

    pub(crate) fn at(layout: Layout, index: impl ToString) -> Self {
        Self { index: Some(index.to_string()), ..Self::tree(layout.scheme(), layout.leaf_count()) }
    }
}

pub(crate) fn has_default_order(scheme: Scheme) -> bool {
    Scheme::ALL.iter().any(|named| (named.name(), named.order()) == (scheme.name(), scheme.order()))
}

impl Contract {
    pub(crate) fn call<C: SolCall>(self, call: C) -> Call {
        Call { contract: self, signature: C::SIGNATURE.to_owned(), calldata: call.abi_encode() }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Verdict(true) => f.write_str("accepted"),
            Self::Verdict(false) => f.write_str("rejected"),
            Self::Hash(hash) => write!(f, "{hash}"),
            Self::Reverted => f.write_str("reverted"),
        }
    }
}

impl fmt::Display for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Honest => f.write_str("both accept an honest proof"),
            Self::Forged(name) => write!(f, "both reject {name}"),
            Self::InnerNode => f.write_str("both accept an inner node under sorted pairing"),
            Self::SameHash => f.write_str("both give the same hash"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agreeing_on_the_wrong_verdict_is_a_mismatch() {
        let (yes, no) = (Answer::Verdict(true), Answer::Verdict(false));
        assert!(Intent::Honest.is_met(yes, yes) && !Intent::Honest.is_met(no, no));
        assert!(Intent::Forged("").is_met(no, no) && !Intent::Forged("").is_met(yes, yes));
    }

    #[test]
    fn a_revert_is_no_rejection() {
        assert!(!Intent::Forged("").is_met(Answer::Verdict(false), Answer::Reverted));
    }
}
