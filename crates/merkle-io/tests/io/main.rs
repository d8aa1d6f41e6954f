//! Lists, tree files and other tools' formats, through the public API.

mod vectors;
