//! Bad input is refused, with its line, column, cause and cure.

use merkle_io::{Error, Types};

use crate::support::*;

#[track_caller]
fn assert_refused(list: impl AsRef<[u8]>, flags: &str, parts: &[&str]) {
    let mut folder = Folder::new();
    assert_says(folder.root(&list, flags).expect_err("root must refuse it"), parts);
    assert_says(folder.build("tree", &list, flags).expect_err("build must refuse it"), parts);
    assert_eq!(folder.names(), ["list"], "nothing is written");
}

#[test]
fn bad_values() {
    let wrong_checksum = M.replacen('a', "A", 1);
    let two_to_the_256 = "115792089237316195423570985008687907853269984665640564039457584007913129639936";
    let cases = [
        ("uint256", "", "the value is blank: fill it in"),
        ("address", "0x", "has 0 hex digits, but address takes 40"),
        ("address", &A[..41], "has 39 hex digits"),
        ("address", &format!("{A}1"), "has 41 hex digits"),
        ("address", &format!("0x{}", &A[..40]), "not a hex digit"),
        ("address", &A.replace("11", "1O"), "not a hex digit"),
        ("address", &A[2..], "does not start with 0x"),
        ("address", "1.5", "does not start with 0x"),
        ("address", "alice", "does not start with 0x"),
        ("address", &wrong_checksum, "wrong EIP-55 checksum"),
        ("address", &M.replace("Aed", "AeD"), "wrong EIP-55 checksum"),
        ("address", "1.23457E+47", "scientific notation"),
        ("address", "vitalik.eth", "ENS name"),
        ("uint256", "2.1E+22", "scientific notation"),
        ("uint256", "1e18", "scientific notation"),
        ("uint256", "1.5", "--decimals"),
        ("uint256", "100.", "has a fraction"),
        ("uint256", "\"1,000\"", "ambiguous"),
        ("uint256", "1\u{a0}000", "ambiguous"),
        ("uint256", "1.000.000", "ambiguous"),
        ("uint256", "$5", "not a number"),
        ("uint256", "5e", "not a number"),
        ("uint256", "5 ether", "not a number"),
        ("uint256", ".", "not a number"),
        ("uint256", "-", "not a number"),
        ("uint256", "0x", "not a number"),
        ("uint256", "0x1_0", "not a number"),
        ("uint256", "-1", "negative, which is out of range for uint256"),
        ("uint8", "256", "out of range for uint8"),
        ("int8", "128", "out of range for int8"),
        ("int8", "-129", "out of range for int8"),
        ("uint256", two_to_the_256, "out of range"),
        ("uint256", &"9".repeat(200), "99\"… is out of range"),
        ("uint256", &format!("0x1{}", "0".repeat(64)), "out of range"),
        ("bytes32", "0xabcd", "has 4 hex digits, but bytes32 takes 64"),
        ("bytes32", "abcd", "does not start with 0x"),
        ("bytes4", &"1".repeat(64), "does not start with 0x"),
        ("bytes", "0xabc", "odd number"),
        ("bytes", "0x0xab", "not a hex digit"),
        ("bytes", "ab", "does not start with 0x"),
        ("bytes", "", "blank"),
        ("bool", "1", "true or false"),
        ("uint8[]", "", "blank"),
        ("uint8[]", "1", "where an array or a tuple should"),
        ("uint8[]", "[1", "the end of the cell stands where a comma"),
        ("uint8[]", "[1]2", "\"2\" stands where the end of the cell should"),
        ("uint8[]", "\"[1,]\"", "blank"),
        ("uint8[2]", "[1]", "fewer than the 2 items"),
        ("uint8[1]", "\"[1,2]\"", "more than the 1 items"),
        ("string[]", "[a]", "double quotes"),
        ("address[]", &format!("[{wrong_checksum}]"), "checksum"),
        ("(uint8+a,uint8+b)", "{a: 1}", "exactly the fields"),
        ("(uint8+a)", "\"{a: 1, a: 2}\"", "exactly the fields"),
    ];
    for (ty, cell, cause) in cases {
        let flags = format!("--scheme positional --types uint8,{ty}");
        assert_refused(format!("id,value\n\n1,{cell}\n"), &flags, &["1 bad row\n  line 3, column 2 (value): ", cause]);
    }
    let scaled = format!("{AIRDROP} --decimals 2=2");
    assert_refused(
        expand("@A,1.234\n@B,0x10\n"),
        &scaled,
        &["more than the 2 decimals", "line 2, column 2: \"0x10\" is hex"],
    );
    assert_refused(b"Ren\xe9,1\n", "--scheme flare --types string,uint8", &["line 1, column 1", "CSV UTF-8"]);
}

