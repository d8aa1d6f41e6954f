//! How text becomes cells, values and warnings.

mod blocks;
mod joined;
mod repeats;
mod searches;
mod warnings;

use alloy_primitives::{Address, B256, U256, hex, keccak256};
use merkle_core::Scheme;
use merkle_io::{Error, Types};

use crate::support::*;

/// The root of a list of one column, in which each value is its own leaf.
fn root_of_words(cells: &[impl AsRef<[u8]>], ty: &str) -> Result<B256, Error> {
    let mut list = b"value\n".to_vec();
    for cell in cells {
        let parts: Vec<&[u8]> = cell.as_ref().split(|&byte| byte == b'"').collect();
        list.extend([b"\"", &parts.join(&b"\"\""[..])[..], b"\"\n"].concat());
    }
    Ok(Folder::new().root(list, &format!("--scheme positional --types {ty} --leaf word --header"))?.root)
}

#[track_caller]
fn assert_all_refused(cells: &[impl AsRef<[u8]>], ty: &str) {
    let Err(Error::BadRows { count, .. }) = root_of_words(cells, ty) else { panic!("no {ty} is refused") };
    assert_eq!(count, cells.len() as u64, "{ty}");
}

#[test]
fn numbers_of_every_length_are_those_that_alloy_reads() {
    let texts = ["9", "1234567890", "9081726354", "10000000"].map(|digits| digits.repeat(78));
    let numbers = texts.iter().flat_map(|text| (1..=77).map(|length| text[..length].to_string()));
    let numbers: Vec<String> = numbers.chain([u128::MAX.to_string(), (U256::ONE << 128u8).to_string()]).collect();
    let value = |text: &str| U256::from_str_radix(text, 10).unwrap();

    for bits in [64, 120, 128, 136, 248] {
        let (fitting, larger): (Vec<&String>, Vec<_>) = numbers.iter().partition(|text| value(text).bit_len() <= bits);
        let (ty, leaves) = (format!("uint{bits}"), fitting.iter().map(|text| B256::from(value(text))));
        let expected = Scheme::POSITIONAL.root(leaves.collect::<Vec<_>>()).unwrap();
        assert_eq!(root_of_words(&fitting, &ty).unwrap(), expected, "{ty}");
        assert_all_refused(&larger, &ty);
    }
}

#[test]
fn a_byte_that_is_no_digit_is_refused_at_any_place_in_a_number() {
    let mut cells = Vec::new();
    for length in [8, 18] {
        // One byte alone, and a run of it to the end.
        for places in (0..length).flat_map(|place| [place..place + 1, place..length]) {
            let is_at_an_end = places.start == 0 || places.end == length;
            for byte in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
                let is_space = is_at_an_end && (byte.is_ascii_whitespace() || byte == 0xa0);
                let is_sign = places == (0..1) && byte == b'+';
                if !is_space && !is_sign {
                    let mut cell = vec![b'2'; length];
                    cell[places.clone()].fill(byte);
                    cells.push(cell);
                }
            }
        }
    }
    assert_all_refused(&cells, "uint256");
}

#[test]
fn addresses_and_hashes_are_hex_digits_at_every_place() {
    for (ty, length) in [("address", 20), ("bytes32", 32)] {
        let values: Vec<Vec<u8>> = (0..=u8::MAX).map(|seed| keccak256([seed])[..length].to_vec()).collect();
        let leaves: Vec<B256> = values.iter().map(|value| B256::left_padding_from(value)).collect();
        for spell in [hex::encode_prefixed, hex::encode_upper_prefixed] {
            let cells: Vec<String> = values.iter().map(spell).collect();
            assert_eq!(root_of_words(&cells, ty).unwrap(), Scheme::POSITIONAL.root(&leaves).unwrap());
        }

        let zero = hex::encode_prefixed(vec![0; length]).into_bytes();
        let mut cells =
            vec![zero[..zero.len() - 2].to_vec(), [&zero, &b"00"[..]].concat(), [&b"0x"[..], &zero].concat()];
        for place in 2..zero.len() {
            for byte in (0..=u8::MAX).filter(|byte| !byte.is_ascii_hexdigit()) {
                cells.push([&zero[..place], &[byte], &zero[place + 1..]].concat());
            }
        }
        assert_all_refused(&cells, ty);
    }
}

