//! Likely types for a list that comes without them.

use crate::{
    abi::{Cell, Types},
    error::Result,
    list::{ListOptions, Sampled},
};

/// Each reading goes through the whole list under every scheme, so a long list gets fewer of them.
const BYTES_TO_READ: usize = 256 << 20;
const FEWEST_READINGS: usize = 32;
const MOST_READINGS: usize = 1000;

/// A type, and the decimals to read it with.
type Guess = (String, Option<u8>);

/// Ways to read the list, likeliest first: each column's first guess, then one or two columns otherwise.
pub(crate) fn readings(sampled: Sampled, list_bytes: usize, options: &ListOptions) -> Result<Vec<ListOptions>> {
    let columns = match sampled {
        Sampled::Types(types) => return Ok(vec![ListOptions { types: Some(types), ..options.clone() }]),
        Sampled::Columns(columns) => columns,
    };
    let guesses: Vec<Vec<Guess>> = columns.iter().map(|(_, cells)| guesses(cells)).collect();
    let others: Vec<(usize, usize)> =
        (0..columns.len()).flat_map(|column| (1..guesses[column].len()).map(move |guess| (column, guess))).collect();
    let pairs = others
        .iter()
        .enumerate()
        .flat_map(|(i, &a)| others[..i].iter().filter(move |b| b.0 != a.0).map(move |&b| vec![a, b]));
    let changes = std::iter::once(vec![]).chain(others.iter().map(|&one| vec![one])).chain(pairs);

    let reading = |changes: Vec<(usize, usize)>| {
        let choice = |column: usize| {
            &guesses[column][changes.iter().find(|change| change.0 == column).map_or(0, |change| change.1)]
        };
        let types = (0..columns.len()).map(|column| choice(column).0.as_str()).collect::<Vec<_>>().join(",");
        let mut reading =
            ListOptions { types: (types != "bytes32").then(|| types.parse()).transpose()?, ..options.clone() };
        if options.read.decimals.is_empty() {
            let scaled = |column: usize| Some(format!("{}={}", columns[column].0, choice(column).1?));
            reading.read.decimals = (0..columns.len()).filter_map(scaled).collect();
        }
        Ok(reading)
    };
    changes.take((BYTES_TO_READ / list_bytes.max(1)).clamp(FEWEST_READINGS, MOST_READINGS)).map(reading).collect()
}

/// The types that can read all of a column's cells, likeliest first.
fn guesses(cells: &[Vec<u8>]) -> Vec<Guess> {
    let reads = |name: &str, decimals, cell: &[u8]| {
        name.parse::<Types>().is_ok_and(|types| types.0[0].ty.reads(&Cell::plain(cell), decimals))
    };
    let readable = |names: &[&str], decimals| -> Vec<Guess> {
        let reads_all = |name: &&&str| cells.iter().all(|cell| reads(name, decimals, cell));
        names.iter().filter(reads_all).map(|&name| (name.to_owned(), decimals)).collect()
    };
    let fixed_bytes = format!("bytes{}", cells.first().map_or(0, |cell| cell.len().saturating_sub(1) / 2));

    let hashes = readable(&["address", "bytes20", "bytes32"], None);
    if !hashes.is_empty() {
        return [hashes, readable(&["bytes"], None)].concat();
    }
    // Width matters only to the packed encoding. Whole tokens are often scaled before they are hashed.
    let widths = [
        "uint256", "uint128", "uint96", "uint64", "uint32", "uint16", "uint8", "uint160", "uint120", "uint48", "uint24",
    ];
    let mut integers = readable(&widths, None);
    if integers.is_empty() {
        integers = readable(&["int256", "int128", "int64", "int32", "int16", "int8"], None);
    }
    let scaled = [18, 6, 8].map(|decimals| readable(&["uint256"], Some(decimals))).concat();
    let others = readable(&["bool", &fixed_bytes, "bytes", "address[]", "bytes32[]", "uint256[]", "string[]"], None);
    let all = [integers, scaled, others].concat();
    if !all.is_empty() {
        return all;
    }
    // A few damaged cells do not make a column of strings, and reading it as what it is names them.
    let reads_most = |name: &&str| 2 * cells.iter().filter(|cell| reads(name, None, cell)).count() > cells.len();
    ["address", "uint256"]
        .into_iter()
        .find(reads_most)
        .into_iter()
        .chain(["string"])
        .map(|name| (name.into(), None))
        .collect()
}
