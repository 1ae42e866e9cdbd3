//! Telling a URL from a path, and showing one safely.

use std::path::Path;

pub const S3: &str = "s3://";
const SCHEMES: [&str; 3] = ["http://", "https://", S3];

pub fn scheme_of(text: &str) -> Option<&'static str> {
    SCHEMES.into_iter().find(|scheme| text.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme)))
}

pub fn is_url(path: &Path) -> bool {
    path.to_str().and_then(scheme_of).is_some()
}

/// A URL without its user name, password and query. Any other text stays as it is.
pub fn without_secrets(text: &str) -> String {
    let Some(scheme) = scheme_of(text) else { return text.to_owned() };
    // On S3, a `?` is a wildcard or part of a key.
    let rest = if scheme == S3 { &text[scheme.len()..] } else { split_query(&text[scheme.len()..]).0 };
    // A password may hold a slash that nobody escaped. What comes before it then has a colon, and no port.
    let authority = rest.split('/').next().unwrap_or_default();
    let is_host = authority.rsplit_once(':').is_none_or(|(_, port)| port.parse::<u16>().is_ok() || port.ends_with(']'));
    let searched = if is_host || authority.contains('@') { authority } else { rest };
    format!("{scheme}{}", &rest[searched.rfind('@').map_or(0, |at| at + 1)..])
}

/// What comes before the query or fragment, and the rest.
pub fn split_query(url: &str) -> (&str, &str) {
    url.split_at(url.find(['?', '#']).unwrap_or(url.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_not_shown() {
        for (typed, shown) in [
            ("https://me:pw@host:81/a@b.csv?sig=1#top", "https://host:81/a@b.csv"),
            ("HTTP://me:p/w@host/a.csv", "http://host/a.csv"),
            ("http://[::1]/a@b.csv", "http://[::1]/a@b.csv"),
            ("s3://key:secret@bucket/part-?.csv", "s3://bucket/part-?.csv"),
            ("what?.csv", "what?.csv"),
        ] {
            assert_eq!(without_secrets(typed), shown);
        }
    }
}
