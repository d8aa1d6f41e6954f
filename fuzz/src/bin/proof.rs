//! No proof file causes a panic, or shows something false of the trees of the rows `1,1` to `5,5`.

#![no_main]

use std::sync::LazyLock;

use merkle_core::{B256, Scheme, SparseTree, keccak256};
use merkle_fuzz::{options, with_file};
use merkle_io::{SparseClaim, Trusted};

static WORDS: LazyLock<Vec<B256>> = LazyLock::new(|| (1..=5).map(B256::with_last_byte).collect());
static LEAVES: LazyLock<Vec<B256>> =
    LazyLock::new(|| WORDS.iter().map(|word| keccak256([word.0; 2].as_flattened())).collect());

libfuzzer_sys::fuzz_target!(|proofs: &[u8]| {
    with_file(proofs, |path| {
        for (scheme, placeholders, old_leaf_count) in [
            (Scheme::POSITIONAL, false, None),
            (Scheme::POSITIONAL, true, None),
            (Scheme::POSITIONAL, false, Some(3)),
            (Scheme::FLARE, false, None),
        ] {
            let root = |count: u64| scheme.root(&LEAVES[..count as usize]).expect("there are leaves");
            let mut trusted = Trusted::new(root(5));
            (trusted.leaf_count, trusted.placeholders) = (Some(5), placeholders);
            (trusted.old_root, trusted.old_leaf_count) = (old_leaf_count.map(root), old_leaf_count);
            let verdicts = merkle_io::verify(path, &options(scheme, "uint8 a,uint8 b"), &trusted, &mut |_| {});
            for verdict in verdicts.unwrap_or_default().iter().filter(|verdict| verdict.valid) {
                let Some(shown) = verdict.message.strip_prefix("leaf ") else { continue };
                let is_true = |(index, leaf): (usize, &B256)| {
                    shown == format!("{leaf} is at index {index}") || shown == format!("{leaf} is in the tree")
                };
                assert!(LEAVES.iter().enumerate().any(is_true), "{shown}");
            }
        }

        // The other forms in which proofs are served: encoded bytes, and a struct.
        for types in ["", "(uint8 a,bytes[] b)"] {
            let verdicts =
                merkle_io::verify(path, &options(Scheme::FLARE, types), &Trusted::new(B256::ZERO), &mut |_| {});
            let is_the_root = |message: &str| message.contains(&B256::ZERO.to_string()) || message.starts_with("1 ");
            assert!(verdicts.unwrap_or_default().iter().all(|verdict| !verdict.valid || is_the_root(&verdict.message)));
        }

        for claim in SparseClaim::read(path).unwrap_or_default() {
            let entries: Vec<_> = WORDS.iter().map(|&word| (word, word)).collect();
            let tree = SparseTree::from_entries(&entries).expect("the keys differ");
            assert!(!claim.verify(tree.root()).valid || tree.get(claim.key) == claim.value);
        }
    });
});
