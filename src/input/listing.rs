//! The files that a folder, a glob or a prefix on S3 stands for.

use std::fs;
use std::path::{Path, PathBuf};

use glob::Pattern;

use super::Input;
use crate::error::{Context, Error, Result};
use crate::storage::remote::{Address, Entry, Remote};

/// One file of many.
#[derive(Clone, Debug)]
pub struct Listed {
    pub input: Input,
    /// Its path below the folder, or from the first wildcard on, with `/` between the names.
    pub below: String,
    /// On S3, text that changes when the object does.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub etag: Option<String>,
}

/// Says whether a file of this name is wanted.
pub type Wanted<'a> = &'a dyn Fn(&Path) -> bool;

pub fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// What must match the names below a folder, one after another.
struct Glob(Vec<Step>);

enum Step {
    Name(Pattern),
    /// `**`: any number of names.
    AnyDepth,
}

impl Glob {
    fn everything() -> Self {
        Self(vec![Step::AnyDepth])
    }

    fn new<'a>(names: impl Iterator<Item = &'a str>) -> Result<Self> {
        let step = |name: &str| {
            if name == "**" {
                return Ok(Step::AnyDepth);
            }
            // Within a name, as in a shell, a run of stars is one.
            let mut letters: Vec<char> = name.chars().collect();
            letters.dedup_by(|a, b| *a == '*' && *b == '*');
            let pattern = Pattern::new(&String::from_iter(letters).replace("[^", "[!"));
            pattern.map(Step::Name).map_err(|_| Error::data("there is no such file, and a `[` in it has no `]`"))
        };
        names.filter(|name| !name.is_empty()).map(step).collect::<Result<_>>().map(Self)
    }

    /// Where a match can stand before any name. A place is the number of steps taken.
    fn start(&self) -> Vec<usize> {
        self.closure(vec![0])
    }

    /// Where it can stand after one more name.
    fn after(&self, places: &[usize], name: &str) -> Vec<usize> {
        if name.starts_with(['.', '_']) {
            return Vec::new();
        }
        let advance = |&place: &usize| match self.0.get(place)? {
            Step::Name(pattern) => pattern.matches(name).then_some(place + 1),
            Step::AnyDepth => Some(place),
        };
        self.closure(places.iter().filter_map(advance).collect())
    }

    /// Adds the places that are reached by taking `**` for no name at all.
    fn closure(&self, mut places: Vec<usize>) -> Vec<usize> {
        for (place, step) in self.0.iter().enumerate() {
            if matches!(step, Step::AnyDepth) && places.contains(&place) {
                places.push(place + 1);
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }

    fn is_matched(&self, places: &[usize]) -> bool {
        places.contains(&self.0.len())
    }
}

/// The files in a folder or of a glob, in the byte order of their paths. `None` for any other path.
pub fn list_local(path: &Path, is_wanted: Wanted) -> Result<Option<Vec<Listed>>> {
    // A folder whose own name has a wildcard's letter is no pattern, if it exists.
    let is_fixed = |folder: &&Path| !has_wildcard(&folder.to_string_lossy()) || folder.exists();
    let root = path.ancestors().find(is_fixed).unwrap_or(Path::new(""));
    let glob = match path.strip_prefix(root).ok().filter(|_| root != path) {
        Some(pattern) => Glob::new(pattern.iter().map(|name| name.to_str().unwrap_or("?")))?,
        None if path.is_dir() => Glob::everything(),
        None => return Ok(None),
    };
    let mut walk = Walk { glob: &glob, is_wanted, ancestors: Vec::new(), found: Vec::new() };
    walk.enter(root, "", &glob.start())?;
    walk.found.sort_by(|a, b| a.below.cmp(&b.below));
    Ok(Some(walk.found))
}

struct Walk<'a> {
    glob: &'a Glob,
    is_wanted: Wanted<'a>,
    /// The real paths of the folders being walked, so that a link back to one is not followed.
    ancestors: Vec<PathBuf>,
    found: Vec<Listed>,
}

impl Walk<'_> {
    fn enter(&mut self, folder: &Path, below: &str, places: &[usize]) -> Result<()> {
        let opened = if folder == "" { Path::new(".") } else { folder };
        let real = fs::canonicalize(opened).in_file(opened.display())?;
        if self.ancestors.contains(&real) {
            return Ok(());
        }
        self.ancestors.push(real);
        let names = fs::read_dir(opened).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let names: Vec<_> = names.in_file(opened.display())?;
        for name in names {
            let places = self.glob.after(places, &name.to_string_lossy());
            if places.is_empty() {
                continue;
            }
            let path = folder.join(&name);
            let below = format!("{below}{}", name.display());
            if path.is_dir() {
                self.enter(&path, &format!("{below}/"), &places)?;
            } else if self.glob.is_matched(&places) && (self.is_wanted)(&path) {
                self.found.push(Listed { input: Input::File(path), below, etag: None });
            }
        }
        self.ancestors.pop();
        Ok(())
    }
}

/// The objects under a prefix or of a glob on S3, in the byte order of their keys.
pub fn list_s3(address: &Address, is_wanted: Wanted) -> Result<Vec<Listed>> {
    let (_, key) = address.on_s3().unwrap_or_default();
    let (root, prefix, glob) = match key.find(['*', '?', '[']) {
        Some(wildcard) => {
            let (root, pattern) = key.split_at(key[..wildcard].rfind('/').map_or(0, |slash| slash + 1));
            (root.to_owned(), key[..wildcard].to_owned(), Glob::new(pattern.split('/'))?)
        }
        None if key.is_empty() || key.ends_with('/') => (key.to_owned(), key.to_owned(), Glob::everything()),
        None => (format!("{key}/"), format!("{key}/"), Glob::everything()),
    };
    let mut entries = address.with_key(&prefix).list()?;
    entries.sort_by(|a, b| a.key.cmp(&b.key));
    let listed = |Entry { key, etag }: &Entry| {
        // A key that ends in a slash only marks a folder.
        let below = key.strip_prefix(&root).filter(|_| !key.ends_with('/') && is_wanted(Path::new(key)))?;
        let places = below.split('/').fold(glob.start(), |places, name| glob.after(&places, name));
        let input = Input::Url(Remote::new(address.with_key(key)));
        glob.is_matched(&places).then(|| Listed { input, below: below.to_owned(), etag: etag.clone() })
    };
    Ok(entries.iter().filter_map(listed).collect())
}
