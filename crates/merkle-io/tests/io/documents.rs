//! How the rows of a JSON document are found.

mod columns;
mod published;

use alloy_primitives::B256;

use crate::support::*;

const BOTH: &str = "[@A,1][@B,2]";

/// Puts in the addresses, and hashes for `@G` and `@H`.
fn filled(text: &str) -> String {
    expand(text).replace("@G", &B256::repeat_byte(0x66).to_string()).replace("@H", &B256::repeat_byte(0x77).to_string())
}

/// The rows without their quotes, or the error, and what was said. Without `--types`, a row is an address and a number.
fn read(document: &str, flags: &str) -> (Result<String, String>, String) {
    let types = if flags.contains("--types") { "" } else { "--types address,uint8" };
    let mut folder = Folder::new();
    let tree = folder.build("tree", filled(document), &format!("--scheme positional {types} {}", expand(flags)));
    (tree.map(|tree| rows(&tree).concat().replace('"', "")).map_err(|error| error.to_string()), folder.said)
}

/// Returns what was said.
#[track_caller]
fn assert_reads(document: &str, flags: &str, expected: &str) -> String {
    let (rows, said) = read(document, flags);
    assert_eq!(rows, Ok(filled(expected)), "{document} {flags}");
    said
}

/// The rows must be at `place`, and no other place may have looked like rows.
#[track_caller]
fn assert_found(document: &str, flags: &str, place: &str, expected: &str) {
    let said = assert_reads(document, flags, expected);
    assert_eq!(said.lines().next(), Some(&*expand(&format!("note: read the rows at {place}"))), "{document}");
}

#[track_caller]
fn assert_refused(document: &str, flags: &str, causes: &[&str]) {
    assert_says(read(document, flags).0.expect_err(document), causes);
}

/// `inner` under as many objects, each with one member of this name.
fn nested(name: &str, depth: usize, inner: &str) -> String {
    format!("{}{inner}{}", format!("{{\"{name}\":").repeat(depth), "}".repeat(depth))
}

