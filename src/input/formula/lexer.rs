//! Splits a formula into numbers, names and symbols.

use std::ops::Range;

use super::error::FormulaError;

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 18] = [
    "**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "<", ">", "!", "(", ")", ",",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number(f64),
    Name,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// The tokens of `text`, the last of which is `Kind::End`.
pub fn tokenize(text: &str) -> Result<Vec<Token<'_>>, FormulaError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (kind, length) = if first.is_ascii_digit() || first == '.' {
            let length = number_length(rest);
            (Kind::Number(number(&rest[..length], start)?), length)
        } else if first.is_ascii_alphabetic() || first == '_' {
            let word = rest.bytes().take_while(|&b| b.is_ascii_alphanumeric() || b == b'_');
            let length = word.count();
            let is_operator = matches!(&rest[..length], "and" | "or" | "not");
            (if is_operator { Kind::Symbol } else { Kind::Name }, length)
        } else if let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
            (Kind::Symbol, symbol.len())
        } else {
            return Err(unexpected_character(first, start));
        };
        tokens.push(Token { kind, text: &rest[..length], start });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: Kind::End, text: "", start: text.len() });
    Ok(tokens)
}

pub(super) fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mantissa = bytes.iter().take_while(|&&b| b.is_ascii_digit() || b == b'.').count();
    let exponent = match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => mantissa + 1,
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => mantissa + 2,
        _ => return mantissa,
    };
    exponent + bytes[exponent..].iter().take_while(|b| b.is_ascii_digit()).count()
}

fn number(text: &str, start: usize) -> Result<f64, FormulaError> {
    let span = start..start + text.len();
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(FormulaError::new(format!("the number `{text}` is too large"), span)),
        Err(_) => Err(FormulaError::new(format!("`{text}` is not a number"), span)
            .with_hint("write numbers like `1234.5` or `1.2e-3`")),
    }
}

fn unexpected_character(character: char, start: usize) -> FormulaError {
    let message = format!("unexpected character `{}`", character.escape_debug());
    let error = FormulaError::new(message, start..start + character.len_utf8());
    let hint = match character {
        '=' => "compare with `==`, `<=` or `>=`; a formula needs no `name =` in front",
        '&' => "write `&&` or `and`",
        '|' => "write `||` or `or`; an absolute value is `abs(x)`",
        '[' | ']' | '{' | '}' => "group with `(` and `)`",
        '?' | ':' => "write `if(condition, a, b)`",
        '%' => "a remainder is `a - b*floor(a/b)`",
        ';' => "separate arguments with `,`",
        '−' | '–' | '—' => "write the plain minus sign `-`",
        '×' | '·' | '⋅' => "multiply with `*`",
        '²' | '³' => "write powers like `x^2`",
        '≤' | '≥' | '≠' => "write `<=`, `>=` or `!=`",
        'π' => "write `pi`",
        _ => return error,
    };
    error.with_hint(hint)
}
