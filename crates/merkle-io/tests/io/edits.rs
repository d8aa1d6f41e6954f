//! Appends, updates, slices and diffs.

use merkle_io::{Error, Selector, Summary, TreeFile};

use crate::support::*;

impl Folder {
    fn append(&mut self, list: &str, flags: &str) -> Result<Summary, Error> {
        merkle_io::append(&self.path("tree"), &self.write("more", expand(list)), &options(flags), &mut self.events())
    }

    fn update(&mut self, selector: Selector, values: &[&str], flags: &str) -> Result<Summary, Error> {
        merkle_io::update(&self.path("tree"), &selector, values, &options(flags).read, &mut self.events())
    }
}

#[test]
fn appends_and_updates_give_the_bytes_of_a_fresh_build() {
    let padded = format!("padded --padding {}", alloy_primitives::B256::repeat_byte(7));
    let schemes = ["positional", "padded", "padded --depth 32", &padded, "zero-sibling", "self-paired"];
    for flags in schemes.map(|scheme| format!("--scheme {scheme} --types address,string")) {
        let (mut folder, mut list) = (Folder::new(), numbered(0..1));
        folder.build("tree", &list, &format!("{flags} --no-header")).unwrap();
        for (more, changed) in [(1..2, 0), (2..8, 7), (8..9, 3)] {
            folder.append(&numbered(more.clone()), "").unwrap();
            let longer = "a string long enough to move every row after it";
            folder.update(Selector::Find(address(changed)), &[&address(changed), longer], "").unwrap();

            list = (list + &numbered(more)).replace(&format!(",{changed}\n"), &format!(",{longer}\n"));
            folder.build("fresh", &list, &flags).unwrap();
            assert_eq!(folder.bytes("tree"), folder.bytes("fresh"), "{flags}");
        }
    }
}

#[test]
fn lists_of_hashes_can_be_changed_too() {
    let [a, b, c] = ["a", "b", "c"].map(|text| alloy_primitives::keccak256(text).to_string());
    let mut folder = Folder::new();
    folder.build("tree", &a, "--scheme positional").unwrap();
    folder.append(&b, "").unwrap();
    folder.update(Selector::Index(0), &[&c], "").unwrap();
    assert_eq!(rows(&TreeFile::open(&folder.path("tree")).unwrap()), [c, b]);
}

