//! SQL's patterns, in which `%` is any run of characters and `_` is any one.

/// How a pattern is read.
#[derive(Clone, Copy)]
pub struct Like {
    pub ignores_case: bool,
    /// The character after this one stands for itself.
    pub escape: Option<char>,
}

impl Like {
    /// Only the latest `%` is ever widened, so the work is at most the product of the two lengths.
    pub fn matches(self, text: &str, pattern: &str) -> bool {
        let mut text = text.chars();
        let mut pattern = pattern.chars();
        // The text and the pattern that follow the latest `%`.
        let mut after_wildcard = None;
        loop {
            let is_step_matched = match pattern.next() {
                Some(escape) if Some(escape) == self.escape => {
                    self.is_same(text.next(), pattern.next().unwrap_or(escape))
                }
                Some('%') if pattern.as_str().is_empty() => return true,
                Some('%') => {
                    after_wildcard = Some((text.clone(), pattern.clone()));
                    true
                }
                Some('_') => text.next().is_some(),
                Some(wanted) => self.is_same(text.next(), wanted),
                None if text.as_str().is_empty() => return true,
                None => false,
            };
            if !is_step_matched {
                let Some((later_text, later_pattern)) = &mut after_wildcard else { return false };
                if later_text.next().is_none() {
                    return false;
                }
                text = later_text.clone();
                pattern = later_pattern.clone();
            }
        }
    }

    fn is_same(self, found: Option<char>, wanted: char) -> bool {
        let Some(found) = found else { return false };
        if found == wanted || !self.ignores_case {
            return found == wanted;
        }
        if found.is_ascii() && wanted.is_ascii() {
            return found.eq_ignore_ascii_case(&wanted);
        }
        // Some letters, such as sigma, have two small forms and one capital.
        found.to_lowercase().eq(wanted.to_lowercase()) || found.to_uppercase().eq(wanted.to_uppercase())
    }
}
