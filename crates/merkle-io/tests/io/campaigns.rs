//! What real campaigns need of a list: generated columns, keys of several columns, and numbers as people write them.

use std::io::Write;

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_sol_types::SolValue;
use flate2::{Compression, write::GzEncoder};
use merkle_core::Scheme;

use crate::support::*;

/// The rows as JSON, or the error, and then what was said.
fn read(list: &str, flags: &str) -> String {
    let mut folder = Folder::new();
    let tree = folder.build("tree", expand(list), &format!("--scheme positional {flags}"));
    tree.map_or_else(|error| format!("error: {error}"), |tree| rows(&tree).concat()) + "\n" + &folder.said
}

#[track_caller]
fn assert_reads(list: &str, flags: &str, rows: &str) {
    assert_eq!(read(list, flags).lines().next().unwrap(), expand(rows).replace('\'', "\""), "{list}");
}

fn said_by_root(list: &str, flags: &str) -> String {
    let mut folder = Folder::new();
    folder.root(expand(list), flags).unwrap();
    folder.said
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn generated_and_constant_columns() {
    let list = "to,n\n@B,5\n@A,7\n";
    assert_reads(list, "--types uint8,address,uint8 --columns @row,to,n", "['0','@B','5']['1','@A','7']");
    assert_reads(list, "--types address,uint8 --columns 1,@rank", "['@B','1']['@A','0']");
    assert_reads(
        list,
        "--types bytes1,string,address --columns =0x01,=a+b,to",
        "['0x01','a b','@B']['0x01','a b','@A']",
    );
    assert_reads(list, "--types uint8,address --columns @row,to --sort-by to", "['0','@A']['1','@B']");
    assert_reads("to,@row,=1\n@A,9,8\n", "--types uint8,uint8 --columns @row,=1 --header", "['9','8']");
    assert_reads(r#"["@B", "@A"]"#, "--types uint8,address --columns @row,1", "['0','@B']['1','@A']");

    for (flags, cause) in [
        ("--types address,address --columns @row,to", "@row: it is a number, but its type is address"),
        ("--types uint8,uint8 --columns @rank,n", "no field is an address"),
        ("--types uint8,address --columns =256,to", "=256: \"256\" is out of range"),
        ("--types uint8,address --columns @row,to --decimals @row=1", "takes no --decimals"),
    ] {
        assert_says(read(list, flags), &["error:", cause]);
    }
    assert_says(read(&"@A\n".repeat(257), "--types uint8,address --columns @row,1"), &["reaches 256, past uint8"]);
    assert_says(read("@A,x\n", "--types address --columns 1 --sort-by 2"), &["line 1, column 2: --sort-by"]);
}

#[test]
fn rows_are_numbered_across_blocks_and_ranked_as_uniswap_ranks_them() {
    let count = 3000;
    let mut sorted: Vec<String> = (0..count).map(address).collect();
    sorted.sort();
    assert!(!sorted.is_sorted_by_key(|address| address.to_lowercase()), "capitals come first");

    let leaf = |index: usize, row: u64| {
        keccak256((U256::from(index), address(row).parse::<Address>().unwrap(), U256::from(row)).abi_encode_packed())
    };
    let by_row: Vec<B256> = (0..count).map(|row| leaf(row as usize, row)).collect();
    let by_rank: Vec<B256> = (0..count).map(|row| leaf(sorted.binary_search(&address(row)).unwrap(), row)).collect();
    for (generated, leaves) in [("@row", by_row), ("@rank", by_rank)] {
        let flags = format!("--scheme sorted-pairs --types uint256,address,uint256 --columns {generated},1,2");
        let summary = Folder::new().root(numbered(0..count).to_lowercase(), &flags).unwrap();
        assert_eq!(summary.root, Scheme::SORTED_PAIRS.root(leaves).unwrap(), "{generated}");
    }
}

#[test]
fn a_list_without_an_index_is_told_how_to_get_one() {
    let said = said_by_root(r#"{"@A": 1}"#, "--scheme uniswap --types address,uint256");
    assert_says(said, &["hashes an index too", "--types uint256,address,uint256 --columns @rank,1,2"]);
    assert_reads(
        r#"{"@B": 5, "@A": 7}"#,
        "--types uint8,address,uint8 --columns @rank,1,2",
        "['1','@B','5']['0','@A','7']",
    );
    let short = read("address,amount\n@A,1\n", "--types uint256,address,uint256 --decimals amount=6");
    assert_says(short, &["has the 2 columns", "there are 3 types", "@row or @rank"]);
    assert_says(read("@A,1\n", "--types uint256,address,uint256"), &["too few cells", "@row or @rank"]);
}

#[test]
fn a_key_of_two_columns_tells_tokens_apart() {
    let (list, flags) =
        ("to,token,n\n@A,@B,5\n@A,@C,7\n@M,@B,1\n", "--scheme openzeppelin --types address,address,uint256");
    assert_says(said_by_root(list, flags), &["duplicate key", "line 2 and on line 3", "--key ACCOUNT,TOKEN"]);

    let mut folder = Folder::new();
    let summary =
        folder.root(expand(list), &format!("{flags} --key to,token --unique to,token --decimals n=1")).unwrap();
    let totals: Vec<_> = summary
        .totals
        .iter()
        .map(|total| (total.group.as_deref(), &*total.total, total.in_tokens.as_deref()))
        .collect();
    assert_eq!(totals, [(Some(B), "60", Some("6")), (Some(C), "70", Some("7"))]);
    assert!(!folder.said.contains("warning"), "{}", folder.said);

    let repeated = folder.root(expand(&format!("{list}@A,@C,9\n")), &format!("{flags} --unique to,token")).unwrap_err();
    assert_says(repeated, &["line 5", "the combination is repeated from line 3"]);
}

#[test]
fn only_amounts_count_as_amounts() {
    let amounts = |list: &str, types: &str| {
        let totals = Folder::new().root(expand(list), &format!("--scheme flare --types {types}")).unwrap().totals;
        totals.into_iter().filter(|total| total.is_amount).map(|total| total.column).collect::<Vec<_>>()
    };
    let flare = "uint24,bytes20,uint120,uint8";
    assert_eq!(amounts("rewardEpochId,beneficiary,amount,claimType\n1,@A,2,3\n", flare), ["amount"]);
    assert_eq!(amounts("1,@A,2,3\n", flare), ["3"]);
    assert_eq!(amounts("1,@A,2\n", "uint256,address,uint256"), ["3"]);
}

#[test]
fn likely_mistakes_are_warned_of_with_their_line() {
    let zero = Address::ZERO;
    assert_says(said_by_root(&format!("@A,1\n{zero},2\n"), AIRDROP), &["warning: the zero address", "on line 2"]);
    assert_says(said_by_root("@A,1\n@B,0\n@C,0\n", AIRDROP), &["warning: a zero amount is on line 2 and 1 more"]);
    let indexed = "--scheme uniswap --types uint256,address,uint256";
    assert_says(said_by_root("0,@A,1\n1,@B,1\n0,@C,1\n", indexed), &["duplicate index", "line 1 and on line 3"]);
    for flags in [AIRDROP, BATCH] {
        assert_says(said_by_root("@A,1\n@B,1\n@A,2\n", flags), &["duplicate key", "line 1 and on line 3"]);
    }
    assert_eq!(said_by_root("0,@A,1\n1,@B,1\n", indexed), "");
    assert_says(said_by_root("@A,1\n", "--scheme self-paired --types address,uint256"), &["a,b,c,c"]);
    assert_says(said_by_root("@A\n", "--scheme murky --types address --leaf word"), &["a row of zeros"]);
    assert_says(said_by_root("1\n", "--scheme flare --types uint248 --leaf word"), &["pass as a leaf"]);
}

#[test]
fn a_name_on_the_first_line_is_no_header() {
    for name in ["alice.cb.id", "alice.xyz", "alice.crypto", "alice.wallet", "7.bnb"] {
        assert_says(read(&format!("{name}\n@A\n"), "--types address"), &["error:", "line 1, column 1", "ENS name"]);
        assert_says(read(&format!("{name}\n@A,1\n"), "--types address,uint8"), &["error:", "line 1"]);
        assert_reads(&format!("{name}\n@A\n"), "--types address --header", "['@A']");
    }
    for header in ["user.address", "user.wallet"] {
        assert_says(read(&format!("{header}\n@A\n"), "--types address"), &["[\"@A\"]", "warning: skipped line 1"]);
    }
    assert!(!read("holder.name,amount\n@A,1\n", "--types address,uint8").contains("warning"));
    assert_reads("airdrop.csv\n@A,1\n", "--types address,uint8", "['@A','1']");
}

#[test]
fn decimal_marks() {
    let flags = "--types address,uint256 --decimals 2=3";
    assert_says(
        read("@A;1.000\n@B;2.500\n", flags),
        &["\"1000\"", "warning: every point in value 2", "--decimal-mark"],
    );
    assert!(!read("@A;1.000\n@B;2.5\n", flags).contains("warning"));
    assert!(!read("@A;1.000\n", &format!("{flags} --decimal-mark point")).contains("warning"));
    assert_says(read("@A;12345,75\n@B;1,5\n", flags), &["line 1, column 2", "--decimal-mark comma"]);

    for (mark, cell, value) in [
        ("comma", "12345,75", "12345750"),
        ("comma", "2.500", "2500000"),
        ("comma", "1.234.567,5", "1234567500"),
        ("comma", "1\u{202f}234,5", "1234500"),
        ("point", "1,234.5", "1234500"),
        ("point", "1 234", "1234000"),
    ] {
        assert_reads(&format!("@A;{cell}\n"), &format!("{flags} --decimal-mark {mark}"), &format!("['@A','{value}']"));
    }
    for (mark, cell) in [
        ("comma", "2.5"),
        ("comma", "0.500"),
        ("comma", "1234.567"),
        ("comma", "1.234 567"),
        ("comma", "1,2,3"),
        ("point", "1,23.5"),
        ("point", "1.234,5"),
    ] {
        assert_says(
            read(&format!("@A;{cell}\n"), &format!("{flags} --decimal-mark {mark}")),
            &["error:", "line 1, column 2"],
        );
    }
    assert_reads(
        r#"[["@A", 2.500], ["@B", "2.500"]]"#,
        &format!("{flags} --decimal-mark comma"),
        "['@A','2500']['@B','2500000']",
    );
}

#[test]
fn whole_floats_and_exponents() {
    assert_reads("40.0\n9007199254740991.00\n", "--types uint256", "['40']['9007199254740991']");
    assert_says(read("9007199254740992.0\n", "--types uint256"), &["2^53"]);
    assert_says(read("1.000\n", "--types uint256"), &["ambiguous"]);
    assert_says(read("1.8E+7\n", "--types uint256"), &["--exponents"]);

    assert_reads("1.8E+7\n25e-1\n1E0\n", "--types uint256 --exponents --decimals 1=1", "['180000000']['25']['10']");
    assert_reads("1.23456789012345678901e21\n", "--types uint256 --exponents", "['1234567890123456789010']");
    for (cell, cause) in [
        ("15e-1", "has a fraction"),
        ("1e78", "out of range"),
        ("1e30000", "out of range"),
        ("1e99999", "not a number"),
    ] {
        assert_says(read(&format!("{cell}\n"), "--types uint256 --exponents"), &[cause]);
    }
}

#[test]
fn addresses_from_other_chains_and_tools() {
    assert_says(read("eth:@A\n", "--types address"), &["chain prefix \"eth:\""]);
    let mistyped = M.replacen('a', "A", 1);
    assert_says(read(&mistyped, "--types address"), &["EIP-1191", "lowercase, which is accepted"]);
    let lenient = read(&format!("{mistyped},1\n"), "--types address,bool --lenient");
    assert_says(lenient, &["[\"@M\",true]", "warning: an address with a wrong checksum", "0 or 1 is read as a bool"]);
}

#[test]
fn gzip_is_unpacked_within_a_limit() {
    let list = numbered(0..3);
    let expected = Folder::new().root(&list, BATCH).unwrap().root;
    let (first, rest) = list.as_bytes().split_at(50);
    for packed in [gzip(list.as_bytes()), [gzip(first), gzip(rest)].concat()] {
        assert_eq!(Folder::new().root(packed, BATCH).unwrap().root, expected);
    }

    let packed = gzip(list.as_bytes());
    assert_says(Folder::new().root(&packed[..packed.len() - 4], BATCH).unwrap_err(), &["cut short or damaged"]);
    assert_says(Folder::new().root(gzip(&packed), BATCH).unwrap_err(), &["compressed twice"]);
    let bomb = [gzip(b"["), gzip(&[b' '; 1 << 20]).repeat(4000)].concat();
    assert_says(Folder::new().root(bomb, BATCH).unwrap_err(), &["limit of 250 times"]);
}

#[test]
fn rows_are_found_wherever_they_are() {
    let (pair, both) = ("--types address,uint8", "['@A','1']['@B','2']");
    for (document, flags) in [
        (r#"{"name": "x", "airdrop": {"@A": 1, "@B": 2}}"#, ""),
        (r#"{"data": {"rows": [["@A", 1], ["@B", 2]]}, "abi": [{"type": "x"}]}"#, ""),
        (r#"{"claims": {"@A": {"amount": 1, "proof": []}, "@B": {"proof": [], "amount": 2}}}"#, ""),
        (r#"{"list": "[{\"to\": \"@A\", \"n\": 1}, {\"to\": \"@B\", \"n\": 2}]"}"#, ""),
        (r#"{"@A": {"type": "BigNumber", "hex": "0x01"}, "@B": {"_hex": "0x02", "_isBigNumber": true}}"#, ""),
        (
            r#"{"@A": 1, "@B": 2, "merkleRoot": "0x0000000000000000000000000000000000000000000000000000000000000001"}"#,
            "",
        ),
        (r#"{"alice": {"to": "@A", "n": 1}, "bob": {"to": "@B", "n": 2}}"#, "--columns to,n"),
        (r#"[{"to": "@A", "grant": {"n": 1}}, {"to": "@B", "grant": {"n": 2}}]"#, "--columns to,grant.n"),
        (r#"{"meta": {"to": "@C", "n": 9}, "all": [{"to": "@A", "n": 1}, {"to": "@B", "n": 2}]}"#, "--columns to,n"),
        (r#"{"@C": {"@A": 1}, "@M": {"@B": 2}}"#, "--columns key2,value"),
        (r#"[{"n": 1, "to": [{"a": "@A"}]}, {"n": 2, "to": [{"a": "@B"}]}]"#, "--rows *.to.* --columns a,outer.n"),
        (r#"{"a.b": {"@A": 1, "@B": 2}, "c": {"@C": 3}}"#, r"--rows a\.b"),
        (r#"[{"x": {"@C": 3}}, {"x": {"@A": 1, "@B": 2}}]"#, "--rows $[1].x"),
        (r#"[{"x": {"@C": 3}}, {"x": {"@A": 1, "@B": 2}}]"#, "--rows /1/x"),
    ] {
        assert_reads(document, &format!("{pair} {flags}"), both);
    }
    assert_reads(
        r#"{"@C": {"@A": 1, "@B": 2}, "@M": {"@A": 3}}"#,
        "--types address,address,uint8",
        "['@C','@A','1']['@C','@B','2']['@M','@A','3']",
    );
}

#[test]
fn two_readings_are_never_settled_silently() {
    let pair = "--types address,uint8";
    let two = read(r#"{"march": {"@A": 1}, "april": {"@B": 200000}}"#, pair);
    assert_says(two, &["error:", "2 places", "--rows 'march.*'", "--rows 'april.*'"]);
    let one_fits = read(r#"{"tokens": ["@C"], "rows": {"@A": 1}}"#, pair);
    assert_says(one_fits, &["[\"@A\",\"1\"]", "note: read the rows at rows.*", "--rows"]);

    for (document, flags, cause) in [
        (r#"{"rows": {"@A": 1}, "rows": {"@B": 1}}"#, "", "\"rows\" is repeated"),
        (r#"{"@C": {"@A": 1, "@A": 2}}"#, "--columns key2,value", "must not repeat a key"),
        (r#"{"@C": {"@A": 1}, "@M": 5}"#, "--columns key2,value", "there is nothing at *.*"),
        (r#"{"rows": {"@A": 1, "alice": 2, "@B": 3}}"#, "", "\"alice\" does not start with 0x"),
        (r#"{"rows": {"@A": 1}}"#, "--rows claims", "has no \"claims\"; it has [\"rows\"]"),
        ("@A,1\n", "--rows claims", "is not JSON"),
        (&format!("{}1{}", r#"{"a":"#.repeat(10_000), "}".repeat(10_000)), "", "limit of 32 levels"),
    ] {
        assert_says(read(document, &format!("{pair} {flags}")), &["error:", cause]);
    }
}
