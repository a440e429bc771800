//! Durations as people type them.

use std::time::Duration;

/// Reads `500ms`, `4s`, `1.5m` or `2h`. A bare number is seconds.
pub(crate) fn parse_duration(text: &str) -> Result<Duration, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let nanos_per_unit = match unit {
        "ms" => 1e6,
        "s" | "" => 1e9,
        "m" => 60e9,
        "h" => 3600e9,
        _ => return Err("give a number and one of the units ms, s, m or h, as in 500ms".to_owned()),
    };
    match number.parse::<f64>() {
        Ok(count) if count >= 0.0 => Ok(Duration::from_nanos((count * nanos_per_unit).round() as u64)),
        _ => Err("give a number that isn't negative, as in 500ms".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_is_read_exactly() {
        let millis =
            ["999ms", "4s", "1.5m", "2h", "10"].map(|text| parse_duration(text).unwrap().as_millis());
        assert_eq!(millis, [999, 4_000, 90_000, 7_200_000, 10_000]);
    }

    #[test]
    fn nonsense_is_refused() {
        assert_eq!(["", "s", "-1s", "4 days", "NaN", "1e9"].map(|text| parse_duration(text).ok()), [None; 6]);
    }
}
