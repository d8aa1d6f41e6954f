//! Which recipe is found, what is said of it, and what is said when there is none.

use merkle_io::{Error, Identification};

use super::*;

fn identify(list: impl ToString, root: B256, flags: &str) -> Result<Identification, Error> {
    merkle_io::identify(&Folder::new().write("list", list.to_string()), root, &options(flags), &mut |_| {})
}

/// The root of a file, and the notes and warnings on the way.
fn root_of(file: &Value, flags: &str) -> (B256, String) {
    let mut folder = Folder::new();
    (folder.root(file.to_string(), flags).unwrap().root, folder.said)
}

#[test]
fn a_known_layout_may_have_a_leaf_of_its_own() {
    let file = |made: &Made, amount: &dyn Fn(usize) -> String| {
        let rows = by_address(|i| json!({ "index": i, "amount": amount(i), "proof": made.proofs[i] }));
        json!({ "merkleRoot": made.root, "claims": rows })
    };
    let made = make(Scheme::UNISWAP, |i| packed((to(i), n(i), amount(i))));
    assert_passes(&file(&made, &|i| amount(i).to_string()), "", &[made.root]);

    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), n(i * 1_000_000 + 500_000))));
    assert_passes(&file(&made, &|i| format!("{i}.5")), "", &[made.root]);
}

#[test]
fn a_leaf_that_fits_most_rows_gives_way_to_one_that_fits_all() {
    let locked = |i| amount(if i == 4 { 9 } else { i });
    let made = make(Scheme::UNISWAP, |i| packed((to(i), locked(i), amount(i))));
    let found = assert_passes(&with(proved(&made), "locked", |i| json!(locked(i))), "", &[made.root]);
    assert_says(&found.trees[0].options, &["--columns account,locked,amount"]);
}

#[test]
fn stated_decimals_and_an_order_by_index_are_found() {
    let made = make(Scheme::SORTED_PAIRS, |i| packed((to(i), n((i + 2) * 10_000))));
    let rows = array(|i| json!({ "account": to(4 - i), "amount": 6 - i, "id": 4 - i }));
    let file = json!({ "decimals": 4, "root": made.root, "rows": rows });
    let found = assert_passes(&file, &format!("{KNOWN} --scheme sorted-pairs --order input"), &[made.root]);
    assert_says(&found.trees[0].options, &["--decimals amount=4", "--sort-by id"]);
}

#[test]
fn a_repeated_row_is_a_leaf_unless_the_scheme_drops_it() {
    for (scheme, leaf_count) in [(Scheme::UNISWAP, 4), (Scheme::SORTED_PAIRS, 5)] {
        let made = make(scheme, |i| packed((to(i % 4), amount(i % 4))));
        let file = json!({ "root": made.root, "rows": array(|i| json!([to(i % 4), amount(i % 4)])) });
        let found = assert_passes(&file, &format!("--scheme {scheme}"), &[made.root]);
        assert_eq!((found.trees[0].rebuilt.row_count, found.trees[0].rebuilt.leaf_count), (5, leaf_count));
    }
}

#[test]
fn given_columns_must_suit_one_table() {
    let made = claims(Scheme::UNISWAP, 5);
    let file = json!({ "fees": [[A, 1]], "root": made.root, "rows": proved(&made) });
    assert_passes(&file, "--columns account,amount", &[made.root]);
    assert_says(audit(&file, None, "--columns account,bonus").unwrap_err(), &["--columns"]);
}

#[test]
fn a_published_file_shows_the_options_that_are_not_given() {
    let made = claims(Scheme::UNISWAP, 5);
    let (root, said) = root_of(&proved(&made), "");
    assert_eq!(root, made.root);
    assert_says(said, &["the file's own options are --scheme uniswap"]);
    assert_eq!(root_of(&proved(&made), "--scheme sorted-pairs").0, claims(Scheme::SORTED_PAIRS, 5).root);

    // No search would guess this constant, or this type.
    let made = make(Scheme::UNISWAP, |i| packed((to(i), amount(i), n(7777))));
    assert_eq!(root_of(&proved(&made), "--columns account,amount,=7777").0, made.root);
    let made = make(Scheme::UNISWAP, |i| keccak256((to(i), vec![token(i).0]).abi_encode_params()));
    let rows = by_address(|i| json!({ "pools": [token(i)], "proof": made.proofs[i] }));
    assert_eq!(root_of(&rows, "--types address,bytes20[]").0, made.root);
}

