use std::{
    fmt::Display,
    io,
    ops::Range,
    path::{Path, PathBuf},
    str::FromStr,
};

use merkle_core::{B256, LeafEncoding, Order, Prover, Scheme, SparseProof, SparseTree};
use merkle_io::{
    Audit, BadRow, Change, Claim, ConsistencyClaim, Diff, Error, Event, Identification, LeafFormat, ListOptions, Match,
    MultiClaim, ReadOptions, Row, Selector, SparseClaim, SparseList, Summary, Total, TreeFile, Trusted, Types, Values,
    Verdict,
};
use serde::{Serialize, de::DeserializeOwned};

type Result<T> = std::result::Result<T, Error>;
type Events<'a> = &'a mut dyn FnMut(Event);

plain_types! {
    Audit: [Clone + Eq + Serialize];
    BadRow: [Clone + Eq + Display];
    Change: [Clone + PartialEq + Serialize];
    Claim: [Clone + PartialEq + Serialize];
    ConsistencyClaim: [Clone + Eq + Serialize];
    Diff: [Clone + PartialEq + Serialize];
    Event: [Clone + Eq];
    Identification: [Clone + Default + Eq + Serialize];
    LeafFormat: [Clone + Eq];
    ListOptions: [Clone + Default + clap::Args];
    Match: [Clone + Eq + Serialize];
    MultiClaim: [Clone + PartialEq + Serialize];
    ReadOptions: [Clone + Default + clap::Args];
    Row: [Clone + PartialEq + Serialize];
    Selector: [Clone + Eq];
    SparseClaim: [Clone + Eq + Serialize + DeserializeOwned];
    SparseList: [Clone];
    Summary: [Clone + Eq + Serialize];
    Total: [Clone + Eq + Serialize + DeserializeOwned];
    TreeFile: [Prover<Error = Error>];
    Trusted: [Clone + clap::Args];
    Types: [Clone + Default + Eq + Display + FromStr<Err = Error>];
    Values: [Clone + PartialEq + Display + Serialize];
    Verdict: [Clone + Eq];
}

types! {
    Error: [std::error::Error + From<merkle_core::Error>];
}

items! {
    merkle_io::append => fn(&Path, &Path, &ListOptions, Events) -> Result<Summary>;
    merkle_io::audit => fn(&Path, Option<B256>, Events) -> Result<Audit>;
    merkle_io::build => fn(&Path, &ListOptions, &Path, Events) -> Result<Summary>;
    merkle_io::diff => fn(&TreeFile, &TreeFile) -> Result<Diff>;
    merkle_io::identify => fn(&Path, B256, &ListOptions, Events) -> Result<Identification>;
    merkle_io::root => fn(&Path, &ListOptions, Events) -> Result<Summary>;
    merkle_io::verify => fn(&Path, &ListOptions, &Trusted, Events) -> Result<Vec<Verdict>>;

    TreeFile::open => fn(&Path) -> Result<TreeFile>;
    TreeFile::open_or_build => fn(&Path, &ListOptions, Events) -> Result<TreeFile>;
    TreeFile::check => fn(&TreeFile) -> Result<()>;
    TreeFile::root => fn(&TreeFile) -> B256;
    TreeFile::summary => fn(&TreeFile) -> Summary;
    TreeFile::leaf_format => fn(&TreeFile) -> &LeafFormat;
    TreeFile::indices => fn(&TreeFile) -> Range<u64>;
    TreeFile::select => fn(&TreeFile, &Selector) -> Result<Vec<u64>>;
    TreeFile::find => fn(&TreeFile, &str) -> Result<Vec<u64>>;
    TreeFile::claim => fn(&TreeFile, u64) -> Result<Claim>;
    TreeFile::claim_of_row => fn(&TreeFile, u64) -> Result<Claim>;
    TreeFile::multi_claim => fn(&TreeFile, &[u64]) -> Result<MultiClaim>;
    TreeFile::range_claim => fn(&TreeFile, Range<u64>) -> Result<MultiClaim>;
    TreeFile::consistency_claim => fn(&TreeFile, u64) -> Result<ConsistencyClaim>;
    TreeFile::extract => fn(&TreeFile, Range<u64>, &Path, Events) -> Result<Summary>;
    TreeFile::export_jsonl => fn(&TreeFile, &Path, Events) -> Result<()>;
    TreeFile::export_openzeppelin => fn(&TreeFile, &Path, Events) -> Result<()>;
    TreeFile::export_shards => fn(&TreeFile, &Path, Events) -> Result<()>;
    TreeFile::solidity => fn(&TreeFile) -> String;

    LeafFormat::new => fn(Types, LeafEncoding) -> Result<LeafFormat>;
    LeafFormat::types => fn(&LeafFormat) -> &Types;
    LeafFormat::encoding => fn(&LeafFormat) -> LeafEncoding;
    LeafFormat::parse_json => fn(&LeafFormat, &str) -> Result<Values>;
    LeafFormat::leaf => fn(&LeafFormat, &Values) -> Result<B256>;
    Types::canonical => fn(&Types) -> Vec<String>;
    Trusted::new => fn(B256) -> Trusted;

    SparseList::read => fn(&Path, &Types, &ReadOptions, Events) -> Result<SparseList>;
    SparseList::tree => fn(&SparseList) -> &SparseTree;
    SparseList::claim => fn(&SparseList, &str) -> Result<SparseClaim>;
    SparseClaim::read => fn(&Path) -> Result<Vec<SparseClaim>>;
    SparseClaim::proof => fn(&SparseClaim) -> SparseProof;
    SparseClaim::verify => fn(&SparseClaim, B256) -> Verdict;

    Selector::Index => fn(u64) -> Selector;
    Selector::Row => fn(u64) -> Selector;
    Selector::Find => fn(String) -> Selector;
    Event::Note => fn(String) -> Event;
    Event::Warning => fn(String) -> Event;
    Error::Options => fn(String) -> Error;
    Error::Input => fn(String) -> Error;
    Error::Tree => fn(merkle_core::Error) -> Error;
}

