//! Seeded and quick. `scripts/fuzz` searches the same readers for longer.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};
use serde_json::json;

use crate::support::*;

fn quote(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_rows_come_back_from_csv_and_from_json(
        table in prop::collection::vec(("[a,;\t\"\r\n é\\\\\\[]{0,6}", any::<i128>(), any::<Vec<u8>>()), 1..6),
        separator in prop::sample::select(vec![",", ";", "\t"]),
        end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
    ) {
        let cells = |(text, number, bytes): &(String, i128, Vec<u8>)| {
            [text.clone(), number.to_string(), alloy_primitives::hex::encode_prefixed(bytes)]
        };
        let expected: Vec<String> = table.iter().map(|row| json!(cells(row)).to_string()).collect();
        let csv = table.iter().map(|row| cells(row).map(|cell| quote(&cell)).join(separator) + end).collect();
        for list in [csv, expected.join(end), format!("[{}]", expected.join(","))] {
            let tree = Folder::new().build("tree", &list, "--scheme openzeppelin --types string,int128,bytes");
            prop_assert_eq!(&rows(&tree.unwrap()), &expected, "{}", list);
        }
    }

    #[test]
    fn one_changed_byte_is_refused_or_changes_at_most_its_own_row(at in any::<prop::sample::Index>(), byte: u8) {
        let clean = numbered(10..14);
        let (mut changed, at) = (clean.clone().into_bytes(), at.index(clean.len()));
        changed[at] = byte;
        let expected = rows(&Folder::new().build("tree", &clean, BATCH).unwrap());
        if let Ok(tree) = Folder::new().build("tree", &changed, BATCH) {
            let (found, own) = (rows(&tree), clean[..at].matches('\n').count());
            prop_assert_eq!(found.len(), 4);
            prop_assert!((0..4).all(|row| row == own || found[row] == expected[row]));
        }
    }
}
