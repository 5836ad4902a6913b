//! Reads one of our logs back, even after a spreadsheet or a script has saved it in its own way.

use std::fs::File;
use std::io;
use std::path::Path;

use csv::{ByteRecord, ByteRecordsIntoIter, ReaderBuilder};

/// How far down the header may be.
const MOST_TITLE_LINES: usize = 10;

pub struct Sheet {
    pub names: Vec<String>,
    records: ByteRecordsIntoIter<File>,
}

impl Sheet {
    /// `None` if it has no column of steps, however its lines are split.
    pub fn open(path: &Path) -> io::Result<Option<Self>> {
        for delimiter in *b",;\t" {
            let mut builder = ReaderBuilder::new();
            builder.delimiter(delimiter).has_headers(false).flexible(true);
            let mut records = builder.from_reader(File::open(path)?).into_byte_records();
            for record in records.by_ref().take(MOST_TITLE_LINES) {
                let names: Vec<String> =
                    record?.iter().map(|name| plain(&String::from_utf8_lossy(name))).collect();
                if names.iter().any(|name| name == "step") {
                    return Ok(Some(Self { names, records }));
                }
            }
        }
        Ok(None)
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| *own == plain(name))
    }

    /// Those that are not cut short.
    pub fn rows(self) -> impl Iterator<Item = Row> {
        let Self { names, records } = self;
        records.map_while(Result::ok).filter(move |record| record.len() >= names.len()).map(Row)
    }
}

/// A name without what is added to it, or lost from it, on the way through a file.
fn plain(name: &str) -> String {
    name.replace(char::is_control, " ").trim_start_matches(['\'', '#', ' ']).trim_end().into()
}

pub struct Row(ByteRecord);

impl Row {
    pub fn text(&self, column: usize) -> String {
        String::from_utf8_lossy(&self.0[column]).into()
    }

    /// With a decimal point or a decimal comma.
    pub fn number(&self, column: usize) -> Option<f64> {
        let text = str::from_utf8(&self.0[column]).ok()?.trim();
        text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()
    }
}
