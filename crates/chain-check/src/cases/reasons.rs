//! Whether the user's contract accepted a call, and if not, why.

use std::fmt;

use alloy_dyn_abi::{DynSolValue, JsonAbiExt};
use alloy_json_abi::{Error, Function, JsonAbi};
use alloy_primitives::{B256, hex};
use alloy_sol_types::{Panic, Revert as ErrorString, SolError};

use crate::cases::{
    message::{Outcome, Revert},
    text::brief,
    value::show,
};

/// A contract chooses how long its reasons are.
const LONGEST: usize = 300;

const FALSE: B256 = B256::ZERO;
const TRUE: B256 = B256::with_last_byte(1);

/// Why a call was refused.
#[derive(Clone)]
pub(crate) struct Reason {
    /// What rows are grouped by.
    pub(crate) name: String,
    /// A custom error's arguments, which may differ for each row.
    pub(crate) arguments: Option<String>,
}

pub(crate) struct Judge {
    expected: Expected,
    errors: Vec<Error>,
}

/// What an accepted call returns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Anything,
    True,
    Root(B256),
}

impl Judge {
    pub(crate) fn new(function: &Function, root: B256, abis: &[JsonAbi]) -> Self {
        let expected = match &function.outputs[..] {
            [only] if only.ty == "bytes32" => Expected::Root(root),
            [only] if only.ty == "bool" => Expected::True,
            _ => Expected::Anything,
        };
        Self { expected, errors: abis.iter().flat_map(JsonAbi::errors).cloned().collect() }
    }

    pub(crate) fn accepts(&self, outcome: &Outcome) -> bool {
        self.refusal(outcome).is_none()
    }

    pub(crate) fn refusal(&self, outcome: &Outcome) -> Option<Reason> {
        let output = match outcome {
            Ok(output) => output,
            Err(revert) => return Some(self.decode(revert)),
        };
        match (self.expected, B256::try_from(&output[..])) {
            (Expected::Anything, _) | (Expected::True, Ok(TRUE)) => None,
            (Expected::True, Ok(FALSE)) => Some(Reason::plain("returned false")),
            (Expected::Root(root), Ok(word)) if word == root => None,
            (Expected::Root(_), Ok(word)) => Some(Reason::with("returned another root", word.to_string())),
            _ => Some(Reason::plain(&format!("returned {} bytes that are not what --call declares", output.len()))),
        }
    }

    pub(crate) fn decode(&self, revert: &Revert) -> Reason {
        let data = &revert.data[..];
        if let Ok(error) = ErrorString::abi_decode(data) {
            return Reason::plain(&format!("Error(\"{}\")", error.reason));
        }
        if let Ok(panic) = Panic::abi_decode(data) {
            let meaning = panic.kind().map_or("unknown", |kind| kind.as_str());
            return Reason::plain(&format!("Panic({:#04x}): {meaning}", panic.code));
        }
        let Some((selector, arguments)) = data.split_first_chunk::<4>() else {
            return Reason::plain(&format!("no reason from the contract; the node says \"{}\"", revert.message));
        };

        for error in self.errors.iter().filter(|error| error.selector() == selector) {
            match error.abi_decode_input(arguments) {
                Ok(values) if values.is_empty() => return Reason::plain(&error.signature()),
                Ok(values) => return Reason::with(&error.signature(), show(&DynSolValue::Tuple(values))),
                Err(_) => {}
            }
        }
        let name = format!("custom error {}, which --abi can name", hex::encode_prefixed(selector));
        if arguments.is_empty() { Reason::plain(&name) } else { Reason::with(&name, hex::encode_prefixed(arguments)) }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.arguments {
            Some(arguments) => write!(f, "{}, with {arguments}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

impl Reason {
    pub(crate) fn plain(name: &str) -> Self {
        Self { name: brief(name, LONGEST), arguments: None }
    }

    fn with(name: &str, arguments: String) -> Self {
        Self { name: brief(name, LONGEST), arguments: Some(brief(&arguments, LONGEST)) }
    }
}
