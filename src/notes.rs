//! Notes and warnings: things a user should know that do not stop the work.

use std::collections::HashSet;
use std::fmt::{self, Display};
use std::sync::{Arc, Mutex};

use crate::message::{Message, Setting};
use crate::parallel::lock;

/// Something that a user should know, which did not stop the work.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    is_warning: bool,
    message: Message,
}

impl Note {
    /// Whether the result may not be what the user expects.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// What it says, part by part.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The line to show, which starts with `note:` or `warning:`. `spell` is as for [`Message::spelled`].
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        format!("{}: {}", self.label(), self.message.spelled(spell))
    }

    fn label(&self) -> &'static str {
        if self.is_warning { "warning" } else { "note" }
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.label(), self.message)
    }
}

type Listener = dyn Fn(&Note) + Send + Sync;

/// Every distinct note, in the order in which they were first made.
#[derive(Default)]
struct Log {
    in_order: Vec<Note>,
    seen: HashSet<Note>,
}

/// Where notes go. The default only keeps them. A note is passed on once, however often it is made.
#[derive(Clone, Default)]
pub struct Notes {
    listener: Option<Arc<Listener>>,
    log: Arc<Mutex<Log>>,
    /// The file that each message is about.
    file: Option<String>,
    /// The warnings about that file, without its name.
    warnings: Arc<Mutex<Vec<Message>>>,
}

impl Notes {
    pub fn to(listener: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// The same destination, with each message naming `file`.
    pub fn about(&self, file: impl Display) -> Self {
        Self { file: Some(file.to_string()), warnings: Arc::default(), ..self.clone() }
    }

    pub fn subject(&self) -> &str {
        self.file.as_deref().unwrap_or_default()
    }

    pub fn note(&self, message: impl Into<Message>) {
        self.send(false, message.into());
    }

    pub fn warn(&self, message: impl Into<Message>) {
        let message = message.into();
        let mut warnings = lock(&self.warnings);
        if !warnings.contains(&message) {
            warnings.push(message.clone());
        }
        drop(warnings);
        self.send(true, message);
    }

    /// Every note made so far, about any file.
    pub fn made(&self) -> Vec<Note> {
        lock(&self.log).in_order.clone()
    }

    /// The warnings given about this file.
    pub fn warnings(&self) -> Vec<Message> {
        lock(&self.warnings).clone()
    }

    fn send(&self, is_warning: bool, message: Message) {
        let message = match &self.file {
            Some(file) => message.in_file(file),
            None => message,
        };
        let note = Note { is_warning, message };
        let mut log = lock(&self.log);
        if !log.seen.insert(note.clone()) {
            return;
        }
        log.in_order.push(note.clone());
        drop(log);
        if let Some(listener) = &self.listener {
            listener(&note);
        }
    }

    /// Notes, and a function that gives every line passed on so far.
    #[cfg(test)]
    pub fn recording() -> (Self, impl Fn() -> String) {
        let notes = Self::default();
        (notes.clone(), move || notes.made().iter().map(|note| format!("{note}\n")).collect())
    }
}

impl fmt::Debug for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Notes")
    }
}
