//! The one error type.

use std::fmt::Display;
use std::io;

use crate::message::{Message, Setting};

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
    /// The caller asked for the work to end.
    Stopped,
}

/// A failure. Its [`Message`] has the file, the place, the cause and the options that help.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    /// What the system said, if it was the system that failed.
    io_kind: Option<io::ErrorKind>,
    /// Boxed, so that a `Result` stays small where records are parsed.
    message: Box<Message>,
}

impl Error {
    /// What went wrong, in broad terms.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What it says, part by part.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// What the operating system said, if it was that which failed: `NotFound` for a missing file, and so on.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io_kind
    }

    #[cold]
    fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, io_kind: None, message: Box::new(Message::new(cause)) }
    }

    pub(crate) fn usage(cause: impl Display) -> Self {
        Self::new(ErrorKind::Usage, cause)
    }

    pub(crate) fn data(cause: impl Display) -> Self {
        Self::new(ErrorKind::Data, cause)
    }

    pub(crate) fn stopped() -> Self {
        Self::new(ErrorKind::Stopped, "the work was stopped")
    }

    /// The same message, as another kind of error.
    pub(crate) fn into_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// See [`Message::advise`].
    pub(crate) fn advise(self, advice: &'static str, settings: &[Setting]) -> Self {
        self.change(|message| message.advise(advice, settings))
    }

    /// See [`Message::at`].
    pub(crate) fn at(self, place: impl Display) -> Self {
        self.change(|message| message.at(place))
    }

    /// See [`Message::in_file`].
    pub(crate) fn in_file(self, file: impl Display) -> Self {
        self.change(|message| message.in_file(file))
    }

    fn change(self, change: impl FnOnce(Message) -> Message) -> Self {
        Self { message: Box::new(change(*self.message)), ..self }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        let kind = if closed { ErrorKind::ClosedPipe } else { ErrorKind::Io };
        Self { io_kind: Some(error.kind()), ..Self::new(kind, error) }
    }
}

/// Says where a failure happened.
pub trait Context<T> {
    /// At this record, line or field.
    fn at(self, place: impl Display) -> Result<T>;

    fn in_file(self, file: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|error| error.into().at(place))
    }

    fn in_file(self, file: impl Display) -> Result<T> {
        self.map_err(|error| error.into().in_file(file))
    }
}

/// Returns an error about the data.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::error::Error::data(format_args!($($message)*)))
    };
}
pub(crate) use bail;
