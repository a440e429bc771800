//! Keeps an event's detail within bounds, and as much of its shape as will fit.

use serde_json::Value;

/// Well inside what JSON parsers accept.
const MAX_DEPTH: usize = 32;
const MAX_BYTES: usize = 256 * 1024;
const ELLIPSIS: &str = "…";

/// Shortens `detail` if it is too large or deep, and then adds `"truncated": true` to it.
pub(crate) fn bound(detail: &mut Value) {
    let mut truncated = prune(detail, MAX_DEPTH, usize::MAX);
    let mut width = MAX_BYTES / 4;
    while json_size(detail) > MAX_BYTES {
        truncated |= prune(detail, MAX_DEPTH, width);
        width /= 4;
    }
    if let (true, Value::Object(fields)) = (truncated, detail) {
        fields.insert("truncated".to_owned(), true.into());
    }
}

fn json_size(value: &Value) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}

/// Cuts every string and collection to `width`, and returns whether anything was lost.
fn prune(value: &mut Value, depth: usize, width: usize) -> bool {
    let prune_child = |lost: bool, child: &mut Value| prune(child, depth - 1, width) | lost;
    match value {
        Value::String(text) if text.len() > width => {
            text.replace_range(text.floor_char_boundary(width).., ELLIPSIS);
            true
        }
        Value::Array(_) | Value::Object(_) if depth == 0 => {
            *value = ELLIPSIS.into();
            true
        }
        Value::Array(items) => {
            let too_many = items.len() > width;
            items.truncate(width);
            items.iter_mut().fold(too_many, prune_child)
        }
        Value::Object(fields) => {
            let too_many = fields.len() > width;
            if too_many {
                *fields = std::mem::take(fields).into_iter().take(width).collect();
            }
            fields.values_mut().fold(too_many, prune_child)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn huge_value_is_shortened_and_its_neighbours_are_kept() {
        let mut detail = json!({"state": {"photo": "é".repeat(500_000), "draft": "hello"}});
        bound(&mut detail);
        assert!(json_size(&detail) <= MAX_BYTES);
        assert_eq!((&detail["state"]["draft"], &detail["truncated"]), (&json!("hello"), &json!(true)));
    }

    #[test]
    fn huge_key_is_dropped() {
        let mut detail = json!({"k".repeat(500_000): 1});
        bound(&mut detail);
        assert_eq!(detail, json!({"truncated": true}));
    }

    #[test]
    fn deep_value_can_be_parsed_again() {
        let mut detail = (0..200).fold(json!(1), |inner, _| json!({"in": inner}));
        bound(&mut detail);
        assert!(serde_json::from_str::<Value>(&detail.to_string()).is_ok());
    }
}
