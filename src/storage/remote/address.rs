//! Where a remote file is.

use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::Entry;
use super::client::Client;
use crate::error::Result;
use crate::url::{S3, scheme_of, split_query, without_secrets};

/// A URL. It prints without its user name, password and query.
#[derive(Clone)]
pub struct Address {
    text: String,
    /// Addresses that come from one another share their connections and credentials.
    pub(super) client: Arc<Client>,
}

impl Address {
    /// `None` for a path that is no URL.
    pub fn of(path: &Path) -> Option<Self> {
        let text = path.to_str()?;
        let scheme = scheme_of(text)?;
        Some(Self { text: format!("{scheme}{}", &text[scheme.len()..]), client: Arc::default() })
    }

    /// With its secrets, for a request.
    #[cfg(feature = "remote")]
    pub(super) fn in_full(&self) -> &str {
        &self.text
    }

    /// The bucket and the key, if it is on S3.
    pub fn on_s3(&self) -> Option<(&str, &str)> {
        let rest = self.text.strip_prefix(S3)?;
        Some(rest.split_once('/').unwrap_or((rest, "")))
    }

    /// Another key in the same bucket.
    pub fn with_key(&self, key: &str) -> Self {
        let (bucket, _) = self.on_s3().unwrap_or_default();
        Self { text: format!("{S3}{bucket}/{key}"), client: self.client.clone() }
    }

    /// All up to the end of its path, and its query.
    fn halves(&self) -> (&str, &str) {
        if self.on_s3().is_some() { (&self.text, "") } else { split_query(&self.text) }
    }

    /// The last name in its path, whose extension tells the format.
    pub fn file_name(&self) -> PathBuf {
        let name = self.halves().0.splitn(4, '/').nth(3).unwrap_or_default().rsplit('/').next().unwrap_or_default();
        if self.on_s3().is_some() { name.into() } else { percent_decode_str(name).decode_utf8_lossy().as_ref().into() }
    }

    /// Its file name must have an extension. The query stays.
    pub fn with_extension(&self, extension: &str) -> Self {
        let (path, query) = self.halves();
        let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
        Self { text: format!("{stem}.{extension}{query}"), client: self.client.clone() }
    }

    /// The objects on S3 whose keys start with this one.
    pub fn list(&self) -> Result<Vec<Entry>> {
        self.client.list(self)
    }

    /// Makes a file's content the object on S3, whole or not at all.
    pub fn put(&self, file: &File) -> Result<()> {
        self.client.put(self, file)
    }

    /// Removes the object from S3, if it is there.
    pub fn delete(&self) -> Result<()> {
        self.client.delete(self)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&without_secrets(&self.text))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_from_the_path_alone() {
        let address = |text: &str| Address::of(Path::new(text)).unwrap();
        let shp = address("http://host/my%20data.shp?as=b.json");
        assert_eq!(shp.file_name(), Path::new("my data.shp"));
        assert_eq!(shp.with_extension("dbf"), address("http://host/my%20data.dbf?as=b.json"));
        assert_eq!(address("http://host.zip").file_name(), Path::new(""));
        assert_eq!(address("s3://bucket/a/50%25.csv").file_name(), Path::new("50%25.csv"));
    }
}
