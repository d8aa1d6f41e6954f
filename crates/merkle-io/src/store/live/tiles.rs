//! Numbered byte strings in a database. No byte of one is handed out before its checksum is checked.

use std::{
    collections::HashMap,
    fmt::Display,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use rusqlite::OptionalExtension;

use super::{database::Database, failure::OnDatabase};
use crate::{
    error::{Error, Result},
    event::Events,
    store::{self, Kind, atomic::Draft, damaged, storage::Index},
};

const CACHED_BYTES: usize = 16 << 20;

/// What a tile holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tile {
    Metadata,
    Rows(u64),
    Nodes { level: u32, number: u64 },
    Index(Index, u64),
    Subtree(u64),
}

impl Tile {
    fn id(self) -> i64 {
        let (section, number) = match self {
            Self::Metadata => (0, 0),
            Self::Rows(number) => (1, number),
            Self::Nodes { level, number } => (2, u64::from(level) << 32 | number),
            Self::Index(Index::Leaf, number) => (3, number),
            Self::Index(Index::Key, number) => (4, number),
            Self::Index(Index::JointKey, number) => (5, number),
            Self::Index(Index::Unique, number) => (6, number),
            Self::Subtree(number) => (7, number),
        };
        (section << 58 | number).cast_signed()
    }

    /// It covers the id, so that one tile cannot pass for another.
    fn checksum(self, content: &[u8]) -> [u8; 4] {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&self.id().to_le_bytes());
        hasher.update(content);
        hasher.finalize().to_le_bytes()
    }
}

/// One connection to a live file.
#[derive(Debug)]
pub(crate) struct Tiles {
    name: PathBuf,
    state: Mutex<State>,
    /// Held by the thread whose transaction is under way.
    turn: Mutex<()>,
}

#[derive(Debug)]
struct State {
    database: Database,
    cache: HashMap<i64, Arc<[u8]>>,
    cached_bytes: usize,
}

impl Tiles {
    pub(super) fn new(database: Database) -> Arc<Self> {
        let name = database.name.clone();
        let state = State { database, cache: HashMap::new(), cached_bytes: 0 };
        Arc::new(Self { name, state: Mutex::new(state), turn: Mutex::new(()) })
    }

    /// Has `fill` write a new file, which takes the place of any that is there only when it is complete.
    pub(super) fn create<T>(
        draft: Draft,
        kind: Kind,
        events: Events,
        fill: impl FnOnce(&Arc<Self>, Events) -> Result<T>,
    ) -> Result<T> {
        let tiles = Self::new(Database::create(&draft, kind)?);
        let result = fill(&tiles, events)?;
        tiles.state().database.complete()?;
        drop(tiles);

        store::replace(draft, events)?;
        Ok(result)
    }

    /// Runs `change` in one transaction, after any other writer's. If it fails, nothing is written.
    pub(super) fn write<T>(&self, events: Events, change: impl FnOnce(Events) -> Result<T>) -> Result<T> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.state().database.begin_writing(events)?;
        self.state().forget_all();

        let outcome = change(events).and_then(|result| self.state().database.commit().map(|()| result));
        self.state().database.roll_back();
        outcome
    }

    pub(super) fn with_database<T>(&self, ask: impl FnOnce(&Database) -> T) -> T {
        ask(&self.state().database)
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    pub(super) fn damaged(&self, cause: impl Display) -> Error {
        damaged(&self.name, cause)
    }

    pub(super) fn malformed(&self, tile: Tile) -> Error {
        self.damaged(format!("tile {:#x} is malformed", tile.id()))
    }

    /// Callers know which tiles exist, so one that is missing is damage.
    pub(super) fn get(&self, tile: Tile) -> Result<Arc<[u8]>> {
        let mut state = self.state();
        if let Some(content) = state.cache.get(&tile.id()) {
            return Ok(content.clone());
        }

        let select = state.database.connection.prepare_cached("SELECT data FROM tiles WHERE id = ?");
        let verify = |row: &rusqlite::Row| {
            let parts = row.get_ref(0)?.as_blob().ok().and_then(<[u8]>::split_last_chunk);
            let sound = parts.filter(|(content, checksum)| tile.checksum(content) == **checksum);
            Ok(sound.map(|(content, _)| Arc::<[u8]>::from(content)))
        };
        let found = select.and_then(|mut select| select.query_row([tile.id()], verify).optional());
        let Some(content) = found.on_database("read", &self.name)?.flatten() else {
            return Err(self.damaged(format!("tile {:#x} is missing, or fails its checksum", tile.id())));
        };

        if state.cached_bytes > CACHED_BYTES {
            state.forget_all();
        }
        state.cached_bytes += content.len();
        state.cache.insert(tile.id(), content.clone());
        Ok(content)
    }

    pub(super) fn put(&self, tile: Tile, content: &[u8]) -> Result<()> {
        let data = [content, &tile.checksum(content)].concat();
        let sql = "INSERT INTO tiles VALUES (?, ?) ON CONFLICT DO UPDATE SET data = excluded.data";
        self.change(tile, sql, (tile.id(), data))
    }

    pub(super) fn delete(&self, tile: Tile) -> Result<()> {
        self.change(tile, "DELETE FROM tiles WHERE id = ?", [tile.id()])
    }

    fn change(&self, tile: Tile, sql: &str, parameters: impl rusqlite::Params) -> Result<()> {
        let mut state = self.state();
        state.cache.remove(&tile.id());
        let statement = state.database.connection.prepare_cached(sql);
        statement.and_then(|mut statement| statement.execute(parameters)).on_database("write", &self.name)?;
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn forget_all(&mut self) {
        self.cache.clear();
        self.cached_bytes = 0;
    }
}
