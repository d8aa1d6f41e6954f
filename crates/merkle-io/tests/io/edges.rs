//! The exact edges of the reader's rules, each of which a small slip in the code would move.

use alloy_primitives::{FixedBytes, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::LeafEncoding;
use merkle_io::{Event, LeafFormat, Types};

use crate::support::*;

/// The rows as JSON, or the error, and then what was said.
fn read(list: &str, flags: &str) -> String {
    let mut folder = Folder::new();
    let tree = folder.build("tree", expand(list), &format!("--scheme positional {flags}"));
    tree.map_or_else(|error| format!("error: {error}"), |tree| rows(&tree).concat()) + "\n" + &folder.said
}

fn leaf(types: &str, encoding: LeafEncoding, row: &str) -> FixedBytes<32> {
    let format = LeafFormat::new(types.parse().unwrap(), encoding).unwrap();
    format.leaf(&format.parse_json(row).unwrap()).unwrap()
}

#[test]
fn values_beside_dynamic_and_nested_ones() {
    let expected = keccak256((true, vec![false, true], "a").abi_encode_params());
    assert_eq!(leaf("bool,bool[],string", LeafEncoding::Abi, r#"[true, [false, true], "a"]"#), expected);

    // The key is found behind fields whose heads are not one word each.
    let list = expand(r#"[[[1, 2], ["a", "b"], ["c", 3], "@A"], [[1, 2], ["a", "b"], ["c", 3], "@B"]]"#);
    let flags = "--scheme positional --types (uint8,uint8),string[2],(string,uint8),address";
    let tree = Folder::new().build("tree", list, flags).unwrap();
    assert_eq!([tree.find(A).unwrap(), tree.find(B).unwrap()], [[0], [1]]);
}

#[test]
fn types_keep_their_names_inside_arrays() {
    let text = "(uint8 a)[] b,(bool c)[2],function";
    let types: Types = text.parse().unwrap();
    assert_eq!(types.to_string(), text.replace("function", "bytes24"));
    assert_eq!(types.canonical(), ["(uint8)[]", "(bool)[2]", "bytes24"]);
}

#[test]
fn amounts_of_every_length() {
    let digits = "1234567890".repeat(8);
    let amounts: Vec<String> = (1..=77).flat_map(|length| [digits[..length].into(), "9".repeat(length)]).collect();
    let expected: String = amounts.iter().map(|amount| format!(r#"["{amount}"]"#)).collect();
    assert!(read(&amounts.join("\n"), "--types uint256").starts_with(&expected));
}

#[test]
fn a_letter_that_ends_in_a_space_byte_is_shown_whole() {
    assert_says(read("1\n\u{a0}2à\n", "--types uint8"), &["\"2à\""]);
}

#[test]
fn cells_are_counted_exactly() {
    let row = |cells: usize| format!("1{}\n", ",".repeat(cells - 1));
    assert!(read(&row(16_384), "--types uint8").starts_with(r#"["1"]"#));
    assert_says(read(&row(16_385), "--types uint8"), &["16384 cells"]);
    let json = |cells: usize| format!("[[1{}]]", ",1".repeat(cells - 1));
    assert!(read(&json(16_384), "--types uint8 --columns 1").starts_with(r#"["1"]"#));
    assert_says(read(&json(16_385), "--types uint8 --columns 1"), &["16384 cells"]);
}

#[test]
fn a_bad_row_keeps_later_ones_from_the_tree() {
    // Were the rest passed on, their leaves would overflow this depth, and that error would hide the first.
    let list = format!("0x{:064x}\nx\n{}", 1, format!("0x{:064x}\n", 2).repeat(3000));
    assert_says(Folder::new().root(list, "--scheme padded --depth 1").unwrap_err(), &["1 bad row"]);
}

#[test]
fn separators_and_titles() {
    // With --columns, the separator is the one that gives enough cells.
    assert!(read("a,b;1;2\nc,d;3;4\ne,f\n", "--types uint8,uint8,string --columns 2,3,1").contains("line 3, column 2"));
    assert_says(read("sep=\"\n1\n", "--types uint8"), &["line 1"]);
    // No separator gives the right width, so none is ambiguous.
    assert_says(read("a\n", "--types string,uint8 --no-header"), &["too few cells"]);
    assert_says(read("Sent by alice.eth\nto,n\n@A,1\n", "--types address,uint8"), &["line 1 as a title"]);
    assert_says(read("1st list\n5\n", "--types uint8"), &["error:", "line 1"]);
    assert_says(read("Airdrop\n", "--types address,uint8 --header"), &["no rows"]);
    assert!(!read("name\n\"a\nb\"\n", "--types string --header").contains("quoted cell"));
}

#[test]
fn a_name_has_no_more_digits_than_letters() {
    for (first, is_name) in
        [("数量1", true), ("数量12", false), ("数量数量123", true), ("ab12", true), ("ab123", false)]
    {
        assert_eq!(read(&format!("{first}\n7\n"), "--types uint8").contains("as the header"), is_name, "{first}");
    }
}

#[test]
fn progress_ends_at_its_total() {
    for list in [format!("[{}1]", "1,".repeat(70_000)), "1\n2\n3\n".into()] {
        let (folder, mut last) = (Folder::new(), None);
        let mut events = |event| {
            if let Event::Progress { stage: "reading", done, total, .. } = event {
                assert!(Some(done) <= total);
                last = Some((Some(done), total));
            }
        };
        merkle_io::root(&folder.write("list", &list), &options("--scheme flare --types uint8"), &mut events).unwrap();
        assert!(last.is_some_and(|(done, total)| done == total && done > Some(0)), "{list}: {last:?}");
    }
}

#[test]
fn json_maps() {
    let tuple = read(r#"{"@A": {"b": 2, "a": 1}}"#, "--types address,(uint8+a,uint8+b)");
    assert_says(tuple, &[r#"["@A",["1","2"]]"#]);
    // Only a map of one value for each key has columns named address and amount.
    assert_says(read(r#"[["@A", 1]]"#, "--types address,uint8 --unique amount"), &["has no header"]);
    assert_says(read(r#"{"@A": [1, 2]}"#, "--types address,uint8 --columns 1,3"), &[r#"["@A","2"]"#]);
    let file = Folder::new();
    let claims = format!(r#"{{"merkleRoot": "0x{:064x}", "claims": []}}"#, 0);
    assert_says(merkle_io::audit(&file.write("claims", claims), None, &mut |_| {}).unwrap_err(), &["has no rows"]);
}

#[test]
fn a_dump_is_sorted_only_if_all_its_leaves_are() {
    let [a, b, c] = [1, 2, 3].map(FixedBytes::<32>::with_last_byte);
    let values =
        serde_json::json!([{"value": a, "treeIndex": 4}, {"value": b, "treeIndex": 3}, {"value": c, "treeIndex": 2}]);
    // The inner nodes are below every leaf, so they would spoil the order if they were counted.
    let tree = [FixedBytes::ZERO, FixedBytes::ZERO, c, b, a];
    let dump = serde_json::json!({"format": "simple-v1", "tree": tree, "values": values}).to_string();
    assert_eq!(Folder::new().root(dump, "").unwrap().order, "sorted");
}

#[test]
fn a_row_may_be_as_long_as_its_limit() {
    const LIMIT: usize = 16 << 20;
    let flags = "--scheme flare --types uint8 --columns 1";
    let read = |list: String| Folder::new().root(list, flags).map(|summary| summary.row_count);
    let csv = |bytes: usize| format!("{}1,{}\n2,\n", "3,\n".repeat(60), "x".repeat(bytes - 2));
    assert_eq!(read(csv(LIMIT)).unwrap(), 62);
    assert_says(read(csv(LIMIT + 3)).unwrap_err(), &["line 61", "limit of 16 MiB"]);
    let json = |bytes: usize| format!("[[1,\"{}\"]]", "x".repeat(bytes - 6));
    assert_eq!(read(json(LIMIT)).unwrap(), 1);
    assert_says(read(json(LIMIT + 1)).unwrap_err(), &["limit of 16 MiB"]);
}

#[test]
fn two_slips_in_a_checksum_do_not_cancel() {
    for (right, wrong) in [("5aAeb", "5aaEb"), ("5aAeb", "5Aaeb")] {
        assert_says(read(&M.replace(right, wrong), "--types address"), &["checksum"]);
    }
}

#[test]
fn a_dump_of_hashes_keeps_its_leaves_when_types_are_given() {
    let leaf = keccak256("a");
    let dump = serde_json::json!({"format": "simple-v1", "tree": [leaf], "values": [{"value": leaf, "treeIndex": 0}]});
    assert_eq!(Folder::new().root(dump.to_string(), "--types bytes32").unwrap().root, leaf);
}

#[test]
fn a_document_too_large_is_refused_unread() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge")).unwrap().set_len(3 << 30).unwrap();
    assert_says(merkle_io::audit(&folder.path("huge"), None, &mut |_| {}).unwrap_err(), &["limit of 2 GiB"]);
}

#[test]
fn blocks_end_only_where_rows_do() {
    let count = |list: String| Folder::new().root(list, "--scheme flare --types uint8 --columns 1").unwrap().row_count;
    assert_eq!(count("3,\n".repeat(60) + &format!("1,\"{}\"\n2,\n", "x\n".repeat(100_000))), 62);
    assert_eq!(count(",\n".repeat(70_000) + "1,\n"), 1);
    // Longer than any one row may be.
    assert_eq!(count(format!("1,{}\n", "x".repeat(1000)).repeat(17_000)), 17_000);
}

#[test]
fn the_last_row_allowed_is_read() {
    assert!(read("1\n2\n", "--types uint8 --max-rows 2").starts_with(r#"["1"]["2"]"#));
}
