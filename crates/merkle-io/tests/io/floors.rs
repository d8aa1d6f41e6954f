//! The drawing in docs/architecture.md, held to the source.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// From the bottom up. A module may name only itself and those before it.
const FLOORS: [&str; 16] = [
    "hashing",
    "limits",
    "magic",
    "printable",
    "names",
    "error",
    "event",
    "pipeline",
    "abi",
    "row",
    "read",
    "store",
    "detect",
    "search",
    "jobs",
    "tree_file",
];

fn files(path: &Path) -> Vec<PathBuf> {
    if path.is_file() {
        return vec![path.into()];
    }
    fs::read_dir(path).unwrap().flat_map(|entry| files(&entry.unwrap().path())).collect()
}

/// The first word of each path that starts at `crate::`.
fn named_modules(source: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let word =
        |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect::<String>();

    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(word(path));
        let mut depth = 0;
        for (at, mark) in path.char_indices() {
            depth += i32::from(mark == '{') - i32::from(mark == '}');
            if depth == 0 {
                break;
            }
            if depth == 1 && "{,".contains(mark) {
                names.push(word(&path[at + 1..]));
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn no_module_imports_one_above_it() {
    assert_eq!(named_modules("use crate::{a::{B, c}, D};\ncrate::e::f();"), ["a", "D", "e"]);

    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for entry in fs::read_dir(source).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module == "lib" {
            continue;
        }
        let floor = FLOORS.iter().position(|&floor| floor == module).unwrap_or_else(|| panic!("{module} has no floor"));
        for file in files(&path) {
            for name in named_modules(&fs::read_to_string(&file).unwrap()) {
                assert!(FLOORS[..=floor].contains(&name.as_str()), "{} names crate::{name}", file.display());
                assert!((module, name.as_str()) != ("store", "read"), "{} knows of lists", file.display());
            }
        }
    }
}
