//! The reference writes `vectors/`, and the library must reproduce what is there.

mod check;
mod write;
mod write_more;
mod write_partial;
mod write_sparse;

use std::{fs, path::PathBuf};

use serde_json::{Value, json};

/// A file's named lists of cases.
type Sections = Vec<(&'static str, Vec<Value>)>;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../vectors", name].iter().collect()
}

/// One case a line, so that a diff shows which ones changed.
fn render(sections: Sections) -> String {
    let section = |(name, cases): (&str, Vec<Value>)| {
        format!("\"{name}\": [\n{}\n]", cases.iter().map(Value::to_string).collect::<Vec<_>>().join(",\n"))
    };
    format!("{{\n{}\n}}\n", sections.into_iter().map(section).collect::<Vec<_>>().join(",\n"))
}

/// A case with these fields added or replaced.
fn merged(mut case: Value, more: Value) -> Value {
    case.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    case
}

/// An honest case with some fields replaced, which every verifier must reject.
fn forged(honest: &Value, name: &str, changes: Value) -> Value {
    let mut case = merged(honest.clone(), changes);
    assert_ne!(&case, honest, "{name} changes nothing");
    (case["name"], case["valid"]) = (json!(name), json!(false));
    case
}

/// The forgeries that every kind of proof shares: another root, and the list in `field` spoiled.
fn common_forgeries(honest: &Value, field: &str) -> Vec<Value> {
    let (siblings, stranger) = (honest[field].as_array().unwrap(), json!(crate::stranger()));
    let zero = json!(merkle_core::B256::ZERO);
    vec![
        forged(honest, "wrong root", json!({ "root": stranger })),
        forged(honest, "changed sibling", json!({ field: ([&[stranger.clone()][..], &siblings[1..]].concat()) })),
        forged(honest, "missing sibling", json!({ field: siblings[..siblings.len() - 1] })),
        forged(honest, "no siblings", json!({ field: [] })),
        forged(honest, "extra sibling", json!({ field: ([&siblings[..], &[stranger][..]].concat()) })),
        forged(honest, "extra zero sibling", json!({ field: ([&[zero][..], &siblings[..]].concat()) })),
    ]
}

#[test]
fn the_files_are_current() {
    let files = [
        ("roots.json", write::roots()),
        ("proofs.json", write::proofs()),
        ("multiproofs.json", write_partial::multiproofs()),
        ("changes.json", write_partial::changes()),
        ("sparse.json", write_sparse::sparse()),
    ];
    for (name, sections) in files {
        let expected = render(sections);
        if std::env::var_os("WRITE_VECTORS").is_some() {
            fs::write(path(name), &expected).unwrap();
        }
        assert!(fs::read_to_string(path(name)).unwrap() == expected, "vectors/{name} is stale: run scripts/vectors");
    }
}
