//! Lists that are longer than the blocks of 128 KiB in which they are read.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use merkle_io::Event;

use crate::support::*;

/// The sum of the rows' numbers, and that of the first column.
fn sums(list: impl AsRef<[u8]>) -> [u64; 2] {
    let summary = Folder::new().root(list, "--scheme flare --types uint16,uint8 --columns @row,1").unwrap();
    [0, 1].map(|field| summary.totals[field].total.parse().unwrap())
}

#[test]
fn no_row_is_cut_lost_or_numbered_twice() {
    let top = "1,\n".repeat(60);
    let note = format!("1,\"a\n{}\"\n", "b".repeat(5000));
    for (list, count) in [
        (format!("{top}{}", note.repeat(60)), 120),
        (format!("{top}1,5\" disk\n{}", note.repeat(60)), 121),
        (format!("{top}1,{}\n1,\n", "b".repeat(300_000)), 62),
        (format!("{}\n", ",".repeat(1000)).repeat(600) + &top, 60),
    ] {
        assert_eq!(sums(list), [(0..count).sum(), count]);
    }
}

#[test]
fn gzip_of_an_ordinary_ratio_may_unpack_to_any_size() {
    let rows: String = (0..64).map(|row| format!("1,{}{}\n", address(row), "-".repeat(4096))).collect();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(rows.as_bytes()).unwrap();
    // Past 32 MiB, where the ratio starts to count.
    assert_eq!(sums(encoder.finish().unwrap().repeat(128))[1], 64 * 128);
}

#[test]
fn progress_counts_every_byte() {
    let (folder, list) = (Folder::new(), format!("1,{}\n", "-".repeat(997)).repeat(400));
    let mut last = None;
    let mut keep_last = |event| {
        if let Event::Progress { stage: "reading", done, total, .. } = event {
            last = Some((done, total));
        }
    };
    let flags = options("--scheme positional --types uint8 --columns 1");
    merkle_io::root(&folder.write("list", list), &flags, &mut keep_last).unwrap();
    assert_eq!(last, Some((400_000, Some(400_000))));
}
