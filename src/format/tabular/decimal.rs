//! Numbers with a decimal point or comma, and with the other between their thousands.

use serde::{Deserialize, Serialize};

/// What stands before a number's fraction. The other of the two may separate its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl DecimalMark {
    pub(crate) fn of(letter: u8) -> Self {
        if letter == b',' { Self::Comma } else { Self::Point }
    }

    /// The mark, and the separator of thousands that goes with it.
    fn letters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// Puts `text` in `out` with a point for this mark, and with no separators. It says no if a separator
    /// is out of place, and leaves all other checks to the caller.
    pub(crate) fn respell(self, text: &str, out: &mut String) -> bool {
        let (mark, separator) = self.letters();
        let (whole, fraction) = text.split_once(mark).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
        let is_grouped = !whole.contains(separator) || is_in_thousands(whole, &[separator]);
        out.clear();
        out.extend(whole.split(separator));
        if let Some(fraction) = fraction {
            out.extend([".", fraction]);
        }
        is_grouped && !fraction.is_some_and(|fraction| fraction.contains(['.', ',']))
    }
}

/// Whether these are up to three digits that do not start with 0, and then groups of three.
pub(super) fn is_in_thousands(whole: &str, separators: &[char]) -> bool {
    let mut groups = whole.strip_prefix(['-', '+']).unwrap_or(whole).split(separators);
    let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0') && are_digits(first);
    starts_well && groups.all(|group| group.len() == 3 && are_digits(group))
}

/// Whether it is a number under either mark, and not the same one, as `1,340` and `530.120` are.
#[inline]
pub fn is_in_doubt(text: &[u8]) -> bool {
    let unsigned = if let [b'-' | b'+', rest @ ..] = text { rest } else { text };
    let [b'1'..=b'9', more @ .., b'.' | b',', a, b, c] = unsigned else { return false };
    more.len() < 3 && more.iter().chain([a, b, c]).all(u8::is_ascii_digit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn a_text_is_in_doubt_when_the_marks_give_it_two_values() {
        let mut random = random(6);
        let mut doubts = 0;
        for _ in 0..50_000 {
            let text: String = (0..random.whole(1..9) as usize)
                .map(|_| char::from(b"1102-.,7"[random.whole(0..8) as usize]))
                .collect();
            let mut out = String::new();
            let values = [DecimalMark::Point, DecimalMark::Comma]
                .map(|mark| if mark.respell(&text, &mut out) { out.parse::<f64>().ok() } else { None });
            let has_two = matches!(values, [Some(one), Some(other)] if one != other);
            assert_eq!(is_in_doubt(text.as_bytes()), has_two, "{text}");
            doubts += usize::from(has_two);
        }
        assert!(doubts > 100);
    }
}
