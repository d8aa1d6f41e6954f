//! Lists as people save them, and what they must be read as.

use alloy_primitives::{B256, keccak256};
use merkle_core::Scheme;

use crate::support::*;

const CLEAN: &str = "address,amount\n@A,100\n@B,250\n@M,7\n";

#[track_caller]
fn assert_clean(list: impl AsRef<[u8]>, flags: &str) -> String {
    let leaves = [abi_leaf(A, 100), abi_leaf(B, 250), abi_leaf(M, 7)];
    let mut folder = Folder::new();
    let summary = folder.root(&list, &format!("{BATCH} {flags}"));
    let root = summary.map(|summary| summary.root).map_err(|error| error.to_string());
    assert_eq!(root, Ok(Scheme::POSITIONAL.root(&leaves).unwrap()), "{:?}", String::from_utf8_lossy(list.as_ref()));
    folder.said
}

#[track_caller]
fn assert_rows(list: impl AsRef<[u8]>, flags: &str, expected: &[&str]) {
    let tree = Folder::new().build("tree", list, &format!("--scheme positional {flags}")).unwrap();
    assert_eq!(rows(&tree), expected.iter().map(|row| expand(row)).collect::<Vec<_>>());
}

#[test]
fn encodings() {
    let text = expand(CLEAN);
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{text}");
        assert_clean(&text, "");
        assert_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(), "");
        assert_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>(), "");
    }
    // Windows-1252, where 0xA0 is a no-break space and 0xE9 is é.
    let legacy = expand("address,amount,r~f\n@A,^100^,Ren~\n@B,250,\n@M,7,\n");
    let legacy: Vec<u8> = legacy
        .bytes()
        .map(|byte| {
            if byte == b'~' {
                0xe9
            } else if byte == b'^' {
                0xa0
            } else {
                byte
            }
        })
        .collect();
    assert_clean(legacy, "--columns address,amount");
}

#[test]
fn line_ends_blank_rows_and_separators() {
    let lists = [
        CLEAN,
        "@A,100\n@B,250\n@M,7",
        "\n\naddress,amount\n\n@A,100\n,\n  \n@B,250\n,,,\n\"\",\"\"\n@M,7\n\n\n",
        "address,amount,\n@A,100,\n@B,250\n@M,7,,\n",
        "\"address\",\"amount\"\n\"@A\",\"100\"\n\"@B\" ,250\n@M, \"7\"\n",
        "sep=,\naddress,amount\n@A,100\n@B,250\n@M,7\n",
        "\"SEP=,\"\n@A,100\n@B,250\n@M,7\n",
    ];
    for list in lists.map(expand) {
        for (separator, end) in [",", ";", "\t"].into_iter().flat_map(|s| ["\n", "\r\n", "\r"].map(|end| (s, end))) {
            assert_clean(list.replace(',', separator).replace('\n', end), "");
        }
    }
    assert_clean(expand("sep=|\n@A|100\n@B|250\n@M|7\n"), "");
}

#[test]
fn titles_and_headers_are_skipped_and_reported() {
    for title in ["Airdrop", "Spring airdrop, final", "2026 airdrop,,", "[draft] list", "# by finance, March, v2"] {
        let said = assert_clean(expand(&format!("{title}\n\n{CLEAN}")), "");
        assert_says(
            said,
            &["note: skipped line 1 as a title", "note: skipped line 3 as the header: \"address, amount\""],
        );
    }
    assert_says(assert_clean(expand("Airdrop\n@A,100\n@B,250\n@M,7\n"), ""), &["line 1 as a title: \"Airdrop\""]);
    assert_says(
        assert_clean(expand("Airdrop\n1st,2nd\n@A,100\n@B,250\n@M,7\n"), "--header"),
        &["line 2 as the header"],
    );
    assert_says(assert_clean(expand("@C,1\n@A,100\n@B,250\n@M,7\n"), "--header"), &["warning:", "looks like data"]);
    assert_eq!(assert_clean(expand("@A,100\n@B,250\n@M,7\n"), "--no-header"), "");
    for header in ["地址,数量", "_to,#", "Wallet address,Amount (Q1 2026)", "address1,a1"] {
        assert_clean(expand(&CLEAN.replace("address,amount", header)), "");
    }
}

