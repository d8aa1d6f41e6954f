//! Readers that turn gzip and UTF-16 into plain bytes of UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};
use flate2::read::MultiGzDecoder;

use crate::limits;

pub(super) struct Gzip<R> {
    /// The `Take` only counts the packed bytes.
    decoder: MultiGzDecoder<io::Take<R>>,
    unpacked: u64,
}

impl<R: Read> Gzip<R> {
    pub(super) fn new(packed: R) -> Self {
        Self { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0 }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let damaged = |cause| io::Error::other(format!("it is compressed, but cut short or damaged ({cause})"));
        let length = self.decoder.read(out).map_err(damaged)?;
        self.unpacked += length as u64;

        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.unpacked > limits::GZIP_FREE_BYTES.max(packed * limits::GZIP_RATIO) {
            return Err(io::Error::other(format!(
                "it unpacks to more than the limit of {} times its size: if it is a list, unpack it yourself",
                limits::GZIP_RATIO
            )));
        }
        Ok(length)
    }
}

/// Decodes strictly, since a replacement character in a string would change its leaf.
pub(super) struct Utf16<R> {
    reader: R,
    /// Gone once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<R> Utf16<R> {
    pub(super) fn new(reader: R, encoding: &'static Encoding) -> Self {
        Self { reader, decoder: Some(encoding.new_decoder_without_bom_handling()), decoded: Cursor::default() }
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.decoded.read(out)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| length == 0 && !out.is_empty()) else {
                return Ok(length);
            };

            let mut input = [0; 1 << 14];
            let read = self.reader.read(&mut input)?;
            let mut text = String::with_capacity(2 * input.len());
            let (result, _) = decoder.decode_to_string_without_replacement(&input[..read], &mut text, read == 0);
            if result != DecoderResult::InputEmpty {
                return Err(io::Error::other(
                    "it starts as UTF-16 but is cut short or damaged: save it again, as UTF-8",
                ));
            }
            self.decoder.take_if(|_| read == 0);
            self.decoded = Cursor::new(text.into_bytes());
        }
    }
}
