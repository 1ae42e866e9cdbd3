//! JSON's syntax, read in place. `NaN` and `Infinity` pass for numbers, as Python and GDAL write them.

use std::fmt::Display;

use fearless_simd::Level;

use super::brackets::enclosed_len;
use super::quoted::Quoted;
use crate::error::Error;
use crate::format::MAX_NESTING;

/// A failure at a byte offset. Its line is counted only when it is shown.
pub struct ParseError {
    at: usize,
    message: String,
}

/// The error is boxed, so that the result of each small step fits in registers.
pub type Parsed<T = ()> = Result<T, Box<ParseError>>;

impl ParseError {
    /// For a text whose place the caller names.
    pub fn unplaced(&self) -> Error {
        Error::data(&self.message)
    }

    /// Names the line in `text`, and the feature's position if there is one.
    pub fn locate(&self, text: &[u8], feature: Option<usize>) -> Error {
        // A file that is cut short fails on its last line that holds something.
        let before = &text[..self.at.min(text.trim_ascii_end().len())];
        let line = 1 + memchr::memchr_iter(b'\n', before).count();
        let error = Error::data(&self.message);
        match feature {
            Some(position) => error.at(format_args!("line {line}, feature {position}")),
            None => error.at(format_args!("line {line}")),
        }
    }
}

