//! Keeping a spreadsheet from running text as a formula.

/// Whether the text is written with a `'` in front. Formula-like text that already has some gets
/// one more, so that taking one off always restores it.
#[inline]
pub fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    let is_number = || bare.ends_with(|last: char| last.is_ascii_digit() || last == '.') && bare.parse::<f64>().is_ok();
    matches!(bare.as_bytes(), [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]) && !is_number()
}

pub fn without_guard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}