fn _generic_functions(tree: &Path, values: &[impl AsRef<str>], read: &ReadOptions, events: Events) {
    let _: Result<Summary> = merkle_io::update(tree, &Selector::Index(0), values, read, events);
}

variants! { Event:
    Event::Progress { stage, done, total, .. } => [stage: &'static str, done: u64, total: Option<u64>];
}

variants! { Error:
    Error::BadRows { first, count, .. } => [first: Vec<BadRow>, count: u64];
    Error::NotFound { value, within, .. } => [value: String, within: &'static str];
    Error::Damaged { path, cause, .. } => [path: PathBuf, cause: String];
    Error::Io { action, path, cause, .. } => [action: &'static str, path: PathBuf, cause: io::Error];
}

fields! {
    Audit {
        ok: bool, format: &'static str, stated_root: B256, rebuilt: Summary, unexplained: Vec<B256>,
        problems: Vec<String>,
    }
    BadRow { line: u64, column: Option<String>, message: String }
    Change { old: Row, new: Row }
    Claim { root: B256, leaf: B256, index: u64, row: u64, leaf_count: u64, proof: Vec<B256>, values: Option<Values> }
    ConsistencyClaim { old_root: B256, old_leaf_count: u64, root: B256, leaf_count: u64, proof: Vec<B256> }
    Diff {
        same: bool, old_root: B256, new_root: B256, added: Vec<Row>, removed: Vec<Row>, changed: Vec<Change>,
        moved: u64,
    }
    Identification { matches: Vec<Match>, tried: Vec<String> }
    ListOptions {
        scheme: Option<Scheme>, order: Option<Order>, depth: Option<u32>, types: Option<Types>,
        leaf: Option<LeafEncoding>, read: ReadOptions,
    }
    Match { scheme: String, order: String, depth: Option<u32>, leaf: String, types: Vec<String>, options: String }
    MultiClaim {
        root: B256, leaf_count: u64, start: Option<u64>, indices: Vec<u64>, leaves: Vec<B256>, proof: Vec<B256>,
        proof_flags: Option<Vec<bool>>, packed_flags: Option<Vec<B256>>, values: Option<Vec<Values>>,
    }
    ReadOptions {
        header: bool, no_header: bool, columns: Vec<String>, decimals: Vec<String>, unique: Option<String>,
        max_rows: Option<u64>,
    }
    Row { row: u64, leaf: B256, values: Option<Values> }
    SparseClaim { root: B256, key: B256, value: Option<B256> }
    Summary {
        root: B256, scheme: String, order: String, depth: Option<u32>, leaf: String, types: Vec<String>,
        row_count: u64, leaf_count: u64, dropped_duplicates: u64, duplicate_keys: Option<u64>, totals: Vec<Total>,
    }
    Total { column: String, total: String }
    Trusted {
        root: B256, leaf_count: Option<u64>, old_root: Option<B256>, old_leaf_count: Option<u64>, placeholders: bool,
    }
    Verdict { valid: bool, message: String }
}
