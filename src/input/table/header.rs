//! Finds a table's delimiter and header among the titles and comments that open a file.

use super::heading::Heading;
use super::number::Number;
use super::records::{Delimiter, Record, Records};
use crate::input::units::Unit;

/// How many rows that are not blank may come before the first row of numbers.
const MAX_OPENING_ROWS: usize = 1000;
/// Splitting a huge line in every way would take many times its size in memory.
const MAX_OPENING_BYTES: usize = 1 << 20;

pub struct Header<'a> {
    pub headings: Vec<Heading>,
    pub line: usize,
    /// The rows below the header.
    pub rows: Records<'a>,
}

/// Whether a row has a cell for each of `width` names, and beyond them only trailing delimiters.
pub fn fits(width: usize, cells: &[&str]) -> bool {
    cells.get(width..).is_some_and(|beyond| beyond.iter().all(|cell| cell.is_empty()))
}

pub fn find_header(text: &str) -> Result<Header<'_>, String> {
    let opening = &text[..text.floor_char_boundary(MAX_OPENING_BYTES)];
    let delimiters = declared_delimiter(opening).map_or(Delimiter::ALL.to_vec(), |one| vec![one]);
    let readings: Vec<Vec<Row>> = delimiters.iter().map(|&it| opening_rows(opening, it)).collect();
    let candidates = delimiters.iter().zip(&readings).filter_map(|(&delimiter, rows)| {
        best_candidate(rows, delimiter).map(|candidate| (candidate, delimiter, rows))
    });
    // The last of equals is the maximum, so reversing favours the preferred delimiters.
    let Some((candidate, delimiter, rows)) = candidates.rev().max_by_key(|(it, ..)| it.merit)
    else {
        return Err(no_header(&readings));
    };
    let Candidate { index, first_data, mut headings, .. } = candidate;
    let line = rows[index].record.line;
    let like_data = |row: &&Row| row.is_data() && row.numeric == rows[first_data].numeric;
    if let Some(row) = rows[..index].iter().find(like_data) {
        return Err(format!(
            "line {} holds numbers above the header on line {line}; keep one table in the file, \
             with its header first",
            row.record.line
        ));
    }
    let decorations = rows[index + 1..first_data].iter().take_while(|row| row.is_decoration());
    for row in decorations.clone().filter(|row| row.is_units()) {
        row.give_units(&mut headings, delimiter)?;
    }
    if let Some(unit) = declared_length_unit(opening, line) {
        let positions = headings.iter_mut().filter(|heading| heading.likely_axis().is_some());
        positions.for_each(|heading| _ = heading.unit.get_or_insert_with(|| unit.into()));
    }
    let mut below = Records::new(text, delimiter);
    for _ in 0..=index + decorations.count() {
        below.read(&mut Vec::new());
    }
    Ok(Header { headings, line, rows: below })
}

/// The unit in COMSOL's `% Length unit: mm`, above the header.
fn declared_length_unit(text: &str, header_line: usize) -> Option<&str> {
    let (_, unit) =
        text.lines().take(header_line).find_map(|line| line.split_once("Length unit"))?;
    Some(unit.trim_matches(|c: char| !c.is_alphabetic()))
}

/// The delimiter that an Excel `sep=;` line names.
fn declared_delimiter(text: &str) -> Option<Delimiter> {
    let first_line = text.trim_start().lines().next()?.replace('"', "").to_lowercase();
    let character = first_line.strip_prefix("sep=")?.chars().next()?;
    Some(if character == ' ' { Delimiter::Spaces } else { Delimiter::Character(character) })
}

struct Row<'a> {
    record: Record,
    cells: Vec<&'a str>,
    /// The positions of the cells that are numbers.
    numeric: Vec<usize>,
}

