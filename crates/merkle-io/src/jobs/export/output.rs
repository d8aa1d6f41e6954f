//! Where an export of one file goes.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Write},
    path::Path,
};

use crate::{
    error::{OnFile, Result},
    printable::printable,
    store::{
        StoredTree,
        atomic::{self, Draft},
    },
};

pub(super) struct Output<'a> {
    sink: &'a mut dyn Write,
    path: &'a Path,
    is_terminal: bool,
}

impl Output<'_> {
    /// `json` must hold whole characters. A terminal gets JSON of the same meaning that cannot steer it.
    pub(super) fn write(&mut self, json: impl AsRef<[u8]>) -> Result<()> {
        let written = if self.is_terminal {
            self.sink.write_all(printable(&String::from_utf8_lossy(json.as_ref())).as_bytes())
        } else {
            self.sink.write_all(json.as_ref())
        };
        written.on_file("write", self.path)
    }
}

/// Replaces the file at `path` once `write` has succeeded. `-` is standard output.
pub(super) fn write_file(tree: &StoredTree, path: &Path, write: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
    atomic::refuse_to_overwrite(tree.path(), path)?;
    let write_to = |sink: &mut dyn Write, path: &Path, is_terminal| {
        write(&mut Output { sink, path, is_terminal })?;
        sink.flush().on_file("write", path)
    };

    if path == Path::new("-") {
        return write_to(&mut io::stdout().lock(), Path::new("standard output"), io::stdout().is_terminal());
    }
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a named pipe is written, not replaced.
        let device = File::options().write(true).open(path).on_file("write", path)?;
        return write_to(&mut &device, path, device.is_terminal());
    }
    let draft = Draft::of_export(path)?;
    write_to(&mut draft.file(), path, false)?;
    draft.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_terminal_gets_escapes() {
        let json = "[\"é\u{9b}2J\u{7f}\u{202e}\"]\n";
        for (is_terminal, expected) in [(false, json), (true, "[\"é\\u009b2J\\u007f\\u202e\"]\n")] {
            let mut sink = Vec::new();
            Output { sink: &mut sink, path: Path::new("-"), is_terminal }.write(json).unwrap();
            assert_eq!(String::from_utf8(sink).unwrap(), expected);
        }
    }
}
