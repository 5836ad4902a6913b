//! Formulas in `x`, `y` and `t`, such as `1 + 0.1*exp(-y^2)` or `0 < x < 1 and y > 0`.

mod lexer;
mod parser;
mod program;
#[cfg(test)]
mod tests;

use std::ops::Range;

use program::Program;

/// How deep parentheses, calls, signs and powers may nest.
pub const MAX_FORMULA_DEPTH: usize = 64;
/// The longest formula.
pub const MAX_FORMULA_BYTES: usize = 4096;

/// A compiled formula.
#[derive(Clone, Debug)]
pub struct Formula {
    program: Program,
}

impl Formula {
    /// Compiles `text`, or says where and why it is not a formula.
    pub fn parse(text: &str) -> Result<Formula, FormulaError> {
        Ok(Formula { program: parser::compile(text)? })
    }

    /// The value at a place and time: 1 or 0 for a condition, NaN where it is undefined.
    pub fn eval(&self, x: f64, y: f64, t: f64) -> f64 {
        self.program.run([x, y, t])
    }

    /// Whether the formula mentions `t`.
    pub fn uses_time(&self) -> bool {
        self.program.uses_time()
    }
}

/// Why a text is not a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct FormulaError {
    /// What is wrong.
    pub message: String,
    /// What to write instead.
    pub hint: Option<String>,
    /// The bytes of the text at fault; empty when something is missing at the end.
    pub span: Range<usize>,
}

impl FormulaError {
    fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        FormulaError { message: message.into(), hint: None, span }
    }

    fn with_hint(self, hint: impl Into<String>) -> Self {
        FormulaError { hint: Some(hint.into()), ..self }
    }
}