#[test]
fn a_first_row_that_looks_like_data_is_data() {
    let mistyped = [&A[..41], &A[2..], &A.replace("0x", "Ox"), "0x", "vitalik.eth", "", "N/A", "#REF!", "l00"];
    for first in mistyped {
        assert_refused(expand(&format!("{first},100\n@B,1\n")), AIRDROP, &["line 1, column 1"]);
        if !first.is_empty() {
            assert_refused(expand(&format!("{first}\n@B\n")), "--scheme flare --types address", &["line 1, column 1"]);
        }
    }
    assert_refused(expand("Oxdeadbeef\n@B\n"), "--scheme flare --types address", &["line 1, column 1"]);
    assert_refused(expand("alice,100\n@B,1\n"), AIRDROP, &["line 1, column 1"]);
    assert_refused(expand("@A,ten\n@B,1\n"), AIRDROP, &["line 1, column 2"]);
    assert_refused(expand("address,amount\nalice,ten\n@B,1\n"), AIRDROP, &["line 2, column 1"]);
    for short in ["@A", "100", "vitalik.eth"] {
        assert_refused(expand(&format!("{short}\naddress,amount\n@B,1\n")), AIRDROP, &["line 1", "too few cells"]);
    }
    assert_refused("alice\nbob,1\n", "--scheme flare --types string,uint8", &["line 1", "too few cells"]);
    assert_refused(expand("@A,1\n"), &format!("{AIRDROP} --columns to,n"), &["no column is named \"to\""]);
    assert_refused(expand("to,n\n@A,1\n"), &format!("{AIRDROP} --no-header"), &["line 1, column 1"]);
}

#[test]
fn bad_shapes() {
    assert_refused(expand("1,@A\n"), AIRDROP, &["line 1, column 1", "another order, use --columns"]);
    assert!(!Folder::new().root(expand("0x11,1\n"), AIRDROP).unwrap_err().to_string().contains("--columns"));
    assert_refused(expand("@A,1\n@B\n"), AIRDROP, &["line 2, column 2: too few cells, 1 where 2 belong"]);
    assert_refused(expand("@A 1\n"), AIRDROP, &["too few cells", "commas, semicolons or tabs"]);
    assert_refused(expand("@A,1\n@B,1,000\n"), AIRDROP, &["line 2, column 3: too many cells", "without commas"]);
    assert_refused(expand("to,n,\n@A,1,\n@B,1,000\n"), AIRDROP, &["line 3, column 3: too many cells"]);
    // The blank note moves past the last column, where it must not pass for a trailing separator.
    let shifted = expand("to,n,note\n@A,1,000,\n@B,1,\n");
    assert_refused(&shifted, &format!("{AIRDROP} --columns to,n"), &["line 2, column 4: too many cells"]);
    assert_refused(&shifted, "--scheme flare --types address,uint256,string", &["line 2, column 4: too many cells"]);
    let late = format!("to,n,note\n{}{A},1,000,\n", numbered(0..60).replace('\n', ",\n"));
    assert_refused(late, &format!("{AIRDROP} --columns to,n"), &["line 62, column 4: too many cells"]);

    assert_refused(expand("to,n,note\n@A,1,x\n"), AIRDROP, &["3 columns", "--columns"]);
    assert_refused(expand("to,n\n@A,1\n"), "--scheme flare", &["pass --types"]);
    assert_refused(expand("@A,1\n"), "--scheme flare", &["without --types"]);
    assert_refused(expand("@A,\"1\"0\n"), AIRDROP, &["line 1: text follows a closing quote"]);
    assert_refused(expand("@A,1\n@B,\"2\n@C,3\n"), AIRDROP, &["line 2: a quote is never closed"]);
    assert_refused("name\nalice\n", "--scheme flare --types string", &["line 1", "--header or --no-header"]);
    assert_refused("a\n \n", "--scheme flare --types string --no-header", &["line 2", "only spaces"]);
    assert_refused("a;b,c\n", "--scheme flare --types string,string --no-header", &["could be the separator", "sep="]);
}

