//! What an error or a note says, as data: the file, the place in it, the cause, and what helps.

mod setting;

use std::borrow::Cow;
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
pub use setting::Setting;

use crate::url::without_secrets;

/// The parts of an error or a note. It prints as `file: place: cause; advice`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Message {
    file: Option<String>,
    /// From the widest to the narrowest, as in `field name`, `row 3`.
    places: Vec<String>,
    cause: String,
    /// A sentence with a gap for each of `settings`.
    advice: Cow<'static, str>,
    settings: Vec<Setting>,
}

impl Message {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { file: None, places: Vec::new(), cause: cause.to_string(), advice: "".into(), settings: Vec::new() }
    }

    /// Says what helps. Each `{}` in `advice` stands for the next of `settings`, and `{=x}` for that
    /// setting with the value x. The advice is fixed text, so nothing from a user's file can pass for a gap.
    pub(crate) fn advise(mut self, advice: &'static str, settings: &[Setting]) -> Self {
        debug_assert_eq!(advice.matches('{').count(), settings.len(), "{advice}");
        self.advice = advice.into();
        self.settings = settings.to_vec();
        self
    }

    /// Adds a record, line or field, which is wider than any place named so far.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.places.insert(0, place.to_string());
        self
    }

    /// Names the file. Another that was named before, such as a member of this archive, becomes a place.
    pub(crate) fn in_file(mut self, file: impl Display) -> Self {
        let file = without_secrets(&file.to_string());
        if let Some(inner) = self.file.take().filter(|inner| *inner != file) {
            self.places.insert(0, inner);
        }
        self.file = Some(file);
        self
    }

    /// The file or other input that this is about.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// Where in the file, as in `line 12: column lat`.
    pub fn place(&self) -> Option<String> {
        Some(self.places.join(": ")).filter(|place| !place.is_empty())
    }

    /// What is the matter.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// The options that help.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The whole message. `spell` is given each option, with the value that is advised if there is one.
    pub fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        let mut text = String::new();
        for place in self.file.iter().chain(&self.places) {
            text.extend([place, ": "]);
        }
        text.push_str(&self.cause);
        if !self.advice.is_empty() {
            text.push_str("; ");
        }
        let mut rest = &*self.advice;
        for &setting in &self.settings {
            let Some((words, after)) = rest.split_once('{') else { break };
            let Some((gap, after)) = after.split_once('}') else { break };
            text.extend([words, &spell(setting, gap.strip_prefix('='))]);
            rest = after;
        }
        text + rest
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|setting, value| match value {
            Some(value) => format!("the option `{}` set to {value}", setting.name()),
            None => format!("the option `{}`", setting.name()),
        }))
    }
}

impl From<&str> for Message {
    fn from(cause: &str) -> Self {
        Self::new(cause)
    }
}

impl From<String> for Message {
    fn from(cause: String) -> Self {
        Self::new(cause)
    }
}

impl From<fmt::Arguments<'_>> for Message {
    fn from(cause: fmt::Arguments<'_>) -> Self {
        Self::new(cause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_stay_apart_and_a_front_end_spells_the_options() {
        let message = Message::new("{} is no CRS")
            .advise("give {} or {=planar}", &[Setting::LeftCrs, Setting::Metric])
            .at("column a")
            .at("line 2")
            .in_file("b.csv")
            .in_file("a.zip")
            .in_file("a.zip");
        assert_eq!(message.file(), Some("a.zip"));
        assert_eq!(message.place().as_deref(), Some("b.csv: line 2: column a"));
        assert_eq!(message.settings(), [Setting::LeftCrs, Setting::Metric]);
        let spelled = message.spelled(|setting, value| format!("<{} {value:?}>", setting.name()));
        let advice = r#"give <left_crs None> or <metric Some("planar")>"#;
        assert_eq!(spelled, format!("a.zip: b.csv: line 2: column a: {{}} is no CRS; {advice}"));
    }
}