#[test]
fn the_place_is_noted_unless_it_is_the_whole_document_or_was_given() {
    assert_found(r#"{"data": {"rows": [["@A", 1], ["@B", 2]]}}"#, "", "data.rows.*", BOTH);
    assert_found(r#"{"meta": {"version": 1}, "data": {"n": 2, "rows": {"@A": 1, "@B": 2}}}"#, "", "data.rows.*", BOTH);
    assert_found(r#"{"rows": [{"to": "@A", "n": 1}]}"#, "--columns to,n", "rows.*", "[@A,1]");

    assert_eq!(assert_reads(r#"{"rows": {"@A": 1, "@B": 2}}"#, "--rows rows", BOTH), "");
    assert_eq!(assert_reads(r#"{"@A": 1, "@B": 2}"#, "", BOTH), "");
    assert_eq!(assert_reads(r#"[["@A", 1], ["@B", 2]]"#, "", BOTH), "");
    assert_eq!(read(r#"[["@A", 256], ["@B", 2]]"#, "").1, "");
}

#[test]
fn only_a_hash_under_a_roots_name_among_rows_is_a_root() {
    assert_eq!(assert_reads(r#"{"7": 1, "8": 2, "root": 3}"#, "--types string,uint8", "[7,1][8,2][root,3]"), "");
    assert_reads(r#"{"to": "@A", "root": "@H"}"#, "--types address,bytes32", "[@A,@H]");
    assert_reads(r#"{"@A": 1, "@B": 2, "root": "@H"}"#, "", BOTH);
}

#[test]
fn a_row_is_where_its_proof_is() {
    for proof in [r#""proof": ["@H"]"#, r#""proof": "@H""#, r#""siblings": []"#] {
        let inside = r#"{"@A": {"n": 3, "past": [{"n": 4}], "by": {"token": {"@C": {"n": 1, PROOF}}}}}"#;
        let inside = format!(r#"{{"claims": {}}}"#, inside.replace("PROOF", proof));
        assert_found(&inside, "--columns key,n", "claims.*.by.token.*", "[@A,1]");

        let outside = r#"{"claims": {"@A": {"n": 3, "parts": [{"n": 1}, {"n": 2}], PROOF}}}"#;
        assert_found(&outside.replace("PROOF", proof), "--columns key,n", "claims.*", "[@A,3]");
    }

    let neither = r#"{"claims": {"@A": {"n": 3, "parts": [{"n": 1}, {"n": 2}]}}}"#;
    assert_refused(neither, "--columns key,n", &["2 places", "'claims.*.parts.*' (2 rows)", "'claims.*' (1 rows)"]);
}

#[test]
fn a_list_that_only_some_rows_have_is_a_field() {
    let rows = r#"{"rows": [{"to": "@A", "n": 1, "tags": [{"id": 7}]}, {"to": "@B", "n": 2}]}"#;
    assert_found(rows, "--columns to,n", "rows.*", BOTH);

    let mistyped = r#"[{"to": "0x12", "n": 1, "old": [{"proof": []}]}, {"to": "@B", "n": 2}]"#;
    assert_refused(mistyped, "--columns to,n", &["line 1", "\"0x12\""]);
}

#[test]
fn the_fields_of_a_row_are_told_from_a_list_of_rows() {
    for count in [5, 6] {
        let members: Vec<String> = (0..count).map(address).collect();
        let expected: String = members.iter().map(|member| format!("[{member}]")).collect();
        assert_reads(&format!(r#"{{"groups": [{{"id": 1, "of": {members:?}}}]}}"#), "--types address", &expected);
    }
    for (row, types, expected) in [
        (r#"["@A", "@B", "@C", "@M"]"#, "address,address,address,address", "[@A,@B,@C,@M]"),
        (r#"["0x1", "0x2", "0x3", "0x4", "0x5"]"#, "uint8,uint8,uint8,uint8,uint8", "[1,2,3,4,5]"),
        (r#"{"0": "@A", "1": 1}"#, "address,uint8", "[@A,1]"),
        (r#"[["@H"], ["@A", 1]]"#, "address,uint8", "[@A,1]"),
    ] {
        assert_found(&format!(r#"{{"rows": [{row}]}}"#), &format!("--types {types}"), "rows.*", expected);
    }
}

#[test]
fn entries_that_have_their_own_roots_are_never_read_as_one_list() {
    let two = |entry: &str| {
        let [first, second] = [r#"[["@A", 1]]"#, r#"[["@B", 2]]"#].map(|rows| entry.replace("ROWS", rows));
        format!(r#"{{"all": [{first}, {second}]}}"#)
    };
    assert_refused(&two(r#"{"root": "@H", "rows": ROWS}"#), "", &["2 places", "'all.0.rows.*'", "'all.1.rows.*'"]);
    assert_refused(&two(r#"{"tree": {"root": "@H", "rows": ROWS}}"#), "", &["2 places", "'all.1.tree.rows.*'"]);
    assert_refused(&two(r#"{"tree": ["@H"], "rows": ROWS}"#), "", &["2 places", "'all.1.rows.*'"]);

    for no_root in [r#""id": "@H""#, r#""previousRoot": "@H""#, r#""root": "to come""#] {
        assert_reads(&two(&format!(r#"{{{no_root}, "season": 1, "rows": ROWS}}"#)), "", BOTH);
    }
    for proof in ["", r#", "proof": ["@G"]"#] {
        let rows = r#"{"rows": [{"to": "@A", "n": 1, "root": "@H"PROOF}, {"to": "@B", "n": 2, "root": "@H"PROOF}]}"#;
        assert_found(&rows.replace("PROOF", proof), "--columns to,n", "rows.*", BOTH);
    }
}

#[test]
fn the_keys_of_the_maps_under_stars_are_the_first_columns() {
    let triple = "--types address,address,uint8";
    for place in ["*.list", "*.list.*"] {
        assert_reads(r#"{"@C": {"list": {"@A": 1}}}"#, &format!("{triple} --rows {place}"), "[@C,@A,1]");
    }
    assert_reads(r#"{"@C": [["@A", 1], ["@B", 2]]}"#, &format!("{triple} --rows *.*"), "[@C,@A,1][@C,@B,2]");

    let one_token = r#"{"@C": {"@A": 1}, "name": "spring"}"#;
    assert_found(one_token, &format!("{triple} --columns outer.key,key,value"), "@C.*", "[@C,@A,1]");
}

#[test]
fn a_repeated_key_is_refused_at_every_level() {
    let upper = M.to_uppercase().replace('X', "x");
    for (document, flags) in [
        (r#"{"@C": {"@A": 1}, "@C": {"@B": 2}}"#, "--columns key2,value"),
        (&format!(r#"{{"@M": {{"@A": 1}}, "{upper}": {{"@B": 2}}}}"#), "--columns key2,value"),
        (r#"{"@C": {"@A": 1, "@A": 2}}"#, "--columns key2,value"),
        (r#"{"rows": {"@A": 1}, "rows": {"@B": 2}}"#, "--rows rows.*"),
    ] {
        assert_refused(document, flags, &["line 1", "is repeated"]);
    }
}

#[test]
fn a_row_inside_a_string_is_on_that_strings_line() {
    let string = |line: usize| format!(r#""[[\"@A\", 300{line:02}]{}]""#, " ".repeat(line * 37 % 11 * 100));
    let document = format!("[{}]", (1..=12).map(string).collect::<Vec<_>>().join(",\n"));
    let error = read(&document, "--rows *.*").0.unwrap_err();
    for line in 1..=12 {
        assert_says(&error, &[&format!("line {line}, column 2: \"300{line:02}\"")]);
    }

    let above_a_string = "{\n\"rows\": [[\"@A\", 256],\n[\"@B\", 257]],\n\n\"more\": \"[1]\"}";
    assert_refused(above_a_string, "", &["line 2, column 2: \"256\"", "line 3, column 2: \"257\""]);
}

#[test]
fn rows_may_be_32_steps_down_and_no_more() {
    let rows = r#"{"@A": 1, "@B": 2}"#;
    assert_reads(&nested("in", 31, rows), "", BOTH);
    assert_refused(&nested("in", 32, rows), "", &["limit of 32 levels"]);
}

#[test]
fn trees_and_totals_are_not_followed_without_end() {
    let in_a_tree = format!(r#"{{"rows": [{{"to": "@A", "n": 1, "tree": {}}}]}}"#, nested("tree", 10_000, "1"));
    assert_reads(&in_a_tree, "--columns to,n", "[@A,1]");

    let in_a_total = format!(r#"{{"rows": {{"@A": 1}}, "total": {:?}}}"#, nested("in", 100, "1"));
    assert_refused(&in_a_total, "", &["limit of 32 levels"]);
}

#[test]
fn a_field_that_nests_without_end_is_not_followed() {
    let deep = nested("in", 10_000, "1");
    let document = format!(r#"{{"rows": [{{"a": {deep}, "b": [{deep}], "to": "@A", "n": 1}}]}}"#);
    assert_found(&document, "--columns to,n", "rows.*", "[@A,1]");
}

#[test]
fn every_list_inside_an_entry_is_a_place() {
    let flags = "--types address,address,uint8 --columns key,key2,n";
    for proof in ["", r#", "proof": ["@H"]"#] {
        let months = r#"{"@A": {"march": {"@C": {"n": 1PROOF}}, "then": {"april": {"@C": {"n": 2PROOF}}}}}"#;
        let months = months.replace("PROOF", proof);
        assert_refused(&months, flags, &["--rows '*.march.*'", "--rows '*.then.april.*'"]);
        assert_reads(&months, &format!("{flags} --rows *.then.april.*"), "[@A,@C,2]");
    }
}

#[test]
fn an_entry_that_is_left_out_for_its_name_is_reported() {
    let document = "{\"name\": \"spring\", \"rows\": {\"@A\": 1,\n\"sum.cb.id\": 3,\n\"@B\": 2}}";
    for flags in ["", "--rows rows", "--rows rows.*"] {
        let said = assert_reads(document, flags, BOTH);
        assert_says(said, &["skipped as a root or a total among the rows: \"sum.cb.id\" on line 2\n"]);
    }

    let flags = "--types string,uint8 --rows users.*";
    assert_reads(r#"{"users": {"ann": 1, "totally_bob": 2, "1337": 3}}"#, flags, "[ann,1][totally_bob,2][1337,3]");
    assert_reads(r#"{"users": {"count": 1, "root": 2}}"#, flags, "[count,1][root,2]");
}

#[test]
fn a_wrapper_that_passes_for_a_row_is_warned_of() {
    let wrapper = r#"{"to": "@C", "n": 3, "claims": [{"to": "@A", "n": 1}, {"to": "@B", "n": 2}]}"#;
    for (document, place) in [(wrapper, "claims.*"), (&format!("[{wrapper}]"), "*.claims.*")] {
        let said = assert_reads(document, "--columns to,n", "[@C,3]");
        assert_says(said, &["warning:", &format!("the rows at {place} have these columns too")]);
        assert_eq!(assert_reads(document, &format!("--columns to,n --rows {place}"), BOTH), "");
    }

    for parts in [r#"[{"n": 1}, {"n": 2}]"#, r#"[{"to": "the moon", "n": 1}]"#] {
        let row = format!(r#"[{{"to": "@C", "n": 3, "parts": {parts}}}]"#);
        assert_eq!(assert_reads(&row, "--columns to,n", "[@C,3]"), "");
    }
}

#[test]
fn rows_inside_a_string_are_found_though_it_is_named_as_a_total() {
    assert_found(r#"{"totals": "{\"rows\": [[\"@A\", 1], [\"@B\", 2]]}"}"#, "", "totals.rows.*", BOTH);
}
