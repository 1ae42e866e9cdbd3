//! A Shapefile inside a zip.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::files::COMPANIONS;
use super::{Files, open};
use crate::error::{Context, Error, Result, bail};
use crate::format::{ReadOptions, Reader};
use crate::notes::Notes;
use crate::storage::{Bytes, Spool};

/// A layer may expand to this much, plus [`MAX_RATIO`] times the zip's size. A blank .dbf alone
/// shrinks 1000 to 1, but the shapes that go with its rows hardly shrink at all.
const FREE_MIB: u64 = 512;
const MAX_RATIO: u64 = 250;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

struct Entry {
    index: usize,
    /// With its folders.
    stem: String,
    extension: String,
}

impl Entry {
    /// `None` for what macOS adds, and for a name with no extension.
    fn new(index: usize, name: &str) -> Option<Self> {
        let name = name.replace('\\', "/");
        if name.split('/').any(|step| step.eq_ignore_ascii_case("__MACOSX") || step.starts_with("._")) {
            return None;
        }
        let (stem, extension) = name.rsplit_once('.')?;
        Some(Self { index, stem: stem.to_owned(), extension: extension.to_ascii_lowercase() })
    }

    /// What `--layer` may call it, the most exact first.
    fn names(&self) -> [String; 4] {
        let (path, name) = (&self.stem, self.stem.rsplit('/').next().unwrap_or_default());
        [path.to_owned(), name.to_owned(), format!("{path}.shp"), format!("{name}.shp")]
    }

    fn file_name(&self) -> String {
        format!("{}.{}", self.stem.escape_debug(), self.extension)
    }
}

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::data(format_args!("cannot unzip ({error}); the zip is corrupt, cut short, or packed in an unusual way"))
}

pub fn open_zip(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let mut archive = ZipArchive::new(Cursor::new(&bytes[..])).map_err(unreadable)?;
    let entry = |index| Entry::new(index, &archive.name_for_index(index)?.ok()?);
    let entries: Vec<Entry> = (0..archive.len()).filter_map(entry).collect();
    let shp = choose(&entries, options.layer.as_deref())?;
    let companions = COMPANIONS.map(|extension| {
        let mut candidates = entries.iter().filter(|entry| entry.extension == extension);
        // One that differs in letter case may be another layer's.
        let is_free = |entry: &Entry| !entries.iter().any(|other| other.extension == "shp" && other.stem == entry.stem);
        let exact = candidates.clone().find(|entry| entry.stem == shp.stem);
        exact
            .or_else(|| candidates.find(|entry| entry.stem.to_lowercase() == shp.stem.to_lowercase() && is_free(entry)))
    });

    let mut total = 0u64;
    for entry in companions.iter().flatten().chain([&shp]) {
        total = total.saturating_add(archive.by_index_raw(entry.index).map_err(unreadable)?.size());
    }
    if total > (FREE_MIB << 20) + MAX_RATIO * bytes.len() as u64 {
        bail!(
            "the layer would expand to {} MiB, past the limit of {FREE_MIB} MiB plus {MAX_RATIO} times the zip's size; \
             if you trust it, unzip it first",
            total >> 20
        );
    }
    let mut unpack = |entry: &Entry| expand(&mut archive, entry.index).in_file(entry.file_name());
    let shp = unpack(shp)?;
    let [shx, dbf, prj, cpg] = companions.map(|entry| entry.map(&mut unpack).transpose());
    open(Files { shp, shx: shx?, dbf: dbf?, prj: prj?, cpg: cpg? }, options, notes)
}

