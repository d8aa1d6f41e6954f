//! Text that a file, a node or a contract chose.

use merkle_io::printable;

/// `text` with nothing that moves the cursor, and no line end after which it could pass for our own words.
pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', r"\n")
}

/// At most `length` characters of `text`.
pub(crate) fn brief(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
