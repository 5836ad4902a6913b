//! Finds a table's delimiter and header among the titles and comments that open a file.

use super::number::Number;
use super::records::{Delimiter, Record, Records};

/// How many rows that are not blank may come before the first row of numbers.
const MAX_OPENING_ROWS: usize = 1000;
/// Splitting a huge line in every way would take many times its size in memory.
const MAX_OPENING_BYTES: usize = 1 << 20;

pub struct Header<'a> {
    /// Normalised names; empty for an unnamed column.
    pub names: Vec<String>,
    pub line: usize,
    /// The rows below the header.
    pub rows: Records<'a>,
}

/// The spelling under which a column is known: `Velocity X [m/s]` is `velocity_x`.
pub fn column_name(cell: &str) -> String {
    let cell = cell.trim().trim_matches(['"', '\'', '\u{FEFF}']);
    let name = cell.split(['[', '(']).next().unwrap_or(cell).to_lowercase();
    let words = name.split(|c: char| c.is_whitespace() || matches!(c, '_' | '-'));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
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
    let Candidate { index, first_data, names, .. } = candidate;
    let line = rows[index].record.line;
    let like_data = |row: &&Row| row.is_data() && row.numeric == rows[first_data].numeric;
    if let Some(row) = rows[..index].iter().find(like_data) {
        return Err(format!(
            "line {} holds numbers above the header on line {line}; keep one table in the file, \
             with its header first",
            row.record.line
        ));
    }
    let mut sorted: Vec<&String> = names.iter().filter(|name| !name.is_empty()).collect();
    sorted.sort();
    if let Some([name, _]) = sorted.array_windows().find(|[a, b]| a == b) {
        return Err(format!(
            "the header on line {line} names `{name}` twice (case and units do not count); \
             rename or remove one of the columns"
        ));
    }
    let decorations = rows[index + 1..first_data].iter().take_while(|row| row.is_decoration());
    let mut below = Records::new(text, delimiter);
    for _ in 0..=index + decorations.count() {
        below.read(&mut Vec::new());
    }
    Ok(Header { names, line, rows: below })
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

    /// A comment, a ruled line, or a row of units in brackets with dashes for none.
    fn is_decoration(&self) -> bool {
        let is_rule = |cell: &str| cell.chars().all(|c| "-=:".contains(c));
        self.record.is_comment
            || self.cells.iter().all(|cell| cell.starts_with(['[', '(']) || is_rule(cell))
    }

    fn names(&self, delimiter: Delimiter) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        let mut open_brackets = 0_usize;
        for cell in &self.cells {
            // Spaces split `x [kg / m]` into cells that all belong to one name.
            let is_unit = open_brackets > 0 || cell.starts_with(['[', '(']);
            if !(is_unit && delimiter == Delimiter::Spaces) {
                names.push(column_name(cell));
            }
            open_brackets += cell.matches(['[', '(']).count();
            open_brackets = open_brackets.saturating_sub(cell.matches([']', ')']).count());
        }
        names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
        names
    }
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
    names: Vec<String>,
    merit: Merit,
}

fn best_candidate(rows: &[Row], delimiter: Delimiter) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for (index, row) in rows.iter().enumerate() {
        if row.numeric.is_empty() {
            let Some(offset) = rows[index..].iter().position(Row::is_data) else { break };
            let (first_data, names) = (index + offset, row.names(delimiter));
            let merit = Merit {
                names_coordinate: names.iter().any(|name| name == "x" || name == "y"),
                fits_data: fits(names.len(), &rows[first_data].cells),
                is_uncommented: !row.record.is_comment,
                line: row.record.line,
            };
            let is_plausible = names.iter().filter(|name| !name.is_empty()).count() >= 2
                && (merit.names_coordinate || merit.fits_data);
            if is_plausible && best.as_ref().is_none_or(|best| merit > best.merit) {
                best = Some(Candidate { index, first_data, names, merit });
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
