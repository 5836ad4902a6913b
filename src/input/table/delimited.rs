//! Reads a table whose rows are lines and whose cells have a delimiter between them.

use super::columns::{Contents, Gatherer};
use super::header::{self, Header, find_header};
use super::number::Mark;
use super::records::{Delimiter, Records};

pub fn read(text: &str) -> Result<Contents, String> {
    let Header { headings, line: header_line, mut rows } = find_header(text)?;
    let (width, mut cells) = (headings.len(), Vec::new());
    let mut gatherer = Gatherer::new(headings, header_line);
    while let Some(record) = rows.read(&mut cells) {
        let line = record.line;
        if record.is_comment {
            continue;
        }
        if record.has_stray_quote {
            return Err(format!("line {line} has a quote that does not close at its cell's end"));
        }
        if !header::fits(width, &cells) {
            return Err(ragged_row(&rows, line, cells.len(), header_line, width));
        }
        gatherer.push(line, &cells);
    }
    gatherer.finish(if rows.delimiter == Delimiter::SEMICOLON { Mark::Comma } else { Mark::Point })
}

fn ragged_row(rows: &Records, line: usize, found: usize, header: usize, wanted: usize) -> String {
    let fix = match rows.delimiter {
        Delimiter::COMMA if found > wanted => {
            "write numbers with a decimal point and no thousands separators"
        }
        Delimiter::Spaces => "write names and numbers without spaces in them, and leave no gaps",
        _ => "give every row one cell for each name, and start notes with `#`",
    };
    let cells = if found == 1 { "cell" } else { "cells" };
    format!("line {line} has {found} {cells}, but the header on line {header} has {wanted}; {fix}")
}