fn choose<'a>(entries: &'a [Entry], wanted: Option<&str>) -> Result<&'a Entry> {
    let layers: Vec<&Entry> = entries.iter().filter(|entry| entry.extension == "shp").collect();
    let list =
        |layers: &[&Entry]| layers.iter().map(|layer| format!("{:?}", layer.stem)).collect::<Vec<_>>().join(", ");
    let wanted = match (&layers[..], wanted) {
        ([], _) => bail!("the zip has no Shapefile (.shp) in it; unzip any other format first"),
        ([only], None) => return Ok(only),
        (_, None) => bail!("the zip has {} layers; choose one with --layer: {}", layers.len(), list(&layers)),
        (_, Some(wanted)) => wanted,
    };
    for fold in [str::to_owned, str::to_lowercase] {
        for form in 0..4 {
            let found: Vec<&Entry> =
                layers.iter().copied().filter(|layer| fold(&layer.names()[form]) == fold(wanted)).collect();
            match found[..] {
                [] => {}
                [only] => return Ok(only),
                _ => bail!("--layer {wanted:?} could be any of {}", list(&found)),
            }
        }
    }
    bail!("the zip has no layer {wanted:?}; --layer may be {}", list(&layers))
}

/// Stops at the size that the zip states, which is what the limit was checked against.
fn expand(archive: &mut Archive, index: usize) -> Result<Bytes> {
    if archive.by_index_raw(index).map_err(unreadable)?.encrypted() {
        bail!("it needs a password; unzip it first");
    }
    let file = archive.by_index(index).map_err(unreadable)?;
    let stated = file.size();
    // Asking for a byte more reaches the end, where the checksum is compared.
    let (mut file, mut spool, mut buffer) = (file.take(stated + 1), Spool::default(), vec![0; 256 << 10]);
    while let count @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
        io::Write::write_all(&mut spool, &buffer[..count])?;
    }
    if file.limit() != 1 {
        bail!("the zip is corrupt: this does not expand to the {stated} bytes that it states");
    }
    Ok(spool.finish()?)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::format::DeclaredCrs;
    use crate::format::shapefile::tests::points;
    use crate::format::testing::features;

    fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in entries {
            zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(content).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    fn opened(zip: &[u8], layer: Option<&str>) -> Result<Box<dyn Reader>> {
        open_zip(
            zip.to_vec().into(),
            &ReadOptions { layer: layer.map(Into::into), ..Default::default() },
            &Notes::default(),
        )
    }

    fn outcome(zip: &[u8], layer: Option<&str>) -> String {
        opened(zip, layer)
            .map_or_else(|error| error.to_string(), |reader| features(&*reader).unwrap().len().to_string())
    }

    #[test]
    fn folders_letter_case_and_resource_forks_make_no_difference() {
        let zip =
            zipped(&[("__MACOSX/d/A.SHP", b"x"), ("d/._A.SHP", b"x"), ("d/A.SHP", &points(3).0), ("d\\a.Prj", b"P")]);
        assert_eq!(outcome(&zip, None), "3");
        assert_eq!(opened(&zip, None).unwrap().crs(), DeclaredCrs::Text("P".into()));
    }

    #[test]
    fn one_of_several_layers_is_chosen_by_name() {
        let zip = zipped(&[("a/roads.shp", &points(1).0), ("b/roads.shp", &points(2).0), ("b/Rail.shp", &points(3).0)]);
        assert!(outcome(&zip, None).ends_with(r#"--layer: "a/roads", "b/roads", "b/Rail""#));
        assert_eq!(["a/roads", "B/ROADS.SHP", "rail"].map(|layer| outcome(&zip, Some(layer))), ["1", "2", "3"]);
        assert!(outcome(&zip, Some("roads")).contains("could be any of"));
        assert!(outcome(&zip, Some("paths")).contains("no layer"));
        assert!(outcome(&zipped(&[("a.txt", b"")]), None).contains("no Shapefile"));
    }

    #[test]
    fn checksums_and_sizes_are_held_to() {
        let zip = zipped(&[("a.shp", &points(50).0)]);
        let listing = memchr::memmem::rfind(&zip, b"PK\x01\x02").unwrap();
        let with = |in_header: usize, value: u32| {
            let mut zip = zip.clone();
            for at in [in_header, listing + in_header + 2] {
                zip[at..at + 4].copy_from_slice(&value.to_le_bytes());
            }
            outcome(&zip, None)
        };
        assert!(with(14, 7).contains("corrupt"));
        assert!(with(22, 128).contains("corrupt") && with(22, 9999).contains("corrupt"));
        assert!(with(22, 1 << 30).contains("past the limit"));
        assert!((0..zip.len()).all(|len| opened(&zip[..len], None).is_err()));
    }
}
