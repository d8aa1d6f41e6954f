//! Which leaves the search tries, and that those with fewer unusual choices come first.

use alloy_dyn_abi::DynSolValue;

use super::*;

/// Every leaf that is tried under what is `known`, in order.
fn tried(list: &str, known: &str) -> Vec<String> {
    let found = identify(list, B256::repeat_byte(1), &format!("{UNISWAP} {known}"));
    found.tried.iter().map(|line| unquoted(line)).collect()
}

fn flag<'l>(line: &'l str, name: &str) -> Option<&'l str> {
    line.split(' ').skip_while(|&word| word != name).nth(1)
}

/// The types that a lone column is tried as, each with any decimals.
fn readings(name: &str, cells: &[&str], known: &str) -> Vec<String> {
    let list = format!("{name};x\n{}", lines(cells.len(), |i| format!("{};1", cells[i])));
    let reading = |line: &String| {
        let decimals = flag(line, "--decimals").map_or("", |rule| &rule[name.len()..]);
        format!("{}{decimals}", flag(line, "--types").unwrap())
    };
    tried(&list, &format!("--header --columns {name} {known}")).iter().map(reading).collect()
}

#[test]
fn a_column_is_tried_as_each_type_that_gives_another_leaf() {
    let scaled = "uint256 uint256=18 uint256=6 uint256=8 uint256=9 string";
    for (name, cells, expected) in [
        ("to", &[A, B][..], "address bytes20 string bytes"),
        ("amount", &["5", "70"], scaled),
        ("n", &["1", "2", "3", "4"], scaled),
        ("id_reward", &["5", "70"], scaled),
        ("id", &["5", "70"], "uint256 string"),
        // These look like base units already.
        ("amount", &["5", "7000000000000000000"], "uint256 string uint256=18 uint256=6 uint256=8 uint256=9"),
        ("flag", &["1", "0"], "uint256 uint256=18 uint256=6 uint256=8 bool uint256=9 string"),
    ] {
        assert_eq!(readings(name, cells, "--leaf abi").join(" "), expected, "{name}: {cells:?}");
    }
}

#[test]
fn a_packed_number_is_tried_at_each_width_that_holds_it() {
    for (cells, ty, narrowest) in
        [(["2", "255"], "uint", 8), (["2", "256"], "uint", 16), (["-128", "127"], "int", 8), (["-1", "128"], "int", 16)]
    {
        let all = readings("id", &cells, "--leaf packed");
        let mut widths: Vec<usize> = all.iter().filter_map(|name| name.strip_prefix(ty)?.parse().ok()).collect();
        widths.sort_unstable();
        assert_eq!(widths, (narrowest..=256).step_by(8).collect::<Vec<_>>(), "{cells:?}");
    }
}

#[test]
fn a_missing_index_is_tried_as_each_integer_that_holds_the_last_row() {
    for (rows, narrowest) in [(256, 8), (257, 16)] {
        let all = tried(&"true\n".repeat(rows), "--columns @row,1 --leaf packed");
        let types = all.iter().filter_map(|line| flag(line, "--types")?.strip_suffix(",bool"));
        let mut widths: Vec<usize> = types.map(|ty| ty.strip_prefix("uint").unwrap().parse().unwrap()).collect();
        widths.sort_unstable();
        assert_eq!(widths, (narrowest..=256).step_by(8).collect::<Vec<_>>());
    }
}

