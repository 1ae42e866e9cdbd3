//! Notes and warnings: things a user should know that do not stop the work.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::sync::{Arc, Mutex};

use crate::ordered::lock;

type Listener = dyn Fn(&str) + Send + Sync;

/// Where notes go. The default only keeps them. A note is passed on once, however often it is made.
#[derive(Clone, Default)]
pub struct Notes {
    listener: Option<Arc<Listener>>,
    made: Arc<Mutex<BTreeSet<String>>>,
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

    pub fn subject(&self) -> &str {
        self.subject.strip_suffix(": ").unwrap_or_default()
    }

    pub fn note(&self, message: impl Display) {
        self.send(format!("note: {}{message}", self.subject));
    }

    /// Every line made so far, about any subject.
    pub fn made(&self) -> Vec<String> {
        lock(&self.made).iter().cloned().collect()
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
        if lock(&self.made).insert(line.clone())
            && let Some(listener) = &self.listener
        {
            listener(&line);
        }
    }

    /// Every line passed on so far, for tests.
    #[cfg(test)]
    pub fn recording() -> (Self, impl Fn() -> String) {
        let notes = Self::default();
        (notes.clone(), move || notes.made().iter().map(|line| format!("{line}\n")).collect())
    }
}

impl fmt::Debug for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Notes")
    }
}
