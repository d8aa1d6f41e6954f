//! An aggregator appends batches of records, publishes each root with its leaf count, and answers a challenge against an
//! earlier batch while it goes on writing.

use std::{error::Error, thread};

use merkle_core::{Scheme, keccak256};
use merkle_io::{ListOptions, LiveLog, LogWrite, TreeFile};

const RECORDS_PER_BATCH: u64 = 100;

fn batch(first: u64) -> Vec<LogWrite> {
    let record = |number: u64| {
        let (agent, action) = (keccak256((number % 7).to_be_bytes()), keccak256(number.to_be_bytes()));
        LogWrite::append([agent.to_string(), action.to_string(), (1_700_000_000 + number).to_string()])
    };
    (first..first + RECORDS_PER_BATCH).map(record).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("records.log");

    let mut options = ListOptions::default();
    options.scheme = Some(Scheme::POSITIONAL);
    options.types = Some("bytes32 agentId,bytes32 actionId,uint64 timestamp".parse()?);
    options.key = vec!["actionId".into()];
    let log = if path.exists() { LiveLog::open(&path)? } else { LiveLog::create(&path, &options)? };

    // The expected count makes a retry safe. The root and the count go on chain together.
    let published = log.write(Some(0), &batch(0))?;
    println!("publish {} with {} leaves", published.root, published.leaf_count);

    // Record 42 of that batch is challenged. Another thread answers, and the next batch does not wait for it.
    let answer = thread::spawn(move || TreeFile::open(&path)?.at(published.leaf_count)?.claim(42));
    let next = log.write(Some(published.leaf_count), &batch(published.leaf_count))?;
    println!("publish {} with {} leaves", next.root, next.leaf_count);

    // This is what the contract checks, against the root and the count that it stored.
    let claim = answer.join().expect("the thread does not panic")?;
    assert!(Scheme::POSITIONAL.verify(published.root, claim.leaf, 42, published.leaf_count, &claim.proof));
    println!("answer {}", serde_json::to_string(&claim)?);
    Ok(())
}
