//! Printing numbers into a buffer that is used again and again, by moves of a fixed size.

/// The most bytes that a move touches. What lies past the number is overwritten by the next.
const MOVE: usize = 32;
/// The most bytes that a double or a 32-bit integer takes, with the byte after it.
pub const DECIMAL_WIDTH: usize = 25;
pub const INTEGER_WIDTH: usize = 11;

/// Text at the start of a buffer.
pub struct NumberText {
    pub buffer: Vec<u8>,
    pub len: usize,
}

/// Appends to a buffer that has room for all that is printed. Each number is followed by the byte `then`.
pub struct Printer<'a> {
    buffer: &'a mut [u8],
    at: usize,
}

impl NumberText {
    /// Runs `print`, which writes at most `most_bytes`, over whatever the buffer holds.
    #[inline(always)]
    pub fn print(mut buffer: Vec<u8>, most_bytes: usize, print: impl FnOnce(&mut Printer)) -> Self {
        if buffer.len() < most_bytes + MOVE {
            // The spare eighth lets the buffer serve a slightly longer text too.
            buffer = vec![0; most_bytes + most_bytes / 8 + MOVE];
        }
        let mut printer = Printer { buffer: &mut buffer, at: 0 };
        print(&mut printer);
        let len = printer.at;
        Self { buffer, len }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }
}

impl Printer<'_> {
    #[inline(always)]
    fn room(&mut self) -> &mut [u8] {
        &mut self.buffer[self.at..self.at + MOVE]
    }

    #[inline(always)]
    pub fn integer(&mut self, number: usize, then: u8) {
        self.digits(Digits::new(number), then);
    }

    #[inline(always)]
    pub fn digits(&mut self, digits: Digits, then: u8) {
        match digits {
            Digits::Short { word, len } => {
                let room = self.room();
                room[..8].copy_from_slice(&word.to_le_bytes());
                // The remainder changes nothing, but spares a bounds check.
                room[len % MOVE] = then;
                self.at += len + 1;
            }
            Digits::Long(number) => self.text(itoa::Buffer::new().format(number), then),
        }
    }

    /// A number that is already printed.
    #[inline(always)]
    pub fn text(&mut self, text: &str, then: u8) {
        let text = text.as_bytes();
        let len = text.len();
        let room = self.room();
        if (16..MOVE).contains(&len) {
            // Most doubles are this long, and two moves that overlap need no call.
            room[..16].copy_from_slice(&text[..16]);
            room[len - 16..len].copy_from_slice(&text[len - 16..]);
        } else {
            room[..len].copy_from_slice(text);
        }
        room[len] = then;
        self.at += len + 1;
    }

    /// Replaces the byte after the last number with a line end.
    #[inline(always)]
    pub fn end_row(&mut self) {
        self.buffer[self.at - 1] = b'\n';
    }
}

/// An integer that is ready to be printed many times.
#[derive(Clone, Copy)]
pub enum Digits {
    /// As [`eight_digits`] gives them.
    Short {
        word: u64,
        len: usize,
    },
    Long(usize),
}

impl Digits {
    #[inline(always)]
    pub fn new(number: usize) -> Self {
        if number >= 100_000_000 {
            return Self::Long(number);
        }
        let (word, len) = eight_digits(number as u32);
        Self::Short { word, len }
    }

    /// As [`new`](Self::new), but quicker for a number that is usually one digit.
    #[inline(always)]
    pub fn small(number: usize) -> Self {
        if number < 10 { Self::Short { word: u64::from(b'0') + number as u64, len: 1 } } else { Self::new(number) }
    }
}

/// The digits of a number below 100 million, first digit in the lowest byte, and their count.
/// Each step splits every field of the word in two, by multiplying with a reciprocal.
#[inline(always)]
fn eight_digits(number: u32) -> (u64, usize) {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    let ones = tens | (twos - tens * 10) << 8;
    let zeros = (ones | 1 << 56).trailing_zeros() / 8;
    ((ones | 0x3030_3030_3030_3030) >> (zeros * 8), 8 - zeros as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random;

    #[test]
    fn a_used_buffer_gives_the_same_rows_as_plain_formatting() {
        let mut random = random(2);
        let mut buffer = Vec::new();
        for _ in 0..3000 {
            let integer = 10f64.powf(random.real(-1.0..18.0)) as usize;
            let scale = 10f64.powf(random.whole(-300..300) / random.whole(1..40));
            let decimal = if integer.is_multiple_of(3) { random.whole(0..99) } else { random.real(-1.0..1.0) * scale };
            let decimal = zmij::Buffer::new().format(decimal).to_owned();
            let expected = format!("{integer},{integer},,{decimal}\n");
            let text = NumberText::print(buffer, expected.len(), |out| {
                out.integer(integer, b',');
                out.digits(Digits::small(integer), b',');
                out.text("", b',');
                out.text(&decimal, b',');
                out.end_row();
            });
            assert_eq!(text.as_bytes(), expected.as_bytes());
            assert!(decimal.len() < DECIMAL_WIDTH);
            buffer = text.buffer;
        }
    }

    #[test]
    fn eight_digits_agree_with_the_standard_library() {
        for number in (0..20_000).chain((0..100_000_000).step_by(9973)).chain([9_999_999, 10_000_000, 99_999_999]) {
            let (digits, len) = eight_digits(number);
            assert_eq!(&digits.to_le_bytes()[..len], number.to_string().as_bytes());
        }
    }
}
