//! Splits text into rows of cells.
//!
//! General CSV readers do not split on runs of spaces, miss quotes after padding, and let an
//! unclosed quote swallow the remaining rows without a word.

#[derive(Clone, Copy, PartialEq)]
pub enum Delimiter {
    Character(char),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Delimiter {
    pub const COMMA: Self = Self::Character(',');
    pub const SEMICOLON: Self = Self::Character(';');
    /// In order of preference, when several would do.
    pub const ALL: [Self; 5] =
        [Self::Character('\t'), Self::SEMICOLON, Self::COMMA, Self::Character('|'), Self::Spaces];

    fn ends_cell(self, character: char) -> bool {
        match self {
            Self::Character(delimiter) => character == delimiter || character == '\n',
            Self::Spaces => matches!(character, ' ' | '\t' | '\n'),
        }
    }

    fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|c: char| {
            c.is_whitespace() && c != '\n' && self != Self::Character(c)
        })
    }
}

#[derive(Clone, Copy)]
pub struct Record {
    pub line: usize,
    /// Comments are split too, since NumPy and others write the header as one.
    pub is_comment: bool,
    pub has_stray_quote: bool,
}

#[derive(Clone)]
pub struct Records<'a> {
    pub delimiter: Delimiter,
    rest: &'a str,
    line: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, delimiter: Delimiter) -> Self {
        Records { delimiter, rest: text, line: 1 }
    }

    /// Fills `cells` with the next row that is not blank, trimmed and unquoted.
    pub fn read(&mut self, cells: &mut Vec<&'a str>) -> Option<Record> {
        while !self.rest.is_empty() {
            cells.clear();
            let comment = comment_text(self.delimiter.skip_padding(self.rest));
            let mut record =
                Record { line: self.line, is_comment: comment.is_some(), has_stray_quote: false };
            if let Some(comment) = comment {
                // Split alone, a comment cannot open a quote that runs into the next line.
                let (comment, rest) = comment.split_once('\n').unwrap_or((comment, ""));
                Records::new(comment, self.delimiter).split_row(cells);
                (self.rest, self.line) = (rest, self.line + 1);
            } else {
                record.has_stray_quote = !self.split_row(cells);
            }
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Some(record);
            }
        }
        None
    }

    /// Returns whether the row's quotes were in order.
    fn split_row(&mut self, cells: &mut Vec<&'a str>) -> bool {
        let mut quotes_in_order = true;
        loop {
            let start = self.delimiter.skip_padding(self.rest);
            let (cell, rest) = match self.quoted_cell(start) {
                Some((cell, rest)) => {
                    self.line += cell.matches('\n').count();
                    (cell, rest)
                }
                None => {
                    quotes_in_order &= !start.starts_with('"');
                    let end = start.find(|c| self.delimiter.ends_cell(c));
                    start.split_at(end.unwrap_or(start.len()))
                }
            };
            if self.delimiter != Delimiter::Spaces || rest.len() < start.len() {
                cells.push(cell.trim());
            }
            let mut rest = rest.chars();
            let ends_row = matches!(rest.next(), None | Some('\n'));
            self.rest = rest.as_str();
            if ends_row {
                self.line += 1;
                return quotes_in_order;
            }
        }
    }

    /// The inside of the quoted cell that starts `text`, and the text from the cell's end.
    fn quoted_cell(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let inside = text.strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let rest = match self.delimiter {
            Delimiter::Spaces => &inside[end + 1..],
            delimiter => delimiter.skip_padding(&inside[end + 1..]),
        };
        let ends_here = rest.chars().next().is_none_or(|c| self.delimiter.ends_cell(c));
        ends_here.then_some((&inside[..end], rest))
    }
}

/// The text after a comment's marker, if `text` starts with one.
fn comment_text(text: &str) -> Option<&str> {
    let comment = ["#", "%", "//"].into_iter().find_map(|marker| text.strip_prefix(marker))?;
    // A row that starts with a spreadsheet's error value is bad data, and must not vanish.
    let word = comment.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|')).next()?;
    let is_error_value = matches!(word, "N/A" | "NV")
        || (word.ends_with(['!', '?']) && word.len() > 2 && word == word.to_uppercase());
    (!is_error_value).then(|| comment.trim_start_matches(['#', '%']))
}
