//! What the commands that write a file share: their conditions, and how they answer.

use anyhow::{Context, Result};
use merkle_core::B256;
use merkle_io::{Error, Expected, Summary};
use serde::Serialize;

use super::Format;
use crate::{console::Console, report};

#[derive(clap::Args)]
pub(super) struct ExpectedRoots {
    /// Refuse unless this is the root before the write
    #[arg(long, value_name = "HASH")]
    expect_root: Option<B256>,
    /// Refuse, and write nothing, unless this is the root after the write
    #[arg(long, value_name = "HASH")]
    expect_new_root: Option<B256>,
}

impl ExpectedRoots {
    pub(super) fn expected(&self) -> Expected {
        let mut expected = Expected::default();
        (expected.root, expected.new_root) = (self.expect_root, self.expect_new_root);
        expected
    }
}

impl Format {
    /// The answer of a command that wrote a tree: its counts for people, and its root.
    pub(super) fn written(self, console: &mut Console, outcome: Result<Summary, Error>) -> Result<bool> {
        let summary = self.unless_refused(console, outcome)?;
        if !self.json {
            console.tell(report::written(&summary));
        }
        self.committed(console, &summary, summary.root)
    }

    /// The same for a map, which gives only its root.
    pub(super) fn written_map(self, console: &mut Console, outcome: Result<B256, Error>) -> Result<bool> {
        let root = self.unless_refused(console, outcome)?;
        self.committed(console, &serde_json::json!({ "root": root }), root)
    }

    /// Under `--json`, a conflict is a result for the program as well as an error.
    fn unless_refused<T>(self, console: &mut Console, outcome: Result<T, Error>) -> Result<T> {
        if let Err(Error::Conflict(conflict)) = &outcome
            && self.json
        {
            // If this fails too, the conflict is still the error to give.
            console.print_json(conflict).ok();
        }
        Ok(outcome?)
    }

    /// Any other error means that nothing was written, so this one must say otherwise.
    fn committed(self, console: &mut Console, json: &impl Serialize, root: B256) -> Result<bool> {
        let printed = self.answer(console, json, root.to_string());
        printed.with_context(|| format!("the write was kept, so do not repeat it; the root is now {root}"))?;
        Ok(true)
    }
}
