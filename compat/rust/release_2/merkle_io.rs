use std::{borrow::Cow, fmt::Display, ops::Range, path::Path, str::FromStr};

use merkle_core::{B256, Prover, SparseSibling};
use merkle_io::{
    Audit, Change, Claim, ConsistencyClaim, Cumulative, DecimalMark, Diff, Error, Event, FileAudit, Finding,
    Identification, ListOptions, LiveLog, LiveMap, LogWrite, Match, MultiClaim, ReadOptions, Row, Selector,
    SparseClaim, SparseWrite, Summary, Total, TreeAt, TreeFile, Trusted, Types, Verdict,
};
use serde::Serialize;

type Result<T> = std::result::Result<T, Error>;
type Events<'a> = &'a mut dyn FnMut(Event);
type MapChanges = [(B256, Option<B256>)];

plain_types! {
    Cumulative: [Clone + PartialEq + Serialize];
    DecimalMark: [Copy + Eq + Display + FromStr<Err = Error>];
    FileAudit: [Clone + Eq + Serialize];
    Finding: [Copy + Ord + Serialize];
    LiveLog: [Sized];
    LiveMap: [Sized];
    LogWrite: [Clone + Eq];
    SparseWrite: [Clone + Eq + Serialize];
    TreeAt<'static>: [Prover<Error = Error>];
}

items! {
    merkle_io::append_expecting => fn(&Path, Option<u64>, &Path, &ListOptions, Events) -> Result<Summary>;
    merkle_io::audit_file => fn(&Path, Option<B256>, &ListOptions, Events) -> Result<FileAudit>;
    merkle_io::build_live => fn(&Path, &ListOptions, &Path, Events) -> Result<Summary>;
    merkle_io::diff_cumulative => fn(&TreeFile, &TreeFile, Events) -> Result<Cumulative>;
    merkle_io::printable => fn(&str) -> Cow<'_, str>;
    merkle_io::verify_stream => fn(&Path, &ListOptions, &Trusted, Events, &mut dyn FnMut(Vec<Verdict>)) -> Result<()>;

    Claim::abi_encode => fn(&Claim) -> Vec<u8>;
    FileAudit::deciding => fn(&FileAudit) -> Option<&Audit>;

    TreeFile::column_names => fn(&TreeFile) -> &[Option<String>];
    TreeFile::at => fn(&TreeFile, u64) -> Result<TreeAt<'_>>;
    TreeFile::export_uniswap => fn(&TreeFile, &Path, Events) -> Result<()>;
    TreeFile::export_flare => fn(&TreeFile, &Path, Events) -> Result<()>;

    TreeAt::root => fn(&TreeAt<'static>) -> B256;
    TreeAt::select => fn(&TreeAt<'static>, &Selector) -> Result<Vec<u64>>;
    TreeAt::claim => fn(&TreeAt<'static>, u64) -> Result<Claim>;
    TreeAt::claim_of_row => fn(&TreeAt<'static>, u64) -> Result<Claim>;
    TreeAt::multi_claim => fn(&TreeAt<'static>, &[u64]) -> Result<MultiClaim>;
    TreeAt::range_claim => fn(&TreeAt<'static>, Range<u64>) -> Result<MultiClaim>;
    TreeAt::consistency_claim => fn(&TreeAt<'static>, u64) -> Result<ConsistencyClaim>;

    LiveLog::create => fn(&Path, &ListOptions) -> Result<LiveLog>;
    LiveLog::open => fn(&Path) -> Result<LiveLog>;
    LiveLog::write => fn(&LiveLog, Option<u64>, &[LogWrite]) -> Result<Summary>;

    LiveMap::create => fn(&Path, &Types) -> Result<LiveMap>;
    LiveMap::build => fn(&Path, &Types, &ReadOptions, &Path, Events) -> Result<B256>;
    LiveMap::is_candidate => fn(&Path) -> bool;
    LiveMap::open => fn(&Path) -> Result<LiveMap>;
    LiveMap::types => fn(&LiveMap) -> &Types;
    LiveMap::key => fn(&LiveMap, &str) -> Result<B256>;
    LiveMap::root => fn(&LiveMap) -> Result<B256>;
    LiveMap::claims => fn(&LiveMap, &[B256]) -> Result<Vec<SparseClaim>>;
    LiveMap::write => fn(&LiveMap, &MapChanges) -> Result<B256>;
    LiveMap::write_with_proofs => fn(&LiveMap, &MapChanges) -> Result<Vec<SparseWrite>>;
    LiveMap::set => fn(&LiveMap, &Path, &ReadOptions, Option<&Path>, Events) -> Result<B256>;

    [DecimalMark::Point, DecimalMark::Comma] => [DecimalMark; 2];
}

fn _generic_functions<V: IntoIterator<Item: ToString> + Copy>(
    values: V,
    map: &LiveMap,
    keys: &[impl AsRef<str>],
    events: Events,
) {
    let _: [LogWrite; 2] = [LogWrite::append(values), LogWrite::update(0, values)];
    let _: Result<B256> = map.remove(keys, Some(Path::new("")), events);
}

variants! { Error:
    Error::NotFound { hint, .. } => [hint: String];
}

fields! {
    Audit { finding: Finding, options: String, uncovered: Vec<String> }
    Cumulative { ok: bool, old_root: B256, new_root: B256, fell: Vec<Change>, vanished: Vec<Row>, adds: Vec<Total> }
    Diff { needs_wider_key: bool }
    FileAudit {
        ok: bool, finding: Finding, trees: Vec<Audit>, unsolved: Vec<String>, unchecked: Vec<String>,
        untried: Vec<String>,
    }
    Identification { tried_count: u64, untried: Vec<String> }
    ListOptions { padding: Option<B256>, key: Vec<String> }
    Match { padding: Option<B256> }
    ReadOptions {
        rows: Option<String>, decimal_mark: Option<DecimalMark>, exponents: bool, lenient: bool, sort_by: Vec<String>,
    }
    SparseWrite { before: SparseClaim, sibling: Option<SparseSibling>, new_value: Option<B256>, new_root: B256 }
    Summary { padding: Option<B256> }
    Total { group: Option<String>, is_amount: bool, in_tokens: Option<String> }
}

#[test]
fn findings_keep_their_order() {
    assert!([Finding::Ok, Finding::NoRecipe, Finding::Partial, Finding::Failed].is_sorted());
}

#[test]
fn a_wrong_leaf_count_is_still_an_error_of_options() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (path, list) = (folder.path().join("log"), folder.path().join("list"));
    let mut options = ListOptions::default();
    (options.scheme, options.types) = (Some("positional".parse()?), Some("uint8".parse()?));
    std::fs::write(&list, "1\n").unwrap();

    let log = LiveLog::create(&path, &options)?;
    assert!(matches!(log.write(Some(1), &[LogWrite::append([1])]), Err(Error::Options(_))));
    let appended = merkle_io::append_expecting(&path, Some(1), &list, &options, &mut |_| {});
    assert!(matches!(appended, Err(Error::Options(_))));
    Ok(())
}