#[test]
fn an_appended_header_in_another_order_is_followed() {
    let mut folder = Folder::new();
    folder.build("tree", "id,amount\n1,100\n", "--scheme positional --types uint256,uint256").unwrap();
    folder.append("Amount,id\n200,2\n", "").unwrap();
    assert_eq!(rows(&TreeFile::open(&folder.path("tree")).unwrap())[1], r#"["2","200"]"#);
}

#[test]
fn a_refused_change_leaves_the_file() {
    let mut folder = Folder::new();
    let flags = "--scheme padded --depth 2 --types address,uint256 --decimals amount=2 --unique to";
    folder.build("tree", expand("to,amount\n@A,1\n@B,2\n"), flags).unwrap();
    let old = folder.bytes("tree");

    assert_says(folder.append("@C,3\n", "").unwrap_err(), &["has 2 decimals", "COLUMN=0 for base units"]);
    assert_says(folder.append("@C,3\n", "--decimals 2=1").unwrap_err(), &["has 2 decimals"]);
    assert_says(folder.append("@C,x\n", "--decimals 2=2").unwrap_err(), &["line 1, column 2"]);
    assert_says(folder.append("@C,1\n@A,3\n", "--decimals 2=2").unwrap_err(), &["line 2", "from row 0 of the tree"]);
    assert_says(folder.append(&numbered(0..3), "--decimals 2=2").unwrap_err(), &["5 leaves do not fit"]);
    assert_says(folder.append("@C,3\n", "--types address,uint8").unwrap_err(), &["contradicts"]);
    assert_says(folder.append("@C,3\n", "--decimals 2=2 --unique 2").unwrap_err(), &["--unique on another column"]);
    assert_says(folder.update(Selector::Row(0), &[A, "3"], "").unwrap_err(), &["has 2 decimals"]);
    assert_says(
        folder.update(Selector::Row(0), &[B, "3"], "--decimals 2=0").unwrap_err(),
        &["row 1 of the tree", "repeated"],
    );
    assert_says(folder.update(Selector::Row(0), &[A], "--decimals 2=0").unwrap_err(), &["found 1 values"]);
    assert_says(folder.update(Selector::Row(2), &[C, "3"], "--decimals 2=0").unwrap_err(), &["out of range"]);
    assert_eq!((folder.bytes("tree"), folder.names()), (old, ["list", "more", "tree"].map(String::from).into()));

    assert_eq!(folder.update(Selector::Row(0), &[A, "0.5"], "--decimals amount=2").unwrap().totals[0].total, "250");
}

#[test]
fn sorted_schemes_and_ambiguous_keys_are_refused() {
    let mut folder = Folder::new();
    folder.build("tree", expand("@A,1\n@A,2\n"), BATCH).unwrap();
    assert_says(folder.update(Selector::Find(A.into()), &[A, "3"], "").unwrap_err(), &["rows [0, 1]"]);
    let tree = folder.build("tree", numbered(0..3), "--scheme sorted-pairs --types address,uint256").unwrap();
    assert_says(folder.append("@C,3\n", "").unwrap_err(), &["cannot append", "sorted-pairs", "build again"]);
    assert_says(tree.extract(0..1, &folder.path("slice"), &mut |_| {}).unwrap_err(), &["positional or padded"]);
}

#[test]
fn a_slice_gives_the_claims_of_the_whole_tree() {
    let padded = format!("padded --depth 5 --padding {}", alloy_primitives::B256::repeat_byte(7));
    for scheme in ["positional", &padded, "self-paired"] {
        let flags = &format!("--scheme {scheme} --types address,uint256");
        let mut folder = Folder::new();
        let tree = folder.build("whole", numbered(0..11), flags).unwrap();
        for range in (0..11).flat_map(|start| (start + 1..=11).map(move |end| start..end)) {
            tree.extract(range.clone(), &folder.path("tree"), &mut |_| {}).unwrap();
            let slice = TreeFile::open(&folder.path("tree")).unwrap();
            assert_eq!(slice.range_claim(range.clone()).unwrap(), tree.range_claim(range.clone()).unwrap());
            for index in 0..11 {
                assert_eq!(slice.claim(index).ok(), range.contains(&index).then(|| tree.claim(index).unwrap()));
                assert_eq!(
                    slice.find(&address(index)).unwrap(),
                    Vec::from_iter(range.contains(&index).then_some(index))
                );
            }
        }
        assert_says(folder.append("@C,3\n", "").unwrap_err(), &["a slice"]);
        assert_says(tree.extract(9..12, &folder.path("tree"), &mut |_| {}).unwrap_err(), &["past the end"]);
    }
}

#[test]
fn a_diff_pairs_rows_by_key_or_by_place() {
    let diff = |old: &str, new: &str, flags: &str| {
        let mut folder = Folder::new();
        let (old, new) =
            (folder.build("old", expand(old), flags).unwrap(), folder.build("new", expand(new), flags).unwrap());
        let diff = merkle_io::diff(&old, &new).unwrap();
        let numbers = |rows: &[merkle_io::Row]| rows.iter().map(|row| row.row).collect::<Vec<_>>();
        let changed: Vec<_> = diff.changed.iter().map(|change| (change.old.row, change.new.row)).collect();
        format!("{} +{:?} -{:?} ~{changed:?} {}", diff.same, numbers(&diff.added), numbers(&diff.removed), diff.moved)
    };
    assert_eq!(diff("@A,1\n@B,2\n@C,3\n", "@C,3\n@M,4\n@A,5\n", AIRDROP), "false +[1] -[1] ~[(0, 2)] 1");
    assert_eq!(diff("@A,1\n@A,2\n", "@A,2\n@A,3\n@A,2\n", AIRDROP), "false +[2] -[] ~[(0, 1)] 1");
    assert_eq!(diff("@A,1\n@B,2\n", "@B,2\n@A,1\n", AIRDROP), "true +[] -[] ~[] 2");
    assert_eq!(diff("@A,1\n@B,2\n", "@B,2\n@A,1\n", BATCH), "false +[] -[] ~[] 2");

    let [a, b, c] = ["a", "b", "c"].map(alloy_primitives::keccak256);
    let (old, new) = (format!("{a}\n{b}\n"), format!("{a}\n{c}\n"));
    assert_eq!(diff(&old, &new, "--scheme positional"), "false +[] -[] ~[(1, 1)] 0");
    assert_eq!(diff(&old, &new, "--scheme flare"), "false +[1] -[1] ~[] 0");
}

#[test]
fn an_append_keeps_columns_and_decimals_straight() {
    let mut folder = Folder::new();
    folder.build("tree", "id,amount,bonus\n1,2,3\n", "--scheme positional --types uint8,uint16,uint16").unwrap();
    assert_says(folder.append("user,bonus,amount\n4,6,5\n", "").unwrap_err(), &["--columns"]);
    assert_says(folder.append("a,b,c,d\n4,6,5,0\n", "").unwrap_err(), &["the types are uint8,uint16,uint16:"]);
    folder.append("4,0.5,6\n", "--decimals 2=1").unwrap();
    assert_says(&folder.said, &[r#"no header, so its values are read as ["id", "amount", "bonus"]"#]);
    assert_says(folder.append("7,8,9\n", "").unwrap_err(), &["has 1 decimals"]);
    folder.append("7,8,9\n", "--decimals 2=0").unwrap();
    assert_says(folder.append("7,8,9\n", "").unwrap_err(), &["has 1 decimals"]);
}
