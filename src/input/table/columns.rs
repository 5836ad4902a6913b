//! Gathers rows of cells into columns of numbers.

use super::heading::Heading;
use super::number::{self, DecimalMarks, Mark, Number};

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub heading: Heading,
    /// A column of text is an error only for someone who asks for its numbers.
    pub values: Result<Vec<f64>, BadCell>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BadCell {
    pub line: usize,
    pub cause: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Contents {
    /// Those that have a name.
    pub columns: Vec<Column>,
    pub header_line: usize,
    /// The line on which each row starts.
    pub lines: Vec<usize>,
}

pub struct Gatherer<'a> {
    headings: Vec<Heading>,
    header_line: usize,
    regime: Option<usize>,
    readers: Vec<ColumnReader<'a>>,
    marks: DecimalMarks,
    lines: Vec<usize>,
}

impl<'a> Gatherer<'a> {
    pub fn new(headings: Vec<Heading>, header_line: usize) -> Self {
        Self {
            regime: headings.iter().position(|heading| heading.name == "regime"),
            readers: headings.iter().map(|_| ColumnReader::default()).collect(),
            headings,
            header_line,
            marks: DecimalMarks::default(),
            lines: Vec::new(),
        }
    }

    /// Takes a row with a cell for each heading, unless it is solid.
    pub fn push(&mut self, line: usize, cells: &[&'a str]) {
        if self.regime.is_some_and(|regime| cells[regime].eq_ignore_ascii_case("solid")) {
            return;
        }
        for (reader, cell) in self.readers.iter_mut().zip(cells) {
            reader.push(cell, line, &mut self.marks);
        }
        self.lines.push(line);
    }

    pub fn finish(self, usual_mark: Mark) -> Result<Contents, String> {
        let Self { headings, header_line, readers, marks, lines, .. } = self;
        if lines.is_empty() {
            return Err("every row is solid, so there are no values".into());
        }
        let named = headings.into_iter().zip(readers).filter(|(it, _)| !it.name.is_empty());
        let columns = named
            .map(|(heading, reader)| Column { heading, values: reader.finish(&marks, usual_mark) });
        Ok(Contents { columns: columns.collect(), header_line, lines })
    }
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