#[test]
fn types_are_guessed_four_levels_deep_and_tuples_are_never_packed() {
    for (cell, expected) in [
        ("[[[[7]]]]", Some("uint256[][][][]")),
        ("[[[[[7]]]]]", None),
        (r#"{"a":{"b":{"c":{"d":7}}}}"#, Some("((((uint256+d)+c)+b)+a)")),
        (r#"{"a":{"b":{"c":{"d":{"e":7}}}}}"#, None),
    ] {
        let all = readings("nest", &[cell], "--leaf abi");
        assert_eq!(all.iter().map(String::as_str).find(|ty| ty.contains("uint")), expected, "{all:?}");
        assert_eq!(readings("nest", &[cell], "--leaf packed"), ["string"]);
    }
}

#[test]
fn a_lone_address_is_tried_in_each_encoding_and_with_each_salt() {
    let list = lines(2, |i| to(i).to_string());
    assert_eq!(tried(&list, "--types address"), ["--types address --leaf abi|abi-double|packed|word|packed-double"]);
    for (leaf, salts) in [("packed", 256), ("abi", 2)] {
        let all = tried(&list, &format!("--types uint8,address --leaf {leaf}"));
        let found = all.iter().filter_map(|line| flag(line, "--columns")?.strip_prefix('='));
        assert!(found.eq((0..salts).map(|salt| format!("{salt},1"))), "{all:?}");
    }
}

#[test]
fn a_leaf_always_holds_something_of_the_row() {
    let all = tried(&expand("@A,7\n@B,8\n"), "--types uint8 --leaf packed");
    assert_eq!(all, ["--types uint8 --columns 2 --leaf packed"]);
}

#[test]
fn each_order_of_the_fields_is_tried_once_with_the_fewest_moves_first() {
    let all = tried(&expand("@A,@B,@C,@M\n"), "--types address,address,address,address --leaf abi");
    assert!(all.iter().all(|line| flag(line, "--leaf") == Some("abi")));
    let mut orders: Vec<Vec<&str>> =
        all.iter().map(|line| flag(line, "--columns").unwrap_or("1,2,3,4").split(',').collect()).collect();

    // A field has moved if it stands before one that the file has first.
    let moves = |order: &Vec<&str>| (0..4).filter(|&i| order[i..].iter().any(|later| *later < order[i])).count();
    assert!(orders.is_sorted_by_key(moves), "{orders:?}");
    orders.sort();
    orders.dedup();
    assert_eq!((all.len(), orders.len()), (24, 24));
}

/// A made-up column, by its name: a row's cell, and its value under some decimals.
fn column(name: &str, row: usize, decimals: u32) -> (String, DynSolValue) {
    let number = |number: usize| (number.to_string(), (n(number) * n(10usize.pow(decimals))).into());
    let hash = keccak256(format!("{name}{row}"));
    match name {
        "to" => (to(row).to_string(), to(row).into()),
        "token" => (token(row).to_string(), token(row).into()),
        "note" => (format!("note {row}"), format!("note {row}").into()),
        "title" => ("Spring".into(), "Spring".to_owned().into()),
        "leaf" | "secret" => (hash.to_string(), DynSolValue::FixedBytes(hash, 32)),
        "price" => (format!("{row}.5"), (n(10 * row + 5) * n(10usize.pow(decimals) / 10)).into()),
        "chain" => number(10),
        "@row" | "from0" => number(row),
        "from1" | "tokens" => number(row + 1),
        "from2" => number(row + 2),
        "evens" => number(2 * row),
        "amount" | "again" => number(30 + 7 * row),
        _ => number(usize::from(hash[0]) + 300),
    }
}

/// Rows with these members, whose leaf is `recipe`: columns, each with any decimals. Returns the recipes up to that.
fn recipes_until(members: &str, recipe: &str) -> Vec<String> {
    let value = |field: &str, row| {
        let (name, decimals) = field.split_once('=').unwrap_or((field, "0"));
        column(name, row, decimals.parse().unwrap()).1
    };
    let fields = |row| DynSolValue::Tuple(recipe.split(',').map(|field| value(field, row)).collect());
    let made = make(Scheme::UNISWAP, |row| keccak256(fields(row).abi_encode_params()));
    let row = |row| members.split(',').map(|name| (name.into(), json!(column(name, row, 0).0))).collect::<Map<_, _>>();
    let mut file = with_proofs(&made, |i| row(i).into());
    (file["chain"], file["title"], file["count"]) = (json!(10), json!("Spring"), json!(ROWS));

    let found = identify(&file.to_string(), made.root, &format!("{UNISWAP} --leaf abi"));
    assert!(!found.matches.is_empty(), "{members}: {recipe}");
    let short = |line: &String| {
        let read = options(&unquoted(line)).read;
        let scaled = |name| read.decimals.iter().find(|rule| rule.starts_with(&format!("{name}="))).unwrap_or(name);
        read.columns.iter().map(|name| scaled(name).as_str()).collect::<Vec<_>>().join(",")
    };
    found.tried.iter().map(short).collect()
}

#[track_caller]
fn assert_tried_first(cases: &[(&str, &str, &str)]) {
    for &(members, likelier, other) in cases {
        let recipes = recipes_until(members, other);
        assert!(recipes.iter().any(|recipe| recipe == likelier), "{likelier} is not among {recipes:?}");
    }
}

#[test]
fn accounts_and_amounts_are_likelier_fields_than_notes_copies_and_statistics() {
    assert_tried_first(&[
        ("to,amount,token", "to,token", "to,amount"),
        ("to,amount,note", "to,amount", "to,amount,note"),
        ("note,amount", "note,amount", "amount"),
        ("to,amount,again", "to,amount", "to,amount,again"),
        ("to,amount,again", "to,amount", "to,again"),
        ("to,amount,leaf", "to,amount", "to,amount,leaf"),
        ("to,amount,secret", "to,amount,secret", "to,amount"),
        ("to,amount,a,b,c,d", "to,amount,a,b,c,d", "to,amount,a,b,c"),
        ("to,amount,a,b,c,d,e", "to,amount", "to,amount,a"),
        ("to,amount", "to,amount=18,chain", "to,amount,title"),
    ]);
}

#[test]
fn a_missing_index_is_unlikely_where_the_rows_number_themselves() {
    assert_tried_first(&[
        ("to,from0", "to,from0=6", "@row,to,from0"),
        ("to,from1", "to,from1=6", "@row,to,from1"),
        ("to,id", "to", "@row,to,id"),
        ("to,from2", "@row,to,from2", "to,from2=6"),
        ("to,evens", "@row,to,evens", "to,evens=6"),
        ("to,tokens", "@row,to,tokens", "to,tokens=6"),
    ]);
}

#[test]
fn scaling_is_a_step_unless_there_are_fractions() {
    assert_tried_first(&[("to,amount", "to", "to,amount=6"), ("to,price", "to,price=6", "@row,to")]);
}

#[test]
fn the_root_the_proofs_and_the_totals_of_a_file_are_never_fields() {
    let recipes = recipes_until("to,total", "to,total,title").join(",");
    assert!(["root", "proof", "count"].iter().all(|name| !recipes.contains(name)), "{recipes}");
}
