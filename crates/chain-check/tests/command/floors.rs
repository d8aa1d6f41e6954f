//! No module uses one on a floor above its own.

use super::*;

/// From the ground up.
const FLOORS: [&str; 7] = ["cases", "node", "fork", "findings", "checks", "report", "command"];

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// What stands right after each `crate::`, or at the top level of its braces.
fn names_from_crate(source: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let first_word = |text: &str| text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();

    let mut names: Vec<String> = Vec::new();
    for path in code.split("crate::").skip(1) {
        names.push(first_word(path));
        let mut depth = 0;
        for (at, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            if depth == 0 {
                break;
            }
            if depth == 1 && matches!(character, '{' | ',') {
                names.push(first_word(&path[at + 1..]));
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn imports_are_found_in_every_spelling() {
    let source = "use crate::{\n  Chain, node::{rpc, anvil},\n report::x};\n// crate::no\nlet a = crate::checks::b();";
    assert_eq!(names_from_crate(source), ["Chain", "node", "report", "checks"]);
}

#[test]
fn each_floor_uses_only_those_under_it() {
    for (height, floor) in FLOORS.iter().enumerate() {
        for file in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(floor)) {
            let source = fs::read_to_string(&file).unwrap();
            assert!(!source.contains("super::super"), "{file:?} goes round the floors");
            for name in names_from_crate(&source) {
                assert!(FLOORS[..=height].contains(&name.as_str()), "{file:?} uses crate::{name}");
            }
        }
    }
}
