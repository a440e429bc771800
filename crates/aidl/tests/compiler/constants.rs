//! Constant expressions.

use crate::{assert_has, compile, interface};

fn value(ty: &str, expression: &str) -> String {
    match compile(&interface(&format!("const {ty} X = {expression}; const int LATER = 4;"))) {
        Ok(rust) => {
            rust.split("const X: ").nth(1).unwrap().split(['=', ';']).nth(1).unwrap().trim().to_owned()
        }
        Err(error) => error.message().to_owned(),
    }
}

#[track_caller]
fn assert_values(cases: &[(&str, &str, &str)]) {
    for (ty, expression, expected) in cases {
        assert_eq!(value(ty, expression), *expected, "{ty} {expression}");
    }
}

#[test]
fn operators_bind_as_in_c() {
    assert_values(&[
        ("int", "1 + 2 * 3 - 4 / 2", "5"),
        ("int", "10 - 3 - 2", "5"),
        ("int", "1 << 2 + 1", "8"),
        ("int", "64 >> 2 >> 1", "8"),
        ("int", "1 | 6 & 3 ^ 8", "11"),
        ("int", "-7 % 4 + ~0", "-4"),
        ("int", "(1 < 2) + (2 >= 3) + !0", "2"),
        ("boolean", "1 == 2 || 3 != 4 && 2 > 1", "true"),
        ("String", r#""a" + "b""#, r#""ab""#),
    ]);
}

#[test]
fn hexadecimal_numbers_are_bit_patterns() {
    assert_values(&[
        ("int", "0xffffffff", "-1"),
        ("long", "0xffffffff", "-1"),
        ("long", "0xffffffffL", "4294967295"),
        ("long", "0x8000000000000000", "-9223372036854775808"),
        ("byte", "0xffu8", "-1"),
        ("int", "1 << 31", "-2147483648"),
    ]);
}

#[test]
fn literals_keep_their_values() {
    assert_values(&[
        ("long", "1_000_000_000_000", "1000000000000"),
        ("float", "-.5f", "-0.5"),
        ("double", "1e-3", "0.001"),
        ("double", "0.1f", "0.1"),
        ("char", "'A'", "65"),
    ]);
}

#[test]
fn a_constant_may_use_a_later_one() {
    assert_values(&[("int", "LATER + IFoo.LATER + p.IFoo.LATER", "12")]);
}

#[test]
fn bad_arithmetic_is_an_error() {
    assert_values(&[
        ("long", "2147483647 + 1", "the result overflows 32 bits"),
        ("long", "0x8000000000000000 / -1", "the result overflows 64 bits"),
        ("int", "1 << 32", "a shift by 32 overflows 32 bits"),
        ("int", "4 << 30", "the result overflows 32 bits"),
        ("int", "1 % 0", "division by zero"),
        ("int", "X + 1", "`X` depends on itself"),
        ("int", "NONE", "unknown constant `NONE`"),
        ("String", r#""a" + 1"#, "`+` cannot be applied to a string and an integer"),
    ]);
}

#[test]
fn enumerators_count_on_from_the_last_value() {
    let rust = compile("@Backing(type=\"long\") enum IFoo { A, B = 1L << 40, C, D = A | 2, }").unwrap();
    for line in ["A: Self = Self(0)", "C: Self = Self(1099511627777)", "D: Self = Self(2)"] {
        assert_has(&rust, line);
    }
}
