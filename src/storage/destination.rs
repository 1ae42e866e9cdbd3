//! Where a result goes: stdout, or a file that is replaced only on success.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::AtomicFile;
use crate::error::{Context, Error, Result};

pub struct Destination {
    name: String,
    stream: Stream,
}

enum Stream {
    Stdout(io::Stdout),
    /// A device or named pipe, which renaming would destroy.
    Direct(File),
    Atomic(AtomicFile),
}

/// Fails if writing `output` would replace one of `inputs`.
pub fn refuse_inputs(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let real = fs::canonicalize(output).ok();
    if real.is_some() && inputs.iter().any(|input| fs::canonicalize(input).ok() == real) {
        return Err(Error::usage(format_args!("{} is an input; write the result to another path", output.display())));
    }
    Ok(())
}

impl Destination {
    /// No path, or `-`, is stdout.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path)) else {
            return Ok(Self { name: "stdout".into(), stream: Stream::Stdout(io::stdout()) });
        };
        refuse_inputs(path, inputs)?;
        let stream = match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => File::options().write(true).open(path).map(Stream::Direct),
            _ => AtomicFile::create(path).map(Stream::Atomic),
        };
        Ok(Self { name: path.display().to_string(), stream: stream.in_file(path.display())? })
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).in_file(&self.name)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush().in_file(&self.name)?;
        match self.stream {
            Stream::Atomic(file) => file.commit().in_file(&self.name),
            _ => Ok(()),
        }
    }

    /// Writes the whole result at once.
    pub fn put_all(mut self, bytes: &[u8]) -> Result<()> {
        self.put(bytes)?;
        self.finish()
    }

    fn stream(&mut self) -> &mut dyn Write {
        match &mut self.stream {
            Stream::Stdout(stdout) => stdout,
            Stream::Direct(file) => file,
            Stream::Atomic(file) => file,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}
