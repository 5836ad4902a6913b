//! Recursive descent from tokens to a program, one method per level of precedence.

use std::f64::consts::{E, PI};

use super::error::FormulaError;
use super::lexer::{Kind, Token, tokenize};
use super::program::{Binary, MAX_FORMULA_BYTES, Op, Program, Unary, Variable};
use crate::input::nearest;

/// How deep parentheses, calls, signs and powers may nest.
pub const MAX_FORMULA_DEPTH: usize = 64;

const VALUES: [(&str, Op); 5] = [
    ("x", Op::Load(Variable::X)),
    ("y", Op::Load(Variable::Y)),
    ("t", Op::Load(Variable::Time)),
    ("pi", Op::Constant(PI)),
    ("e", Op::Constant(E)),
];

const FUNCTIONS: [(&str, Op); 24] = [
    ("sin", Op::Unary(Unary::Sin)),
    ("cos", Op::Unary(Unary::Cos)),
    ("tan", Op::Unary(Unary::Tan)),
    ("asin", Op::Unary(Unary::Asin)),
    ("acos", Op::Unary(Unary::Acos)),
    ("atan", Op::Unary(Unary::Atan)),
    ("atan2", Op::Binary(Binary::Atan2)),
    ("sinh", Op::Unary(Unary::Sinh)),
    ("cosh", Op::Unary(Unary::Cosh)),
    ("tanh", Op::Unary(Unary::Tanh)),
    ("exp", Op::Unary(Unary::Exp)),
    ("ln", Op::Unary(Unary::Ln)),
    ("log", Op::Unary(Unary::Ln)),
    ("log10", Op::Unary(Unary::Log10)),
    ("sqrt", Op::Unary(Unary::Sqrt)),
    ("abs", Op::Unary(Unary::Abs)),
    ("sign", Op::Unary(Unary::Sign)),
    ("floor", Op::Unary(Unary::Floor)),
    ("ceil", Op::Unary(Unary::Ceil)),
    ("min", Op::Binary(Binary::Min)),
    ("max", Op::Binary(Binary::Max)),
    ("hypot", Op::Binary(Binary::Hypot)),
    ("pow", Op::Binary(Binary::Power)),
    ("if", Op::Select),
];

const COMPARISONS: [(&str, Binary); 6] = [
    ("<", Binary::Less),
    ("<=", Binary::LessOrEqual),
    (">", Binary::Greater),
    (">=", Binary::GreaterOrEqual),
    ("==", Binary::Equal),
    ("!=", Binary::NotEqual),
];

const DECIMAL_COMMA_HINT: &str = "write decimals with a point: `0.5`, not `0,5`";

type Parsed = Result<(), FormulaError>;

pub fn compile(text: &str) -> Result<Program, FormulaError> {
    if text.len() > MAX_FORMULA_BYTES {
        let message =
            format!("the formula is {} bytes long; the limit is {MAX_FORMULA_BYTES}", text.len());
        let excess = text.floor_char_boundary(MAX_FORMULA_BYTES)..text.len();
        return Err(FormulaError::new(message, excess));
    }
    if text.trim().is_empty() {
        return Err(FormulaError::new("the formula is empty", 0..text.len()));
    }
    let mut parser =
        Parser { tokens: tokenize(text)?, next: 0, depth: 0, program: Program::default() };
    parser.disjunction()?;
    match parser.peek().kind {
        Kind::End => Ok(parser.program),
        _ => Err(parser.unexpected_after_value()),
    }
}

