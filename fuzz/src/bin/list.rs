//! Any list is refused, or gives a root that its rows give again when they are written as JSON.
//! The first two bytes pick the options.

#![no_main]

use merkle_core::Scheme;
use merkle_fuzz::{options, with_file};
use merkle_io::{DecimalMark, TreeFile};

const TYPES: [&str; 8] = [
    "",
    "address,uint256",
    "uint24,bytes20,uint120,uint8",
    "string,int8",
    "string",
    "bool,bytes,int256",
    "(address a,uint16 b)[],string[2]",
    "uint8[][],bytes2",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, more, ref list @ ..] = *input else { return };
    let has = |bit: u8| choice >> bit & 1 == 1;
    let scheme = if has(3) { Scheme::SORTED_PAIRS } else { Scheme::POSITIONAL };
    let mut given = options(scheme, TYPES[usize::from(choice % 8)]);
    (given.read.header, given.read.no_header) = (has(4), has(5) && !has(4));
    given.read.decimals.extend(has(6).then(|| "2=18".into()));
    given.read.columns.extend(["b", "a"].map(String::from).into_iter().filter(|_| has(7)));
    given.read.decimal_mark = [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)][usize::from(more % 4 % 3)];
    (given.read.exponents, given.read.lenient) = (more & 4 != 0, more & 8 != 0);
    given.read.rows = [None, Some("a"), Some("*.a.*")][usize::from((more >> 4) % 4 % 3)].map(String::from);
    if more & 64 != 0 {
        given.read.columns = vec!["1".into(), if more & 128 != 0 { "@rank" } else { "@row" }.into()];
    }

    let Ok(tree) = with_file(list, |path| TreeFile::open_or_build(path, &given, &mut |_| {})) else { return };
    let row = |row| {
        let claim = tree.claim_of_row(row).expect("every row has a proof");
        claim.values.map_or(serde_json::json!([claim.leaf]), |values| serde_json::json!(values))
    };
    let json = serde_json::Value::from_iter((0..tree.summary().row_count).map(row)).to_string();
    let mut plain = options(scheme, &tree.summary().types.join(","));
    (plain.leaf, plain.read.no_header) = (Some(tree.leaf_format().encoding()), true);
    let again = with_file(json.as_bytes(), |path| merkle_io::root(path, &plain, &mut |_| {}));
    assert_eq!(again.expect("our own JSON is read").root, tree.root());
});
