//! Fields that are made of several columns: sums, and tuples with a column for each member.

use alloy_primitives::{Address, U256, keccak256};
use alloy_sol_types::SolValue;
use merkle_core::Scheme;
use merkle_io::ListOptions;

use crate::support::*;

fn with_columns(flags: &str, columns: &str) -> ListOptions {
    let mut options = options(flags);
    options.read.columns = columns.split_terminator(',').map(String::from).collect();
    options
}

/// The rows as JSON, or the error.
fn read(list: &str, flags: &str, columns: &str) -> String {
    let (folder, options) = (Folder::new(), with_columns(&format!("--scheme positional {flags}"), columns));
    let built = merkle_io::build(&folder.write("list", expand(list)), &options, &folder.path("tree"), &mut |_| {});
    built.map_or_else(
        |error| error.to_string(),
        |_| rows(&merkle_io::TreeFile::open(&folder.path("tree")).unwrap()).concat().replace('"', "'"),
    )
}

#[test]
fn columns_are_added_up() {
    let pair = "--types address,uint8";
    for (list, flags, columns, value) in [
        ("to,a,b\n@A,1,0x02\n", "", "to,a+b", "3"),
        ("@A,1,2,4\n", "", "1,2+3+4", "7"),
        ("to,a,b\n@A,1.25,0.25\n", "--decimals 2", "to,a+b", "150"),
        (r#"{"@A": {"x": {"a": 1}, "b": "2"}}"#, "", "key,x.a+b", "3"),
        ("to,a,b,a+b\n@A,1,2,9\n", "", "to,a+b", "9"),
    ] {
        let mut options = with_columns(&format!("--scheme positional {pair}"), columns);
        options.read.decimals.extend(flags.strip_prefix("--decimals ").map(|places| format!("a+b={places}")));
        let summary = merkle_io::root(&Folder::new().write("list", expand(list)), &options, &mut |_| {}).unwrap();
        assert_eq!(summary.root, abi_leaf(A, value.parse().unwrap()), "{list}");
    }
    for (cells, cause) in
        [("200,56", "out of range"), ("1,", "not a number"), ("5,-1", "not a number"), ("1,0.5", "fraction")]
    {
        assert_says(read(&format!("to,a,b\n@A,{cells}\n"), pair, "to,a+b"), &["line 2, column 2+3", cause]);
    }
    assert_says(read("to,a,b\n@A,1,2\n", "--types address,bool", "to,a+b"), &["it is a number"]);
    assert_says(read("to,a,b\n@A,1,2\n", pair, "to,a+c"), &["no column is named \"c\""]);
}

#[test]
fn a_tuple_takes_a_column_for_each_member() {
    let (types, row) = ("--types (address,string,uint8[])", "[['@A','a], b',['1','2']]]");
    for (list, columns) in [
        ("@A,\"a], b\",\"[1,2]\"\n", ""),
        ("to;note;ids\n@A;a], b;[1,2]\n", ""),
        ("ids,x,to,note\n\"[1,2]\",9,@A,\"a], b\"\n", "to,note,ids"),
        (r#"[{"to": "@A", "note": "a], b", "xs": [1, 2]}]"#, ""),
        (r#"[[["@A", "a], b", [1, 2]]]]"#, ""),
    ] {
        assert_eq!(read(list, types, columns), expand(row), "{list}");
    }
    assert_eq!(read("n,to\n5,@A\n", "--types (address+to,uint8+n)", ""), expand("[['@A','5']]"));
    // No cell can spill into the next.
    assert_says(read("\"[1],[2\",3]\n", "--types (uint8[],uint8[]) --no-header", "1,2"), &["1 bad row"]);
    assert_says(read("a,b\nc,d\n", "--types (string,string)", ""), &["pass --header or --no-header"]);
    assert_says(read("@A,1\n", "--types (address,uint8)", "1,=1"), &["must be one column"]);
}

#[test]
fn an_audit_reads_both_and_says_when_its_own_recipe_may_lack_a_sum() {
    let to = |row: u64| address(row).parse::<Address>().unwrap();
    let extra = |row: u64| if row == 3 { 50 } else { 0 };
    let leaves: Vec<_> =
        (0..8).map(|row| keccak256((to(row), U256::from(900 + row + extra(row))).abi_encode_packed())).collect();
    let line = |row: u64| format!("{},{},{},{}\n", to(row), 900 + row, extra(row), leaves[row as usize]);
    let (folder, root) = (Folder::new(), Scheme::SORTED_PAIRS.root(&leaves).unwrap());
    let list = folder.write("list", format!("to,a,b,leaf\n{}", (0..8).map(line).collect::<String>()));
    let audit =
        |flags, columns| merkle_io::audit_file(&list, Some(root), &with_columns(flags, columns), &mut |_| {}).unwrap();
    assert_says(audit("--types address,uint256", "").trees[0].problems.concat(), &["may be incomplete"]);
    let found = audit("", "to,a+b");
    assert!(found.ok && found.unproved.is_empty(), "{found:#?}");
    assert_eq!(found.trees[0].leaf_expression, "keccak256(abi.encodePacked(address to, uint256 (a + b)))");

    // With a dynamic member, a struct is not encoded as its members are.
    let leaves: Vec<_> = (0..5).map(|row| keccak256((to(row), vec![U256::from(row)]).abi_encode())).collect();
    let list = folder
        .write("list", format!("to,ids\n{}", (0..5).map(|row| format!("{},[{row}]\n", to(row))).collect::<String>()));
    let root = Scheme::UNISWAP.root(&leaves).unwrap();
    let found = merkle_io::audit_file(&list, Some(root), &options("--types (address,uint256[])"), &mut |_| {}).unwrap();
    assert!(found.ok && found.unproved.is_empty(), "{found:#?}");
    let printed = options(&found.trees[0].options.replace('\'', ""));
    assert_eq!(merkle_io::root(&list, &printed, &mut |_| {}).unwrap().root, root);
}