pub fn is_built_in(name: &str) -> bool {
    look_up(&VALUES, name).or(look_up(&FUNCTIONS, name)).is_some()
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    program: Program,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.peek().text == symbol;
        self.next += usize::from(found);
        found
    }

    fn eat_operator(&mut self, operators: &[(&str, Binary)]) -> Option<Binary> {
        look_up(operators, self.peek().text).inspect(|_| self.next += 1)
    }

    /// All recursion passes through here, which bounds the call stack.
    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_FORMULA_DEPTH {
            let message = format!("the formula nests more than {MAX_FORMULA_DEPTH} levels deep");
            return Err(FormulaError::new(message, self.tokens[self.next - 1].span()));
        }
        self.depth += 1;
        rule(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn left_to_right(
        &mut self,
        operators: &[(&str, Binary)],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        operand(self)?;
        while let Some(operator) = self.eat_operator(operators) {
            operand(self)?;
            self.program.push(Op::Binary(operator));
        }
        Ok(())
    }

    fn disjunction(&mut self) -> Parsed {
        self.left_to_right(&[("||", Binary::Or), ("or", Binary::Or)], Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed {
        self.left_to_right(&[("&&", Binary::And), ("and", Binary::And)], Self::negation)
    }

    fn negation(&mut self) -> Parsed {
        if !self.eat("not") {
            return self.comparison();
        }
        self.nested(Self::negation)?;
        self.program.push(Op::Unary(Unary::Not));
        Ok(())
    }

    fn comparison(&mut self) -> Parsed {
        let first = self.peek();
        self.sum()?;
        let Some(mut comparison) = self.eat_operator(&COMPARISONS) else { return Ok(()) };
        if first.text == "!" {
            // C reads `!x > 1` as `(!x) > 1`, which is rarely what its author meant.
            return Err(FormulaError::new("`!` before a comparison is ambiguous", first.span())
                .with_hint("write `!(a < b)` or `not a < b`"));
        }
        self.sum()?;
        let mut is_chain = false;
        while let Some(following) = self.eat_operator(&COMPARISONS) {
            let link = if is_chain { Op::ExtendChain } else { Op::StartChain };
            self.program.push(link(comparison));
            (comparison, is_chain) = (following, true);
            self.sum()?;
        }
        self.program.push(Op::Binary(comparison));
        if is_chain {
            self.program.push(Op::Binary(Binary::And));
        }
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        self.left_to_right(&[("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.left_to_right(&[("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Parsed {
        let unary = if self.eat("-") {
            Unary::Negate
        } else if self.eat("!") {
            Unary::Not
        } else if self.eat("+") {
            return self.nested(Self::signed);
        } else {
            return self.power();
        };
        self.nested(Self::signed)?;
        self.program.push(Op::Unary(unary));
        Ok(())
    }

    fn power(&mut self) -> Parsed {
        self.atom()?;
        if self.eat("^") || self.eat("**") {
            self.nested(Self::signed)?;
            self.program.push(Op::Binary(Binary::Power));
        }
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        let token = self.peek();
        if self.eat("(") {
            self.nested(Self::disjunction)?;
            return self.close(token);
        }
        let op = match token.kind {
            Kind::Number(value) => Op::Constant(value),
            Kind::Name => match look_up(&FUNCTIONS, token.text) {
                Some(function) => return self.call(token, function),
                None => look_up(&VALUES, token.text).ok_or_else(|| self.unknown_name())?,
            },
            Kind::Symbol | Kind::End => return Err(self.missing_value()),
        };
        self.next += 1;
        self.program.push(op);
        Ok(())
    }

    fn call(&mut self, name: Token, function: Op) -> Parsed {
        let (wanted, _) = function.arity();
        let arguments = ["x", "a, b", "condition, a, b"][wanted - 1];
        let usage = || format!("write `{}({arguments})`", name.text);
        self.next += 1;
        let (open, open_index) = (self.peek(), self.next);
        if !self.eat("(") {
            let message = format!("the function `{}` needs parentheses", name.text);
            return Err(FormulaError::new(message, name.span()).with_hint(usage()));
        }
        let mut given = 0;
        while (given == 0 && self.peek().text != ")") || self.eat(",") {
            self.nested(Self::disjunction)?;
            given += 1;
        }
        let end = self.peek().span().end;
        self.close(open)?;
        if given != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, not {given}", name.text);
            let split_number =
                given > wanted && (open_index..self.next).any(|at| self.is_decimal_comma(at));
            let hint = if split_number {
                format!("{}, and {DECIMAL_COMMA_HINT}", usage())
            } else {
                usage()
            };
            return Err(FormulaError::new(message, name.start..end).with_hint(hint));
        }
        self.program.push(function);
        Ok(())
    }

    fn close(&mut self, open: Token) -> Parsed {
        if self.eat(")") {
            Ok(())
        } else if self.peek().kind == Kind::End {
            Err(FormulaError::new("this `(` is never closed", open.span()))
        } else {
            Err(self.unexpected_after_value())
        }
    }

    fn is_decimal_comma(&self, index: usize) -> bool {
        let [before, comma, after, ..] = self.tokens[index - 1..] else { return false };
        comma.text == ","
            && matches!((before.kind, after.kind), (Kind::Number(_), Kind::Number(_)))
            && before.span().end + 1 == after.start
    }

    fn unknown_name(&self) -> FormulaError {
        let token = self.peek();
        let is_call = self.tokens[self.next + 1].text == "(";
        let functions = FUNCTIONS.map(|entry| entry.0);
        let known = VALUES.map(|entry| entry.0).into_iter().chain(functions);
        let hint = match nearest(token.text, known) {
            Some(name) => format!("did you mean `{name}`?"),
            None if is_call => format!("the functions are {}", functions.join(", ")),
            None => "the variables are x, y and t, and the constants pi and e".to_string(),
        };
        let what = if is_call { "function" } else { "name" };
        FormulaError::new(format!("unknown {what} `{}`", token.text), token.span()).with_hint(hint)
    }

    fn missing_value(&self) -> FormulaError {
        let token = self.peek();
        let message = match token.kind {
            Kind::End => "the formula ends where a value should follow".to_string(),
            _ => format!("expected a value, found `{}`", token.text),
        };
        FormulaError::new(message, token.span())
    }

    fn unexpected_after_value(&self) -> FormulaError {
        let (before, token) = (self.tokens[self.next - 1], self.peek());
        let error = |message: String| FormulaError::new(message, token.span());
        let unexpected = error(format!("unexpected `{}`", token.text));
        match token.text {
            ")" => error("this `)` closes no `(`".into()),
            "," if self.is_decimal_comma(self.next) => unexpected.with_hint(DECIMAL_COMMA_HINT),
            "if" => unexpected.with_hint("write `if(condition, a, b)`"),
            text if token.kind == Kind::Symbol && text != "(" => unexpected,
            text => error(format!("an operator is missing before `{text}`")).with_hint(
                match nearest(text, ["and", "or"]) {
                    Some(operator) => format!("did you mean `{operator}`?"),
                    None => format!("to multiply, write `{}*{text}`", before.text),
                },
            ),
        }
    }
}
