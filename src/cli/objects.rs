//! `lssgis objects`, which is hidden. It lends the Spark driver this program's view of folders and of S3, so that
//! both follow the same rules and the driver needs no client of its own.

use std::io::stdin;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::error::{Context, Error, Result};
use crate::format::{files_of, input_named, members_of};
use crate::input::Input;
use crate::storage::remote::{Address, read_whole};
use crate::storage::{Bytes, Destination};

#[derive(clap::Parser)]
pub struct Args {
    action: Action,
    path: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Print a JSON object of a layer's files, with the version of each remote one
    Files,
    /// Print a JSON array of the keys on S3 that start with this one
    List,
    /// Print an object
    Get,
    /// Make stdin an object
    Put,
    /// Remove an object
    Delete,
}

impl Args {
    pub fn run(self) -> Result<()> {
        self.act().in_file(self.path.display())
    }

    fn act(&self) -> Result<()> {
        let print = |bytes: &[u8]| Destination::open(None, &[])?.put_all(bytes);
        let address = || Address::of(&self.path).ok_or_else(|| Error::usage("it is not a URL"));
        match self.action {
            Action::Files => print(files(&self.path)?.to_string().as_bytes()),
            Action::List => {
                let keys: Value = address()?.list()?.into_iter().map(|entry| entry.key).collect();
                print(keys.to_string().as_bytes())
            }
            Action::Get => print(&read_whole(&self.path)?),
            Action::Put => Destination::open(Some(&self.path), &[])?.put_all(&Bytes::read(stdin().lock())?),
            Action::Delete => address()?.delete(),
        }
    }
}

fn files(layer: &Path) -> Result<Value> {
    let input = input_named(layer);
    let members = match members_of(&input)? {
        Some(members) => members.into_iter().map(|member| (member.input, member.etag)).collect(),
        None => vec![(input, None)],
    };
    let mut files = Map::new();
    for (input, etag) in members {
        let version = match (&input, etag) {
            (Input::Url(remote), None) => Some(remote.version()?),
            (_, etag) => etag,
        };
        files.extend(files_of(&input).iter().map(|file| (file.display().to_string(), version.clone().into())));
    }
    Ok(files.into())
}
