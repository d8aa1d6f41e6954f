//! Repeated keys and indices: which are found, and where they are said to be.

use std::collections::HashMap;

use crate::support::*;

fn said_by_root(list: &str, flags: &str) -> String {
    let mut folder = Folder::new();
    folder.root(expand(list), &format!("--scheme positional {flags}")).unwrap();
    folder.said
}

fn said_by_build(list: &str, flags: &str) -> String {
    let mut folder = Folder::new();
    folder.build("tree", expand(list), &format!("--scheme positional {flags}")).unwrap();
    folder.said
}

fn warning(key: u64, first: usize, second: usize) -> String {
    format!("warning: duplicate key: {key} is on line {first} and on line {second}\n")
}

#[test]
fn a_repeat_has_its_lines_however_rows_lie_on_them() {
    for (list, flags, key, first, second) in [
        ("1,1\n2,1\n3,1\n2,1\n", "", 2, 2, 4),
        ("\n1,1\n\n\n2,1\n3,1\n,\n4,1\n2,1\n", "", 2, 5, 9),
        ("1,1,\"a\r\nb\"\r\n2,1,\r\n\r\n2,1,\r\n", "--columns 1,2", 2, 3, 5),
        ("[1,1]\n\n[2,1]\n[3,1]\n\n[3,1]\n", "", 3, 4, 6),
        ("[[1,1],[2,1],[3,1],\n[4,1],[5,1],[3,1]]", "", 3, 1, 2),
        ("7,4\n8,3\n7,2\n9,1\n", "--sort-by 2", 7, 3, 1),
    ] {
        assert_eq!(said_by_root(list, &format!("--types uint8,uint8 {flags}")), warning(key, first, second), "{list}");
    }
}

#[test]
fn repeats_in_minified_json_are_told_apart_by_their_rows() {
    let list = expand(r#"[[0,"@A",5],[1,"@B",5],[0,"@C",5],[3,"@B",5]]"#);
    for said_by in [said_by_root, said_by_build] {
        let said = said_by(&list, "--types uint8,address,uint8");
        assert_says(said, &["index: 0 is on line 1, row 0 and on line 1, row 2", "line 1, row 1 and on line 1, row 3"]);
    }
}

#[test]
fn the_few_repeats_among_many_thousand_rows_are_found_and_no_others() {
    let mut lines: Vec<String> = (0..20_000).map(|row| format!("{row:020}")).collect();
    for blank in [3, 7_000, 7_001, 12_345, 19_000] {
        lines[blank].clear();
    }
    for (original, copy) in [(0, 19_999), (4, 5), (4, 15_000), (6_999, 7_002), (9_000, 13_000), (18_000, 19_001)] {
        lines[copy] = lines[original].clone();
    }

    let (mut first_lines, mut expected) = (HashMap::new(), String::new());
    for (line, key) in (1..).zip(&lines).filter(|(_, key)| !key.is_empty()) {
        let first = *first_lines.entry(key).or_insert(line);
        if first != line {
            expected += &warning(key.parse().unwrap(), first, line);
        }
    }
    assert_eq!(expected.lines().count(), 6);
    assert_eq!(said_by_root(&lines.join("\n"), "--types uint64 --leaf word"), expected);
}

#[test]
fn twenty_repeats_are_named_and_the_rest_counted() {
    for said_by in [said_by_root, said_by_build] {
        let said = |repeats: usize| said_by(&"7\n".repeat(1 + repeats), "--types uint8");
        assert_eq!(said(20).lines().count(), 20);
        assert_eq!(said(23), said(20) + "warning: 3 more rows have a duplicate key\n");
    }
}

#[test]
fn a_wider_key_is_suggested_only_where_an_account_repeats() {
    for said_by in [said_by_root, said_by_build] {
        let flags = "--types address,address,uint8";
        assert_says(said_by("@A,@B,1\n@A,@C,1\n", flags), &["duplicate key", "--key ACCOUNT,TOKEN"]);
        assert_eq!(said_by("@A,@C,1\n@B,@C,1\n", flags), "");
    }
}
