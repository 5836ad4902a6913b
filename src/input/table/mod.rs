//! Columns of numbers from CSV and Tecplot files, as other codes and spreadsheets save them.

mod columns;
mod delimited;
mod grid;
mod header;
mod heading;
mod interpolant;
mod neighbours;
mod number;
mod positions;
mod records;
mod tecplot;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::units::Unit;
use super::{MAX_TABLE_BYTES, nearest, read_text};
use columns::{BadCell, Column, Contents};
use heading::Heading;
pub use interpolant::Interpolant;
use neighbours::Point;
pub use positions::NamedAxes;

/// A file of columns, without its rows whose `regime` is `solid`.
///
/// Numbers come out in SI. Whatever had to be assumed in reading them is added to `doubts`.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    file: String,
    contents: Contents,
}

impl Table {
    /// Reads a file, detecting its encoding, format, delimiter, header line and decimal mark.
    pub fn read(path: &Path) -> Result<Table, String> {
        Table::parse(&read_text(path, MAX_TABLE_BYTES)?, &path.display().to_string())
    }

    fn parse(text: &str, file: &str) -> Result<Table, String> {
        let read = if tecplot::recognises(text) { tecplot::read } else { delimited::read };
        let contents = read(text).map_err(|cause| format!("{file}: {cause}"))?;
        Ok(Table { file: file.to_string(), contents })
    }

    /// Whether the header names this column, once or more.
    pub fn has(&self, column: &str) -> bool {
        !matches!(self.find(column), Ok(None))
    }

    /// The column that answers best to a name. Equals are an error, unless they agree.
    fn find(&self, name: &str) -> Result<Option<&Column>, String> {
        let (asked, columns) = (Heading::new(name), &self.contents.columns);
        let best = columns.iter().filter_map(|column| column.heading.rank_as(&asked)).min();
        let mut equals =
            columns.iter().filter(|it| best.is_some() && it.heading.rank_as(&asked) == best);
        let Some(first) = equals.next() else { return Ok(None) };
        match equals.find(|it| it.values != first.values || it.heading.unit != first.heading.unit) {
            None => Ok(Some(first)),
            Some(second) => Err(format!(
                "{}: the header on line {} names `{name}` twice, as `{}` and `{}`; ask for one \
                 exactly as it is written, or rename or remove the other",
                self.file, self.contents.header_line, first.heading.text, second.heading.text
            )),
        }
    }

    fn require(&self, name: &str) -> Result<&Column, String> {
        self.find(name)?.ok_or_else(|| self.missing(&format!("`{name}`"), name))
    }

    fn missing(&self, wanted: &str, name: &str) -> String {
        let headings = || self.contents.columns.iter().map(|column| &column.heading);
        let hint = nearest(name, headings().map(|heading| heading.name.as_str()))
            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        let all: Vec<&str> = headings().map(|heading| heading.text.as_str()).collect();
        format!("{}: there is no column {wanted}, only {}{hint}", self.file, all.join(", "))
    }

    /// The finite numbers of a column, in the order of the rows.
    fn column(&self, name: &str, doubts: &mut Vec<String>) -> Result<Vec<f64>, String> {
        let column = self.require(name)?;
        let written = column.heading.unit.as_deref().unwrap_or_default();
        self.numbers(column, Unit::parse(written), doubts)
    }

    /// `unit` is none if the heading's is not understood.
    fn numbers(
        &self,
        Column { heading, values }: &Column,
        unit: Option<Unit>,
        doubts: &mut Vec<String>,
    ) -> Result<Vec<f64>, String> {
        let mut values = values.clone().map_err(|BadCell { line, cause }| {
            format!("{}: line {line}, column `{}`: {cause}", self.file, heading.name)
        })?;
        match unit {
            Some(unit) => values.iter_mut().for_each(|value| *value = unit.to_si(*value)),
            None => doubts.push(format!(
                "{}: `{}` is no known unit for the column `{}`, so its numbers are not converted",
                self.file,
                heading.unit.as_deref().unwrap_or_default(),
                heading.name
            )),
        }
        Ok(values)
    }

    /// A column as a function of x, of y or of both.
    pub fn interpolant(
        &self,
        column: &str,
        axes: NamedAxes,
        doubts: &mut Vec<String>,
    ) -> Result<Interpolant, String> {
        let (positions, values) = (self.positions(axes, doubts)?, self.column(column, doubts)?);
        let points = positions.into_iter().zip(&values);
        let points = points.map(|(position, &value)| Point { position, value });
        Interpolant::new(points.collect()).map_err(|[first, second]| {
            let lines = &self.contents.lines;
            format!(
                "{}: lines {} and {} give `{column}` two values, {} and {}, at the same position; \
                 remove or move one of them, or name the coordinates with `x_column` and `y_column`",
                self.file, lines[first], lines[second], values[first], values[second]
            )
        })
    }
}
