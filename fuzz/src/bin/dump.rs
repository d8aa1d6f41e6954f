//! A published file that passes its audit has rows that give the root that it states.

#![no_main]

use merkle_fuzz::with_file;
use merkle_io::ListOptions;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    with_file(file, |path| {
        let summary = merkle_io::root(path, &ListOptions::default(), &mut |_| {});
        if let Some(audit) = merkle_io::audit(path, None, &mut |_| {}).ok().filter(|audit| audit.ok) {
            assert_eq!(summary.expect("an audited file is read").root, audit.stated_root);
        }
    });
});
