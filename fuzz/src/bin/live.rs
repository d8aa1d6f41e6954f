//! No live file causes a panic, or a proof that fails under its root. The input is a list of edits to the tiles of a
//! sound log or map. They get right checksums, since wrong ones would stop nearly every input at the door.

#![no_main]

use std::{fs, path::Path, sync::LazyLock};

use merkle_core::{B256, Prover, Scheme};
use merkle_fuzz::{options, with_file};
use merkle_io::{LiveLog, LiveMap, LogWrite, TreeFile};
use rusqlite::Connection;

/// Enough to fill several tiles of rows and of nodes, and to split the root of each index.
const ROWS: u64 = 520;
/// Enough to split the root's tile.
const KEYS: u8 = 40;

static LOG: LazyLock<Vec<u8>> = LazyLock::new(|| {
    sound_file(|path| {
        let rows: Vec<LogWrite> = (0..ROWS).map(|row| LogWrite::append([row % 300, row])).collect();
        LiveLog::create(path, &options(Scheme::PADDED, "uint16,string"))?.write(None, &rows).map(drop)
    })
});

static MAP: LazyLock<Vec<u8>> = LazyLock::new(|| {
    sound_file(|path| {
        let entries: Vec<_> = (0..KEYS).map(B256::with_last_byte).map(|key| (key, Some(key))).collect();
        LiveMap::create(path, &"uint8,uint8".parse()?)?.write(&entries).map(drop)
    })
});

fn sound_file(write: impl FnOnce(&Path) -> Result<(), merkle_io::Error>) -> Vec<u8> {
    with_file(b"", |path| {
        fs::remove_file(path).expect("the file is ours");
        write(path).expect("the seed is sound");
        fs::read(path).expect("the file was written")
    })
}

/// An edit is five bytes: which tile, where in it, what to do there, and with which byte.
fn forge(path: &Path, edits: &[[u8; 5]]) -> rusqlite::Result<()> {
    let database = Connection::open(path)?;
    for &[tile, high, low, action, byte] in edits {
        let pick = "SELECT id, data FROM tiles ORDER BY id LIMIT 1 OFFSET ? % (SELECT count(*) FROM tiles)";
        let (id, mut data): (i64, Vec<u8>) = database.query_row(pick, [tile], |row| Ok((row.get(0)?, row.get(1)?)))?;
        data.truncate(data.len() - 4);

        let at = usize::from(u16::from_be_bytes([high, low])) % (data.len() + 1);
        match action % 4 {
            0 => data.truncate(at),
            1 => data.insert(at, byte),
            _ if at < data.len() => data[at] = byte,
            _ => {}
        }
        data.extend(crc32fast::hash(&[&id.to_le_bytes()[..], &data].concat()).to_le_bytes());
        database.execute("UPDATE tiles SET data = ? WHERE id = ?", (data, id))?;
    }
    Ok(())
}

fn use_log(path: &Path) {
    let Ok(tree) = TreeFile::open(path) else { return };
    let (layout, was_sound) = (tree.layout(), tree.check().is_ok());
    for claim in [0, 64, ROWS - 1].into_iter().filter_map(|index| tree.claim(index).ok()) {
        assert!(layout.scheme().verify(tree.root(), claim.leaf, claim.index, layout.leaf_count(), &claim.proof));
    }
    let _ = (tree.find("7"), tree.range_claim(60..130), tree.at(127).and_then(|earlier| earlier.claim(126)));
    let _ = tree.at_root(B256::ZERO);

    let writes = [LogWrite::update(64, [7, 7]), LogWrite::truncate(ROWS - 150), LogWrite::append([8, 8])];
    if LiveLog::open(path).and_then(|log| log.write(None, &writes)).is_ok() && was_sound {
        TreeFile::open(path).and_then(|tree| tree.check()).expect("a write keeps a sound log sound");
    }
}

fn use_map(path: &Path) {
    let Ok(map) = LiveMap::open(path) else { return };
    let keys = [0, 7, KEYS].map(B256::with_last_byte);
    for claim in map.claims(&keys).unwrap_or_default() {
        assert!(claim.verify(claim.root).valid);
    }
    let _ = map.write_with_proofs(&[(keys[1], None), (keys[2], Some(keys[2]))]);
    let _ = map.write(&Vec::from_iter((0..KEYS / 2).map(|key| (B256::with_last_byte(key), None))));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&kind, edits)) = input.split_first() else { return };
    let (is_log, edits) = (kind.is_multiple_of(2), edits.as_chunks().0);
    with_file(if is_log { &LOG } else { &MAP }, |path| {
        forge(path, &edits[..edits.len().min(16)]).expect("the database is sound");
        if is_log { use_log(path) } else { use_map(path) }
    });
});
