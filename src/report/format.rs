//! Numbers as people read them.

/// Stands where there is no number.
pub(super) const NONE: &str = "–";

/// Rounded to `digits` decimals, and never "-0.00".
pub(crate) fn fixed(value: impl Into<Option<f64>>, digits: usize) -> String {
    let Some(value) = value.into().filter(|value| value.is_finite()) else {
        return NONE.to_owned();
    };
    let text = format!("{value:.digits$}");
    text.strip_prefix('-')
        .filter(|rest| rest.chars().all(|digit| "0.".contains(digit)))
        .map_or_else(|| text.clone(), str::to_owned)
}

/// As [`fixed`], but rounded down, so that a lower bound stays one.
pub(crate) fn floored(value: Option<f64>, digits: usize) -> String {
    let unit = 10_f64.powi(digits as i32);
    fixed(value.map(|value| (value * unit).floor() / unit), digits)
}

pub(super) fn p_value(p: f64) -> String {
    match p {
        ..1e-300 => "below 1e-300".to_owned(),
        ..0.001 => format!("{p:.1e}"),
        _ => format!("{p:.3}"),
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        0..10 => format!("{seconds:.1} s"),
        10..120 => format!("{whole} s"),
        120..7_200 => format!("{} min", (whole + 30) / 60),
        7_200..172_800 => format!("{} h {:02} min", whole / 3_600, whole % 3_600 / 60),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zero_has_no_sign_but_a_negative_number_keeps_it() {
        assert_eq!(
            [fixed(-0.004, 2), fixed(-0.0, 0), fixed(-0.006, 2), fixed(f64::NAN, 2)],
            ["0.00", "0", "-0.01", NONE]
        );
    }
}
