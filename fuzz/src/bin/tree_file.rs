//! No tree file causes a panic, or a proof that fails under its root. The input is the file's body, and gets right
//! checksums, since wrong ones would stop nearly every input at the door.

#![no_main]

use merkle_core::Prover;
use merkle_fuzz::with_file;
use merkle_io::{ReadOptions, Selector, TreeFile};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let checksums: Vec<u8> = body.chunks(4096).flat_map(|block| crc32fast::hash(block).to_le_bytes()).collect();
    with_file(&[body, &checksums, &(body.len() as u64).to_le_bytes()].concat(), |path| {
        let Ok(tree) = TreeFile::open(path) else { return };
        let (layout, indices) = (tree.layout(), tree.indices());
        for claim in indices.clone().filter_map(|index| tree.claim(index).ok()) {
            assert!(layout.scheme().verify(tree.root(), claim.leaf, claim.index, layout.leaf_count(), &claim.proof));
            let _ = tree.find(&claim.leaf.to_string());
        }
        let _ = (tree.solidity(), tree.find("0x2222222222222222222222222222222222222222"), tree.find("7"));
        let _ = (tree.multi_claim(&[2, 0]), tree.range_claim(indices.clone()), tree.consistency_claim(3));
        let _ = merkle_io::diff(&tree, &tree);
        with_file(b"", |output| {
            let _ = (tree.export_jsonl(output, &mut |_| {}), tree.export_openzeppelin(output, &mut |_| {}));
            let _ = tree.extract(indices.start..indices.start + 1, output, &mut |_| {});
        });
        let row = ["7", "0x2222222222222222222222222222222222222222", "1", "0"];
        let _ = merkle_io::update(path, &Selector::Index(1), &row, &ReadOptions::default(), &mut |_| {});
    });
});
