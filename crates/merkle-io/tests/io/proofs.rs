//! Verifying, exporting and comparing. Here: proof files that say more, or less, than one kind of proof should.

mod caveats;
mod diffs;
mod exports;
mod reasons;
mod spellings;
mod streams;

use alloy_primitives::B256;
use merkle_core::Scheme;
use merkle_io::{Error, SparseClaim, SparseList, Trusted};
use serde_json::{Value, json};

use crate::support::*;

fn verdicts(edit: impl Fn(Value, Value) -> Value) -> Result<Vec<bool>, Error> {
    let mut folder = Folder::new();
    let tree = folder.build("tree", numbered(0..4), BATCH)?;
    let proofs = edit(json!(tree.claim(3)?), json!(tree.range_claim(0..2)?));
    let mut trusted = Trusted::new(tree.root());
    trusted.leaf_count = Some(4);
    let verdicts =
        merkle_io::verify(&folder.write("proofs", proofs.to_string()), &options(BATCH), &trusted, &mut |_| {});
    Ok(verdicts?.iter().map(|verdict| verdict.valid).collect())
}

fn with(mut proof: Value, field: &str, value: &Value) -> Value {
    proof[field] = value.clone();
    proof
}

#[test]
fn an_array_of_proofs_is_read_as_a_shard_holds_them() {
    assert_eq!(verdicts(|one, range| json!([one, range])).unwrap(), [true, true]);
}

#[test]
fn fields_of_another_kind_are_not_left_unchecked() {
    for field in ["leaf", "index"] {
        assert_eq!(verdicts(|one, range| with(range, field, &one[field])).unwrap(), [false]);
    }
    for field in ["leaves", "indices", "start"] {
        assert_eq!(verdicts(|one, range| with(one, field, &range[field])).unwrap(), [false]);
    }
    assert_eq!(verdicts(|one, range| with(one, "oldRoot", &range["root"])).unwrap(), [false]);
    assert_says(verdicts(|one, _| with(one, "index", &json!(3.5))).unwrap_err(), &["not a whole number"]);
}

#[test]
fn every_scheme_leaf_and_padding_verifies_its_own_rows_alone() {
    let padding = format!("--padding {}", B256::repeat_byte(7));
    let mut all_flags: Vec<String> = Scheme::ALL.iter().map(|scheme| format!("--scheme {scheme}")).collect();
    all_flags
        .extend(["padded", "sorted-padded", "murky", "zero-sibling"].map(|name| format!("--scheme {name} {padding}")));
    all_flags.extend(["word", "packed-double"].map(|leaf| format!("--scheme sorted-pairs --leaf {leaf}")));

    for flags in all_flags.iter().map(|flags| format!("{flags} --types uint8")) {
        let mut folder = Folder::new();
        let tree = folder.build("tree", "1\n2\n3\n", &flags).unwrap();
        let last = json!(tree.claim(2).unwrap());
        let other_row = with(with(last.clone(), "leaf", &Value::Null), "values", &json!([4]));
        // In a self-paired tree, the last leaf has a copy there.
        let past_the_end = with(last.clone(), "index", &json!(3));
        let proofs = folder.write("proofs", json!([last, other_row, past_the_end]).to_string());

        let (options, mut trusted) = (options(&flags), Trusted::new(tree.root()));
        trusted.leaf_count = Some(3);
        let verdicts = merkle_io::verify(&proofs, &options, &trusted, &mut |_| {}).unwrap();
        let valid: Vec<bool> = verdicts.iter().map(|verdict| verdict.valid).collect();
        assert_eq!(valid, [true, false, !options.scheme.unwrap().binds_index()], "{flags}");
    }
}

#[test]
fn absence_must_be_stated() {
    let folder = Folder::new();
    let (list, types) = (folder.write("list", "1,2\n"), "uint8,uint8".parse().unwrap());
    let mut claim =
        json!(SparseList::read(&list, &types, &Default::default(), &mut |_| {}).unwrap().claim("3").unwrap());
    assert_eq!(SparseClaim::read(&folder.write("proof", claim.to_string())).unwrap()[0].value, None);
    claim.as_object_mut().unwrap().remove("value");
    assert_says(SparseClaim::read(&folder.write("proof", claim.to_string())).unwrap_err(), &["missing field `value`"]);
}
