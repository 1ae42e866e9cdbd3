//! The lines of a stream, given as soon as each is whole.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, UTF_8};

use crate::error::{Context, Result};
use crate::input::text::marked_encoding;
use crate::storage::CheckedFile;
use crate::storage::remote::{Address, read_whole};

/// The most bytes in one read.
const READ: usize = 256 << 10;

/// Lines may end in LF, CRLF or CR, and the text may be UTF-16 or start with a byte-order mark.
pub struct Lines {
    /// What errors call the stream.
    pub name: String,
    /// Of the line last given, from 1.
    pub number: u64,
    source: Box<dyn Read + Send>,
    /// The bytes of the latest read.
    raw: Vec<u8>,
    /// `None` for text that is passed on as it is.
    decoder: Option<Decoder>,
    /// What has been read, after decoding.
    text: Vec<u8>,
    /// Where in `text` the next line starts.
    start: usize,
    /// Where in `text` the last whole line ends.
    whole: usize,
    /// Whether the last line ended in CR, so that an LF next is part of that end.
    after_return: bool,
    /// Whether the first bytes, which tell the encoding, have been read.
    has_begun: bool,
    has_ended: bool,
}

impl Lines {
    /// `-` is stdin.
    pub fn open(path: &Path) -> Result<Self> {
        if path.as_os_str() == "-" {
            return Ok(Self::new("stdin", io::stdin()));
        }
        if let Some(address) = Address::of(path) {
            return Ok(Self::new(&address, io::Cursor::new(read_whole(path).in_file(&address)?)));
        }
        Ok(Self::new(path.display(), CheckedFile::open(path).in_file(path.display())?))
    }

    pub fn new(name: impl ToString, source: impl Read + Send + 'static) -> Self {
        Self {
            name: name.to_string(),
            number: 0,
            source: Box::new(source),
            raw: vec![0; READ],
            decoder: None,
            text: Vec::new(),
            start: 0,
            whole: 0,
            after_return: false,
            has_begun: false,
            has_ended: false,
        }
    }

    /// `FILE: line N`, for an error.
    pub fn place(&self) -> String {
        format!("{}: line {}", self.name, self.number)
    }

    /// The next line, without its end, waiting for it if need be.
    pub fn next_line(&mut self) -> Result<Option<&[u8]>> {
        while !self.has_line() {
            if self.has_ended {
                return Ok(None);
            }
            self.fill().in_file(&self.name)?;
        }
        let rest = &self.text[self.start..self.whole];
        let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.after_return = rest.get(len) == Some(&b'\r');
        self.start = (self.start + len + 1).min(self.whole);
        self.number += 1;
        // DOS ends a file with Ctrl-Z.
        Ok(Some(rest[..len].strip_suffix(b"\x1a").unwrap_or(&rest[..len])))
    }

    /// Whether the next line is still to arrive.
    pub fn would_wait(&mut self) -> bool {
        !self.has_line() && !self.has_ended
    }

    /// Whether a line can be had without waiting.
    pub fn has_line(&mut self) -> bool {
        if self.after_return && self.start < self.whole {
            self.start += usize::from(self.text[self.start] == b'\n');
            self.after_return = false;
        }
        self.start < self.whole
    }

    fn fill(&mut self) -> io::Result<()> {
        self.text.drain(..self.start);
        self.start = 0;
        let kept = self.text.len();
        // Four bytes tell the encoding.
        let wanted = if self.has_begun { 1 } else { 4 };
        let mut len = 0;
        while len < wanted && !self.has_ended {
            match self.source.read(&mut self.raw[len..]) {
                Ok(0) => self.has_ended = true,
                Ok(more) => len += more,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let mut skip = 0;
        if !self.has_begun {
            self.has_begun = true;
            let (encoding, mark) = marked_encoding(&self.raw[..len]);
            self.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
            skip = mark;
        }
        match &mut self.decoder {
            None => self.text.extend_from_slice(&self.raw[skip..len]),
            Some(decoder) => {
                self.text.resize(kept + 2 * len + 16, 0);
                let (_, _, written, _) =
                    decoder.decode_to_utf8(&self.raw[skip..len], &mut self.text[kept..], self.has_ended);
                self.text.truncate(kept + written);
            }
        }
        let last_end = memchr::memrchr2(b'\n', b'\r', &self.text[kept..]).map_or(0, |end| kept + end + 1);
        self.whole = if self.has_ended { self.text.len() } else { last_end };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte a read.
    struct Trickle(std::vec::IntoIter<u8>);

    impl Read for Trickle {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            let Some(byte) = self.0.next() else { return Ok(0) };
            out[0] = byte;
            Ok(1)
        }
    }

    #[test]
    fn lines_are_the_same_however_they_were_saved_and_arrive() {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("\u{feff}één{end}{end}two{end}three");
            for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
                for mut lines in
                    [Lines::new("", io::Cursor::new(bytes.clone())), Lines::new("", Trickle(bytes.into_iter()))]
                {
                    let read = std::iter::from_fn(|| {
                        lines.next_line().unwrap().map(|line| String::from_utf8_lossy(line).into_owned())
                    });
                    assert_eq!(read.collect::<Vec<_>>(), ["één", "", "two", "three"]);
                }
            }
        }
    }
}
