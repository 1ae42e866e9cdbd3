//! Notes and warnings: things a user should know that do not stop the work.

use std::collections::HashSet;
use std::fmt::{self, Display};
use std::sync::{Arc, Mutex};

use crate::ordered::lock;

type Listener = dyn Fn(&str) + Send + Sync;

/// Where notes go. The default drops them. A note is passed on once, however often it is made.
#[derive(Clone, Default)]
pub struct Notes {
    listener: Option<Arc<Listener>>,
    made: Arc<Mutex<HashSet<String>>>,
    subject: String,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Notes {
    pub fn to(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// The same destination, with each message naming `subject`.
    pub fn about(&self, subject: impl Display) -> Self {
        Self { subject: format!("{subject}: "), warnings: Arc::default(), ..self.clone() }
    }

    pub fn note(&self, message: impl Display) {
        self.send(format!("note: {}{message}", self.subject));
    }

    /// The warnings given about this subject.
    pub fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    pub fn warn(&self, message: impl Display) {
        lock(&self.warnings).push(message.to_string());
        self.send(format!("warning: {}{message}", self.subject));
    }

    fn send(&self, line: String) {
        if let Some(listener) = &self.listener
            && lock(&self.made).insert(line.clone())
        {
            listener(&line);
        }
    }

    /// Every line passed on so far, for tests.
    #[cfg(test)]
    pub fn recording() -> (Self, impl Fn() -> String) {
        let notes = Self::to(|_| ());
        let made = notes.made.clone();
        (notes, move || made.lock().unwrap().iter().map(|line| format!("{line}\n")).collect())
    }
}

impl fmt::Debug for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Notes")
    }
}
