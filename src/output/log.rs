//! A CSV file that grows as a run goes, and whose first column is the step.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::PathBuf;

use super::folder::{Written, writing};
use super::tables::Table;

pub struct Log {
    path: PathBuf,
    table: Table<File>,
    /// Whether it has lost the rows before the step that it was opened at.
    pub has_gap: bool,
}

impl Log {
    /// Opens it for the rows from `step` on. Rows from there, and a half-written one, are dropped:
    /// a run that was killed may have got past its checkpoint.
    pub fn open(path: PathBuf, header: &[impl AsRef<str>], step: u64) -> Written<Self> {
        let open = || {
            // Not in append mode, in which Windows would refuse to shorten it.
            let mut file =
                File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
            let kept = length_before(&file, step)?;
            file.set_len(kept)?;
            file.seek(SeekFrom::End(0))?;
            Ok((
                if kept == 0 { Table::new(file, header)? } else { Table::continuing(file) },
                kept == 0 && step > 0,
            ))
        };
        let (table, has_gap) = open().map_err(writing(&path))?;
        Ok(Self { path, table, has_gap })
    }

    pub fn append(&mut self, rows: impl FnOnce(&mut Table<File>) -> io::Result<()>) -> Written {
        rows(&mut self.table).map_err(writing(&self.path))
    }

    pub fn sync(&mut self) -> Written {
        self.table.flush().and_then(File::sync_data).map_err(writing(&self.path))
    }
}

/// The bytes in the header and the whole rows before `step`; none if there is no such row.
fn length_before(file: &File, step: u64) -> io::Result<u64> {
    let (mut reader, mut line) = (BufReader::new(file), Vec::new());
    let (mut read, mut kept) = (reader.read_until(b'\n', &mut line)?, 0);
    loop {
        line.clear();
        read += reader.read_until(b'\n', &mut line)?;
        let row_step = str::from_utf8(&line)
            .ok()
            .and_then(|line| line.strip_suffix('\n')?.split(',').next()?.parse::<u64>().ok());
        if row_step.is_none_or(|row_step| row_step >= step) {
            return Ok(kept as u64);
        }
        kept = read;
    }
}