#[test]
fn spellings_of_values() {
    let (lower, upper) = (M.to_lowercase(), M.to_uppercase());
    assert_clean(expand(&format!(" @A\u{a0},\u{202f}100 \n\u{200b}@B\u{feff}, +0250\n{lower},0x07\n")), "");
    assert_clean(expand(&format!("@A,0x64\n@B,0XFA\n{upper},7\n")), "");
    assert_rows("TRUE,-0x80\nfalse,-0\n", "--types bool,int8", &[r#"[true,"-128"]"#, r#"[false,"0"]"#]);
}

#[test]
fn decimals_are_exact() {
    let list = "amount\n1.5\n.25\n3.\n0.000000000000000001\n123456789012.1000000000000000000\n";
    let expected =
        ["1500000000000000000", "250000000000000000", "3000000000000000000", "1", "123456789012100000000000000000"];
    let expected = expected.map(|amount| format!("[\"{amount}\"]"));
    for column in ["amount", "AMOUNT", "1"] {
        assert_rows(list, &format!("--types uint256 --decimals {column}=18"), &expected.each_ref().map(String::as_str));
    }
    assert_rows("sep=;\n-1.5;[1,0.2]\n", "--types int16+a,uint8[] --decimals a=2,2=1", &[r#"["-150",["10","2"]]"#]);
    assert_rows("0x10\n", "--types uint8 --decimals 1=0", &[r#"["16"]"#]);
    assert_clean(expand("amount;to\n1;@A\n2.5;@B\n0.07;@M\n"), "--columns 2,1 --decimals 1=2");
}

#[test]
fn extra_and_reordered_columns() {
    let list = expand(",Amount,note,ADDRESS\n0,100,\"a,b\",@A\n1,250,,@B\n2,7,\"two\nlines\",@M\n");
    for columns in ["address,amount", "4,2", "Address,2"] {
        assert_clean(&list, &format!("--columns {columns}"));
    }
    assert_clean(expand("@A,100,\n@B,250,paid\n@M,7,\n"), "--columns 1,2");
    assert_clean(expand("a,b,note\n@A,100,,\n@B,250,paid,\n@M,7,,\n"), "--columns a,b");
    assert_rows("amount,id\n5,1\n", "--types uint8+id,uint8+amount", &[r#"["1","5"]"#]);
    assert_rows("name,2026\nx,5\n", "--types uint8 --columns 2026 --header", &[r#"["5"]"#]);
}

#[test]
fn strings_keep_every_byte() {
    let list = "name,n\n a b\u{a0},1\n\"say \"\"hi\"\",\r\nbye\",2\n,3\n5\" disk,4\n";
    let expected = ["[\" a b\u{a0}\",\"1\"]", r#"["say \"hi\",\r\nbye","2"]"#, r#"["","3"]"#, r#"["5\" disk","4"]"#];
    assert_rows(list, "--types string,uint8", &expected);
    assert_rows("a;\n\"\"\n\nb\tc\n", "--types string --no-header", &[r#"["a;"]"#, r#"[""]"#, r#"["b\tc"]"#]);
    assert_rows("name\nalice\n", "--types string --header", &[r#"["alice"]"#]);
    assert_rows("x;y\nalice;a, b\n", "--types string,string --columns y,x", &[r#"["a, b","alice"]"#]);
    assert_rows("a,b;1\nc,d;2\n", "--types string,uint8", &[r#"["a,b","1"]"#, r#"["c,d","2"]"#]);
}

#[test]
fn arrays_and_tuples_in_cells() {
    let expected = [r#"[[["@A","1"],["@B","2"]],"0x"]"#];
    for cell in ["[(@A,1), (@B, 0x2)]", r#"[[""@A"",""1""],[""@B"",2]]"#, " [ {b: 1, a: @A}, {a: @B, b: 2} ] "] {
        assert_rows(expand(&format!("\"{cell}\",0x\n")), "--types tuple(address+a,uint256+b)[],bytes", &expected);
    }
    assert_rows("[1,2];3\n[];4\n", "--types uint8[],uint8", &[r#"[["1","2"],"3"]"#, r#"[[],"4"]"#]);
}

#[test]
fn json_in_every_shape() {
    let lists = [
        r#"[["@A", 100], ["@B", "250"], ["@M", "0x7"]]"#,
        "[\n[\"address\", \"amount\"],\n[\"@A\", 100], [\"@B\", 250], [\"@M\", 7]]\n",
        r#"[{"address": "@A", "amount": 100}, {"amount": 250, "address": "@B"}, {"Address": "@M", "amount": "\u0037"}]"#,
        r#"{"@A": 100, "@B": "250", "@M": 7}"#,
        r#"{"@A": {"amount": 100}, "@B": {"amount": 250}, "@M": {"amount": 7}}"#,
        "[\"@A\", 100]\r\n\r\n[\"@B\", 250]\r[\"@M\", 7]",
        "[\"to\", \"amount\"]\n[\"@A\", 100]\n[\"@B\", 250]\n[\"@M\", 7]\n",
        "{\"a\": \"@A\", \"b\": 100} \n{\"b\": 250, \"a\": \"@B\"}\n{\"a\": \"@M\", \"b\": 7}\n",
        "{\n\"a\": \"@A\", \"b\": 100}\n{\n\"b\": 250, \"a\": \"@B\"}{\"a\": \"@M\", \"b\": 7}\n",
        r#"["@A", 100] ["@B", 250] ["@M", 7]"#,
    ];
    for list in lists {
        assert_clean(expand(list), "");
    }
    assert_clean(expand(r#"{"@A": 1, "@B": 2.5, "@M": "0.07"}"#), "--decimals amount=2 --unique address");
    let extra = r#"[{"n": 100, "x": [], "to": "@A"}, {"to": "@B", "n": 250}, {"to": "@M", "n": 7, "y": null}]"#;
    assert_clean(expand(extra), "--columns to,n");
}

#[test]
fn json_lists_of_one_row_or_one_column() {
    let big = r#"["@A","9007199254740993000000000000001"]"#;
    for list in [r#"["@A", 9007199254740993000000000000001]"#, r#"{"to": "@A", "n": 9007199254740993000000000000001}"#]
    {
        assert_rows(expand(list), "--types address,uint256", &[big]);
    }
    assert_rows(r#"["a", "b"]"#, "--types string", &[r#"["a"]"#, r#"["b"]"#]);
    assert_rows(r#"[["a"], ["b"]]"#, "--types string", &[r#"["a"]"#, r#"["b"]"#]);
    assert_rows(r#"[["a"], ["b"]]"#, "--types string --header", &[r#"["b"]"#]);
    assert_rows(r#"{"alice": 1, "bob": 2}"#, "--types string,uint8", &[r#"["alice","1"]"#, r#"["bob","2"]"#]);
    assert_rows(expand(r#"{"@A": [1, 2]}"#), "--types address,uint8[]", &[r#"["@A",["1","2"]]"#]);
    assert_rows(expand(r#"{"@A": [1, 2]}"#), "--types address,uint8,uint8", &[r#"["@A","1","2"]"#]);

    let folder = Folder::new();
    let list = folder.write("one.jsonl", "{\"name\": \"alice\", \"team\": \"red\"}\n");
    let summary = merkle_io::root(&list, &options("--scheme flare --types string,string"), &mut |_| {});
    assert_eq!(summary.unwrap().row_count, 1);
    for (list, types, count) in [("[[1, 2], [3, 4]]", "uint8,uint8", 2), ("[[1, 2], [3, 4]]", "uint8[],uint8[]", 1)] {
        let (list, flags) = (folder.write("one.ndjson", list), format!("--scheme flare --types {types}"));
        assert_eq!(merkle_io::root(&list, &options(&flags), &mut |_| {}).unwrap().row_count, count);
    }
}

#[test]
fn lists_of_hashes() {
    let [a, b] = ["a", "b"].map(keccak256);
    let expected = [a.to_string(), b.to_string()];
    let lists =
        [format!("{a}\n{b:x}\n"), format!("Leaves of March\nhash\n{a};\n{b};\n"), format!("[\"{a}\", \"{b}\"]")];
    for list in lists {
        assert_rows(list, "", &expected.each_ref().map(String::as_str));
    }
    let hashed = |flags| Folder::new().root(a.to_string(), flags).unwrap().root;
    assert_eq!([hashed("--scheme flare"), hashed("--scheme flare --leaf abi")], [a, keccak256(a)]);
    assert_eq!(hashed("--scheme flare --types bytes32 --leaf hash"), a);
}

#[test]
fn long_lists_cross_blocks_in_every_form() {
    let count = 6000;
    let leaves: Vec<B256> = (0..count).map(|row| abi_leaf(&address(row), row.into())).collect();
    let row = |form: fn(String, u64) -> String| (0..count).map(|row| form(address(row), row)).collect::<Vec<_>>();
    let noted = row(|to, n| format!("{to},{n},\"a\n\"\"b\"\",\r\n\",5\" c\r\n")).concat();
    let lists = [
        noted.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        noted.into_bytes(),
        row(|to, n| format!("[\"{to}\",{n}]\n")).concat().into(),
        format!("[{}]", row(|to, n| format!("[\"{to}\",{n}]")).join(",")).into(),
        ("\n".repeat(300_000) + &numbered(0..count)).into(),
    ];
    for list in lists {
        let summary = Folder::new().root(list, &format!("{BATCH} --columns 1,2")).unwrap();
        assert_eq!(
            (summary.root, summary.totals[0].total.as_str()),
            (Scheme::POSITIONAL.root(&leaves).unwrap(), "17997000")
        );
    }
}

#[test]
fn a_cell_may_be_as_long_as_its_limit() {
    let text = "x".repeat(4 << 20);
    let summary =
        Folder::new().root(format!("{text}\n"), "--scheme positional --types string --leaf packed --no-header");
    assert_eq!(summary.unwrap().root, keccak256(text));
}

#[test]
fn totals_are_exact_past_256_bits() {
    let most = alloy_primitives::U256::MAX;
    let summary =
        Folder::new().root(format!("a,b\n{most},-5\n{most},2\n"), "--scheme flare --types uint256,int8").unwrap();
    let twice_most = "231584178474632390847141970017375815706539969331281128078915168015826259279870";
    let totals: Vec<_> = summary.totals.iter().map(|total| (total.column.as_str(), total.total.as_str())).collect();
    assert_eq!(totals, [("a", twice_most), ("b", "-3")]);
}

#[test]
fn risky_lists_are_allowed_with_a_warning() {
    let said = |list: &str, flags: &str| {
        let mut folder = Folder::new();
        folder.build("tree", expand(list), flags).unwrap();
        folder.said
    };
    let strings = "--scheme positional --types string,uint8";
    assert_says(said("a b, 1\nc\u{a0},2\n d,3\n", strings), &["strings keep the spaces", "on line 2"]);
    assert_says(said(r#"[{"to": "@A", "n": 1}]"#, AIRDROP), &[r#"members in the order ["to", "n"]"#]);
    let repeated = format!("@M,1\n@B,5\n{},2\n", M.to_lowercase());
    assert_eq!(said(&repeated, AIRDROP), expand("warning: duplicate key: \"@M\" is on line 1 and on line 3\n"));
    assert_says(said(&"@A,1\n".repeat(23), AIRDROP), &["line 1 and on line 21\n", "2 more rows have a duplicate key"]);
    assert_says(
        said("@A,1\n@A,1\n", "--scheme uniswap --types address,uint256"),
        &["dropped 1 duplicate leaf,", "totals still"],
    );
    assert_says(said(r#"[["@A",1],["@A",2]]"#, AIRDROP), &["on line 1, row 0 and on line 1, row 1"]);

    assert_says(said("@A,1\n", "--scheme flare --types address,uint256"), &["64 bytes", "abi-double"]);
    assert_says(said("1,1\n", "--scheme sorted-pairs --types uint256,uint256"), &["64 bytes", "abi-double"]);
    assert_says(said("0x01,0x02\n", "--scheme uniswap --types bytes,bytes"), &["different rows can share a leaf"]);
    for flags in [AIRDROP, BATCH, "--scheme positional --types address,string --leaf packed"] {
        assert_eq!(said("@A,1\n", flags), "");
    }
}

#[test]
fn the_warning_of_inner_nodes_follows_what_a_prover_could_send() {
    for (leaf, types, row, warns) in [
        ("packed", "address,bytes", "@A,0x01", true),
        ("packed", "uint256,uint8[]", "1,[]", true),
        ("packed", "address,uint8[]", "@A,[]", false),
        ("packed", "address,uint96,uint8[1]", "@A,1,[1]", true),
        ("packed", "uint256,uint256,uint8,string", "1,1,1,a", false),
        ("packed", "address,uint256", "@A,1", false),
        ("abi", "uint8[2]", "\"[1,2]\"", true),
        ("abi", "uint8", "1", false),
        ("abi", "uint8,uint8,bytes", "1,1,0x", false),
        ("abi-double", "uint8,uint8", "1,1", false),
    ] {
        let mut folder = Folder::new();
        folder.root(expand(&format!("{row}\n")), &format!("--scheme flare --leaf {leaf} --types {types}")).unwrap();
        assert_eq!(folder.said.contains("64 bytes"), warns, "{leaf} {types}");
    }
}

#[test]
fn rows_between_stray_quotes_are_warned_of() {
    let said = |list: &str| {
        let mut folder = Folder::new();
        folder.root(expand(list), &format!("{BATCH} --columns to,n")).unwrap();
        folder.said
    };
    for list in [
        "to\tn\tnote\n@A\t1\t\"\n@B\t2\t\"\n",
        "to,n,note\r@A,1,\"5 inch\r@B,2,x\r@C,3,y\"\r",
        "note,to,n\n\",@A,1\n\",@B,2\n",
    ] {
        assert_says(said(list), &["warning: a quoted cell that starts on line 2"]);
    }
    assert!(!said("to,n,note\n@A,1,\"was\n@B,soon\"\n@C,2,\"@B,5\"\n").contains("warning"));
}

#[test]
fn names_in_the_types_move_columns_only_if_all_match() {
    let flags = "--scheme positional --types uint8+id,uint8+amount,uint8+bonus";
    let mut folder = Folder::new();
    assert_eq!(rows(&folder.build("tree", "id,bonus,amount\n1,30,3\n", flags).unwrap()), [r#"["1","3","30"]"#]);
    assert_says(&folder.said, &["note: read column 3 (amount) as value 2, by its name"]);
    assert!(!folder.said.contains("column 1"));

    let crossed = "user,bonus,amount\n1,30,3\n";
    assert_says(folder.root(crossed, flags).unwrap_err(), &["\"amount\" is value 2 of a row, but column 3"]);
    folder.said.clear();
    assert_eq!(
        rows(&folder.build("tree", crossed, &format!("{flags} --columns 1,2,3")).unwrap()),
        [r#"["1","30","3"]"#]
    );
    assert!(!folder.said.contains("read column"));
    folder.root("id,amount,tip\n1,3,30\n", flags).unwrap();
    assert_says(&folder.said, &["warning: read column 3 (tip) as \"bonus\", by its place"]);
}
