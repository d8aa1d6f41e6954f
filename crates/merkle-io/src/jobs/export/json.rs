//! JSON that is put together from text, since nearly all of an export is hashes, which need no escapes.

use std::{fmt::Display, io::Write};

use alloy_primitives::{B256, hex};

#[derive(Default)]
pub(super) struct Json(pub(super) Vec<u8>);

impl Json {
    pub(super) fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.0.extend_from_slice(text.as_ref());
        self
    }

    pub(super) fn show(&mut self, value: impl Display) -> &mut Self {
        write!(self.0, "{value}").expect("a vector takes any bytes");
        self
    }

    pub(super) fn number(&mut self, number: u64) -> &mut Self {
        serde_json::to_writer(&mut self.0, &number).expect("a vector takes any bytes");
        self
    }

    pub(super) fn hash(&mut self, hash: &B256) -> &mut Self {
        let mut string = [b'"'; 68];
        string[1..3].copy_from_slice(b"0x");
        hex::encode_to_slice(hash, &mut string[3..67]).expect("a hash has 64 digits");
        self.text(string.as_slice())
    }

    pub(super) fn hashes(&mut self, hashes: &[B256]) -> &mut Self {
        self.text("[");
        for (place, hash) in hashes.iter().enumerate() {
            if place > 0 {
                self.text(",");
            }
            self.hash(hash);
        }
        self.text("]")
    }
}
