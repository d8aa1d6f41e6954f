//! What the fuzz targets share. `scripts/fuzz` runs them.

use std::{fs, path::Path, sync::Once};

use clap::Parser;
use merkle_core::Scheme;
use merkle_io::ListOptions;

/// Hands `read` the path of a file that holds `bytes`.
pub fn with_file<T>(bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    // On one thread, the same input always takes the same path through the code.
    static ONE_THREAD: Once = Once::new();
    let pool = || rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
    ONE_THREAD.call_once(|| pool().expect("no pool was started before"));

    let file = tempfile::NamedTempFile::new().expect("the temporary folder is writable");
    fs::write(&file, bytes).expect("the temporary folder has room");
    read(file.path())
}

/// Empty `types` stand for a list of hashes.
pub fn options(scheme: Scheme, types: &str) -> ListOptions {
    let mut options = ListOptions::default();
    options.scheme = Some(scheme);
    options.types = (!types.is_empty()).then(|| types.parse().expect("the targets' types are valid"));
    options
}

/// Options as `identify` and `audit` print them.
pub fn parse_flags(flags: &str) -> ListOptions {
    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        options: ListOptions,
    }
    let words = shlex::split(flags).expect("printed options are a shell's words");
    Flags::try_parse_from(std::iter::once("merkle".into()).chain(words)).expect("printed options are flags").options
}
