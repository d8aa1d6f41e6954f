//! "Why is my root different?"

use alloy_primitives::{B256, keccak256};
use merkle_core::Scheme;
use merkle_io::{Error, Finding, Identification};

use crate::support::*;

fn identify(list: &str, root: B256, flags: &str) -> Result<Identification, Error> {
    merkle_io::identify(&Folder::new().write("list", list), root, &options(flags), &mut |_| {})
}

/// The options that made the root are among the matches, and every match makes it again.
#[track_caller]
fn assert_identified(list: &str, made_with: &str, known: &str) {
    let made = Folder::new().root(list, made_with).unwrap();
    let matches = identify(list, made.root, known).unwrap().matches;
    let is_ours = |found: &merkle_io::Match| {
        (&found.scheme, &found.order, &found.leaf, found.depth) == (&made.scheme, &made.order, &made.leaf, made.depth)
    };
    assert!(matches.iter().any(is_ours), "{made_with}: {matches:?}");
    for found in matches {
        assert_eq!(Folder::new().root(list, &found.options.replace('\'', "")).unwrap().root, made.root, "{found:?}");
    }
}

#[test]
fn every_scheme_order_and_leaf_encoding_is_named() {
    for count in [5, 7] {
        for scheme in Scheme::ALL {
            for order in if scheme.binds_index() { &["input"][..] } else { &["input", "sorted"] } {
                for leaf in ["abi", "abi-double", "packed"] {
                    let flags = format!("--scheme {scheme} --order {order} --leaf {leaf} --types address,uint256");
                    assert_identified(&numbered(0..count), &flags, "");
                }
            }
        }
    }
}

