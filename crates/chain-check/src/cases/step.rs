//! What happens on the fork before the claims, from `--before`.

use std::path::Path;

use alloy_primitives::{Address, Bytes, TxKind, U256};
use anyhow::{Context, Result, bail};
use chrono::DateTime;

use crate::cases::step_files;

/// The units of a wait, in seconds.
const UNITS: [(char, u64); 4] = [('s', 1), ('m', 60), ('h', 60 * 60), ('d', 24 * 60 * 60)];

#[derive(Debug, PartialEq)]
pub(crate) enum Step {
    Wait {
        seconds: u64,
    },
    WaitUntil {
        unix_time: i64,
    },
    /// A file may say which chain its transactions were made for.
    Send {
        transactions: Vec<StepTransaction>,
        chain_id: Option<u64>,
    },
}

#[derive(Debug, PartialEq)]
pub(crate) struct StepTransaction {
    pub(crate) from: Address,
    pub(crate) to: TxKind,
    pub(crate) value: U256,
    pub(crate) data: Bytes,
    /// Where a creation must land, since later transactions call it there.
    pub(crate) creates: Option<Address>,
}

impl Step {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        if let Some(wait) = text.strip_prefix('+') {
            let seconds = parse_wait(wait).context("a wait is a whole number and s, m, h or d, such as +7d")?;
            Ok(Self::Wait { seconds })
        } else if let Ok(date) = DateTime::parse_from_rfc3339(text) {
            Ok(Self::WaitUntil { unix_time: date.timestamp() })
        } else if text.starts_with("0x") && text.contains(':') {
            Ok(Self::Send { transactions: vec![parse_call(text)?], chain_id: None })
        } else if Path::new(text).exists() {
            step_files::read(Path::new(text))
        } else {
            bail!(
                "that is no file, and not FROM:TO:CALLDATA, a wait such as +7d, or a date such as 2030-01-31T12:00:00Z"
            )
        }
    }
}

fn parse_wait(text: &str) -> Option<u64> {
    let (unit, seconds) = UNITS.into_iter().find(|&(unit, _)| text.ends_with(unit))?;
    text.strip_suffix(unit)?.parse::<u64>().ok()?.checked_mul(seconds)
}

fn parse_call(text: &str) -> Result<StepTransaction> {
    let [from, to, data] = text.split(':').collect::<Vec<_>>()[..] else {
        bail!("a call has three parts: FROM:TO:CALLDATA");
    };
    Ok(StepTransaction {
        from: from.parse().ok().context("FROM is no address")?,
        to: TxKind::Call(to.parse().ok().context("TO is no address")?),
        value: U256::ZERO,
        // An empty word, as an unset shell variable gives, would pass for no calldata.
        data: data.parse().ok().filter(|_| !data.is_empty()).context("CALLDATA is not hex")?,
        creates: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_form() {
        for (text, seconds) in [("+90s", 90), ("+5m", 300), ("+2h", 7200), ("+7d", 604_800)] {
            assert_eq!(Step::parse(text).unwrap(), Step::Wait { seconds });
        }
        for text in ["2001-09-09T01:46:40Z", "2001-09-09T03:46:40+02:00"] {
            assert_eq!(Step::parse(text).unwrap(), Step::WaitUntil { unix_time: 1_000_000_000 });
        }
        for text in ["", "+7", "+d", "+1.5h", "+-1s", "+99999999999999999d", "2001-09-09", "2001-02-30T00:00:00Z"] {
            assert!(Step::parse(text).is_err(), "{text}");
        }
    }
}
