//! No input panics the compiler or overflows its stack, and what it accepts becomes Rust.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::{Tree, assert_has, compile, generate, interface};

const VALID: &str = r#"package p ; import p . Point ; /** Doc. */ interface IFoo {
    const int A = ( 1 << 4 ) | - B ; const int B = 0x7f % 3 ; const String S = "s" + "t" ;
    @ Backing ( type = "int" ) enum E { X , Y = X + 2 , }
    union U { int n = 1 ; String s ; @ nullable U [ ] more ; }
    parcelable P { E e = E . Y ; byte [ 2 ] [ 1 ] b = { { 1 } , { - 2 } } ; float f = 1.5f ; char c = 'c' ; }
    oneway void f ( in List < P > a , IBinder b ) = 0 ;
    Map < String , U > g ( out int [ ] a , inout Point b ) = 5 ; }"#;

const NAMES: &str = "self Self super crate _ type fn gen match Option Vec binder std str get Tag";

fn config() -> Config {
    Config { cases: 1000, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() }
}

fn word() -> impl Strategy<Value = &'static str> {
    select(VALID.split_whitespace().chain(NAMES.split(' ')).chain([""; 20]).collect::<Vec<_>>())
}

/// Either it is Rust, or the error points into the file.
fn check(bytes: &[u8]) {
    let tree = Tree::new();
    match generate(tree.write("p/IFoo.aidl", bytes)) {
        Ok(output) => assert!(syn::parse_file(&output.rust).is_ok(), "{}", output.rust),
        Err(error) => assert_has(&error.to_string(), "^"),
    }
}

/// An expression with the parentheses that it needs and no more, its precedence, and its value.
fn expression() -> impl Strategy<Value = (String, u8, i64)> {
    type Operator = (&'static str, u8, fn(i64, i64) -> i64);
    let operators: Vec<Operator> = vec![
        ("|", 0, |a, b| a | b),
        ("^", 1, |a, b| a ^ b),
        ("&", 2, |a, b| a & b),
        ("+", 3, |a, b| a + b),
        ("-", 3, |a, b| a - b),
        ("*", 4, |a, b| a * b),
    ];
    (-9..9_i64).prop_map(|n| (format!("{n}L"), 5, n)).prop_recursive(4, 16, 2, move |inner| {
        (inner.clone(), select(operators.clone()), inner).prop_map(|(left, (symbol, level, apply), right)| {
            let side = |text: String, bracket| if bracket { format!("({text})") } else { text };
            let text =
                format!("{} {symbol} {}", side(left.0, left.1 < level), side(right.0, right.1 <= level));
            (text, level, apply(left.2, right.2))
        })
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_bytes_get_an_answer(bytes in any::<Vec<u8>>()) {
        check(&bytes);
    }

    #[test]
    fn a_valid_file_with_words_changed_gets_an_answer(
        edits in prop::collection::vec((any::<Index>(), word()), 0..3),
    ) {
        let mut words: Vec<_> = VALID.split_whitespace().collect();
        for (place, word) in edits {
            *place.get_mut(&mut words) = word;
        }
        check(words.join(" ").as_bytes());
    }

    #[test]
    fn a_valid_file_with_bytes_spliced_in_gets_an_answer(cut: Index, resume: Index, filling: [u8; 2]) {
        let valid = VALID.as_bytes();
        check(&[&valid[..cut.index(valid.len())], &filling, &valid[resume.index(valid.len())..]].concat());
    }

    #[test]
    fn any_doc_comment_stays_a_comment(doc in "([^/]|\n|```|<pre>|</pre>|\\{@code )*") {
        let rust = compile(&format!("/** {doc} */ interface IFoo {{}}"));
        prop_assume!(rust.is_ok());
        prop_assert!(syn::parse_file(&rust.unwrap()).is_ok());
    }

    #[test]
    fn expressions_agree_with_rust((text, _, value) in expression()) {
        assert_has(&compile(&interface(&format!("const long X = {text};"))).unwrap(), &format!("= {value};"));
    }
}

#[test]
fn the_file_that_is_mutated_is_valid() {
    let tree = Tree::new();
    assert_has(&generate(tree.write("p/IFoo.aidl", VALID)).unwrap().rust, "pub trait IFoo");
}

#[test]
fn deep_nesting_is_refused() {
    let cases = [
        ("const int X = ", "(", "nested"),
        ("const int X = ", "-", "nested"),
        ("", "List<", "nested"),
        ("", "interface A {", "nested"),
        ("parcelable P { int[] a = ", "{", "nested"),
        ("", "a.", "parts"),
        ("int", "[1]", "dimensions"),
    ];
    for (start, unit, cause) in cases {
        assert_has(
            compile(&interface(&(start.to_owned() + &unit.repeat(100_000)))).unwrap_err().message(),
            cause,
        );
    }
}

#[test]
fn a_long_sum_is_computed() {
    assert_has(
        &compile(&interface(&format!("const int X = 0{};", "+1".repeat(100_000)))).unwrap(),
        "= 100000;",
    );
}

#[test]
fn a_long_chain_of_constants_is_computed() {
    let chain: String = (0..20_000).map(|n| format!("const int C{n} = C{} + 1;", n + 1)).collect();
    assert_has(&compile(&interface(&(chain + "const int C20000 = 0;"))).unwrap(), "C0: i32 = 20000;");
}

#[test]
fn strings_that_keep_doubling_are_refused() {
    let chain: String = (0..64).map(|n| format!("const String S{} = S{n} + S{n};", n + 1)).collect();
    assert_has(
        compile(&interface(&(chain + "const String S0 = \"s\";"))).unwrap_err().message(),
        "longer than",
    );
}