impl Row<'_> {
    fn is_data(&self) -> bool {
        !self.record.is_comment && !self.numeric.is_empty()
    }

    /// A comment, a ruled line, or a row of units.
    fn is_decoration(&self) -> bool {
        self.record.is_comment || self.is_units()
    }

    /// Whether every cell is a unit, something in brackets, or dashes for none.
    fn is_units(&self) -> bool {
        let is_unit = |cell: &&str| {
            cell.starts_with(['[', '(']) || is_rule(cell) || Unit::parse(cell).is_some()
        };
        self.numeric.is_empty() && self.cells.iter().all(is_unit)
    }

    fn give_units(&self, headings: &mut [Heading], delimiter: Delimiter) -> Result<(), String> {
        let units = self.cells.iter().map(|cell| cell.trim_matches(['[', ']', '(', ')']));
        if delimiter != Delimiter::Spaces || self.cells.len() == headings.len() {
            for (heading, unit) in headings.iter_mut().zip(units).filter(|it| !is_rule(it.1)) {
                heading.unit.get_or_insert_with(|| unit.into());
            }
        } else if units.filter_map(Unit::parse).any(|unit| !unit.is_si()) {
            return Err(format!(
                "the units on line {} do not match the columns; give each column one, or `-`",
                self.record.line
            ));
        }
        Ok(())
    }

    fn headings(&self, delimiter: Delimiter) -> Vec<Heading> {
        let mut texts: Vec<String> = Vec::new();
        let mut open_brackets = 0_usize;
        for &cell in &self.cells {
            // Spaces split `x [kg / m]` into cells that all belong to one name.
            let is_unit = open_brackets > 0 || cell.starts_with(['[', '(']);
            if !(is_unit && delimiter == Delimiter::Spaces) {
                texts.push(cell.into());
            } else if let Some(text) = texts.last_mut() {
                text.extend([" ", cell]);
            }
            open_brackets += cell.matches(['[', '(']).count();
            open_brackets = open_brackets.saturating_sub(cell.matches([']', ')']).count());
        }
        let mut headings = Heading::all(&texts);
        headings.truncate(
            headings.iter().rposition(|it| !it.name.is_empty()).map_or(0, |last| last + 1),
        );
        headings
    }
}

fn is_rule(cell: &str) -> bool {
    cell.chars().all(|c| "-=:".contains(c))
}

fn opening_rows(text: &str, delimiter: Delimiter) -> Vec<Row<'_>> {
    let mut records = Records::new(text, delimiter);
    let next_row = || {
        let mut cells = Vec::new();
        let record = records.read(&mut cells)?;
        let numeric = (0..cells.len()).filter(|&at| Number::parse(cells[at]).is_some()).collect();
        Some(Row { record, cells, numeric })
    };
    std::iter::from_fn(next_row).take(MAX_OPENING_ROWS + 1).collect()
}

/// What speaks for a row being the header, most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    names_coordinate: bool,
    fits_data: bool,
    is_uncommented: bool,
    line: usize,
}

struct Candidate {
    index: usize,
    first_data: usize,
    headings: Vec<Heading>,
    merit: Merit,
}

fn best_candidate(rows: &[Row], delimiter: Delimiter) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for (index, row) in rows.iter().enumerate() {
        if row.numeric.is_empty() && !row.is_units() {
            let Some(offset) = rows[index..].iter().position(Row::is_data) else { break };
            let (first_data, headings) = (index + offset, row.headings(delimiter));
            let merit = Merit {
                names_coordinate: headings.iter().any(Heading::is_x_or_y),
                fits_data: fits(headings.len(), &rows[first_data].cells),
                is_uncommented: !row.record.is_comment,
                line: row.record.line,
            };
            let is_plausible = headings.iter().filter(|it| !it.name.is_empty()).count() >= 2
                && (merit.names_coordinate || merit.fits_data);
            if is_plausible && best.as_ref().is_none_or(|best| merit > best.merit) {
                best = Some(Candidate { index, first_data, headings, merit });
            }
        } else if row.is_data()
            && row.numeric.len() >= 2
            && best.as_ref().is_some_and(|it| it.merit.names_coordinate && it.merit.fits_data)
        {
            break;
        }
    }
    best
}

fn no_header(readings: &[Vec<Row>]) -> String {
    let first_data = readings.iter().filter_map(|rows| rows.iter().find(|row| row.is_data()));
    match first_data.max_by_key(|row| row.numeric.len()) {
        None if readings.iter().all(Vec::is_empty) => "the file is empty".into(),
        None => "there are no rows of numbers; write a header such as `x,density` and rows such \
                 as `0.5,1.2`"
            .into(),
        Some(row) => format!(
            "there is no header above the numbers on line {}; add a line that names each column, \
             such as `{}`, with the same delimiter",
            row.record.line,
            if row.cells.len() > 2 { "x,y,density" } else { "x,density" }
        ),
    }
}
