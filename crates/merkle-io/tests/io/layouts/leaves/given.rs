//! Any option that is given is taken as known.

use super::*;

#[test]
fn a_scheme_or_an_order_that_is_given_is_the_only_one_tried() {
    let (list, root) = (lines(ROWS, |i| to(i).to_string()), make(Scheme::FLARE, |i| abi(to(i))).root);
    for (known, is_found) in
        [("--scheme flare", true), ("--scheme padded", false), ("--order sorted", true), ("--order input", false)]
    {
        let found = identify(&list, root, &format!("--types address --leaf abi {known}"));
        assert_eq!(!found.matches.is_empty(), is_found, "{known}");
    }
}

#[test]
fn options_that_are_given_overrule_those_of_a_known_layout() {
    let made = make(Scheme::UNISWAP, |i| packed((n(i), to(i), amount(i))));
    let claims = by_address(|i| json!({ "index": i, "amount": amount(i).to_string(), "proof": made.proofs[i] }));
    let file = json!({ "merkleRoot": made.root, "claims": claims }).to_string();
    for (known, is_found) in [
        ("--types uint256,address,uint256 --leaf packed", true),
        ("--types uint256,address,uint128", false),
        ("--types uint256,address,uint256 --leaf abi", false),
        ("--types uint256,address,uint256 --columns amount,key,index", false),
        ("--types uint256,address,uint256 --decimals amount=6", false),
    ] {
        let found = identify(&file, made.root, &format!("{UNISWAP} {known}"));
        assert_eq!(!found.matches.is_empty(), is_found, "{known}");
    }
}

#[test]
fn a_key_and_a_row_limit_apply_to_a_dump() {
    let made = make(Scheme::OPENZEPPELIN, |i| keccak256(abi((to(i), token(i % 2), n(i)))));
    let file = dump(&made, json!(["address", "address", "uint256"]), |i| json!([to(i), token(i % 2), i]), "treeIndex");
    assert_says(audit(&file, None, "--max-rows 4").unwrap_err(), &["limit of 4 rows"]);

    let totals = &audit(&file, None, "--key 1,2").unwrap().trees[0].rebuilt.totals;
    let total = |token: String| totals.iter().find(|total| total.group == Some(token.clone())).unwrap().total.as_str();
    assert_eq!([0, 1].map(|number| total(token(number).to_string())), ["6", "4"]);
}

#[test]
fn a_constant_that_is_given_has_its_type_guessed() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), token(0)))).root;
    let known = format!("{UNISWAP} --columns 1,={}", token(0));
    assert_found(&lines(ROWS, |i| to(i).to_string()), root, &known, "--types address,address");
}

#[test]
fn decimals_that_are_given_are_no_step() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), n(10_000 * i + 5000)))).root;
    let (tokens, cents) =
        (lines(ROWS, |i| format!("{},{i}.5", to(i))), lines(ROWS, |i| format!("{},{}", to(i), 100 * i + 50)));
    for (list, known) in [
        (&tokens, "--decimals 2=4"),
        (&cents, "--decimals 2=2"),
        (&cents, "--types address+to,uint256+n --decimals n=2"),
    ] {
        let found = identify(list, root, &format!("{UNISWAP} --leaf packed {known}"));
        assert_eq!((found.matches.len(), found.tried_count), (1, 1), "{known}");
    }
}

#[test]
fn decimals_by_a_name_in_the_types_follow_the_columns() {
    let root = make(Scheme::UNISWAP, |i| packed((to(i), amount(i) * n(100)))).root;
    let known = "--types address+to,uint256+n --columns 2,1 --decimals n=2";
    assert_found(&lines(ROWS, |i| format!("{},{}", amount(i), to(i))), root, known, "--columns 2,1 --decimals 1=2");
}

#[test]
fn a_rank_goes_by_the_key_or_else_the_first_address_of_the_given_columns() {
    let list = lines(ROWS, |i| format!("{},{}", token(0), to(i)));
    let root = make(Scheme::UNISWAP, |i| packed((rank(i), to(i), token(0)))).root;
    assert_found(&list, root, "--columns @rank,2,1", "--columns @rank,2,1");

    let root = make(Scheme::UNISWAP, |i| packed((rank(i), token(0), to(i)))).root;
    assert_eq!(identify(&list, root, &format!("{UNISWAP} --columns @rank,1,2 --key 2")).matches.len(), 1);
}