#[test]
fn a_checksum_is_checked_wherever_the_two_cases_are() {
    let with = |letters: [(usize, u8); 2]| {
        let mut digits = b"0123456789".repeat(4);
        for (place, letter) in letters {
            digits[place] = letter;
        }
        format!("0x{}", String::from_utf8(digits).unwrap())
    };
    let (mut accepted, mut mistyped) = (Vec::new(), Vec::new());
    for first in 0..40 {
        for second in [1, 8, 39].map(|distance| (first + distance) % 40) {
            let (capital, small) = (b"ABCDEF"[first % 6], b"abcdef"[second % 6]);
            accepted.extend([with([(first, capital), (second, b'F')]), with([(first, b'f'), (second, small)])]);
            let mixed = with([(first, capital), (second, small)]);
            let kind = if Address::parse_checksummed(&mixed, None).is_ok() { &mut accepted } else { &mut mistyped };
            kind.extend([format!(" {mixed} "), mixed]);
        }
    }

    let leaves: Vec<B256> = accepted.iter().map(|text| text.trim().parse::<Address>().unwrap().into_word()).collect();
    assert_eq!(root_of_words(&accepted, "address").unwrap(), Scheme::POSITIONAL.root(&leaves).unwrap());
    assert_all_refused(&mistyped, "address");
}

#[test]
fn cells_that_look_like_something_else_keep_their_values() {
    let big = r#"{"type":"BigNumber","hex":"0x2a"}"#;
    for (list, flags, expected) in [
        (&*format!("[[1,[{big},7,{big}]]]"), "--types uint8,uint8[]", r#"["1",["42","7","42"]]"#),
        (r#"[[1,["0x2a","hex"]]]"#, "--types uint8,string[]", r#"["1",["0x2a","hex"]]"#),
        (r#"[[1,{"address":2}]]"#, "--types uint8,(uint8+address)", r#"["1",["2"]]"#),
        ("0.000\n1234.000\n", "--types uint16", r#"["0"]["1234"]"#),
        ("Wallet no.\n@A\n", "--types address", r#"["@A"]"#),
        ("{\"to\":[\"@A\"]}\n{\"to\":[\"@B\"]}\n", "--types address --rows *.to.*", r#"["@A"]["@B"]"#),
        // The second line of the note has the first column, and lacks the other.
        ("@A,\"see\n@B,x\",1\n", "--types address,uint8 --columns 1,3", r#"["@A","1"]"#),
    ] {
        let tree = Folder::new().build("tree", expand(list), &format!("--scheme positional {flags}"));
        assert_eq!(rows(&tree.unwrap()).concat(), expand(expected), "{list}");
    }
}

#[test]
fn a_refusal_names_the_true_cause() {
    for (list, flags, cause) in [
        ("wallet.eth\n@A\n", "--types address", "looks like an ENS name"),
        ("@A\nmailto:bob\n", "--types address", "does not start with 0x"),
        ("1.23\n", "--types uint16 --decimal-mark comma", "if the decimal mark is a comma"),
        ("\"1,23\"\n", "--types uint16 --decimal-mark point", "if the decimal mark is a point"),
        ("to,amount\n@A,1\n", "--types address,uint8 --columns to,3", "choose columns with --columns"),
        ("@A\n", "--types address --rows claims", "this list is not JSON"),
    ] {
        let error = Folder::new().root(expand(list), &format!("--scheme positional {flags}")).unwrap_err();
        assert_says(error, &[cause]);
    }
    for types in ["uint8 address", "(uint8 bool)"] {
        assert_says(types.parse::<Types>().unwrap_err(), &["expected a comma before"]);
    }
}

#[test]
fn a_row_number_must_fit_its_type() {
    let root = |list: String| Folder::new().root(list, "--scheme positional --types int8,uint8 --columns @row,1");
    assert_eq!(root("1\n".repeat(128)).unwrap().totals[0].total, (0..128).sum::<u32>().to_string());
    assert_says(root("1\n".repeat(129)).unwrap_err(), &["@row reaches 128, past int8"]);
    // Rows are not numbered once one is bad.
    assert_says(root("1\n".repeat(129) + "256\n").unwrap_err(), &["1 bad row", "line 130"]);
}
