//! Keeping a spreadsheet from running text as a formula.

/// Whether the text is written with a `'` in front. Formula-like text that already has some gets
/// one more, so that taking one off always restores it.
#[inline]
pub fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let starts_like_formula = matches!(bare.as_bytes(), [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]);
    starts_like_formula && !is_number(bare)
}

/// `-inf` and `+nan` parse too, but a spreadsheet would take them for formulas.
fn is_number(text: &str) -> bool {
    text.ends_with(|last: char| last.is_ascii_digit() || last == '.') && text.parse::<f64>().is_ok()
}

/// Takes off the `'` that [`needs_guard`] calls for, and leaves any other.
pub fn without_guard(text: &str) -> &str {
    match text.strip_prefix('\'') {
        Some(rest) if needs_guard(rest) => rest,
        _ => text,
    }
}
