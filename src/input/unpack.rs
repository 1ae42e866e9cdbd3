//! Decompressing an input, up to a limit.

use std::io::{self, Read, Write};

use crate::error::{Error, Result};
use crate::storage::{Bytes, Packing, Spool};

/// A file may expand to this much, plus [`MAX_RATIO`] times its own size. A blank table alone shrinks
/// 1000 to 1, but the coordinates that go with its rows hardly shrink at all.
const FREE_MIB: u64 = 512;
const MAX_RATIO: u64 = 250;

/// The most bytes that a file may expand to. An archive within it gets no new allowance.
#[derive(Clone, Copy)]
pub struct Allowance(u64);

impl Allowance {
    pub fn of(packed: &[u8]) -> Self {
        Self((FREE_MIB << 20) + MAX_RATIO * packed.len() as u64)
    }

    pub fn check(self, expanded: u64) -> Result<()> {
        if expanded <= self.0 {
            return Ok(());
        }
        Err(Error::data(format_args!(
            "it expands past the limit of {FREE_MIB} MiB plus {MAX_RATIO} times the file's size; \
             if you trust it, decompress it first"
        )))
    }
}

/// Copies to the end of `source` and says how many bytes that was. `damaged` makes the error for a failure to read.
pub fn copy_within(
    allowance: Allowance,
    mut source: impl Read,
    out: &mut dyn Write,
    damaged: impl Fn(io::Error, u64) -> Error,
) -> Result<u64> {
    let mut buffer = vec![0; 256 << 10];
    let mut total = 0;
    while let count @ 1.. = source.read(&mut buffer).map_err(|error| damaged(error, total))? {
        total += count as u64;
        allowance.check(total)?;
        out.write_all(&buffer[..count])?;
    }
    Ok(total)
}

/// The content of a gzip or zstd file, and any other as it is. Only the first bytes decide, as a browser may have
/// decompressed a file and kept its name.
pub fn unpack(bytes: Bytes, allowance: Allowance) -> Result<Bytes> {
    let Some(packing) = Packing::of_magic(&bytes) else { return Ok(bytes) };
    let damaged = |error, done| {
        Error::data(format_args!("the {} data is corrupt or cut short ({error})", packing.name()))
            .at(format_args!("after {done} decompressed bytes"))
    };
    let mut spool = Spool::default();
    copy_within(allowance, packing.decoder(&bytes)?, &mut spool, damaged)?;
    bytes.release(0..bytes.len());
    Ok(spool.finish()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Destination;

    #[test]
    fn what_is_packed_comes_back_whole_or_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let text = "x,y\n1,2\n".repeat(50);
        for name in ["a.csv.gz", "a.csv.ZST"] {
            let path = folder.path().join(name);
            Destination::open(Some(&path), &[]).unwrap().put_all(text.as_bytes()).unwrap();
            let packed = std::fs::read(path).unwrap();
            let read = |bytes: &[u8], most| unpack(bytes.to_vec().into(), Allowance(most));
            assert_eq!(*read(&packed.repeat(2), 800).unwrap(), *text.repeat(2).as_bytes());
            assert!(read(&packed, 399).unwrap_err().to_string().contains("past the limit"));
            for cut in 4..packed.len() {
                assert!(read(&packed[..cut], 800).is_err(), "{name} {cut}");
            }
        }
    }
}