#[test]
fn depths_types_and_decimals_are_guessed() {
    let list = format!("Spring airdrop\nto;n\n{}", numbered(0..5).replace(',', ";"));
    let made_with = [
        "--scheme padded --depth 32 --types address,uint256",
        "--scheme sorted-padded --depth 64 --types address,uint256",
        "--scheme uniswap --types address,uint96",
        "--scheme flare --types bytes20,uint120",
        "--scheme openzeppelin --types address,uint256 --decimals 2=18",
    ];
    for flags in made_with {
        assert_identified(&list, flags, "");
    }
    assert_identified(&list, "--scheme murky --types uint256,address --columns n,to", "--columns n,to");
    assert_identified(&list, "--scheme uniswap --types address,uint40", "--types address,uint40");
    assert_identified("a,b,c,d\nx,-1,true,0x01\ny,2,false,0x02\n", "--scheme flare --types string,int8,bool,bytes", "");
    assert_identified("1,2,3\n4,5,6\n", "--scheme uniswap --types uint8,uint256,uint16", "");
    assert_identified(&expand(r#"{"@A": 1.5, "@B": 2}"#), &format!("{AIRDROP} --decimals 2=6"), "");
    assert_identified(
        &expand("{\"n\":1,\"to\":\"@A\"}\n{\"n\":2,\"to\":\"@B\"}\n"),
        &format!("{AIRDROP} --columns to,n"),
        "--columns to,n",
    );
}

#[test]
fn hashes_that_were_hashed_again_are_found() {
    let list: String = (0..5).map(|i| format!("{}\n", keccak256([i]))).collect();
    for leaf in ["hash", "abi", "abi-double"] {
        assert_identified(&list, &format!("--scheme flare --leaf {leaf}"), "");
    }
}

#[test]
fn no_match_says_what_was_tried_and_given_options_narrow_the_search() {
    let (list, root) = (numbered(0..5), Folder::new().root(numbered(0..5), AIRDROP).unwrap().root);
    let found = identify(&list, B256::ZERO, "").unwrap();
    assert_eq!(
        (found.matches.len(), found.tried[0].as_str()),
        (0, "--types address,uint256 --leaf abi|abi-double|packed")
    );
    assert_says(found.untried.concat(), &["steps from the likeliest, as each takes a whole tree"]);
    for known in ["--scheme flare", "--leaf abi", "--order input"] {
        assert_eq!(identify(&list, root, &format!("--types address,uint256 {known}")).unwrap().matches, []);
    }
    assert_says(identify(&list, root, "--types uint8,uint8").unwrap_err(), &["line 1, column 1"]);
}

#[test]
fn a_damaged_cell_is_named_when_nothing_matches() {
    let mut folder = Folder::new();
    let root = folder.root(expand("@A,1\n@B,2\n@C,300\n"), AIRDROP).unwrap().root;
    let list = folder.write("saved", expand("@A,1\n@B,2\n@C,3.00E+02\n"));
    assert_eq!(merkle_io::identify(&list, root, &options(""), &mut folder.events()).unwrap().matches, []);
    assert_says(&folder.said, &["line 3, column 2", "scientific notation"]);
}

#[test]
fn rows_that_unique_forbids_fail_an_audit_and_are_named_beside_a_match() {
    let mut folder = Folder::new();
    let list = expand("@A,1\n@B,2\n@A,3\n");
    let tree = folder.build("tree", &list, AIRDROP).unwrap();
    tree.export_openzeppelin(&folder.path("dump"), &mut |_| {}).unwrap();

    for file in [folder.path("list"), folder.path("dump")] {
        let audit = |flags| merkle_io::audit_file(&file, Some(tree.root()), &options(flags), &mut |_| {}).unwrap();
        assert!(audit("--unique 2").ok);
        let repeated = audit("--unique 1");
        assert_eq!(repeated.finding, Finding::Failed);
        assert_says(repeated.trees[0].problems.concat(), &["@A", "--unique forbids that"]);

        folder.said.clear();
        let found = merkle_io::identify(&file, tree.root(), &options("--unique 1"), &mut folder.events()).unwrap();
        assert!(!found.matches.is_empty());
        assert_says(&folder.said, &["warning: 1 bad row", "--unique forbids that"]);
    }
}

#[test]
fn a_column_that_cannot_be_sorted_by_is_refused() {
    let list = expand("to,name\n@A,bob\n@B,alice\n");
    let root = Folder::new().root(&list, "--scheme positional --types address --columns to").unwrap().root;
    assert_says(identify(&list, root, "--sort-by name").unwrap_err(), &["--sort-by", "a number or an address"]);
}

#[test]
fn a_given_depth_is_the_only_one_that_is_tried() {
    let (list, known) = (numbered(0..5), "--scheme padded --leaf abi --types address,uint256 --columns 1,2");
    let root = Folder::new().root(&list, &format!("{known} --depth 5")).unwrap().root;
    assert_eq!(identify(&list, root, &format!("{known} --depth 5")).unwrap().matches.len(), 1);
    assert_eq!(identify(&list, root, &format!("{known} --depth 4")).unwrap().matches, []);
}

#[test]
fn a_list_whose_only_row_is_broken_is_refused_for_that() {
    let known = "--scheme uniswap --leaf packed --types address,uint256";
    let error = identify(&expand("to,amount\n\"@A,1\n"), B256::ZERO, known).unwrap_err();
    assert_says(error, &["line 2", "a quote is never closed"]);
}

#[test]
fn a_list_is_decoded_once_however_often_it_is_read() {
    // After its mark, this starts as UTF-16 would.
    let (list, flags) = ("\u{feff}a\0b\0,1\nc,2\n", "--scheme uniswap --leaf packed --types string,uint8 --no-header");
    let leaves = [keccak256("a\0b\0\x01"), keccak256("c\x02")];
    assert_ne!(identify(list, Scheme::UNISWAP.root(&leaves).unwrap(), flags).unwrap().matches, []);
}

#[test]
fn a_header_may_leave_a_column_unnamed() {
    let rows: String = (0..5).map(|row| format!("{row},{},{}\n", address(row), 7 * row + 1)).collect();
    assert_identified(&format!(",to,amount\n{rows}"), &format!("{AIRDROP} --columns to,amount"), "");
}
