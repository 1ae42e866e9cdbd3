//! Text encodings, by the many names that files and users give them.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::DecoderResult;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::error::{Error, Result};
use crate::message::Setting;

/// An encoding in which ASCII stands for itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// One of the WHATWG Encoding Standard.
    Web(&'static encoding_rs::Encoding),
    /// A DOS code page.
    Oem(u16),
}

impl Encoding {
    pub const UTF_8: Self = Self::Web(encoding_rs::UTF_8);
    pub const WINDOWS_1252: Self = Self::Web(encoding_rs::WINDOWS_1252);

    /// The encoding that a user asks for by name.
    pub fn from_option(name: &str) -> Result<Self> {
        Self::named(name).ok_or_else(|| {
            Error::usage(format_args!("the encoding {name:?} is not known"))
                .advise("for {}, try UTF-8, Windows-1252, CP850 or Shift_JIS", &[Setting::Encoding])
        })
    }

    /// Takes labels such as `Shift_JIS` and code pages such as `ANSI 1251`, `CP850` or `88591`.
    pub fn named(name: &str) -> Option<Self> {
        let mut key = name.to_ascii_lowercase();
        key.retain(|letter| letter.is_ascii_alphanumeric());
        Self::from_alias(&key).or_else(|| Self::labelled(name)).or_else(|| Self::labelled(&key))
    }

    /// The names that GIS programs use. `key` has only lower-case letters and digits.
    fn from_alias(key: &str) -> Option<Self> {
        let first_digit = key.find(|letter: char| letter.is_ascii_digit()).unwrap_or(key.len());
        let (prefix, digits) = key.split_at(first_digit);
        match (prefix, digits) {
            ("utf", "8" | "8sig" | "8bom") | ("ascii" | "usascii", "") => Some(Self::UTF_8),
            ("ansi", "") => Some(Self::WINDOWS_1252),
            ("shiftjis", "") => Self::code_page(932),
            ("eucjp" | "euc", "") => Self::code_page(20932),
            ("euckr", "") => Self::code_page(949),
            ("latin", "9") => Self::labelled("l9"),
            ("ldid", _) => Self::language_driver(digits.parse().ok()?),
            ("" | "iso", _) if digits.starts_with("8859") => Self::labelled(&format!("iso-8859-{}", &digits[4..])),
            ("" | "ansi" | "oem" | "cp" | "codepage" | "ibm" | "dos" | "ms" | "win" | "windows", _) => {
                digits.parse().ok().and_then(Self::code_page)
            }
            _ => None,
        }
    }

    /// By a label of the WHATWG Encoding Standard.
    fn labelled(label: &str) -> Option<Self> {
        encoding_rs::Encoding::for_label(label.as_bytes()).filter(|found| found.is_ascii_compatible()).map(Self::Web)
    }