/// A value that has been checked and passed.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    Null,
    Boolean(bool),
    /// As it is written.
    Number(&'a [u8]),
    /// `NaN`, `Infinity` or `-Infinity`.
    NotFinite(f64),
    String(Quoted<'a>),
    /// An array or an object.
    Nested(&'a [u8]),
}

/// A place in a JSON text. To look ahead, read from a copy.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a [u8],
    /// The offset of the next byte.
    pub at: usize,
    /// The vector instructions that this processor has.
    level: Level,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at, level: Level::new() }
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        self.text.get(self.at..).unwrap_or_default()
    }

    /// The text from `start` up to here.
    #[inline(always)]
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.text[start..self.at]
    }

    /// Fails here.
    #[cold]
    pub fn fail<T>(&self, message: impl Display) -> Parsed<T> {
        Err(Box::new(ParseError { at: self.at, message: message.to_string() }))
    }

    /// Fails here, and shows what stands in the place of `what`.
    #[cold]
    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        if self.rest().is_empty() {
            return self.fail(format_args!("the file is cut short: expected {what}"));
        }
        let found = String::from_utf8_lossy(&self.rest()[..self.rest().len().min(20)]);
        let found: String = found.chars().take_while(|letter| !letter.is_control()).collect();
        match self.rest()[0] {
            b'\n' | b'\r' => self.fail(format_args!("expected {what}, found the end of the line")),
            byte if found.is_empty() => self.fail(format_args!("expected {what}, found the byte {byte:#04x}")),
            _ => self.fail(format_args!("expected {what}, found `{found}`")),
        }
    }

    /// Passes white space and gives the next byte.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.get(self.at)?;
            // The first test alone settles nearly every byte.
            if byte > b' ' || !matches!(byte, b' ' | b'\n' | b'\r' | b'\t') {
                return Some(byte);
            }
            self.at += 1;
        }
    }

    /// Passes `byte` if it comes next after any white space, and says whether it did.
    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        if found {
            self.at += 1;
        }
        found
    }

    /// Passes `byte`, or fails for the lack of `what`.
    #[inline(always)]
    pub fn expect(&mut self, byte: u8, what: &str) -> Parsed {
        if self.eat(byte) { Ok(()) } else { self.expected(what) }
    }

    /// As [`eat`](Self::eat), for a whole word.
    #[inline]
    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.peek() == word.bytes().next() && self.rest().starts_with(word.as_bytes());
        if found {
            self.at += word.len();
        }
        found
    }

    /// After an item: passes a comma and says there is more, or passes `close`.
    #[inline(always)]
    pub fn more(&mut self, close: u8) -> Parsed<bool> {
        if self.eat(b',') {
            return Ok(true);
        }
        let what = if close == b']' { "`,` or `]`" } else { "`,` or `}`" };
        self.expect(close, what)?;
        Ok(false)
    }

    /// Passes an array. `item` must pass one value.
    #[inline(always)]
    pub fn items(&mut self, what: &str, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        self.expect(b'[', what)?;
        let mut more = !self.eat(b']');
        while more {
            item(self)?;
            more = self.more(b']')?;
        }
        Ok(())
    }

    /// Passes an object. `member` is given each name, and must pass its value.
    #[inline(always)]
    pub fn members(&mut self, what: &str, mut member: impl FnMut(&mut Self, Quoted<'a>) -> Parsed) -> Parsed {
        self.expect(b'{', what)?;
        let mut more = !self.eat(b'}');
        while more {
            let name = self.name()?;
            member(self, name)?;
            more = self.more(b'}')?;
        }
        Ok(())
    }

    /// A member's name and its colon.
    #[inline(always)]
    pub fn name(&mut self) -> Parsed<Quoted<'a>> {
        let name = self.string("a member's name")?;
        self.expect(b':', "`:`")?;
        Ok(name)
    }

    /// Passes a string, and checks its escapes.
    #[inline(always)]
    pub fn string(&mut self, what: &str) -> Parsed<Quoted<'a>> {
        self.expect(b'"', what)?;
        let start = self.at;
        let mut has_escapes = false;
        loop {
            self.at += plain_len(self.rest());
            if self.rest().first() == Some(&b'"') {
                let raw = self.since(start);
                self.at += 1;
                return Ok(Quoted { raw, has_escapes });
            }
            self.escape()?;
            has_escapes = true;
        }
    }

    /// Passes an escape. Anything else that stops a string is an error.
    fn escape(&mut self) -> Parsed {
        self.at += match self.rest() {
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(|digit| digit.is_ascii_hexdigit()) => 6,
            [b'\\', ..] => return self.expected("a JSON escape"),
            _ => return self.expected("the end of a string"),
        };
        Ok(())
    }

    /// A coordinate. Null is NaN.
    #[inline(always)]
    pub fn ordinate(&mut self) -> Parsed<f64> {
        let sign_len = usize::from(self.peek() == Some(b'-'));
        let rest = self.rest();
        // The float parser takes more than JSON does, such as `01`, `.5` and `1.`, so those go the slow way.
        if let Some([b'1'..=b'9', ..] | [b'0', b'.', ..]) = rest.get(sign_len..)
            && let Ok((number, len)) = fast_float2::parse_partial(rest)
            && rest[len - 1] != b'.'
        {
            self.at += len;
            return Ok(number);
        }
        self.rare_ordinate()
    }

    /// A coordinate such as `0`, `NaN`, `null` or a number in quotes, or the error for what is none.
    fn rare_ordinate(&mut self) -> Parsed<f64> {
        let start = *self;
        match self.value() {
            Ok(Token::Number(digits)) => fast_float2::parse(digits).or_else(|_| start.expected("a number")),
            Ok(Token::NotFinite(number)) => Ok(number),
            Ok(Token::Null) => Ok(f64::NAN),
            Ok(Token::String(quoted)) => {
                fast_float2::parse(quoted.raw.trim_ascii()).or_else(|_| start.expected("a number"))
            }
            Ok(Token::Nested([b'[', ..])) => {
                start.fail("the coordinates are nested too deeply for the geometry's type")
            }
            _ => start.expected("a number"),
        }
    }

    /// Checks and passes any value.
    #[inline]
    pub fn value(&mut self) -> Parsed<Token<'a>> {
        self.value_within(MAX_NESTING)
    }

    /// `levels` is how many more arrays and objects may nest.
    #[inline(always)]
    fn value_within(&mut self, levels: usize) -> Parsed<Token<'a>> {
        match self.peek() {
            Some(b'"') => self.string("a string").map(Token::String),
            Some(b'{' | b'[') => self.nested(levels).map(Token::Nested),
            Some(b'0'..=b'9') => self.number(),
            _ if self.eat_word("null") => Ok(Token::Null),
            _ if self.eat_word("true") => Ok(Token::Boolean(true)),
            _ if self.eat_word("false") => Ok(Token::Boolean(false)),
            _ if self.eat_word("NaN") => Ok(Token::NotFinite(f64::NAN)),
            _ if self.eat_word("Infinity") => Ok(Token::NotFinite(f64::INFINITY)),
            _ if self.eat_word("-Infinity") => Ok(Token::NotFinite(f64::NEG_INFINITY)),
            Some(b'-') => self.number(),
            _ => self.expected("a JSON value"),
        }
    }

    /// Checks and passes an array or an object.
    fn nested(&mut self, levels: usize) -> Parsed<&'a [u8]> {
        let Some(levels) = levels.checked_sub(1) else {
            return self.fail(format_args!("arrays and objects are nested more than {MAX_NESTING} deep"));
        };
        let start = self.at;
        match self.peek() {
            Some(b'[') => self.items("an array", |json| json.value_within(levels).map(drop))?,
            _ => self.members("an object", |json, _| json.value_within(levels).map(drop))?,
        }
        Ok(self.since(start))
    }

    #[inline]
    fn number(&mut self) -> Parsed<Token<'a>> {
        let start = self.at;
        self.eat_adjacent(b"-");
        if !self.eat_adjacent(b"0") {
            self.digits()?;
        }
        if self.eat_adjacent(b".") {
            self.digits()?;
        }
        if self.eat_adjacent(b"eE") {
            self.eat_adjacent(b"+-");
            self.digits()?;
        }
        Ok(Token::Number(self.since(start)))
    }

    /// Passes the very next byte if it is one of these.
    #[inline(always)]
    fn eat_adjacent(&mut self, any_of: &[u8]) -> bool {
        let found = self.rest().first().is_some_and(|next| any_of.iter().any(|byte| byte == next));
        self.at += usize::from(found);
        found
    }

    /// Passes one digit or more.
    #[inline(always)]
    fn digits(&mut self) -> Parsed {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { self.expected("a digit") } else { Ok(()) }
    }

    /// Passes any value, trusting that an array or object is sound if its brackets balance.
    #[inline]
    pub fn skip_unchecked(&mut self) -> Parsed {
        self.peek();
        match enclosed_len(self.level, self.rest()) {
            Some(len) => self.at += len,
            // Any other value; or one that is never closed, for which this finds the cause.
            None => {
                self.value()?;
            }
        }
        Ok(())
    }
}

/// How many bytes come before a quote, a backslash or a control character. It tests eight at a time.
#[inline(always)]
fn plain_len(text: &[u8]) -> usize {
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Sets the top bit of each byte that is below the limit. A borrow may mark later bytes wrongly,
    // but never one before the first true mark, which is the only one used.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
    let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
    let (words, tail) = text.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let stops = equal(word, b'"') | equal(word, b'\\') | below(word, 32);
        if stops != 0 {
            return index * 8 + stops.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + tail.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | 0..32)).count()
}
