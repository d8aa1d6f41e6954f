//! What a rehearsal's claims paid, beside what the list says.

use alloy_primitives::{Address, U256};
use serde::{Serialize, Serializer};

use crate::{
    cases::{reasons::Reason, row::Row},
    findings::groups::{Group, Groups, Sum},
};

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Payments {
    /// The label of the column that is taken for a row's amount.
    pub(crate) amount_column: Option<String>,
    /// Its sum over the rows that were checked.
    pub(crate) list_total: Option<Sum>,
    pub(crate) paid: Vec<Paid>,
    /// The accepted rows that were not paid just their amount, by their [`Mispayment`].
    pub(crate) mispaid: Groups,
    #[serde(skip)]
    pub(crate) expected: Expected,
}

/// What the accepted claims paid of one asset.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Paid {
    /// `None` for coin.
    #[serde(rename = "asset", serialize_with = "asset_name")]
    pub(crate) token: Option<Address>,
    /// What the rows' keys gained, or anyone where rows have no key.
    pub(crate) total: Sum,
    /// What left its holders and did not reach those keys, such as a fee.
    pub(crate) elsewhere: Sum,
}

/// What the user expects a claim to pay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Expected {
    /// Calls and `view` functions change no balance.
    #[default]
    Nothing,
    /// They have not said, so a row that is paid another amount gets a warning.
    Unstated,
    /// `--pays`.
    Exactly,
}

/// How an accepted claim can differ from what its row is due.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mispayment {
    Stolen,
    PaymentFailed,
    Nothing,
    Less,
    More,
    OtherAsset,
    ChangedByOthers,
}

impl Mispayment {
    pub(crate) const ALL: [Self; 7] = [
        Self::Stolen,
        Self::PaymentFailed,
        Self::Nothing,
        Self::Less,
        Self::More,
        Self::OtherAsset,
        Self::ChangedByOthers,
    ];

    /// They follow "3 rows".
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Stolen => "paid to a stranger",
            Self::PaymentFailed => "accepted with a failed payment",
            Self::Nothing => "paid nothing",
            Self::Less => "paid too little",
            Self::More => "paid too much",
            Self::OtherAsset => "paid in another asset",
            Self::ChangedByOthers => "left with another balance",
        }
    }

    /// The others are how vesting, quotas and cumulative contracts work, and so are faults only under `--pays`.
    pub(crate) fn is_always_a_fault(self) -> bool {
        matches!(self, Self::Stolen | Self::PaymentFailed)
    }
}

impl Payments {
    pub(crate) fn count_in_list(&mut self, amount: Option<U256>) {
        if let Some(amount) = amount {
            self.list_total.get_or_insert_default().add(amount);
        }
    }

    /// `detail` says what the row got.
    pub(crate) fn mispay(&mut self, row: &Row, amount: Option<U256>, how: Mispayment, detail: Option<String>) {
        self.mispaid.add(row, amount, Reason { name: how.words().to_owned(), arguments: detail });
    }

    pub(crate) fn group(&self, how: Mispayment) -> Option<&Group> {
        self.mispaid.0.iter().find(|group| group.reason == how.words())
    }

    /// The groups that fail the run.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &Group> {
        let is_fault = |how: &Mispayment| how.is_always_a_fault() || self.expected == Expected::Exactly;
        Mispayment::ALL.into_iter().filter(is_fault).filter_map(|how| self.group(how))
    }
}

fn asset_name<S: Serializer>(token: &Option<Address>, serializer: S) -> Result<S::Ok, S::Error> {
    match token {
        Some(token) => token.serialize(serializer),
        None => serializer.serialize_str("coin"),
    }
}
