use std::f64::consts::{E, PI};

use fastrand::Rng;

use super::parser::MAX_FORMULA_DEPTH;
use super::program::MAX_FORMULA_BYTES;
use super::*;

const X: f64 = 3.0;
const Y: f64 = 0.5;
const T: f64 = -2.0;

fn value(text: &str) -> f64 {
    Formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error:?}")).eval(X, Y, T)
}

#[test]
fn operators_follow_mathematical_convention() {
    for (text, expected) in [
        ("1 + 2*x - 4/2/2", 6.0),
        ("1/2", 0.5),
        ("-x^2", -9.0),
        ("2^-1", 0.5),
        ("2^3**2", 512.0),
        ("2^-1*4", 2.0),
        ("+.5e1 - -5. + 1E-1", 10.1),
        ("pi*e", PI * E),
        ("0 < x < 1", 0.0),
        ("4 > x > 2", 1.0),
        ("t < 0 < y <= y < x == 3", 1.0),
        ("t < 0 < x < y < 4", 0.0),
        ("x > 1 || y > 1 && t > 1", 1.0),
        ("not x > 4 and y != 1", 1.0),
        ("!(x > 4) * 2", 2.0),
        ("0 or t", 1.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn functions_have_their_usual_values() {
    for (text, expected) in [
        ("sin(pi/6)", 0.5),
        ("cos(pi/3)", 0.5),
        ("tan(pi/4)", 1.0),
        ("asin(y)", PI / 6.0),
        ("acos(y)", PI / 3.0),
        ("atan(1)", PI / 4.0),
        ("atan2(1, -1)", 0.75 * PI),
        ("sinh(ln(2))", 0.75),
        ("cosh(log(2))", 1.25),
        ("tanh(ln(2))", 0.6),
        ("exp(1)", E),
        ("log10(1000)", 3.0),
        ("sqrt(abs(2*t))", 2.0),
        ("sign(t) + 10*sign(0) + 100*sign(x)", 99.0),
        ("floor(-y) + 10*ceil(y)", 9.0),
        ("min(x, y) + 10*max(x, y)", 30.5),
        ("hypot(x, 4)", 5.0),
        ("pow(t, x)", -8.0),
        ("if(x > y, 1, 2) + if(0, 10, 20)", 21.0),
    ] {
        assert!((value(text) - expected).abs() < 1e-14, "{text}");
    }
}

#[test]
fn undefined_values_propagate_unless_they_do_not_count() {
    let with_nan = |text: &str| value(&text.replace('?', "sqrt(t)"));
    let undefined = "? < 1; 1 != ?; 0 < 1 < ?; min(1, ?); max(?, 1); ? && 0; 1 && ?; ? || 1; \
                     0 || ?; !?; if(?, 1, 1); sign(?); ?^0; 1^?; hypot(1/0, ?)";
    for text in undefined.split(';') {
        assert!(with_nan(text).is_nan(), "{text}");
    }
    for (text, expected) in [
        ("if(1, 2, ?)", 2.0),
        ("if(0, ?, 3)", 3.0),
        ("0 && ?", 0.0),
        ("2 || ?", 1.0),
        ("1<0<?", 0.0),
    ] {
        assert_eq!(with_nan(text), expected, "{text}");
    }
}

#[test]
fn errors_point_at_the_cause_and_say_what_to_write() {
    for (text, culprit, words) in [
        ("1 + sqr(x)", "sqr", "did you mean `sqrt`?"),
        ("2*PI", "PI", "did you mean `pi`?"),
        ("z + 1", "z", "variables are x, y and t"),
        ("bessel(x)", "bessel", "functions are sin, cos"),
        ("2x", "x", "`2*x`"),
        ("x(1 + y)", "(", "`x*(`"),
        ("x > 0 AND y > 0", "AND", "did you mean `and`?"),
        ("x = 1", "=", "`==`"),
        ("0,5*x", ",", "`0.5`, not `0,5`"),
        ("exp(0,5)", "exp(0,5)", "`0.5`, not `0,5`"),
        ("min(x)", "min(x)", "takes 2 arguments, not 1"),
        ("sin()", "sin()", "takes 1 argument, not 0"),
        ("sin x", "sin", "`sin(x)`"),
        ("2*(x + 1", "(", "never closed"),
        ("x)", ")", "closes no"),
        ("x +", "", "ends"),
        ("x * / 2", "/", "expected a value"),
        ("!x > 1", "!", "ambiguous"),
        ("1.2.3", "1.2.3", "not a number"),
        ("1e999", "1e999", "too large"),
        ("x − 1", "−", "plain minus"),
        (" ", " ", "empty"),
    ] {
        let FormulaError { message, hint, span } = Formula::parse(text).unwrap_err();
        assert_eq!(&text[span], culprit, "{text}");
        assert!(format!("{message} {hint:?}").contains(words), "{text}: {message} {hint:?}");
    }
}

#[test]
fn depth_and_length_are_limited() {
    for (open, close) in [("(", ")"), ("-", ""), ("not ", ""), ("1^", ""), ("abs(", ")")] {
        let nest = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(value(&nest(MAX_FORMULA_DEPTH)), 1.0);
        assert!(Formula::parse(&nest(MAX_FORMULA_DEPTH + 1)).unwrap_err().message.contains("64"));
    }
    let crowded = "x||x&&x<x<x+x*if(x,x,".repeat(MAX_FORMULA_DEPTH);
    assert_eq!(value(&format!("{crowded}x{}", ")".repeat(MAX_FORMULA_DEPTH))), 1.0);
    let longest = "+x".repeat(MAX_FORMULA_BYTES / 2);
    assert_eq!(value(&longest), X * 2048.0);
    assert!(Formula::parse(&(longest + "1")).unwrap_err().message.contains("4096"));
}

const ATOM: u8 = 7;

/// A random expression with as few parentheses as possible, its precedence and its value.
fn random_tree(rng: &mut Rng, depth: usize) -> (String, u8, f64) {
    if depth == 0 {
        let leaves = [("x", X), ("y", Y), ("t", T), ("0", 0.0), ("2", 2.0), ("1.5", 1.5)];
        let (text, value) = rng.choice(leaves).unwrap();
        return (text.to_string(), ATOM, value);
    }
    type Rule = (&'static str, u8, &'static [u8], fn(&[f64]) -> f64);
    let rules: [Rule; 14] = [
        ("# or #", 0, &[0, 1], |v| f64::from(v[0] != 0.0 || v[1] != 0.0)),
        ("#&&#", 1, &[1, 2], |v| f64::from(v[0] != 0.0 && v[1] != 0.0)),
        ("not #", 2, &[2], |v| f64::from(v[0] == 0.0)),
        ("# >= #", 3, &[4, 4], |v| f64::from(v[0] >= v[1])),
        ("#<#<=#!=#", 3, &[4; 4], |v| f64::from(v[0] < v[1] && v[1] <= v[2] && v[2] != v[3])),
        ("#+#", 4, &[4, 5], |v| v[0] + v[1]),
        ("#-#", 4, &[4, 5], |v| v[0] - v[1]),
        ("#*#", 5, &[5, 6], |v| v[0] * v[1]),
        ("#/#", 5, &[5, 6], |v| v[0] / v[1]),
        ("-#", 6, &[6], |v| -v[0]),
        ("#^#", 6, &[ATOM, 6], |v| if v[1] == 2.0 { v[0] * v[0] } else { v[0].powf(v[1]) }),
        ("sin(#)", ATOM, &[0], |v| v[0].sin()),
        ("hypot(#,#)", ATOM, &[0, 0], |v| v[0].hypot(v[1])),
        ("if(#, #, #)", ATOM, &[0; 3], |v| if v[0] != 0.0 { v[1] } else { v[2] }),
    ];
    let (pattern, precedence, operands, evaluate) = rng.choice(rules).unwrap();
    let (mut text, mut values) = (pattern.to_string(), Vec::new());
    for &needed in operands {
        let depth = rng.usize(depth.saturating_sub(2)..depth);
        let (operand, found, value) = random_tree(rng, depth);
        let operand = if found < needed { format!("({operand})") } else { operand };
        text = text.replacen('#', &operand, 1);
        values.push(value);
    }
    match evaluate(&values) {
        value if value.is_nan() => random_tree(rng, depth),
        value => (text, precedence, value),
    }
}

#[test]
fn printed_trees_evaluate_like_the_trees() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..2000 {
        let (text, _, expected) = random_tree(&mut rng, 5);
        assert_eq!(value(&text), expected, "{text}");
    }
}

#[test]
fn random_and_mutated_text_evaluates_or_is_refused_with_a_valid_span() {
    let mut rng = Rng::with_seed(3);
    for round in 0..10_000 {
        let mut bytes = match round % 4 {
            0 => (0..rng.usize(1..12)).map(|_| rng.u8(..)).collect(),
            _ => random_tree(&mut rng, 3).0.into_bytes(),
        };
        let at = rng.usize(..bytes.len());
        let inserted = rng.choice(["", "(", ")", ",", "!", "e", ".", "1", "^", "é", "if", "<"]);
        bytes.splice(at..bytes.len().min(at + rng.usize(..3)), inserted.unwrap().bytes());
        let text = String::from_utf8_lossy(&bytes);
        match Formula::parse(&text) {
            Ok(formula) => {
                let (plain, bracketed) = (formula.eval(X, Y, T), value(&format!("({text})")));
                assert!(plain == bracketed || (plain.is_nan() && bracketed.is_nan()), "{text}");
            }
            Err(error) => assert!(text.get(error.span).is_some(), "{text}"),
        }
    }
}
