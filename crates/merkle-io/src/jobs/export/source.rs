//! A tree that has been checked whole, ready to give every row's proof.

use std::ops::Range;

use merkle_core::{B256, Prover};

use super::{json::Json, output::Output};
use crate::{
    abi::{Type, Values, WordType},
    error::Result,
    event::{Event, Events},
    pipeline,
    row::Rows,
    store::{Checked, StoredTree},
};

/// Their claims take under half a MiB in a tree of a million, so they stay in a core's cache.
const ROWS_PER_JOB: u64 = 256;

pub(super) struct Source<'a> {
    pub(super) tree: &'a StoredTree,
    pub(super) nodes: Checked,
    /// The types, if each fills a word.
    words: Option<Vec<WordType>>,
}

impl<'a> Source<'a> {
    /// The check comes first, since what has gone down a pipe cannot be taken back.
    pub(super) fn new(tree: &'a StoredTree, events: Events) -> Result<Self> {
        events(Event::stage("checking"));
        let word = |ty: &Type| if let Type::Word(word) = ty { Some(*word) } else { None };
        let words = tree.leaf_format().fields.iter().map(|field| word(&field.ty)).collect();
        Ok(Self { tree, nodes: tree.checked()?, words })
    }

    pub(super) fn leaf(&self, row: u64) -> Result<B256> {
        self.nodes.leaf(self.nodes.index_of_row(row))
    }

    pub(super) fn proof(&self, row: u64) -> Result<Vec<B256>> {
        self.nodes.proof(self.nodes.index_of_row(row))
    }

    /// As [`StoredTree::encoded_rows`], but the leaves of a list of hashes come from memory.
    fn rows(&self, numbers: Range<u64>) -> Result<Rows> {
        if self.tree.leaf_format().has_values() {
            return self.tree.encoded_rows(numbers);
        }
        let mut rows = Rows::default();
        for row in numbers {
            rows.push(self.leaf(row)?.as_slice());
        }
        Ok(rows)
    }

    /// Runs `work` on all rows and their numbers, some at a time on every core, and consumes its results in order.
    pub(super) fn scan<T: Send>(
        &self,
        work: impl Fn(Range<u64>, &Rows) -> Result<T> + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let all = self.tree.rows();
        let mut starts = all.clone().step_by(ROWS_PER_JOB as usize);
        pipeline::run(
            || Ok(starts.next().map(|start| start..all.end.min(start + ROWS_PER_JOB))),
            |numbers| work(numbers.clone(), &self.rows(numbers)?),
            |result| consume(result?),
        )
    }

    /// Writes what `print` makes of all rows, in the order of the list.
    pub(super) fn write_rows(
        &self,
        output: &mut Output,
        events: Events,
        print: impl Fn(Range<u64>, &Rows, &mut Json) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut done = 0;
        self.scan(
            |numbers, rows| {
                let mut json = Json::default();
                print(numbers, rows, &mut json)?;
                Ok((rows.len(), json))
            },
            |(count, Json(json))| {
                done += count as u64;
                events(self.progress(done));
                output.write(json)
            },
        )
    }

    pub(super) fn progress(&self, done: u64) -> Event {
        Event::Progress { stage: "exporting", done, total: Some(self.tree.rows().end - self.tree.rows().start) }
    }

    /// Each row's values as JSON. In a list of hashes, that is empty.
    pub(super) fn print_values(&self, rows: &Rows) -> Result<Rows> {
        if !self.tree.leaf_format().has_values() {
            return Ok(Rows { bytes: Vec::new(), ends: vec![0; rows.len()] });
        }
        if let Some(types) = &self.words {
            let (bytes, ends) = Values::print_words(types, rows.iter());
            return Ok(Rows { bytes, ends });
        }
        let mut printed = Rows::default();
        for row in rows.iter() {
            let values = self.tree.decode(row)?;
            printed.push_with(|out| serde_json::to_writer(out, &values).expect("a vector takes any bytes"));
        }
        Ok(printed)
    }

    /// The JSON of a row's [`Claim`](crate::Claim), given that of its values.
    pub(super) fn print_claim(&self, row: u64, values: &[u8], json: &mut Json) -> Result<()> {
        json.text("{\"root\":").hash(&self.tree.root());
        json.text(",\"leaf\":").hash(&self.leaf(row)?);
        json.text(",\"index\":").number(self.nodes.index_of_row(row));
        json.text(",\"row\":").number(row);
        json.text(",\"leafCount\":").number(self.nodes.layout().leaf_count());
        json.text(",\"proof\":").hashes(&self.proof(row)?);
        if !values.is_empty() {
            json.text(",\"values\":").text(values);
        }
        json.text("}");
        Ok(())
    }
}
