//! Columns of numbers from CSV files, as other codes and spreadsheets save them.

mod grid;
mod header;
mod interpolant;
mod neighbours;
mod number;
mod records;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::{MAX_TABLE_BYTES, nearest, read_text};
use header::{Header, column_name, find_header};
pub use interpolant::Interpolant;
use neighbours::Point;
use number::{DecimalMarks, Mark, Number};
use records::{Delimiter, Records};

/// Squared distances between points must stay finite.
const MAX_COORDINATE: f64 = 1e150;

/// A CSV file, without its rows whose `regime` is `solid`.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    file: String,
    columns: Vec<Column>,
    /// The line on which each row starts.
    lines: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
struct Column {
    name: String,
    /// A column of text is an error only for someone who asks for its numbers.
    values: Result<Vec<f64>, BadCell>,
}

#[derive(Clone, Debug, PartialEq)]
struct BadCell {
    line: usize,
    cause: String,
}

impl Table {
    /// Reads a file, detecting its encoding, delimiter, header line and decimal mark.
    pub fn read(path: &Path) -> Result<Table, String> {
        Table::parse(&read_text(path, MAX_TABLE_BYTES)?, &path.display().to_string())
    }

    fn parse(text: &str, file: &str) -> Result<Table, String> {
        let (columns, lines) =
            find_header(text).and_then(read_rows).map_err(|cause| format!("{file}: {cause}"))?;
        Ok(Table { file: file.to_string(), columns, lines })
    }

    /// Whether the header names this column.
    pub fn has(&self, column: &str) -> bool {
        self.find(column).is_some()
    }

    fn find(&self, name: &str) -> Option<&Column> {
        let name = column_name(name);
        self.columns.iter().find(|column| column.name == name)
    }

    /// The finite numbers of a column, in the order of the rows.
    pub fn column(&self, name: &str) -> Result<Vec<f64>, String> {
        let column = self.find(name).ok_or_else(|| self.missing(&format!("`{name}`"), name))?;
        column.values.clone().map_err(|BadCell { line, cause }| {
            format!("{}: line {line}, column `{}`: {cause}", self.file, column.name)
        })
    }

    fn missing(&self, wanted: &str, name: &str) -> String {
        let names: Vec<&str> = self.columns.iter().map(|column| column.name.as_str()).collect();
        let hint = nearest(name, names.iter().copied())
            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        format!("{}: there is no column {wanted}, only {}{hint}", self.file, names.join(", "))
    }

    /// A column as a function of the table's `x` column, its `y` column or both.
    pub fn interpolant(&self, column: &str) -> Result<Interpolant, String> {
        if !self.has("x") && !self.has("y") {
            return Err(self.missing("`x` or `y` for the positions", "x"));
        }
        let (x, y, values) = (self.coordinate("x")?, self.coordinate("y")?, self.column(column)?);
        let point = |row: usize| Point { position: [x[row], y[row]], value: values[row] };
        Interpolant::new((0..values.len()).map(point).collect()).map_err(|[first, second]| {
            format!(
                "{}: lines {} and {} give `{column}` two values, {} and {}, at the same position; \
                 remove or move one of them",
                self.file, self.lines[first], self.lines[second], values[first], values[second]
            )
        })
    }

    fn coordinate(&self, name: &str) -> Result<Vec<f64>, String> {
        let values = if self.has(name) { self.column(name)? } else { vec![0.0; self.lines.len()] };
        match values.iter().position(|value| value.abs() > MAX_COORDINATE) {
            None => Ok(values),
            Some(row) => Err(format!(
                "{}: line {}, column `{name}`: {:e} is too large for a position",
                self.file, self.lines[row], values[row]
            )),
        }
    }
}

/// The named columns below a header, and the line of each row.
fn read_rows(header: Header) -> Result<(Vec<Column>, Vec<usize>), String> {
    let Header { names, line: header_line, mut rows } = header;
    let regime = names.iter().position(|name| name == "regime");
    let mut readers: Vec<ColumnReader> = names.iter().map(|_| ColumnReader::default()).collect();
    let (mut marks, mut lines, mut cells) = (DecimalMarks::default(), Vec::new(), Vec::new());
    while let Some(record) = rows.read(&mut cells) {
        let (line, is_comment) = (record.line, record.is_comment);
        if is_comment {
            continue;
        }
        if record.has_stray_quote {
            return Err(format!("line {line} has a quote that does not close at its cell's end"));
        }
        if !header::fits(names.len(), &cells) {
            return Err(ragged_row(&rows, line, cells.len(), header_line, names.len()));
        }
        if regime.is_some_and(|regime| cells[regime].eq_ignore_ascii_case("solid")) {
            continue;
        }
        for (reader, cell) in readers.iter_mut().zip(&cells) {
            reader.push(cell, line, &mut marks);
        }
        lines.push(line);
    }
    if lines.is_empty() {
        return Err("every row is solid, so there are no values".into());
    }
    let usual_mark = if rows.delimiter == Delimiter::SEMICOLON { Mark::Comma } else { Mark::Point };
    let named = names.into_iter().zip(readers).filter(|(name, _)| !name.is_empty());
    let columns =
        named.map(|(name, reader)| Column { name, values: reader.finish(&marks, usual_mark) });
    Ok((columns.collect(), lines))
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

#[derive(Default)]
struct ColumnReader<'a> {
    values: Vec<f64>,
    first_bad: Option<BadCell>,
    marks: DecimalMarks,
    /// For each mark, the first line and cell where it might separate thousands.
    doubtful: [Option<(usize, &'a str)>; 2],
}

impl<'a> ColumnReader<'a> {
    fn push(&mut self, cell: &'a str, line: usize, file_marks: &mut DecimalMarks) {
        if self.first_bad.is_some() {
            return;
        }
        match Number::parse(cell).filter(|number| number.value.is_finite()) {
            None => self.first_bad = Some(BadCell { line, cause: number::why_unusable(cell) }),
            Some(Number { value, mark, might_be_grouped }) => {
                self.values.push(value);
                match mark {
                    Some(mark) if might_be_grouped => {
                        self.doubtful[mark as usize].get_or_insert((line, cell));
                    }
                    Some(mark) => {
                        self.marks.witness(mark);
                        file_marks.witness(mark);
                    }
                    None => {}
                }
            }
        }
    }

    /// The column settles what `1,234` means, failing that the file, failing that the delimiter.
    fn finish(self, file_marks: &DecimalMarks, usual_mark: Mark) -> Result<Vec<f64>, BadCell> {
        if let Some(bad) = self.first_bad {
            return Err(bad);
        }
        for mark in [Mark::Point, Mark::Comma] {
            let is_decimal = self.marks.is_decimal(mark).or(file_marks.is_decimal(mark));
            if let Some((line, cell)) = self.doubtful[mark as usize]
                && !is_decimal.unwrap_or(mark == usual_mark)
            {
                return Err(BadCell { line, cause: number::why_ambiguous(cell) });
            }
        }
        Ok(self.values)
    }
}
