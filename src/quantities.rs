//! Parsers for option values that are sizes or durations.

use std::time::Duration;

/// A number of bytes, such as `4096`, `64M`, `1.5G` or `512KiB`. Units are powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let unit_start = text.find(|next: char| next.is_ascii_alphabetic()).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        "T" | "TB" | "TIB" => Some(4),
        _ => None,
    };
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number >= 0.0 => Ok((number * 1024_f64.powi(power)) as u64),
        _ => Err("expected a size such as 64M or 4G".to_owned()),
    }
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let cases = [("4096", 4096), ("64M", 64 << 20), ("4g", 4 << 30), ("1.5 KiB", 1536)];
        for (text, bytes) in cases {
            assert_eq!(parse_size(text), Ok(bytes));
        }
    }

    #[test]
    fn malformed_quantities_are_rejected() {
        for text in ["", "M", "-1", "inf", "NaN", "64X", "1,5"] {
            assert!(parse_size(text).is_err(), "{text}");
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }
}
