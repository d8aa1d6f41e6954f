//! Writing, reading and damaging tree files.

use std::path::Path;

use alloy_primitives::{B256, keccak256};
use merkle_core::{Prover, Scheme, Tree};
use merkle_io::{Error, Selector, TreeFile};

use crate::support::*;

#[test]
fn a_file_proves_as_the_tree_in_memory_does() {
    let list = numbered(0..150) + &numbered(7..8);
    let leaves: Vec<B256> = (0..150).chain([7]).map(|row| abi_leaf(&address(row), row.into())).collect();
    for &scheme in Scheme::ALL {
        let file = Folder::new()
            .build("tree", &list, &format!("--scheme {scheme} --types address,uint256 --leaf abi"))
            .unwrap();
        let (tree, indices) = Tree::with_indices(scheme, &leaves).unwrap();
        assert_eq!(Tree::load(&file).unwrap(), tree);
        for (row, &index) in (0..).zip(&indices) {
            let claim = file.claim_of_row(row).unwrap();
            assert_eq!(
                (claim.index, claim.leaf, claim.proof),
                (index, leaves[row as usize], tree.proof(index).unwrap())
            );
            assert_eq!(Some(file.claim(index).unwrap().row as usize), indices.iter().position(|&other| other == index));
        }
        assert_eq!(file.find(&address(7).to_lowercase()).unwrap(), [7, 150]);
        assert_eq!(file.find(&leaves[7].to_string()).unwrap(), [7, 150]);
        assert!((8..150).all(|row| file.find(&address(row).to_uppercase()).unwrap() == [row]));
        assert!(matches!(file.select(&Selector::Find(C.into())), Err(Error::NotFound { .. })));
        assert_says(file.select(&Selector::Row(151)).unwrap_err(), &["row 151 is out of range", "0 to 150"]);
        assert_says(file.claim(tree.leaf_count()).unwrap_err(), &["out of range"]);
    }
}

#[test]
fn the_key_is_the_first_address_or_else_the_first_column() {
    let find = |list: &str, types: &str, value: &str| {
        Folder::new()
            .build("tree", expand(list), &format!("--scheme flare --types {types}"))
            .unwrap()
            .find(&expand(value))
    };
    assert_eq!(find("[[1],\"@B\",\"@A\"]\n[[],\"@A\",\"@B\"]\n", "uint8[],bytes20,address", "@A").unwrap(), [1]);
    assert_eq!(find("\"[1,2]\",@A\n\"[3,4]\",@B\n", "uint8[2],address", "@B").unwrap(), [1]);
    assert_eq!(find("Bob,1\nbob,2\n", "string,uint8", "bob").unwrap(), [1]);
    assert_eq!(find("100,1\n7,2\n", "uint256,uint8", "0x64").unwrap(), [0]);
    assert_eq!(find("@M,1\n", "address,uint8", &M.replacen('a', "A", 1)).unwrap(), [0]);
    assert_says(find("@A,1\n", "address,uint8", "0x11").unwrap_err(), &["key of type address", "2 hex digits"]);
}

#[test]
fn keys_that_share_a_fingerprint_are_told_apart() {
    // Adding CRC-32's polynomial leaves the checksum as it was.
    let (key, twin) = (B256::ZERO, B256::right_padding_from(&[0x41, 0x06, 0x71, 0xdb, 0x01]));
    assert_eq!(crc32fast::hash(&key.0), crc32fast::hash(&twin.0));
    let tree = Folder::new().build("tree", format!("{key}\n{twin}\n{key}\n"), "--scheme positional").unwrap();
    assert_eq!([tree.find(&key.to_string()).unwrap(), tree.find(&twin.to_string()).unwrap()], [vec![0, 2], vec![1]]);
    assert_eq!(tree.summary().duplicate_keys, Some(1));
}

#[test]
fn the_bytes_are_the_same_at_any_thread_count() {
    let list = numbered(0..9000).repeat(2);
    let bytes = |threads| {
        let mut folder = Folder::new();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| folder.build("tree", &list, AIRDROP).map(drop)).unwrap();
        folder.bytes("tree")
    };
    assert!(bytes(1) == bytes(5));
}

