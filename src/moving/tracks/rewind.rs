//! Looking at the start of an input, and then reading it from the start again, though it may be a pipe.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::error::Result;
use crate::input::Input;
use crate::parallel::lock;
use crate::storage::{Bytes, CheckedFile, Spool};

pub type Source = Box<dyn Read + Send>;

pub enum Rewindable {
    /// A regular file. It is read and not mapped, as a logger may be writing to it.
    File(PathBuf),
    Whole(Bytes),
    Pipe(Arc<Mutex<Recording>>),
}

/// A pipe, and a copy of what has been read of it.
pub struct Recording {
    pipe: Source,
    copy: Spool,
}

struct Recorder(Arc<Mutex<Recording>>);

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut recording = lock(&self.0);
        let len = recording.pipe.read(buffer)?;
        recording.copy.write_all(&buffer[..len])?;
        Ok(len)
    }
}

pub fn source_of(bytes: Bytes) -> Source {
    Box::new(Cursor::new(bytes))
}

impl Rewindable {
    pub fn open(input: &Input) -> Result<Self> {
        let pipe: Source = match input {
            Input::Stdin => Box::new(io::stdin()),
            Input::File(path) if !path.is_file() => Box::new(File::open(path)?),
            Input::File(path) => return Ok(Self::File(path.clone())),
            _ => return input.bytes().map(Self::Whole),
        };
        Ok(Self::Pipe(Arc::new(Mutex::new(Recording { pipe, copy: Spool::default() }))))
    }

    pub fn is_pipe(&self) -> bool {
        matches!(self, Self::Pipe(_))
    }

    /// For one first look.
    pub fn preview(&self) -> Result<Source> {
        Ok(match self {
            Self::File(path) => Box::new(CheckedFile::open(path)?),
            Self::Whole(bytes) => source_of(bytes.clone()),
            Self::Pipe(recording) => Box::new(Recorder(recording.clone())),
        })
    }

    /// All of it, from the start.
    pub fn rewind(self) -> Result<Source> {
        match self {
            Self::File(_) | Self::Whole(_) => self.preview(),
            Self::Pipe(recording) => {
                let spent = Recording { pipe: Box::new(io::empty()), copy: Spool::default() };
                let Recording { pipe, copy } = std::mem::replace(&mut *lock(&recording), spent);
                Ok(Box::new(source_of(copy.finish()?).chain(pipe)))
            }
        }
    }
}
