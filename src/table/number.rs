//! Numbers as text, quickly.

/// Appends the shortest digits that read back as `value`.
#[inline]
pub fn write_decimal(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
}

#[inline]
pub fn write_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// As [`write_decimal`], but a whole number has no `.0`.
#[inline]
pub fn write_coordinate(out: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(value);
    out.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
}

/// Whether the nearest double gives every one of these digits back.
pub fn fits_double(text: &str) -> bool {
    // A double holds any 15 digits, and so few cannot leave its range without an exponent.
    if text.len() <= 15 && text.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'-' | b'.')) {
        return true;
    }
    let Ok(value) = fast_float2::parse::<f64, _>(text) else { return false };
    if (text.len() <= 15 && value.is_normal()) || zmij::Buffer::new().format(value) == text {
        return true;
    }
    let wanted = significant_digits(text);
    let places = wanted.len().clamp(1, 800) - 1;
    wanted == significant_digits(&format!("{value:.places$e}"))
}

fn significant_digits(text: &str) -> String {
    let mantissa = text.chars().take_while(|letter| !matches!(letter, 'e' | 'E'));
    let digits: String = mantissa.filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').to_owned()
}

/// Whether [`write_decimal`] gives `text` for `value`, which was parsed from it.
#[inline]
pub fn prints_as(value: f64, text: &str) -> bool {
    // Up to 15 digits are the shortest that give their double, unless the last is a needless zero.
    // Between these sizes, no exponent is printed.
    if text.len() <= 16
        && (1e-4..1e15).contains(&value.abs())
        && let Some((_, fraction)) = text.split_once('.')
        && fraction.bytes().all(|byte| byte.is_ascii_digit())
    {
        return fraction == "0" || !fraction.ends_with('0');
    }
    zmij::Buffer::new().format(value) == text
}
