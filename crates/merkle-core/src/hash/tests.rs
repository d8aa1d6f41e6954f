//! Holds every backend that this machine can run to tiny-keccak, and counts the hashes of an edit.

use std::{cell::Cell, format, string::String, vec, vec::Vec};

use super::*;
use crate::{Accumulator, Scheme, Tree};

std::thread_local! {
    static HASHES: Cell<usize> = const { Cell::new(0) };
}

pub(super) fn count_hashes(count: usize) {
    HASHES.set(HASHES.get() + count);
}

fn hashes_in(work: impl FnOnce()) -> usize {
    HASHES.set(0);
    work();
    HASHES.get()
}

fn assert_every_backend_gives(messages: &impl Messages, expected: &[B256]) {
    let check = |name: String, first: usize, hash: &dyn Fn(&mut [B256])| {
        let mut digests = vec![B256::ZERO; expected.len() - first];
        hash(&mut digests);
        assert_eq!(digests, expected[first..], "{name}, from message {first}");
    };
    // Each start leaves another remainder in the last group of lanes.
    for first in 0..expected.len().min(18) {
        check("portable".into(), first, &|digests| portable::hash(messages, first, digests));
        #[cfg(all(feature = "std", any(target_arch = "x86", target_arch = "x86_64")))]
        for kernel in x86::Kernel::available() {
            check(format!("{kernel:?}"), first, &|digests| kernel.hash(messages, first, digests));
        }
    }
}

fn words(count: usize) -> Vec<B256> {
    (0..count).map(|i| keccak256(format!("word{i}"))).collect()
}

#[test]
fn messages_of_every_length_up_to_four_blocks() {
    let bytes: Vec<u8> = words(20).iter().flat_map(|word| word.0).collect();
    // The stride puts long and short messages in the same group of lanes.
    let messages: Vec<&[u8]> = (0..550).map(|i| &bytes[i % 7..][..i * 139 % 550]).collect();
    let expected: Vec<B256> = messages.iter().map(keccak256).collect();
    assert_every_backend_gives(&Bytes(&messages), &expected);
    for (message, expected) in messages.iter().zip(&expected) {
        assert_every_backend_gives(&Bytes(&[message]), &[*expected]);
    }
}

#[test]
fn messages_of_whole_words() {
    fn check<const N: usize>() {
        let words = words(35 * N);
        let messages = words.as_chunks::<N>().0;
        let expected: Vec<B256> = messages.iter().map(|words| keccak256(words.map(|word| word.0).concat())).collect();
        assert_every_backend_gives(&Words(|i: usize| messages[i].each_ref()), &expected);
    }
    check::<2>();
    check::<3>();
}

#[test]
fn messages_of_one_length() {
    fn check<const LENGTH: usize>() {
        let bytes: Vec<u8> = words(70).iter().flat_map(|word| word.0).collect();
        let messages: Vec<&[u8]> = bytes.chunks(LENGTH).collect();
        assert_every_backend_gives(&Fixed::<LENGTH>(&messages), &messages.iter().map(keccak256).collect::<Vec<_>>());
    }
    check::<32>();
    check::<64>();
}

#[test]
fn a_batch_split_over_threads_keeps_its_order_whatever_its_lengths() {
    let bytes: Vec<u8> = words(300).iter().flat_map(|word| word.0).collect();
    // Runs of one length, which end in the middle of a thread's part.
    let messages: Vec<&[u8]> = (0..7500).map(|i| &bytes[i..][..[32, 64, 63][i / 2500]]).collect();
    assert_eq!(keccak256_batch(&messages), messages.iter().map(keccak256).collect::<Vec<_>>());
    assert!(keccak256_batch(&[]).is_empty());
}

#[test]
fn sorted_pairing_looks_past_a_shared_prefix() {
    let (low, high) = (B256::with_last_byte(1), B256::with_last_byte(2));
    let expected = keccak256([low.0, high.0].concat());
    assert_eq!([Pairing::Sorted.hash(low, high), Pairing::Sorted.hash(high, low)], [expected; 2]);
}

#[test]
fn one_append_or_update_at_a_million_leaves_takes_at_most_21_hashes() {
    let leaf = B256::repeat_byte(7);
    for (scheme, past_the_power) in [(Scheme::POSITIONAL, 1), (Scheme::PADDED, 21)] {
        let leaves = vec![leaf; (1 << 20) - 1];
        let mut tree = Tree::new(scheme, &leaves).unwrap();
        assert_eq!(hashes_in(|| tree.append(&[leaf]).unwrap()), 20);
        assert_eq!(hashes_in(|| tree.update(12_345, B256::ZERO).unwrap()), 20);
        assert_eq!(hashes_in(|| tree.append(&[leaf]).unwrap()), past_the_power);

        let mut accumulator = Accumulator::new(scheme).unwrap();
        accumulator.append(&leaves).unwrap();
        for expected in [20, past_the_power] {
            let append_and_root = || {
                accumulator.append(&[leaf]).unwrap();
                accumulator.root();
            };
            assert_eq!(hashes_in(append_and_root), expected);
        }
    }
}
