//! Numbers as spreadsheets and Fortran spell them, and the doubt that `1,234` leaves.

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

pub struct Number {
    /// The value, taking the mark for a decimal one.
    pub value: f64,
    pub mark: Option<Mark>,
    /// Whether the mark could just as well separate thousands.
    pub might_be_grouped: bool,
}

impl Number {
    pub fn parse(cell: &str) -> Option<Number> {
        let value = cell.parse().or_else(|_| respelled(cell).parse()).ok()?;
        let Some(at) = cell.bytes().position(|byte| matches!(byte, b'.' | b',')) else {
            return Some(Number { value, mark: None, might_be_grouped: false });
        };
        let mark = if cell.as_bytes()[at] == b'.' { Mark::Point } else { Mark::Comma };
        let whole = cell[..at].trim_start_matches(|c: char| !c.is_ascii_digit());
        let fraction = &cell[at + 1..];
        let might_be_grouped = (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && fraction.bytes().all(|byte| byte.is_ascii_digit());
        Some(Number { value, mark: Some(mark), might_be_grouped })
    }
}

fn respelled(cell: &str) -> String {
    let plain = |character| match character {
        ',' => '.',
        '−' | '–' => '-',
        'D' | 'd' => 'e',
        other => other,
    };
    cell.chars().map(plain).collect()
}

/// The marks seen where they can only be decimal, as in `0,5`.
#[derive(Default)]
pub struct DecimalMarks([bool; 2]);

impl DecimalMarks {
    pub fn witness(&mut self, mark: Mark) {
        self.0[mark as usize] = true;
    }

    /// Whether `mark` is the one decimal mark; None if no cell has shown any.
    pub fn is_decimal(&self, mark: Mark) -> Option<bool> {
        match self.0 {
            [false, false] => None,
            [true, true] => Some(false),
            _ => Some(self.0[mark as usize]),
        }
    }
}

pub fn why_ambiguous(cell: &str) -> String {
    format!(
        "`{cell}` may have a decimal mark or a thousands separator; write it as `{cell}0` or \
         `{}`, and use one decimal mark throughout",
        cell.replace(['.', ','], "")
    )
}

/// Why a cell is not a finite number, and what to do about it.
pub fn why_unusable(cell: &str) -> String {
    const SHOWN_BYTES: usize = 40;
    let shown = &cell[..cell.floor_char_boundary(SHOWN_BYTES)];
    let ungrouped = cell.replace(|c: char| c.is_whitespace() || ".,'’_".contains(c), "");
    if cell.is_empty() {
        "the cell is empty; fill in a number or remove the row".into()
    } else if Number::parse(cell).is_some() {
        format!("`{shown}` is not finite; fill in a number or remove the row")
    } else if Number::parse(&ungrouped).is_some() {
        format!("`{shown}` is not a plain number; write it without thousands separators or quotes")
    } else {
        format!(
            "`{shown}` is not a number; write one like `1.5e-3`, without a unit, or remove the row"
        )
    }
}
