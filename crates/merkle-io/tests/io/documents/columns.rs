//! Which of a JSON row's values are its fields, and what they are called.

use super::*;

#[test]
fn without_columns_the_fields_are_the_keys_and_the_values_less_the_proof() {
    for (rows, order) in [
        (r#"{"@A": {"n": 1, "proof": ["@H"]}, "@B": {"proof": [], "n": 2}}"#, r#"["key", "n"]"#),
        (r#"{"@A": {"proof": [], "n": 1}, "@B": {"proof": [], "n": 2}}"#, r#"["key", "n"]"#),
        (r#"[{"to": "@A", "proof": "@H", "n": 1}, {"to": "@B", "proof": "@G", "n": 2}]"#, r#"["to", "n"]"#),
        (r#"[{"to": "@A", "grant": {"n": 1}}, {"to": "@B", "grant": {"n": 2}}]"#, r#"["to", "grant.n"]"#),
        (r#"[{"to": "@A", "n": 1}, {"n": 2, "to": "@B"}]"#, r#"["to", "n"]"#),
        (r#"[["@A", 1, ["@H"]], ["@B", 2, ["@G"]]]"#, r#"["1", "2"]"#),
    ] {
        let said = assert_reads(&format!(r#"{{"chainId": 9, "rows": {rows}}}"#), "--rows rows.*", BOTH);
        assert_says(said, &[&format!("in the order {order}")]);
    }
    assert_reads(r#"[{"to": "@A", "grant": {"n": 1}}]"#, "", "[@A,1]");
    assert_reads(r#"[{"to": "@A", "grant": {"n": 1}}]"#, "--types address,(uint8+n)", "[@A,[1]]");
    assert_reads(r#"[{"grant": {"n": 1}, "age": 5, "to": "@A"}]"#, "--types address+to,uint8+n", "[@A,1]");
    assert_eq!(assert_reads(r#"[{"to": "@A", "n": 1}]"#, "--columns to,n", "[@A,1]"), "");
}

#[test]
fn no_value_is_left_out_to_make_a_row_fit() {
    let longer_later = r#"[{"to": "@A", "amounts": [1]}, {"to": "@B", "amounts": [2, 3]}]"#;
    assert_refused(longer_later, "", &["2 bad rows", "amounts"]);
    assert_refused(r#"{"to": "@A", "n": 1, "meta": {}}"#, "", &["has the 3 columns"]);
    assert_refused(r#"["alice", "@A"]"#, "--types address", &["line 1", "\"alice\" does not start with 0x"]);
}

#[test]
fn a_row_of_a_proof_and_a_body_has_the_bodys_columns() {
    for row in [
        r#"[["@H"], ["@A", 1]]"#,
        r#"[["@A", 1], ["@H"]]"#,
        r#"{"proof": ["@H"], "leaf": ["@A", 1]}"#,
        r#"{"leaf": {"to": "@A", "n": 1}, "proof": ["@H"]}"#,
    ] {
        assert_reads(&format!(r#"{{"rows": [{row}]}}"#), "--rows rows --columns 1,2", "[@A,1]");
    }
    let rows = r#"{"rows": [[["@H"], ["@A", 1]]]}"#;
    assert_reads(rows, "--types address,bytes32[] --columns 1,row.1", "[@A,[@H]]");
    let no_proof = r#"{"rows": [{"ids": ["@H"], "grant": ["@A", 1]}]}"#;
    assert_reads(no_proof, "--rows rows.* --types bytes32[],(address,uint8)", "[[@H],[@A,1]]");
}

#[test]
fn a_value_inside_a_row_is_named_by_its_steps() {
    let row = r#"[{"to": "@A", "by": {"2026": 1, "ns": [2, 3]}, "a": {"n": 4}, "b": {"n": 5}}]"#;
    for (flags, expected) in [
        ("--columns to,by.2026", "[@A,1]"),
        ("--columns to,by.ns.2", "[@A,3]"),
        ("--columns to,ns --types address,uint8[]", "[@A,[2,3]]"),
        ("--columns b.n,a.n --types uint8,uint8", "[5,4]"),
        ("--columns @row,ns --types uint8,uint8[]", "[0,[2,3]]"),
        ("--columns to,a.n --sort-by a.n", "[@A,4]"),
    ] {
        assert_reads(row, flags, expected);
    }
    assert_refused(row, "--columns to,n", &["no column is named \"n\"", "\"a.n\"", "\"b.n\""]);
    assert_reads(r#"[["@A", [1, 2]]]"#, "--columns 1,2.2", "[@A,2]");

    let members: Vec<String> = (1..=30).map(|n| format!(r#""month_{n}": {n}"#)).collect();
    let wide = format!(r#"[{{"to": "@A", "ns": {:?}, "by": {{{}}}}}]"#, Vec::from_iter(1..=16), members.join(","));
    assert_reads(&wide, "--types uint8,uint8 --columns ns.16,month_30", "[16,30]");
}

#[test]
fn a_short_name_means_the_nearest_value() {
    for (document, flags) in [
        (r#"{"n": 9, "rows": [{"to": "@A", "grant": {"n": 1}}]}"#, "--columns to,n"),
        (r#"{"n": 1, "rows": [{"to": "@A", "n": 9}]}"#, "--rows rows.* --columns to,outer.n"),
        (r#"{"token": {"n": 1}, "rows": [{"to": "@A"}]}"#, "--columns to,outer.token.n"),
        (r#"{"n": 9, "all": [{"n": 1, "rows": [{"to": "@A"}]}]}"#, "--rows all.*.rows.* --columns to,n"),
        // What stands in other lists and maps belongs to their entries.
        (r#"{"n": 1, "old": {"list": [{"n": 9}]}, "rows": [{"to": "@A"}]}"#, "--rows rows.* --columns to,n"),
        (r#"{"n": 1, "@C": {"n": 9}, "rows": [{"to": "@A"}]}"#, "--rows rows.* --columns to,n"),
    ] {
        assert_reads(document, flags, "[@A,1]");
    }
    assert_refused(r#"["@A"]"#, "--types address --columns to", &["no header to find \"to\" in"]);
}

#[test]
fn address_and_amount_name_a_maps_key_and_value_unless_the_row_has_its_own() {
    for columns in ["key,value", "address,amount", "key,amount", "address,value"] {
        assert_reads(r#"{"@A": 1, "@B": 2}"#, &format!("--columns {columns}"), BOTH);
    }
    assert_reads(r#"{"@A": "gold"}"#, "--types bytes20,string --columns address,amount", "[@A,gold]");
    for row in [r#"{"address": "@A", "n": 1}"#, r#"{"user": {"address": "@A"}, "n": 1}"#] {
        assert_reads(&format!(r#"{{"@C": {row}}}"#), "--columns address,n", "[@A,1]");
    }
    assert_reads(r#"{"address": "@C", "rows": {"@A": 1}}"#, "--columns address,amount", "[@A,1]");
    for value in ["[1]", "[1, 2]", r#"{"n": 1}"#] {
        assert_refused(&format!(r#"{{"@A": {value}}}"#), "--columns key,amount", &["no column is named \"amount\""]);
    }

    assert_refused(r#"{"0x1": 1, "@A": 256}"#, "", &["column 1 (address)", "column 2 (amount)"]);
    assert_refused(r#"{"256": true, "1": 2}"#, "--types uint8,bool", &["column 1 (key)", "column 2 (value)"]);
}

#[test]
fn an_array_under_a_key_is_one_field_or_several_as_the_options_say() {
    for (value, flags, expected) in [
        ("[1, 2]", "--types address,uint8,uint8", "[@A,1,2]"),
        ("[1, 2]", "--types address,uint8[]", "[@A,[1,2]]"),
        ("[1, 2]", "--columns key,3", "[@A,2]"),
        ("[1, 2]", "--types address,uint8[] --columns 1,value", "[@A,[1,2]]"),
        (r#"["@G", "@H"]"#, "--types address,bytes32,bytes32", "[@A,@G,@H]"),
        (r#"["@G", "@H"]"#, "--types address,bytes32 --columns 1,2", "[@A,@G]"),
        (r#"["@G", "@H"]"#, "--types address", "[@A]"),
        (r#"{"value": 1, "age": 2}"#, "--columns key,value", "[@A,1]"),
    ] {
        assert_reads(&format!(r#"{{"@A": {value}}}"#), flags, expected);
    }
}

#[test]
fn two_flags_may_name_one_inner_column_in_different_cases() {
    let rows = r#"[{"to": "@B", "grant": {"n": 2}}, {"to": "@A", "grant": {"n": 1}}]"#;
    assert_reads(rows, "--columns to,n --sort-by N", BOTH);
}
