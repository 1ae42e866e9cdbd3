//! The lines of a text, whether they end in LF, CRLF or CR.

use std::ops::Range;

/// The text without the Ctrl-Z that DOS ends a file with.
pub fn without_dos_end(text: &[u8]) -> &[u8] {
    text.strip_suffix(b"\x1a").unwrap_or(text)
}

/// Where each line that is not blank lies, without the blanks around it, from `start` on.
pub fn filled_lines(text: &[u8], mut start: usize) -> impl Iterator<Item = Range<usize>> {
    let text = without_dos_end(text);
    std::iter::from_fn(move || {
        let rest = text.get(start..)?.trim_ascii_start();
        if rest.is_empty() {
            return None;
        }
        let line_start = text.len() - rest.len();
        let line_len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        start = line_start + line_len;
        Some(line_start..line_start + rest[..line_len].trim_ascii_end().len())
    })
}

/// `line N`, for an error. Counting only then saves readers from keeping track.
pub fn line_at(text: &[u8], offset: usize) -> String {
    // A CRLF counts once, by its LF.
    let ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset]).filter(|&at| !text[at..].starts_with(b"\r\n"));
    format!("line {}", ends.count() + 1)
}

/// The start of some text, quoted for an error.
pub fn excerpt(text: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(24)]))
}
