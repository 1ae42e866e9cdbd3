//! The one error type, whose text is ready to show to a user.

use std::fmt::Display;
use std::io;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in broad terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options make no sense, whatever the data.
    Usage,
    /// An input is corrupt, or cannot be used as asked.
    Data,
    /// A file could not be read or written.
    Io,
    /// Whoever was reading the output has gone.
    ClosedPipe,
}

/// A failure, with a message that names the file, the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// What went wrong, in broad terms.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn data(message: impl Display) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    /// As [`at`](Self::at), unless the message starts with that name already.
    pub(crate) fn naming(self, name: &str) -> Self {
        if self.message.starts_with(name) { self } else { self.at(name) }
    }

    /// Puts a file, record or line in front of the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {}", self.message))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        Self::new(if closed { ErrorKind::ClosedPipe } else { ErrorKind::Io }, error)
    }
}

/// Says where a failure happened.
pub trait Context<T> {
    fn at(self, place: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|error| error.into().at(place))
    }
}

/// Returns an error about the data.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::error::Error::data(format_args!($($message)*)))
    };
}
pub(crate) use bail;
