//! Parquet's hybrid of run-length encoding and bit packing, for dictionary indexes and definition levels.

/// Appends numbers of `width` bits, all as runs or all packed, whichever is shorter.
pub fn encode(numbers: &[u32], width: u32, out: &mut Vec<u8>) {
    let value_bytes = width.div_ceil(8) as usize;
    let changes = numbers.iter().zip(numbers.iter().skip(1)).map(|(a, b)| u32::from(a != b)).sum::<u32>();
    let bytes_as_runs = (changes as usize + 1) * (1 + value_bytes);
    if bytes_as_runs * 8 <= numbers.len() * width as usize {
        for run in numbers.chunk_by(|a, b| a == b) {
            write_run(run[0], run.len(), value_bytes, out);
        }
    } else if !numbers.is_empty() {
        write_varint(numbers.len().div_ceil(8) << 1 | 1, out);
        pack(numbers, width, out);
    }
}

#[inline]
pub fn write_run(number: u32, len: usize, value_bytes: usize, out: &mut Vec<u8>) {
    write_varint(len << 1, out);
    // A move of fixed size is quicker than one of `value_bytes`.
    out.extend_from_slice(&number.to_le_bytes());
    out.truncate(out.len() - (4 - value_bytes));
}

#[inline]
fn write_varint(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Lowest bit first, padded with zeros to a multiple of eight numbers.
pub fn pack(numbers: &[u32], width: u32, out: &mut Vec<u8>) {
    let mut at = out.len();
    let end = at + numbers.len().div_ceil(8) * width as usize;
    out.resize(end + size_of::<u64>(), 0);
    // The bits that do not fill a byte yet. Writing the whole word each time spares a branch.
    let mut word = 0u64;
    let mut bits = 0;
    for &number in numbers {
        word |= u64::from(number) << bits;
        bits += width;
        out[at..at + 8].copy_from_slice(&word.to_le_bytes());
        at += (bits / 8) as usize;
        word >>= bits & !7;
        bits %= 8;
    }
    out.truncate(end);
}