#[test]
fn damage_gives_an_error_or_the_right_answer() {
    let mut folder = Folder::new();
    let sound = folder.build("tree", numbered(0..120), AIRDROP).unwrap();
    let bytes = folder.bytes("tree");
    let flipped = (0..bytes.len()).filter(|&at| at % 61 == 0 || at < 12 || at + 60 > bytes.len()).map(|at| {
        let mut bytes = bytes.clone();
        bytes[at] ^= 1 << (at % 8);
        bytes
    });
    let cut = (0..bytes.len())
        .step_by(997)
        .chain(0..20)
        .chain(bytes.len() - 20..bytes.len())
        .map(|end| bytes[..end].to_vec());
    let swapped = [&bytes[..4096], &bytes[8192..12_288], &bytes[4096..8192], &bytes[12_288..]].concat();

    let mut answered = 0;
    for damaged in flipped.chain(cut).chain([swapped, [&bytes[..], b"\n"].concat()]) {
        let tree = match TreeFile::open(&folder.write("damaged", damaged)) {
            Ok(tree) => tree,
            Err(error) => {
                assert_says(error, &["damaged"]);
                continue;
            }
        };
        assert!(matches!(tree.check(), Err(Error::Damaged { .. })));
        for row in [0, 119] {
            match tree.find(&address(row)).and_then(|rows| tree.claim_of_row(rows[0])) {
                Ok(claim) => {
                    assert_eq!(claim, sound.claim_of_row(row).unwrap());
                    answered += 1;
                }
                Err(error) => assert!(matches!(error, Error::Damaged { .. })),
            }
        }
    }
    assert!(answered > 0, "a proof reads only the blocks that it needs");
}

#[test]
fn a_failed_build_leaves_the_old_file_and_the_list() {
    let mut folder = Folder::new();
    folder.build("tree", numbered(0..3), AIRDROP).unwrap();
    let old = folder.bytes("tree");
    assert!(folder.build("tree", numbered(0..5000) + "oops\n", AIRDROP).is_err());
    assert_says(folder.build("list", numbered(0..3), AIRDROP).unwrap_err(), &["is the input too"]);
    assert_eq!((folder.bytes("tree"), folder.bytes("list")), (old, numbered(0..3).into()));
    assert_eq!(folder.names(), ["list", "tree"]);
}

#[test]
fn the_draft_of_a_killed_writer_is_swept_but_not_a_living_one() {
    let mut folder = Folder::new();
    for name in [".tree.abc123.partial", ".tree.living.partial", ".tree.my-notes.partial"] {
        folder.write(name, "draft");
    }
    let living = std::fs::File::open(folder.path(".tree.living.partial")).unwrap();
    living.lock().unwrap();
    folder.build("tree", numbered(0..3), AIRDROP).unwrap();
    assert_eq!(folder.names(), [".tree.living.partial", ".tree.my-notes.partial", "list", "tree"]);
}

#[test]
fn options_given_with_a_tree_file_must_agree() {
    let mut folder = Folder::new();
    let root = folder.build("tree", numbered(0..3), AIRDROP).unwrap().root();
    let open = |name, flags| TreeFile::open_or_build(&folder.path(name), &options(flags), &mut |_| {});
    assert_eq!(
        [open("tree", ""), open("tree", AIRDROP), open("list", AIRDROP)].map(|tree| tree.unwrap().root()),
        [root; 3]
    );
    assert_says(
        open("tree", "--scheme flare").unwrap_err(),
        &["--scheme flare contradicts the tree's --scheme openzeppelin"],
    );
}

/// These files were written once. Never write them again: every later release must open them.
#[test]
fn format_version_1_opens() {
    let open = |name: &str| {
        let tree = TreeFile::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap();
        tree.check().unwrap();
        tree
    };
    let airdrop = open("v1-airdrop.tree");
    let expected = [r#"["@A","1500"]"#, r#"["@B","250"]"#, r#"["@M","7"]"#, r#"["@B","250"]"#, r#"["@C","0"]"#];
    assert_eq!(rows(&airdrop), expected.map(expand));
    let leaves = [(A, 1500), (B, 250), (M, 7), (C, 0)].map(|(address, amount)| abi_leaf(address, amount));
    assert_eq!((airdrop.root(), airdrop.find(B).unwrap()), (Scheme::FLARE.root(&leaves).unwrap(), vec![1, 3]));
    assert_eq!(airdrop.summary().totals[0].total, "2007");

    let slice = open("v1-hashes.slice");
    let leaves: Vec<B256> = (0..13).map(|i| keccak256(format!("leaf{i}"))).collect();
    let tree = Tree::new(Scheme::PADDED.with_depth(6).unwrap(), &leaves).unwrap();
    assert_eq!(
        (slice.root(), slice.indices(), slice.find(&leaves[12].to_string()).unwrap()),
        (tree.root(), 9..13, vec![12])
    );
    assert!(slice.indices().all(|index| slice.claim(index).unwrap().proof == tree.proof(index).unwrap()));
}
