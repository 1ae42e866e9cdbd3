//! The members of a zip, and their content. What an archive may expand to is limited.

use std::fmt::Display;
use std::io::{Cursor, Read, Write, sink};

use ::zip::ZipArchive;

use super::unpack::{Allowance, copy_within};
use crate::error::{Context, Error, Result, bail};
use crate::storage::{Bytes, Spool};

/// A zip whose directory has been read.
pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    allowance: Allowance,
}

/// A file in a zip.
pub struct Member {
    /// Its place in the zip's directory.
    index: usize,
    /// With `/` between its folders.
    pub path: String,
}

impl Member {
    /// Its path, without the extension.
    pub fn stem(&self) -> &str {
        self.path.rsplit_once('.').map_or(&self.path, |(stem, _)| stem)
    }

    /// In any letter case.
    pub fn has_extension(&self, wanted: &str) -> bool {
        self.path.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case(wanted))
    }

    fn is_macos_metadata(&self) -> bool {
        self.path.split('/').any(|step| step.eq_ignore_ascii_case("__MACOSX") || step.starts_with("._"))
    }
}

impl<'a> Archive<'a> {
    pub fn new(bytes: &'a [u8], allowance: Allowance) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        Ok(Self { zip, allowance })
    }

    /// All but those that macOS adds, which have the same extensions as the files that they describe.
    pub fn members(&self) -> Vec<Member> {
        let member = |index| {
            let name = self.zip.name_for_index(index)?.ok()?;
            Some(Member { index, path: name.replace('\\', "/") })
        };
        (0..self.zip.len()).filter_map(member).filter(|member| !member.is_macos_metadata()).collect()
    }

    /// The content of each of one layer's members. If together they are past the limit, none is expanded.
    pub fn expand<'m>(&mut self, members: impl Iterator<Item = &'m Member> + Clone) -> Result<Vec<Bytes>> {
        self.check_limit(members.clone())?;
        let expand = |member: &Member| {
            let mut spool = Spool::default();
            self.expand_one(member, &mut spool).in_file(member.path.escape_debug())?;
            Ok(spool.finish()?)
        };
        members.map(expand).collect()
    }

    /// Checks that every member is sound and that together they keep to the limit, for a reader that does not.
    pub fn verify(&mut self) -> Result<()> {
        let members = self.members();
        self.check_limit(members.iter())?;
        members.iter().try_for_each(|member| self.expand_one(member, &mut sink()).in_file(member.path.escape_debug()))
    }

    fn check_limit<'m>(&mut self, members: impl Iterator<Item = &'m Member>) -> Result<()> {
        let mut total = 0u64;
        for member in members {
            let stated_size = self.zip.by_index_raw(member.index).map_err(unreadable)?.size();
            total = total.saturating_add(stated_size);
        }
        self.allowance.check(total)
    }

    /// Stops at the size that the zip states, which is what the limit was checked against.
    fn expand_one(&mut self, member: &Member, out: &mut dyn Write) -> Result<()> {
        if self.zip.by_index_raw(member.index).map_err(unreadable)?.encrypted() {
            bail!("it needs a password; unzip it first");
        }
        let file = self.zip.by_index(member.index).map_err(unreadable)?;
        let stated_size = file.size();
        // Asking for a byte more reaches the end, where the checksum is compared.
        if copy_within(self.allowance, file.take(stated_size + 1), out, |error, _| unreadable(error))? != stated_size {
            bail!("the zip is corrupt: this does not expand to the {stated_size} bytes that it states");
        }
        Ok(())
    }
}

fn unreadable(error: impl Display) -> Error {
    Error::data(format_args!("cannot unzip ({error}); the zip is corrupt, cut short, or packed in an unusual way"))
}

#[cfg(test)]
pub mod tests {
    use ::zip::ZipWriter;
    use ::zip::write::SimpleFileOptions;

    use super::*;

    /// A zip of these paths and contents.
    pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (path, content) in members {
            zip.start_file(*path, SimpleFileOptions::default()).unwrap();
            zip.write_all(content).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    fn expand_all(zip: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut archive = Archive::new(zip, Allowance::of(zip))?;
        let members = archive.members();
        Ok(archive.expand(members.iter())?.iter().map(|content| content.to_vec()).collect())
    }

    #[test]
    fn members_are_listed_and_expanded_without_what_macos_adds() {
        let zip = zipped(&[("__MACOSX/a.txt", b"x"), ("d/._a.txt", b"x"), ("d\\a.b.TXT", b"one"), ("bare", b"")]);
        let members = Archive::new(&zip, Allowance::of(&zip)).unwrap().members();
        let listed: Vec<_> = members.iter().map(|member| (member.stem(), member.has_extension("txt"))).collect();
        assert_eq!(listed, [("d/a.b", true), ("bare", false)]);
        assert_eq!(expand_all(&zip).unwrap(), [&b"one"[..], b""]);
    }

    #[test]
    fn checksums_and_sizes_are_held_to() {
        // Places in a member's own header. In the directory, each is two bytes further on.
        const CHECKSUM: usize = 14;
        const SIZE: usize = 22;

        let zip = zipped(&[("a.txt", &[7; 1500])]);
        let directory = memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap();
        for (place, value, cause) in [
            (CHECKSUM, 7u32, "corrupt"),
            (SIZE, 128, "corrupt"),
            (SIZE, 9999, "corrupt"),
            (SIZE, 1 << 30, "past the limit"),
        ] {
            let mut altered = zip.clone();
            for at in [place, directory + place + 2] {
                altered[at..at + 4].copy_from_slice(&value.to_le_bytes());
            }
            let error = expand_all(&altered).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
        for cut in 0..zip.len() {
            assert!(expand_all(&zip[..cut]).is_err(), "{cut}");
        }
    }
}
