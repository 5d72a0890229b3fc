use super::functions::{BINARY, UNARY};
use super::*;

fn compile(text: &str) -> Result<Compiled, SyntaxError> {
    super::compile(text.trim(), &["x", "y", "deltaL"])
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("8 - 4 - 2 + 1", 3.0),
        ("8 / 4 / 2 * 3", 3.0),
        ("1 + 2*x^2", 19.0),
        ("+.5e1 \u{2212} 1. - 1E-1*10", 3.0),
        ("x > 2 and not y >= 5 or 0", 1.0),
        ("x + 1 == y && !(x != 3)", 1.0),
        ("IF(X < y, Cos(PI), sqrt(-1))", -1.0),
        ("mod(-1, y) + min(x, y) + sign(0)", 6.0),
    ];
    for (text, value) in cases {
        assert_eq!(compile(text).unwrap().value(&[3.0, 4.0]), value, "{text}");
    }
}

#[test]
fn every_derivative_matches_a_difference() {
    let calls =
        UNARY.iter().map(|(name, _)| format!("{name}(x*y + {})", u8::from(*name == "acosh")));
    let pairs = BINARY.iter().map(|(name, _)| format!("{name}(3*y + x, x)"));
    for text in calls.chain(pairs).chain(["-x/y - (x - y)^3 + if(x < y, x^y, 0)".into()]) {
        let formula = compile(&text).unwrap();
        let (x, y, h) = (0.4, 0.7, 1e-6);
        let change = |dx, dy| formula.value(&[x + dx, y + dy]) - formula.value(&[x - dx, y - dy]);
        let (_, slopes) = formula.derivatives(&[x, y], [0, 1]);
        for (slope, change) in slopes.into_iter().zip([change(h, 0.0), change(0.0, h)]) {
            assert!((slope - change / (2.0 * h)).abs() < 1e-7, "{text}: {slope}");
        }
    }
}

#[test]
fn derivatives_stay_finite_where_the_true_ones_are() {
    for text in ["sqrt(y)*x", "max(x - 1, 0)^0.5", "(x - 1)^2", "abs(x)^2.5", "x^0"] {
        assert!(compile(text).unwrap().derivatives(&[0.0, 0.0], [0]).1[0].is_finite(), "{text}");
    }
}

#[test]
fn no_operation_hides_a_nan() {
    for text in ["max(sqrt(x), 0)", "sqrt(x) > 0", "if(log(x), 1, 2)", "sign(sqrt(x))", "y"] {
        assert!(compile(text).unwrap().value(&[-1.0]).is_nan(), "{text}");
    }
}

#[test]
fn errors_give_the_cause_and_the_place() {
    let cases = [
        ("2*dletaL", "did you mean deltaL"),
        ("2 x", "character 3"),
        ("0,5*x", "decimals with a point"),
        ("sine(x)", "no function \"sine\""),
        ("max(x)", "takes 2 arguments"),
        ("(x + 1", "found the end"),
        ("0 < x < 1", "do not chain"),
        ("1e999", "finite"),
        ("", "expected a number"),
        (&"(".repeat(MOST_BYTES), "nests deeper"),
        (&"-".repeat(MOST_BYTES), "nests deeper"),
        (&"1+".repeat(MOST_BYTES), "past the limit"),
    ];
    for (text, words) in cases {
        let error = compile(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_longest_sum_is_not_a_deep_one() {
    let formula = compile(&format!("{}x", "x+".repeat(MOST_BYTES / 2 - 1))).unwrap();
    assert_eq!(formula.derivatives(&[1.0], [0]), (32_768.0, [32_768.0]));
    assert!(formula.uses(0) && !formula.uses(1));
}
