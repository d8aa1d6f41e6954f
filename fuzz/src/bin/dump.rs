//! No published file causes a panic. One that passes its audit has options that give the root that it states.

#![no_main]

use merkle_core::Scheme;
use merkle_fuzz::{options, parse_flags, with_file};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    with_file(file, |path| {
        // A search that finds nothing takes seconds, which these known options cut to a few trees.
        for known in [options(Scheme::UNISWAP, "address,uint256"), options(Scheme::OPENZEPPELIN, "uint8")] {
            let Ok(audit) = merkle_io::audit_file(path, None, &known, &mut |_| {}) else { continue };
            for tree in audit.trees.iter().filter(|tree| tree.ok && tree.format != "unnamed") {
                let summary = merkle_io::root(path, &parse_flags(&tree.options), &mut |_| {});
                assert_eq!(summary.expect("an audited file is read").root, tree.stated_root, "{}", tree.options);
            }
        }
    });
});
