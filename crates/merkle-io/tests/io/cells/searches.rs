//! Lists as the search for a recipe reads them, and a file's own options beside those that are given.

use alloy_primitives::{B256, keccak256};
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{Error, FileAudit, Finding};

use crate::support::*;

const KNOWN: &str = "--scheme positional --types address,uint256 --leaf abi";

/// The root of two rows, for `@A` and `@B`.
fn root_of(amounts: [u128; 2]) -> B256 {
    Scheme::POSITIONAL.root(&[abi_leaf(A, amounts[0]), abi_leaf(B, amounts[1])]).unwrap()
}

/// The flags that `identify` finds for reading the list.
fn identified(list: &str, root: B256, flags: &str) -> Result<String, Error> {
    let folder = Folder::new();
    let found = merkle_io::identify(&folder.write("list", expand(list)), root, &options(flags), &mut |_| {})?;
    assert!(!found.matches.is_empty(), "{list}");
    Ok(found.matches[0].options.split_once("--leaf ").unwrap().1.split(' ').skip(1).collect::<Vec<_>>().join(" "))
}

fn audited(file: &str, flags: &str) -> FileAudit {
    let folder = Folder::new();
    merkle_io::audit_file(&folder.write("file", expand(file)), None, &options(flags), &mut |_| {}).unwrap()
}

#[test]
fn a_recipe_has_just_the_flags_that_read_its_list() {
    let nested = r#"[{"to":"@A","grant":{"sum":1500}},{"to":"@B","grant":{"sum":2500}}]"#;
    for (list, given, expected) in [
        ("@A,1500\n@B,2500\n", "", ""),
        ("to,sum\n@A,1500\n@B,2500\n", "--columns 1,2", ""),
        ("@A;1,5\n@B;2,5\n", "--decimals 2=3", "--decimals 2=3 --decimal-mark comma"),
        (r#"[["to","sum"],["@A",1500],["@B",2500]]"#, "", ""),
        (r#"[["@A",1.5e3],["@B",2.5e3]]"#, "", "--exponents"),
        (nested, "--columns to,sum", "--columns to,sum"),
        (nested, "--columns to,grant.sum", "--columns to,sum"),
        (r#"{"@A":1500,"@B":2500}"#, "--columns address,amount", ""),
    ] {
        assert_eq!(identified(list, root_of([1500, 2500]), &format!("{KNOWN} {given}")).unwrap(), expected, "{list}");
    }

    let strings = Scheme::POSITIONAL.root(&["alice1", "bob2"].map(keccak256)).unwrap();
    let flags = "--scheme positional --types string,string --leaf packed";
    assert_eq!(identified("name,seat\nalice,1\nbob,2\n", strings, flags).unwrap(), "--header");
}

#[test]
fn a_recipe_names_a_column_only_if_a_flag_can() {
    for (header, expected) in [
        ("token sum,to_address", "'to_address,token sum'"),
        ("\"sum,net\",to", "to,1"),
        ("sum=net,to", "to,1"),
        ("sum\u{1b}[0m,to", "to,1"),
        ("field,Field", "2,1"),
    ] {
        let found = identified(&format!("{header}\n15,@A\n25,@B\n"), root_of([15, 25]), KNOWN);
        assert_eq!(found.unwrap(), format!("--columns {expected}"));
    }
}

#[test]
fn a_search_refuses_what_it_cannot_read() {
    for (list, given, cause) in [
        ("@A,1.5E+3\n@B,2.5E+3\n", "", "scientific notation"),
        ("@A,1500\n@B,2500\n", "--columns 1,3", "there is no column 3"),
        ("to,sum\n", "--header", "no rows"),
    ] {
        assert_says(identified(list, root_of([1500, 2500]), &format!("{KNOWN} {given}")).unwrap_err(), &[cause]);
    }
}

#[test]
fn a_files_own_recipe_is_searched_for_unless_scheme_and_types_are_given() {
    let root = root_of([1_500_000, 2_500_000]);
    let file = expand(&format!(r#"{{"root":"{root}","rows":[["@A","1.5"],["@B","2.5"]]}}"#));
    assert_eq!(Folder::new().root(&file, "--types address,uint256").unwrap().root, root);
    assert_says(Folder::new().root(&file, BATCH).unwrap_err(), &["has a fraction"]);
}

#[test]
fn given_options_amend_those_of_a_known_layout() {
    let mistyped = M.replace("aAeb", "AAeb");
    let claims = |account: &str, amount: &str| {
        let claim = format!(r#"{{"index":0,"amount":"{amount}","proof":[]}}"#);
        format!(r#"{{"merkleRoot":"{}","claims":{{"{account}":{claim}}}}}"#, B256::repeat_byte(1))
    };
    for (file, flags, expected) in [
        (claims(A, "15"), "uint256,address,uint256", r#"["0","@A","15"]"#),
        (claims(A, "15"), "address+key,uint256+amount", r#"["@A","15"]"#),
        (claims(A, "1.5"), "uint256,address,uint256 --decimals amount=1", r#"["0","@A","15"]"#),
        (claims(A, "1.5e1"), "uint256,address,uint256 --exponents", r#"["0","@A","15"]"#),
        (claims(&mistyped, "15"), "uint256,address,uint256 --lenient", r#"["0","@M","15"]"#),
    ] {
        let tree = Folder::new().build("tree", file, &format!("--scheme positional --types {flags}"));
        assert_eq!(rows(&tree.unwrap()), [expand(expected)], "{flags}");
    }

    let at_its_place = Folder::new().root(claims(A, "15"), "--types uint256,address,uint256 --rows claims.*");
    assert_eq!(at_its_place.unwrap().scheme, "uniswap");
}

#[test]
fn an_audit_sees_what_stands_in_and_around_the_rows() {
    let root = root_of([15, 25]);
    let in_each_row = audited(&format!("to,sum,root\n@A,15,{root}\n@B,25,{root}\n"), KNOWN);
    assert_eq!((in_each_row.finding, in_each_row.trees[0].stated_root), (Finding::Ok, root));

    let entries = r#"[{"bonus":7,"grants":[{"to":"@A","sum":15}]},{"bonus":9,"grants":[{"to":"@B","sum":25}]}]"#;
    let nested =
        audited(&format!(r#"{{"root":"{root}","teams":{entries}}}"#), &format!("{KNOWN} --rows teams.*.grants.*"));
    assert_eq!(nested.trees[0].uncovered, ["outer.bonus"]);
}

#[test]
fn a_wrong_proof_in_json_is_reported_with_its_line() {
    let tree = Tree::new(Scheme::POSITIONAL, &[A, B, C, M].map(|account| abi_leaf(account, 5))).unwrap();
    let mut lines = Vec::new();
    for (index, account) in (0..).zip([A, B, C, M]) {
        let proof = tree.proof(if index == 3 { 0 } else { index }).unwrap();
        lines.push(serde_json::json!({ "to": account, "sum": 5, "proof": proof }).to_string());
    }
    let file = format!("{{\"root\":\"{}\",\"rows\":[\n{}]}}", tree.root(), lines.join(",\n"));
    assert_says(audited(&file, KNOWN).trees[0].problems.concat(), &["row 3, on line 5"]);
}
