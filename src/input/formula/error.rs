//! What is wrong with a formula, and where.

use std::ops::Range;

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
    pub(super) fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        FormulaError { message: message.into(), hint: None, span }
    }

    pub(super) fn with_hint(self, hint: impl Into<String>) -> Self {
        FormulaError { hint: Some(hint.into()), ..self }
    }
}