#[test]
fn a_scheme_with_one_column_and_a_dump_are_taken_at_their_word() {
    let id = |i: usize| keccak256([i as u8]);
    let made = make(Scheme::UNISWAP, |i| keccak256(id(i)));
    let rows = array(|i| json!({ "id": id(i), "proof": made.proofs[i] }));
    assert_eq!(root_of(&rows, "--scheme uniswap --columns id").0, make(Scheme::UNISWAP, id).root);

    let leaf = |i| keccak256((to(i), amount(i)).abi_encode_params());
    let hashed_once = make(Scheme::OPENZEPPELIN, leaf);
    let file = dump(&hashed_once, json!(["address", "uint256"]), |i| json!([to(i), amount(i)]), "treeIndex");
    let (root, said) = root_of(&file, "");
    assert_eq!(root, make(Scheme::OPENZEPPELIN, |i| keccak256(leaf(i))).root);
    assert_says(said, &["warning", &hashed_once.root.to_string()]);
}

#[test]
fn whole_words_match_both_packed_and_not() {
    let list: String = (0..ROWS).map(|i| format!("{i},{}\n", amount(i))).collect();
    let leaf = |i| packed((n(i), amount(i)));
    for (made, encodings) in [
        (make(Scheme::FLARE, leaf), ["abi", "packed"]),
        (make(Scheme::FLARE, |i| keccak256(leaf(i))), ["abi-double", "packed-double"]),
    ] {
        let matches = identify(&list, made.root, "--scheme flare --order sorted").unwrap().matches;
        assert_eq!(matches.iter().map(|found| &found.leaf).collect::<Vec<_>>(), encodings);
    }
}

#[test]
fn the_likeliest_match_is_first_and_a_padding_is_named_only_where_it_counts() {
    let made = claims(Scheme::UNISWAP, 4);
    let found = identify(proved(&made), made.root, "").unwrap();
    assert_eq!((found.matches[0].scheme.as_str(), found.untried.len()), ("uniswap", 0));
    assert!(found.matches.iter().any(|found| found.scheme == "sorted-padded"), "{found:#?}");
    assert!(found.matches.iter().all(|found| found.padding.is_none()), "{found:#?}");

    let hop = keccak256([0; 32]);
    let made = claims(Scheme::PADDED.with_padding(hop).unwrap(), 5);
    assert_eq!(identify(proved(&made), made.root, "").unwrap().matches[0].padding, Some(hop));
}

#[test]
fn each_leaf_that_was_tried_is_listed_and_counted() {
    let found = identify(numbered(0..5), OTHER, "--types address,uint256 --scheme flare --order sorted").unwrap();
    assert_eq!(found.tried[0], "--types address,uint256 --leaf abi|abi-double|packed|packed-double");
    assert_says(found.tried.join("\n"), &["--decimals 2=18", "--decimals 2=6"]);
    assert_eq!(found.tried_count, found.tried.iter().map(|line| line.split('|').count() as u64).sum::<u64>());
    assert_eq!(found.untried, [""; 0]);
}

#[test]
fn when_nothing_matches_a_cell_that_cannot_be_read_is_named() {
    let (mut folder, list) = (Folder::new(), expand("@A,1\n@B,2\n@C,3O\n"));
    let known = "--scheme flare --order sorted --leaf abi --columns 1,2";
    let found = merkle_io::identify(&folder.write("list", &list), OTHER, &options(known), &mut folder.events());
    assert_eq!(found.unwrap().matches, []);
    assert_says(&folder.said, &["warning: the likeliest types cannot read the list", "line 3, column 2"]);

    assert_says(identify(&list, OTHER, &format!("{known} --types address,uint256")).unwrap_err(), &["line 3"]);
    assert_says(identify(&list, OTHER, "--types bool").unwrap_err(), &["line 1"]);
}

#[test]
fn many_tables_share_a_million_guesses_and_the_search_says_where_it_stopped() {
    let made = make(Scheme::UNISWAP, |i| packed((to(i), amount(i), "a secret".to_owned())));
    let rows = with(proved(&made), "bonus", |i| json!(7 * i));
    let fees: Map<_, _> = (0..100).map(|t| (token(t).to_string(), json!({ A: 1 }))).collect();
    let found = audit(&json!({ "fees": fees, "rows": rows }), None, "").unwrap();
    assert_says(found.unsolved.concat(), &["at rows.*", "in 10000 tries"]);
    assert!(matches!(&found.untried[..], [only] if only.starts_with("against the proofs")), "{found:#?}");
}

#[test]
fn a_search_of_a_wide_list_says_what_it_left_out() {
    let wide: String = (0..ROWS).map(|i| format!("{},{}{}\n", to(i), amount(i), ",note".repeat(50))).collect();
    let found = identify(wide, claims(Scheme::UNISWAP, ROWS).root, KNOWN).unwrap();
    assert_says(found.untried.concat(), &["columns past the first 48"]);
}

#[test]
fn no_match_is_an_error_only_if_the_given_leaf_cannot_be_made() {
    for shape in ["--depth 4".into(), format!("--padding {OTHER}")] {
        let found = identify(numbered(0..5), OTHER, &format!("{KNOWN} --scheme padded {shape}"));
        assert_eq!(found.unwrap().matches, []);
    }
    assert_says(identify(numbered(0..5), OTHER, "--types address,uint256 --leaf word").unwrap_err(), &["word"]);
}
