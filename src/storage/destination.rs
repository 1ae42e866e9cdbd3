//! Where a result goes: stdout, or a file or an object on S3 that is replaced only on success.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::AtomicFile;
use super::bytes::in_temp_folder;
use super::packing::{Packer, Packing};
use super::remote::{Address, is_url};
use crate::error::{Context, Error, Result};

/// An open output. Nothing replaces an old file until [`finish`](Self::finish).
pub struct Destination {
    /// What errors call it.
    name: String,
    stream: Outlet,
    /// For a name that ends in `.gz` or `.zst`.
    packer: Option<Packer>,
}

/// What the bytes are written to.
enum Outlet {
    Stdout(io::Stdout),
    /// A device or named pipe, which renaming would destroy.
    Direct(File),
    Atomic(AtomicFile),
    /// A temporary file, which goes to S3 when it is whole.
    Upload(File, Address),
}

/// Fails if writing `output` would replace one of `inputs`.
pub fn refuse_inputs(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let real = |path: &Path| if is_url(path) { Some(path.to_owned()) } else { fs::canonicalize(path).ok() };
    // A path that does not exist yet is no input.
    let Some(real_output) = real(output) else { return Ok(()) };
    if inputs.iter().any(|input| real(input).is_some_and(|input| input == real_output)) {
        return Err(Error::usage("it is an input; write the result to another path").in_file(output.display()));
    }
    Ok(())
}

/// Fails for any URL but that of an object on S3.
pub fn refuse_unwritable_url(output: &Path) -> Result<()> {
    let Some(address) = Address::of(output) else { return Ok(()) };
    let cause = match address.on_s3() {
        None => "a result can go to a file or to s3://, but not to a web server",
        Some((_, key)) if key.is_empty() || key.ends_with('/') => "it names no object",
        Some(_) => return Ok(()),
    };
    Err(Error::usage(cause).in_file(address))
}

fn means_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

impl Outlet {
    fn open(path: &Path) -> Result<Self> {
        if let Some(address) = Address::of(path) {
            refuse_unwritable_url(path)?;
            return Ok(Self::Upload(tempfile::tempfile().map_err(in_temp_folder)?, address));
        }
        Ok(match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => Self::Direct(File::options().write(true).open(path)?),
            _ => Self::Atomic(AtomicFile::create(path)?),
        })
    }
}

impl Destination {
    /// No path, or `-`, is stdout.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|path| !means_stdout(path)) else {
            return Ok(Self { name: "stdout".into(), stream: Outlet::Stdout(io::stdout()), packer: None });
        };
        refuse_inputs(path, inputs)?;
        let stream = Outlet::open(path).in_file(path.display())?;
        let packer = Packing::of_path(path).map(Packer::new).transpose()?;
        Ok(Self { name: path.display().to_string(), stream, packer })
    }

    /// Writes all of `bytes`, and names the output in any error.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).in_file(&self.name)
    }

    /// Flushes the output, and puts a file in its place.
    pub fn finish(mut self) -> Result<()> {
        if let Some(packer) = self.packer.take() {
            self.put(&packer.finish()?)?;
        }
        self.flush().in_file(&self.name)?;
        match self.stream {
            Outlet::Atomic(file) => file.commit().in_file(&self.name),
            Outlet::Upload(file, address) => address.put(&file).in_file(&self.name),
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
            Outlet::Stdout(stdout) => stdout,
            Outlet::Direct(file) | Outlet::Upload(file, _) => file,
            Outlet::Atomic(file) => file,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(packer) = &mut self.packer else { return self.stream().write(bytes) };
        let packed = packer.pack(bytes)?;
        self.stream().write_all(&packed)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}