    /// By the number that Windows or DOS gives it.
    fn code_page(number: u16) -> Option<Self> {
        match number {
            65001 | 20127 => Some(Self::UTF_8),
            874 | 1250..=1258 => Self::labelled(&format!("windows-{number}")),
            28591..=28606 => Self::labelled(&format!("iso-8859-{}", number - 28590)),
            932 => Self::labelled("shift_jis"),
            936 | 54936 => Self::labelled("gb18030"),
            949 | 51949 => Self::labelled("euc-kr"),
            950 => Self::labelled("big5"),
            10000 => Self::labelled("macintosh"),
            10007 => Self::labelled("x-mac-cyrillic"),
            20866 => Self::labelled("koi8-r"),
            21866 => Self::labelled("koi8-u"),
            20932 | 51932 => Self::labelled("euc-jp"),
            _ => DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Oem(number)),
        }
    }

    /// From a .dbf's language byte. Writers put 0x57 whatever the text, so it says nothing.
    pub fn language_driver(byte: u8) -> Option<Self> {
        Self::code_page(match byte {
            0x01 | 0x09 | 0x0B | 0x0D | 0x0F | 0x11 | 0x15 | 0x18 | 0x19 | 0x1B => 437,
            0x02 | 0x0A | 0x0E | 0x10 | 0x12 | 0x14 | 0x16 | 0x1A | 0x1D | 0x25 | 0x37 => 850,
            0x03 | 0x58 | 0x59 => 1252,
            0x04 => 10000,
            0x08 | 0x17 | 0x66 => 865,
            0x13 | 0x7B => 932,
            0x1C | 0x6C => 863,
            0x1F | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
            0x24 => 860,
            0x26 | 0x65 => 866,
            0x4D | 0x7A => 936,
            0x4E | 0x79 => 949,
            0x4F | 0x78 => 950,
            0x50 | 0x7C => 874,
            0x67 => 861,
            0x6A | 0x86 => 737,
            0x6B | 0x88 => 857,
            0x7D => 1255,
            0x7E => 1256,
            0x96 => 10007,
            0xC8 => 1250,
            0xC9 => 1251,
            0xCA => 1254,
            0xCB => 1253,
            0xCC => 1257,
            _ => return None,
        })
    }

    /// `None` if the bytes are not text in this encoding.
    pub fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling_and_without_replacement(bytes),
            Self::Oem(_) if bytes.is_ascii() => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Self::Oem(page) => DECODING_TABLE_CP_MAP.get(&page)?.decode_string_checked(bytes).map(Cow::Owned),
        }
    }

    /// Like [`decode`](Self::decode), but drops a last character that is cut in the middle.
    pub fn decode_clipped(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        if let Some(text) = self.decode(bytes) {
            return Some(text);
        }
        // A DOS code page has one byte a character, so nothing can be cut.
        let Self::Web(encoding) = self else { return None };
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len())?);
        // Told that more is to come, the decoder holds back an unfinished character.
        let is_last = false;
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
        (result == DecoderResult::InputEmpty).then_some(Cow::Owned(text))
    }
}

/// How much of some bytes is UTF-8.
#[derive(Clone, Copy, Default)]
pub struct Utf8Tally {
    /// Whole characters beyond ASCII.
    pub characters: usize,
    /// Bytes that are part of no character.
    pub strays: usize,
}

impl Utf8Tally {
    pub fn of(bytes: &[u8]) -> Self {
        let tally = |chunk: std::str::Utf8Chunk| Self {
            characters: chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count(),
            strays: chunk.invalid().len(),
        };
        bytes.utf8_chunks().map(tally).fold(Self::default(), Self::plus)
    }

    pub fn plus(self, other: Self) -> Self {
        Self { characters: self.characters + other.characters, strays: self.strays + other.strays }
    }

    /// The warning for a text that is read by [`mended_utf8`].
    pub fn warning(self) -> String {
        format!("{} byte(s) of the text are not UTF-8 as the rest is, and were read as Windows-1252", self.strays)
    }
}

/// UTF-8, in which each stray byte is read as Windows-1252, since that is where most come from.
pub fn mended_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Web(encoding) => f.write_str(encoding.name()),
            Self::Oem(page) => write!(f, "CP{page}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_in_any_spelling() {
        for (expected, names) in [
            ("UTF-8", &["UTF-8", "utf8\r\n", "\u{feff}UTF 8", "65001"][..]),
            ("windows-1251", &["1251", "ANSI 1251", "cp1251", "Windows-1251", "LDID/201"]),
            ("ISO-8859-15", &["885915", "8859-15", "ISO 8859-15", "iso8859_15", "28605", "Latin-9"]),
            ("windows-1252", &["88591", "latin-1", "ISO-8859-1"]),
            ("Shift_JIS", &["SJIS", "Shift-JIS", "932", "MS932", "windows-31j"]),
            ("CP850", &["850", "OEM 850", "IBM850"]),
            ("KOI8-R", &["koi8-r"]),
        ] {
            for name in names {
                assert_eq!(Encoding::named(name).map(|found| found.to_string()).as_deref(), Some(expected), "{name}");
            }
        }
        for name in ["", "System", "UTF-16", "8859", "cp99999999"] {
            assert_eq!(Encoding::named(name), None, "{name}");
        }
    }
}
