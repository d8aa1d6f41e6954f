//! Limits on input, far above real use, so that a wrong file fails fast instead of filling memory.

pub(crate) const MIB: usize = 1 << 20;

pub(crate) const CELL_BYTES: usize = 4 * MIB;
pub(crate) const ROW_BYTES: usize = 16 * MIB;
/// As many as a spreadsheet has.
pub(crate) const COLUMNS: usize = 16_384;
/// Arrays and tuples inside each other, and the steps from the top of a JSON document to its rows.
pub(crate) const NESTING: usize = 32;
/// A JSON document is held in memory whole, unlike CSV and JSON Lines.
pub(crate) const DOCUMENT_BYTES: usize = 2047 * MIB;
/// The same, as messages give it.
pub(crate) const DOCUMENT_SIZE: &str = "2 GiB";
/// Real lists unpack to less than 50 times their size. The ratio applies past the free bytes.
pub(crate) const GZIP_RATIO: u64 = 250;
pub(crate) const GZIP_FREE_BYTES: u64 = 32 * MIB as u64;

/// Rows held in memory, unless `--max-rows` says otherwise.
pub(crate) const DEFAULT_ROWS: u64 = 100_000_000;
/// A tree file numbers its rows in 32 bits.
pub(crate) const ROWS: u64 = u32::MAX as u64;

/// Bad rows, repeats and findings that are described; the rest are counted.
pub(crate) const REPORTED: usize = 20;
/// Past this many bad rows, the rest of the list is not worth reading.
pub(crate) const COUNTED_BAD_ROWS: u64 = 5_000_000;

/// Keeps the items that are reported, and counts the rest in one more.
pub(crate) fn keep_reported(items: &mut Vec<String>) {
    if items.len() > REPORTED {
        let more = items.len() - REPORTED;
        items.truncate(REPORTED);
        items.push(format!("and {more} more"));
    }
}
