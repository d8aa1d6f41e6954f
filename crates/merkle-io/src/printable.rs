use std::{borrow::Cow, fmt::Write};

/// Text as it is safe to show in a terminal. Whatever could move the cursor, hide text or change its direction becomes
/// a JSON escape, so JSON stays JSON and means the same. Line ends are kept.
///
/// ```
/// assert_eq!(merkle_io::printable("é\u{1b}[2J\u{202e}"), r"é\u001b[2J\u202e");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_plain = text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~' | b'\n'));
    if is_plain {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unseen(character) {
            for unit in character.encode_utf16(&mut [0; 2]) {
                write!(shown, "\\u{unit:04x}").expect("a string takes any text");
            }
        } else {
            shown.push(character);
        }
    }
    shown.into()
}

fn is_unseen(character: char) -> bool {
    match character {
        '\n' => false,
        // Soft hyphens, marks of direction and of no width, line separators, annotations and tags.
        '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' => true,
        '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}' => true,
        _ => character.is_control(),
    }
}
