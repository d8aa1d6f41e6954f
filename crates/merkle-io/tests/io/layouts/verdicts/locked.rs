//! Rows that are in the tree, though nobody can claim them.

use alloy_primitives::{hex, keccak256};
use alloy_sol_types::SolValue;

use super::*;

#[track_caller]
fn assert_locked(file: &str, root: B256, flags: &str, rows: &[u64]) -> FileAudit {
    let found = audit_text(file, &format!("--root {root} --scheme sorted-pairs --order input {flags}")).unwrap();
    let tree = &found.trees[0];
    assert_eq!((found.finding, tree.rebuilt.root, &tree.unclaimable[..]), (Finding::Failed, root, rows), "{found:#?}");
    found
}

#[test]
fn a_malformed_account_is_hashed_as_javascript_hashes_it() {
    let digits = |i| hex::encode(to(i));
    let text = |cell: String| (cell.clone().into_bytes(), cell);
    let rows = [
        (to(0).to_vec(), to(0).to_string()),
        text(format!("{} ", to(1))),
        (to(2)[..19].to_vec(), format!("0x{}", &digits(2)[..38])),
        text(format!("0X{}", digits(3))),
        (hex::decode(format!("0{}b", digits(4))).unwrap(), format!("0x{}b", digits(4))),
        (to(5).to_vec(), to(5).to_string()),
    ];
    let root = Scheme::SORTED_PAIRS.root(rows.iter().map(|(bytes, _)| keccak256(bytes)).collect::<Vec<_>>()).unwrap();
    let list: String = rows.iter().map(|(_, cell)| format!("{cell}\n")).collect();
    let found = assert_locked(&list, root, "--types address --leaf packed", &[1, 2, 3, 4]);
    assert_eq!(found.trees[0].rebuilt.types, ["address"]);
    assert_says(found.trees[0].problems.concat(), &["row 2, on line 3", "is no address"]);

    // Only `audit` and `identify` read that way.
    let (mut folder, flags) = (Folder::new(), "--scheme sorted-pairs --types address --leaf packed");
    assert_says(folder.root(&list, flags).unwrap_err(), &["line 3"]);
    let found = merkle_io::identify(&folder.path("list"), root, &options(flags), &mut folder.events()).unwrap();
    assert_says(&found.matches[0].options, &["--types address --leaf packed"]);
    assert_says(&folder.said, &["nobody can claim", "line 2:"]);
}

#[test]
fn proofs_show_a_malformed_account_too() {
    let account = |i: usize| to(i)[..if i == 2 { 19 } else { 20 }].to_vec();
    let row = |i| json!({ "to": hex::encode_prefixed(account(i)), "amount": amount(i) });
    let file = sorted_pairs(ROWS, |i| keccak256([account(i), amount(i).abi_encode()].concat()), row);
    assert_locked(&file.to_string(), root_of(&file), "", &[2]);
}

#[test]
fn a_map_may_have_one_account_in_two_spellings() {
    let key = |i: usize| if i == 4 { to(1).to_string().to_lowercase() } else { to(i).to_string() };
    let members: Vec<String> = (0..ROWS).map(|i| format!("\"{}\": \"{}\"", key(i), amount(i))).collect();
    let root = make(Scheme::SORTED_PAIRS, |i| packed((to(if i == 4 { 1 } else { i }), amount(i)))).root;
    assert_locked(&format!("{{{}}}", members.join(",\n")), root, "--types address,uint256 --leaf packed", &[4]);
}

#[test]
fn spaces_that_the_generator_trimmed_lock_nobody_out() {
    let list: String = (0..ROWS).map(|i| format!(" {} ,{}\n", to(i), amount(i))).collect();
    assert!(audit_text(&list, &format!("--root {}", root_of(&claims(ROWS)))).unwrap().ok);
}
