//! AIDL's operators: C's, on 32 or 64 bits, with overflow an error.

use crate::model::{Literal, Primitive};

/// Java's limit on a string constant. Without one, constants that double each other would fill memory.
const MAX_STRING: usize = 65_535;

type Outcome = Result<Literal, String>;

impl Literal {
    pub(super) fn integer(&self) -> Option<i64> {
        match *self {
            Literal::Boolean(value) => Some(value.into()),
            Literal::Int(value) => Some(value.into()),
            Literal::Long(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn describe(&self) -> &'static str {
        match self {
            Literal::Boolean(_) => "a boolean",
            Literal::Int(_) | Literal::Long(_) => "an integer",
            Literal::Float(_) => "a float",
            Literal::Double(_) => "a double",
            Literal::Char(_) => "a character",
            Literal::String(_) => "a string",
        }
    }

    fn bits(&self) -> u32 {
        if matches!(self, Literal::Long(_)) { 64 } else { 32 }
    }
}

/// `value` as a `target`.
pub(super) fn convert(value: Literal, target: Primitive) -> Outcome {
    let out_of_range = |integer| format!("{integer} is out of range for `{}`", target.name());
    match (target, value.integer(), &value) {
        (Primitive::Boolean, Some(integer), _) => Ok(Literal::Boolean(integer != 0)),
        (Primitive::Byte, Some(integer), _) => {
            i8::try_from(integer).map(|byte| Literal::Int(byte.into())).map_err(|_| out_of_range(integer))
        }
        (Primitive::Int, Some(integer), _) => {
            i32::try_from(integer).map(Literal::Int).map_err(|_| out_of_range(integer))
        }
        (Primitive::Long, Some(integer), _) => Ok(Literal::Long(integer)),
        // By way of its digits, so that `0.1f` is 0.1 and not the nearest float to it.
        (Primitive::Double, _, Literal::Float(float)) => {
            Ok(Literal::Double(float.to_string().parse().unwrap_or(f64::from(*float))))
        }
        (Primitive::Char, _, Literal::Char(_))
        | (Primitive::Float, _, Literal::Float(_))
        | (Primitive::Double, _, Literal::Double(_)) => Ok(value),
        (Primitive::Float, ..) => {
            Err(format!("expected a `float` such as `1.0f`, found {}", value.describe()))
        }
        (Primitive::Double, ..) => {
            Err(format!("expected a `double` such as `1.0`, found {}", value.describe()))
        }
        _ => Err(format!("expected `{}`, found {}", target.name(), value.describe())),
    }
}

pub(super) fn unary(operator: &str, operand: Literal) -> Outcome {
    match (operator, operand.integer(), &operand) {
        ("+", Some(_), _) | ("+", _, Literal::Float(_) | Literal::Double(_)) => Ok(operand),
        ("-", _, Literal::Float(value)) => Ok(Literal::Float(-value)),
        ("-", _, Literal::Double(value)) => Ok(Literal::Double(-value)),
        ("-", Some(value), _) => narrow(-i128::from(value), operand.bits()),
        ("!", Some(value), _) => Ok(Literal::Boolean(value == 0)),
        ("~", Some(value), Literal::Int(_) | Literal::Long(_)) => narrow((!value).into(), operand.bits()),
        _ => Err(format!("`{operator}` cannot be applied to {}", operand.describe())),
    }
}

pub(super) fn binary(operator: &str, left: Literal, right: Literal) -> Outcome {
    if let ("+", Literal::String(left), Literal::String(right)) = (operator, &left, &right) {
        if left.len() + right.len() > MAX_STRING {
            return Err(format!("this string is longer than {MAX_STRING} bytes"));
        }
        return Ok(Literal::String(format!("{left}{right}")));
    }
    let (Some(a), Some(b)) = (left.integer(), right.integer()) else {
        return Err(format!(
            "`{operator}` cannot be applied to {} and {}",
            left.describe(),
            right.describe()
        ));
    };
    let (a, b, bits) = (i128::from(a), i128::from(b), left.bits().max(right.bits()));
    let value = match operator {
        "/" | "%" if b == 0 => return Err("division by zero".into()),
        "<<" | ">>" => return shift(operator == "<<", a, b, bits),
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        _ => return Ok(Literal::Boolean(test(operator, a, b))),
    };
    narrow(value, bits)
}

fn test(operator: &str, a: i128, b: i128) -> bool {
    match operator {
        "&&" => a != 0 && b != 0,
        "||" => a != 0 || b != 0,
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        ">" => a > b,
        "<=" => a <= b,
        _ => a >= b,
    }
}

/// A negative count shifts the other way. A bit may move into the sign, as in `1 << 31`, but not past it.
fn shift(left: bool, value: i128, count: i128, bits: u32) -> Outcome {
    if value < 0 {
        return Err("a negative number cannot be shifted".into());
    }
    let (left, count) = (left == (count >= 0), count.abs());
    if count >= bits.into() {
        return Err(format!("a shift by {count} overflows {bits} bits"));
    }
    let shifted = if left { value << count } else { value >> count };
    narrow(if shifted >> (bits - 1) == 1 { shifted - (1 << bits) } else { shifted }, bits)
}

fn narrow(value: i128, bits: u32) -> Outcome {
    let fitted =
        if bits == 64 { value.try_into().map(Literal::Long) } else { value.try_into().map(Literal::Int) };
    fitted.map_err(|_| format!("the result overflows {bits} bits"))
}
