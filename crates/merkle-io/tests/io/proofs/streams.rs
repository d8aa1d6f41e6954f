//! Proofs by the thousand, in every way that JSON can list them.

use alloy_primitives::keccak256;
use merkle_io::{Error, TreeFile, Trusted};
use serde_json::{Value, json};

use crate::support::*;

const COUNT: u64 = 400;
const FLAGS: &str = "--scheme positional --types string,int256 --no-header";

/// The strings look like the places where a stream is cut.
fn claims() -> (TreeFile, Vec<Value>) {
    let list: Vec<Value> = (0..COUNT).map(|row| json!([format!("}}\n{{\"]\\,[{row}"), -1])).collect();
    let tree = Folder::new().build("tree", json!(list).to_string(), FLAGS).unwrap();
    let claims = (0..COUNT).map(|index| json!(tree.claim(index).unwrap())).collect();
    (tree, claims)
}

/// The places of the invalid proofs, the number of all, and the number of times that verdicts came.
fn judged(tree: &TreeFile, text: &str) -> Result<(Vec<usize>, usize, usize), Error> {
    let (folder, mut trusted) = (Folder::new(), Trusted::new(tree.root()));
    trusted.leaf_count = Some(COUNT);
    let (mut verdicts, mut turns) = (Vec::new(), 0);
    merkle_io::verify_stream(&folder.write("proofs", text), &options(FLAGS), &trusted, &mut |_| {}, &mut |more| {
        verdicts.extend(more);
        turns += 1;
    })?;
    Ok(((0..verdicts.len()).filter(|&place| !verdicts[place].valid).collect(), verdicts.len(), turns))
}

fn joined(claims: &[Value], separator: &str) -> String {
    claims.iter().map(Value::to_string).collect::<Vec<_>>().join(separator)
}

#[test]
fn every_listing_streams_and_keeps_its_order() {
    let (tree, mut claims) = claims();
    for place in [0, 211, 399] {
        claims[place]["values"][1] = json!(1);
    }
    let pretty: String = claims.iter().map(|claim| format!("{claim:#}\n")).collect();
    let arrays = [json!(claims).to_string(), format!("{:#}\n", json!(claims)), format!("[{}]", joined(&claims, ",\n"))];
    for text in [joined(&claims, "\n"), joined(&claims, "\r\n\r\n"), joined(&claims, ""), pretty].iter().chain(&arrays)
    {
        let (invalid, count, turns) = judged(&tree, text).unwrap();
        assert_eq!((invalid, count), (vec![0, 211, 399], 400));
        assert!(turns > 2);
    }
}

#[test]
fn one_proof_may_be_longer_than_a_block() {
    let (tree, claims) = claims();
    let long = super::with(claims[0].clone(), "note", &json!(vec![[-1.5]; 200_000]));
    for text in [format!("{long}\n{long}"), json!([long, long]).to_string()] {
        assert!(matches!(judged(&tree, &text), Ok((invalid, 2, _)) if invalid.is_empty()));
    }
}

#[test]
fn damage_far_into_a_stream_is_an_error_with_its_place() {
    let (tree, mut claims) = claims();
    let (lines, array) = (joined(&claims, "\n"), format!("[{}]", joined(&claims, ",\n")));
    let error = |text: &str| judged(&tree, text).unwrap_err();
    assert_says(error(&lines[..lines.len() - 9]), &["cannot be read", "line 400"]);
    assert_says(error(&array[..array.len() - 1]), &["cut short", "line 400"]);
    assert_says(error(&array.replace("\"row\":300,", "\"row\":,")), &["cannot be read", "line 301"]);
    assert_says(error(&array.replacen(",\n", "\n", 1)), &["expected `,` or `]` at line 2"]);
    assert_says(error(&format!("{array}{}", claims[0])), &["more follows its array"]);
    assert_says(error(&format!("{array} 1")), &["more follows its array"]);
    assert_says(error(&format!("{lines}\n7")), &["expected a proof", "line 401"]);

    claims[300]["values"][1] = json!("x");
    assert_says(error(&joined(&claims, "\n")), &["proof 301: value 2"]);
}

#[test]
fn a_line_that_starts_with_a_bracket_may_be_inside_a_proof() {
    let proof = format!("{{\"proof\":\n[],\"values\":[7],\"note\":\"{}\"}}\n", "x".repeat(10_000));
    let (folder, flags) = (Folder::new(), options("--scheme uniswap --types uint8"));
    let trusted = Trusted::new(keccak256([7]));
    let verdicts = merkle_io::verify(&folder.write("proofs", proof.repeat(30)), &flags, &trusted, &mut |_| {}).unwrap();
    assert_eq!(verdicts.iter().filter(|verdict| verdict.valid).count(), 30);
}

#[test]
fn a_short_input_with_damage_gets_no_verdict() {
    let (folder, flags) = (Folder::new(), options("--scheme uniswap --types uint8"));
    for text in ["P\n{\"proof\"", "[P,P", "[P] P]"] {
        let proofs = folder.write("proofs", text.replace('P', r#"{"values":[7],"proof":[]}"#));
        let each = &mut |verdicts| panic!("{text}: {verdicts:?}");
        let result = merkle_io::verify_stream(&proofs, &flags, &Trusted::new(keccak256([7])), &mut |_| {}, each);
        assert_says(result.unwrap_err(), &["the JSON cannot be read"]);
    }
}
