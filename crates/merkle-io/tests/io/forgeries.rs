//! Tree files that were changed on purpose, with their checksums mended.

use std::{fs, path::Path};

use alloy_primitives::{B256, U256};
use merkle_core::Prover;
use merkle_io::{Error, ReadOptions, Selector, TreeFile};

use crate::support::*;

fn body_of(file: &[u8]) -> Vec<u8> {
    file[..u64::from_le_bytes(*file.last_chunk().unwrap()) as usize].to_vec()
}

fn mended(body: &[u8]) -> Vec<u8> {
    let checksums: Vec<u8> = body.chunks(4096).flat_map(|block| crc32fast::hash(block).to_le_bytes()).collect();
    [body, &checksums, &(body.len() as u64).to_le_bytes()].concat()
}

fn metadata_start(body: &[u8]) -> usize {
    body.len() - 4 - u32::from_le_bytes(*body.last_chunk().unwrap()) as usize
}

fn with_metadata(file: &[u8], change: impl Fn(&str) -> String) -> Vec<u8> {
    let body = body_of(file);
    let (sections, json) = body[..body.len() - 4].split_at(metadata_start(&body));
    let changed = change(str::from_utf8(json).unwrap());
    assert_ne!(changed.as_bytes(), json);
    mended(&[sections, changed.as_bytes(), &(changed.len() as u32).to_le_bytes()].concat())
}

fn check(path: &Path) -> Result<(), Error> {
    TreeFile::open(path)?.check()
}

#[test]
fn no_byte_of_any_section_can_change_unnoticed() {
    let twins = expand("@A,1,x\n@B,2,y\n@A,3,z\n@C,4,\n@B,2,y\n");
    let hashes: String = [1, 2, 3, 2, 4].map(|byte| format!("{}\n", B256::repeat_byte(byte))).concat();
    let cases = [
        (&twins, "--scheme uniswap --types address,int8,string", None),
        (&twins, "--scheme padded --depth 4 --types address,uint8,string --key 1,3", None),
        (&twins, "--scheme self-paired --types address,uint8,string", Some(3..5)),
        (&numbered(0..3), "--scheme murky --types address,uint16 --leaf packed", None),
        (&hashes, "--scheme flare", None),
    ];
    for (list, flags, slice) in cases {
        let mut folder = Folder::new();
        let whole = folder.build("whole", list, flags).unwrap();
        match slice {
            Some(range) => drop(whole.extract(range, &folder.path("tree"), &mut |_| {}).unwrap()),
            None => drop(folder.write("tree", folder.bytes("whole"))),
        }
        let sound = TreeFile::open(&folder.path("tree")).unwrap();
        sound.check().unwrap();

        let body = body_of(&folder.bytes("tree"));
        for at in 12..metadata_start(&body) {
            let mut forged = body.clone();
            forged[at] ^= 1 << (at % 3);
            let forged = TreeFile::open(&folder.write("forged", mended(&forged))).unwrap();
            assert!(matches!(forged.check(), Err(Error::Damaged { .. })), "{flags}: byte {at}");

            // One proof takes no whole check, and still shows no false value.
            let row = sound.indices().start + at as u64 % 2;
            if let Ok(claim) = forged.claim_of_row(row) {
                assert_eq!(claim.values, sound.claim_of_row(row).unwrap().values, "{flags}: byte {at}");
            }
        }
    }
}

#[test]
fn what_the_metadata_says_is_worked_out_again() {
    let mut folder = Folder::new();
    folder.build("tree", expand("to,amount\n@A,1\n@B,2\n@A,4\n"), AIRDROP).unwrap();
    let cases = [
        (r#""total":"7""#, r#""total":"8""#, "totals"),
        (r#""column":"amount""#, r#""column":"fee""#, "totals"),
        (r#""total":"7""#, r#""total":"7","group":"x""#, "totals"),
        (r#""totals":["#, r#""totals":[{"column":"paid","total":"0"},"#, "totals"),
        (r#""duplicateKeys":1"#, r#""duplicateKeys":0"#, "duplicate keys"),
        (r#""unique":null"#, r#""unique":0"#, "unique"),
        (r#""unique":null"#, r#""unique":2"#, "contradict"),
        (r#""leaf":"abi-double""#, r#""leaf":"abi""#, "root"),
        (r#""types":"address,uint256""#, r#""types":"address,bool""#, "does not match the types"),
        (r#""unique":null"#, r#""unique":null,"key":[1]"#, "version"),
        (r#""scheme":"openzeppelin""#, r#""scheme":"x\nok: checked""#, r"x\nok: checked"),
    ];
    for (from, to, cause) in cases {
        let forged = folder.write("forged", with_metadata(&folder.bytes("tree"), |json| json.replace(from, to)));
        let error = check(&forged).unwrap_err().to_string();
        assert_says(&error, &["is damaged", cause]);
        assert!(!error.contains('\n'));
    }
}

#[test]
fn a_slice_cannot_hide_leaves_in_its_padding() {
    let mut folder = Folder::new();
    let tree = folder.build("whole", numbered(0..4), "--scheme padded --types address,uint256").unwrap();
    tree.extract(2..3, &folder.path("slice"), &mut |_| {}).unwrap();
    let shorter = with_metadata(&folder.bytes("slice"), |json| json.replace(r#""leafCount":4"#, r#""leafCount":3"#));
    assert_says(check(&folder.write("forged", shorter)).unwrap_err(), &["leaf count"]);
}

#[test]
fn nothing_copies_a_forged_row() {
    let mut folder = Folder::new();
    let sound = folder.build("sound", numbered(0..9), BATCH).unwrap();
    let mut body = body_of(&folder.bytes("sound"));
    body[12 + 64 * 7 + 32..][..32].copy_from_slice(&U256::from(999).to_be_bytes::<32>());
    let bytes = with_metadata(&mended(&body), |json| json.replace(r#""total":"36""#, r#""total":"1028""#));
    let (path, more, out) = (folder.write("forged", &bytes), folder.write("more", numbered(9..10)), folder.path("out"));
    let forged = TreeFile::open(&path).unwrap();

    let quiet = &mut |_| {};
    let refusals = [
        forged.check().err(),
        forged.claim(7).err(),
        forged.range_claim(6..8).err(),
        forged.at(8).err(),
        forged.export_jsonl(&out, quiet).err(),
        forged.export_shards(&out, quiet).err(),
        forged.extract(5..8, &out, quiet).err(),
        merkle_io::diff(&sound, &forged).err(),
        merkle_io::build(&path, &options(""), &out, quiet).err(),
        merkle_io::build_live(&path, &options(""), &out, quiet).err(),
        merkle_io::append(&path, &more, &options(""), quiet).err(),
        merkle_io::update(&path, &Selector::Row(0), &[A, "1"], &ReadOptions::default(), quiet).err(),
    ];
    for (case, refusal) in refusals.into_iter().enumerate() {
        assert!(matches!(refusal, Some(Error::Damaged { .. })), "case {case}: {refusal:?}");
    }
    assert!(!out.exists() && fs::read(&path).unwrap() == bytes);
    assert_eq!(forged.claim(0).unwrap().proof, sound.proof(0).unwrap());
}
