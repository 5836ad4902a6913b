//! The stack machine that formulas compile to.
//!
//! Nothing has side effects, so `if`, `and` and `or` need no jumps: they evaluate every operand
//! and discard the ones that do not count.

/// The longest formula.
pub const MAX_FORMULA_BYTES: usize = 4096;
/// Enough for everyday formulas, and quick to clear.
const SMALL_STACK: usize = 16;
/// Enough for any formula: each waiting value took an operand and an operator to write.
const LARGE_STACK: usize = MAX_FORMULA_BYTES / 2 + 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    X,
    Y,
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Not,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Log10,
    Sqrt,
    Abs,
    Sign,
    Floor,
    Ceil,
}

impl Unary {
    fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Not => Binary::Equal.apply(a, 0.0),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Atan2,
    Min,
    Max,
    Hypot,
}

impl Binary {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::And if a == 0.0 => 0.0,
            Self::Or if a.abs() > 0.0 => 1.0,
            // IEEE rules would let the operations below hide an undefined operand.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::And | Self::Or => f64::from(b != 0.0),
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterOrEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::Atan2 => a.atan2(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Hypot => a.hypot(b),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Constant(f64),
    Load(Variable),
    Unary(Unary),
    Binary(Binary),
    /// `condition, a, b` becomes `a` or `b`.
    Select,
    /// The first link of `a < b < c`: `a, b` becomes `a < b, b`.
    StartChain(Binary),
    /// A middle link: `so_far, b, c` becomes `so_far and b < c, c`.
    ExtendChain(Binary),
}

impl Op {
    /// How many values the operation reads from the stack, and how many it leaves.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Op::Constant(_) | Op::Load(_) => (0, 1),
            Op::Unary(_) => (1, 1),
            Op::Binary(_) => (2, 1),
            Op::Select => (3, 1),
            Op::StartChain(_) => (2, 2),
            Op::ExtendChain(_) => (3, 2),
        }
    }
}

/// Operations in postfix order.
#[derive(Clone, Debug, Default)]
pub struct Program {
    ops: Vec<Op>,
    height: usize,
    peak_height: usize,
}

impl Program {
    /// Appends an operation, or carries it out now if its operands are constants.
    pub fn push(&mut self, op: Op) {
        let (reads, leaves) = op.arity();
        self.height = self.height - reads + leaves;
        self.peak_height = self.peak_height.max(self.height);
        let first_operand = self.ops.len() - reads;
        let folds =
            reads > 0 && self.ops[first_operand..].iter().all(|op| matches!(op, Op::Constant(_)));
        self.ops.push(op);
        if folds {
            let mut stack = [0.0; 3];
            execute(&self.ops[first_operand..], [0.0; 3], &mut stack);
            self.ops.truncate(first_operand);
            self.ops.extend(stack[..leaves].iter().map(|&value| Op::Constant(value)));
        }
    }

    pub fn run(&self, variables: [f64; 3]) -> f64 {
        if self.peak_height <= SMALL_STACK {
            execute(&self.ops, variables, &mut [0.0; SMALL_STACK])
        } else {
            self.run_on_large_stack(variables)
        }
    }

    // Out of line, so that everyday formulas do not pay for the large stack frame.
    #[inline(never)]
    fn run_on_large_stack(&self, variables: [f64; 3]) -> f64 {
        execute(&self.ops, variables, &mut [0.0; LARGE_STACK])
    }

    pub fn uses_time(&self) -> bool {
        self.ops.contains(&Op::Load(Variable::Time))
    }
}

fn execute(ops: &[Op], variables: [f64; 3], stack: &mut [f64]) -> f64 {
    let mut height = 0;
    for &op in ops {
        let (reads, leaves) = op.arity();
        let top = &mut stack[height - reads..];
        top[0] = match op {
            Op::Constant(value) => value,
            Op::Load(variable) => variables[variable as usize],
            Op::Unary(unary) => unary.apply(top[0]),
            Op::Binary(binary) | Op::StartChain(binary) => binary.apply(top[0], top[1]),
            Op::Select if top[0].is_nan() => f64::NAN,
            Op::Select if top[0] != 0.0 => top[1],
            Op::Select => top[2],
            Op::ExtendChain(comparison) => {
                let link = comparison.apply(top[1], top[2]);
                top[1] = top[2];
                Binary::And.apply(top[0], link)
            }
        };
        height = height - reads + leaves;
    }
    stack[0]
}

#[cfg(test)]
mod tests {
    use super::super::parser::compile;
    use super::*;

    #[test]
    fn constants_are_folded() {
        assert_eq!(
            compile("(2^3 + if(0 < 1 < 2 < 3, sqrt(4), 0)) * x").unwrap().ops,
            [Op::Constant(10.0), Op::Load(Variable::X), Op::Binary(Binary::Multiply)]
        );
    }
}