#[test]
fn bad_json() {
    let lower = M.to_lowercase();
    let cases = [
        ("{\n\"@A\": 1,\n\"@A\": 2}", "line 3, column 1 (address): \"@A\" is repeated from line 2"),
        (&format!("{{\"@M\": 1, \"{lower}\": 2}}"), "a JSON map must not repeat a key"),
        (r#"[{"a": "@A", "n": 1, "n": 2}]"#, "columns"),
        (r#"[{"a": "@A", "n": 1}, {"a": "@B", "a": "@C"}]"#, "repeats the key \"a\""),
        (r#"[{"a": "@A", "n": 1}, {"a": "@B", "m": 1}]"#, "has no \"n\""),
        (r#"[{"a": "@A", "n": 1}, {"a": "@B", "n": 1, "m": 1}]"#, "--columns"),
        (r#"[["@A", 1], {"a": "@B", "n": 1}]"#, "the first row is not"),
        ("[\n[\"@A\", 1],\n[\"@B\", 1e21]]", "line 3, column 2: \"1e21\" is in scientific notation"),
        (r#"[["@A", null]]"#, "\"null\" is not a number"),
        (r#"[["@A", 1, ""]]"#, "too many cells"),
        (r#"[["@A", 1], ["@B", 2]"#, "EOF while parsing"),
        ("[[\"@A\", 1],\n]", "at line 2"),
        ("[\"@A\", 1]\n[\"@B\", 2\n", "line 2: \"[\\\"@B\\\", 2\" is not valid JSON"),
        ("[\"@A\", 1]\n\n[\"@B\", 2] 3\n", "line 3"),
    ];
    for (list, cause) in cases {
        assert_refused(expand(list), AIRDROP, &[cause]);
    }
    assert_refused("[[7]]", "--scheme flare --types string", &["not a string"]);
    assert_refused(r#"[["\ud800"]]"#, "--scheme flare --types string", &["line 1", "not valid JSON"]);
    assert_refused(b"[\n[\"\xe9\"]]", "--scheme flare --types string", &["line 2 is not UTF-8"]);
    assert_refused(b"[\"a\"]\n[\"\xe9\"]\n", "--scheme flare --types string", &["line 2: the row is not UTF-8"]);
}

#[test]
fn files_that_are_no_lists() {
    for empty in ["", "\n\n", "address,amount\n", ",\n,\n", "[]", "{}", "\u{feff}", "sep=;\n"] {
        assert_refused(empty, BATCH, &["no rows"]);
    }
    assert_refused(b"PK\x03\x04rest", AIRDROP, &[".xlsx", "format the amounts as text", "save as CSV"]);
    assert_refused(b"\x1f\x8b\x08", AIRDROP, &["compressed"]);
    assert_refused(b"\xff\xfe\0\0a\0\0\0", AIRDROP, &["UTF-32"]);
    assert_refused(b"\xff\xfea\0b", AIRDROP, &["UTF-16", "cut short"]);
    assert_refused(b"\xff\xfea\0\0\xd8b\0", AIRDROP, &["UTF-16", "damaged"]);
    assert_refused(b"\x89MERKLE\n\x01\0\0\0", AIRDROP, &["is a tree file"]);
}

#[test]
fn bad_options() {
    let cases = [
        ("--types address,uint256", "sorted-padded"),
        ("--scheme positional --order sorted", "does not support sorted leaves"),
        ("--scheme flare --depth 3", "does not support a depth"),
        ("--scheme padded --depth 0 --types address,uint256", "do not fit in a tree of depth 0"),
        ("--scheme flare --types address --leaf hash", "one bytes32"),
        ("--scheme flare --types bytes32,bytes32 --leaf hash", "one bytes32"),
        ("--scheme uniswap --types address,(uint8,uint8)", "no packed encoding of (uint8,uint8)"),
        ("--scheme uniswap --types address,string[]", "no packed encoding of string[]"),
        ("@ --columns to", "1 columns, but a row has 2"),
        ("@ --columns to,m", "the header has [\"to\", \"n\"]"),
        ("@ --columns 0,1 --header", "numbered from 1"),
        ("@ --columns 1,3 --header", "has the 2 columns"),
        ("@ --decimals n", "write COLUMN=N"),
        ("@ --decimals n=78", "from 0 to 77"),
        ("@ --decimals to=18", "not an integer"),
        ("@ --decimals n=1,2=1", "twice"),
        ("@ --decimals 3=1", "not one of those that make up the leaf"),
        ("@ --unique n", "line 3, column 2 (n): \"1\" is repeated from line 2, but --unique forbids"),
    ];
    for (flags, cause) in cases {
        let flags = flags.replace('@', AIRDROP);
        let error = Folder::new().root(expand("to,n\n@A,1\n@B,1\n"), &flags).expect_err(&flags);
        assert_says(error, &[cause]);
    }
    assert_refused(expand("@A,1\n@A,2\n"), &format!("{BATCH} --unique 1"), &["line 2", "repeated from line 1"]);
    assert_refused("n,N\n1,2\n", "--scheme flare --types uint8 --columns n", &["several columns are named"]);
    assert_refused("2,1\n5,6\n", "--scheme flare --types uint8 --columns 1 --header", &["both a column's name"]);
    assert_refused("1\n", "--scheme flare --types uint8 --decimals n=1", &["has no header"]);
}

#[test]
fn bad_types() {
    let cases = [
        ("", "expected a type"),
        ("address,", "expected a type"),
        ("adress", "`adress` is not an ABI type"),
        ("uint7", "not an ABI type"),
        ("bytes33", "not an ABI type"),
        ("address uint256", "expected a comma before `uint256`"),
        ("address;uint256", "expected a comma"),
        ("()", "expected a type"),
        ("(uint8", "expected `)`"),
        ("uint8[0]", "not the length"),
        ("uint8[2097153]", "not the length"),
        ("uint8[", "expected `]`"),
        (&format!("uint8{}", "[]".repeat(33)), "limit of 32"),
        (&format!("(uint8{})", "[]".repeat(32)), "limit of 32"),
        (&format!("{}uint8{}[]", "(".repeat(32), ")".repeat(32)), "limit of 32"),
        (&format!("{}uint8{}", "(".repeat(33), ")".repeat(33)), "limit of 32"),
    ];
    for (types, cause) in cases {
        assert_says(types.parse::<Types>().expect_err(types), &[cause]);
    }
    for deepest in [
        format!("uint8{}", "[]".repeat(32)),
        format!("{}uint8{}", "(".repeat(32), ")".repeat(32)),
        "uint8[2097152]".into(),
    ] {
        assert_eq!(deepest.parse::<Types>().unwrap().canonical(), [deepest]);
    }
}

#[test]
fn twenty_bad_rows_are_shown_in_order_and_the_rest_counted() {
    let wrong = M.replacen('a', "A", 1);
    let row = |row: u64| match row % 300 {
        100 => format!("{wrong},{wrong},1\r\n"),
        200 => format!("{wrong},{A},x\r\n"),
        _ => format!("{M},{A},1\r\n"),
    };
    let list: String = (1..=6000).map(row).collect();
    let error = Folder::new().root(list, "--scheme flare --types address,address,uint8").unwrap_err();
    assert_says(&error, &["40 bad rows\n", "\n  and 20 more"]);
    let Error::BadRows { first, .. } = error else { panic!("{error}") };
    let expected: Vec<u64> = (1..3000).filter(|line| [100, 200].contains(&(line % 300))).collect();
    assert_eq!(first.iter().map(|row| row.line).collect::<Vec<_>>(), expected);

    let quoted_lines = "\"a\r\nb\rc\nd\",1\r".repeat(20_000) + "e,x\r";
    assert_refused(quoted_lines, "--scheme flare --types string,uint8", &["line 80001, column 2"]);
}

#[test]
fn input_past_a_limit() {
    let flags = "--scheme flare --types string --no-header";
    assert_refused("x".repeat((4 << 20) + 1), flags, &["line 1, column 1", "limit of 4 MiB"]);
    assert_refused(format!("a\n\"{}", "x".repeat(17 << 20)), flags, &["line 2", "limit of 16 MiB"]);
    assert_refused("x".repeat(17 << 20), flags, &["line 1", "limit of 16 MiB"]);
    assert_refused(format!("[[\"{}\"]]", "x".repeat(16 << 20)), flags, &["limit of 16 MiB"]);
    assert_refused(format!("a{}", ",".repeat(16_384)), flags, &["limit of 16384 cells"]);
    assert_refused(format!("[[1{}]]", ",1".repeat(16_384)), flags, &["limit of 16384 cells"]);
    assert_refused(
        format!("[[{}{}]]", "[".repeat(100_000), "]".repeat(100_000)),
        "--scheme flare --types uint8[]",
        &["not a number"],
    );
    for flags in [AIRDROP, BATCH] {
        assert_refused(numbered(0..4), &format!("{flags} --max-rows 3"), &["limit of 3 rows", "--max-rows"]);
        assert_eq!(Folder::new().root(numbered(0..3), &format!("{flags} --max-rows 3")).unwrap().row_count, 3);
    }
}
