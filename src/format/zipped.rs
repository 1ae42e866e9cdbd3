//! Choosing the layer to read from a zip.

use std::path::Path;

use super::lacking::Lacking;
use super::open::{Opened, Opener};
use super::shapefile::{self, COMPANIONS, Files};
use super::{Format, ReadOptions};
use crate::error::{Context, Error, Result, bail};
use crate::input::zip::{Archive, Member};
use crate::message::Setting;
use crate::storage::Bytes;

/// A workbook or a KMZ is a zip too, and may come in another.
const MOST_NESTED_ZIPS: usize = 2;

/// `named` is the format that the zip's own extension names, if any.
pub(super) fn open(bytes: Bytes, named: Option<Format>, opener: Opener) -> Result<Opened> {
    if opener.zips == MOST_NESTED_ZIPS {
        bail!("zips are nested more than {MOST_NESTED_ZIPS} deep");
    }
    let mut archive = Archive::new(&bytes, opener.allowance)?;
    let members = archive.members();
    let has = |path: &str| members.iter().any(|member| member.path == path);
    if named == Some(Format::Spreadsheet) || has("xl/workbook.xml") || (has("mimetype") && has("content.xml")) {
        return Ok((Format::Spreadsheet, opener.open_as(bytes.clone(), Format::Spreadsheet)?));
    }
    // A KMZ's document is its first KML file. Any others are what that one links to.
    let document = members.iter().find(|member| named == Some(Format::Kml) && member.has_extension("kml"));
    let layer = document.map_or_else(|| choose_layer(&members, opener), Ok)?;
    if layer.has_extension("shp") {
        let files = shapefile_at(layer, &members, &mut archive)?;
        return Ok((Format::Shapefile, shapefile::open(files, opener.options, opener.notes)?));
    }

    let content = archive.expand([layer].into_iter())?.remove(0);
    let mut options: ReadOptions = opener.options.clone();
    // A name that has chosen the member is used up. Any other is for a layer within it.
    options.layer.take_if(|wanted| document.is_none() && !layers_named(&[layer], wanted).is_empty());
    let inner = Opener { options: &options, zips: opener.zips + 1, ..opener };
    inner.open(content, Some(Path::new(&layer.path))).in_file(layer.path.escape_debug())
}

fn shapefile_at(shp: &Member, members: &[Member], archive: &mut Archive) -> Result<Files> {
    let companions = COMPANIONS.map(|extension| companion(members, shp, extension));
    let contents = archive.expand([shp].into_iter().chain(companions.into_iter().flatten()))?;
    let shp = contents[0].clone();
    // The companions that exist follow the .shp, in their own order.
    let mut rest = contents.into_iter().skip(1);
    let [shx, dbf, prj, cpg] = companions.map(|member| member.and_then(|_| rest.next()));
    Ok(Files { shp, shx, dbf, prj, cpg })
}

/// The member with this extension that goes with a .shp.
fn companion<'a>(members: &'a [Member], shp: &Member, extension: &str) -> Option<&'a Member> {
    let mut candidates = members.iter().filter(|member| member.has_extension(extension));
    if let Some(exact) = candidates.clone().find(|member| member.stem() == shp.stem()) {
        return Some(exact);
    }
    // One that differs in letter case may be another layer's.
    let has_own_shp = |stem: &str| members.iter().any(|other| other.has_extension("shp") && other.stem() == stem);
    let lower_stem = shp.stem().to_lowercase();
    candidates.find(|member| member.stem().to_lowercase() == lower_stem && !has_own_shp(member.stem()))
}

/// How likely a member is to be the layer, the likeliest first. `None` if it cannot be.
fn rank(member: &Member) -> Option<u8> {
    match Format::of_path(Path::new(&member.path)) {
        Some(Format::Shapefile) => Some(0),
        Some(_) => Some(1),
        // A GTFS feed's tables are .txt, but so is many a note.
        None => member.has_extension("txt").then_some(2),
    }
}

/// The member that is wanted by name, or else the only one of the likeliest kind.
fn choose_layer<'a>(members: &'a [Member], opener: Opener) -> Result<&'a Member> {
    let best_rank = members.iter().filter_map(rank).min();
    let wanted = opener.options.layer.as_deref();
    let all: Vec<&Member> = members.iter().filter(|member| rank(member).is_some()).collect();
    let layers: Vec<&Member> = all.iter().copied().filter(|member| rank(member) == best_rank).collect();
    let candidates = match wanted {
        Some(wanted) => Some(layers_named(&layers, wanted))
            .filter(|named| !named.is_empty())
            .unwrap_or_else(|| layers_named(&all, wanted)),
        None => layers.clone(),
    };
    if best_rank.is_none_or(|rank| rank > 1)
        && (wanted.is_none() || candidates.is_empty())
        && let Some(error) = lacking_format(members, opener.notes.subject())
    {
        return Err(error);
    }
    let has_layers = |member: &Member| {
        use Format::*;
        matches!(Format::of_path(Path::new(&member.path)), Some(GeoPackage | Spreadsheet | Kml | Gpx))
    };
    match layers[..] {
        [] => bail!("the zip has no file of a known format in it"),
        [only] if candidates.is_empty() && has_layers(only) => return Ok(only),
        _ => {}
    }
    let cause = match (&candidates[..], wanted) {
        ([only], _) => return Ok(only),
        (_, None) => format!("the zip has {} layers: {}", layers.len(), list(&layers)),
        ([], Some(wanted)) => format!("the zip has no layer {wanted:?}, only {}", list(&layers)),
        (_, Some(wanted)) => format!("the layer {wanted:?} could be any of {}", list(&candidates)),
    };
    Err(Error::data(cause).advise("choose one with {}", &[Setting::Layer]))
}

/// The error for a zip that holds a format which is not read.
fn lacking_format(members: &[Member], zip: &str) -> Option<Error> {
    members.iter().find_map(|member| {
        let path = Path::new(&member.path);
        let lacking = Lacking::of_name(path)?;
        let source = if member.has_extension("gdbtable") { path.parent()? } else { path };
        Some(lacking.error(&format!("/vsizip/{zip}/{}", source.display())))
    })
}

/// Those that match in the most exact way that any does. Letter case is ignored only as a last resort.
fn layers_named<'a>(layers: &[&'a Member], wanted: &str) -> Vec<&'a Member> {
    for fold_case in [str::to_owned, str::to_lowercase] {
        for form in 0..NAME_FORMS {
            let is_wanted = |layer: &&Member| fold_case(&names_of(layer)[form]) == fold_case(wanted);
            let found: Vec<&Member> = layers.iter().copied().filter(is_wanted).collect();
            if !found.is_empty() {
                return found;
            }
        }
    }
    Vec::new()
}

const NAME_FORMS: usize = 4;

/// What a user may call a layer, the most exact first.
fn names_of(member: &Member) -> [String; NAME_FORMS] {
    let name = |path: &str| path.rsplit('/').next().unwrap_or_default().to_owned();
    [member.stem().to_owned(), name(member.stem()), member.path.clone(), name(&member.path)]
}

fn list(layers: &[&Member]) -> String {
    let is_shared = |stem: &str| layers.iter().filter(|layer| layer.stem() == stem).count() > 1;
    let name = |layer: &&Member| format!("{:?}", if is_shared(layer.stem()) { &layer.path } else { layer.stem() });
    let names: Vec<String> = layers.iter().take(100).map(name).collect();
    names.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::shapefile::tests::points;
    use crate::format::testing::features;
    use crate::format::{DeclaredCrs, Reader};
    use crate::input::zip::tests::zipped;

    fn opened(zip: &[u8], layer: Option<&str>) -> Result<Box<dyn Reader>> {
        let options = ReadOptions { layer: layer.map(Into::into), ..ReadOptions::default() };
        let input = crate::input::Input::Piped("zip".into(), zip.to_vec().into());
        Ok(crate::format::open(&input, &options, &Default::default())?.1)
    }

    /// The number of features, or the error.
    fn outcome(zip: &[u8], layer: Option<&str>) -> String {
        match opened(zip, layer) {
            Ok(reader) => features(&*reader).unwrap().len().to_string(),
            Err(error) => error.to_string(),
        }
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
        let error = opened(&zip, None).err().unwrap();
        assert!(error.message().cause().ends_with(r#""a/roads", "b/roads", "b/Rail""#));
        assert_eq!(error.message().settings(), [Setting::Layer]);
        assert_eq!(["a/roads", "B/ROADS.SHP", "rail"].map(|layer| outcome(&zip, Some(layer))), ["1", "2", "3"]);
        assert!(outcome(&zip, Some("roads")).contains("could be any of"));
        assert!(outcome(&zip, Some("paths")).contains("no layer"));
        assert!(outcome(&zipped(&[("a.pdf", b"")]), None).contains("no file of a known format"));
    }

    #[test]
    fn any_format_is_read_and_a_note_is_passed_over() {
        let stops: &[u8] = b"stop_lat,stop_lon\n45,9\n46,9\n";
        assert_eq!(outcome(&zipped(&[("README.txt", b"x"), ("a.csv", stops)]), None), "2");
        assert_eq!(outcome(&zipped(&[("agency.txt", b"x"), ("stops.txt", stops)]), Some("stops")), "2");
        let both = zipped(&[("a.shp", &points(3).0), ("b.csv", stops)]);
        assert_eq!([None, Some("b")].map(|layer| outcome(&both, layer)), ["3", "2"]);
        assert!(outcome(&zipped(&[("a.csv", b"x,y\n1,2,3\n")]), None).starts_with("a.csv: line 2"));
        assert!(outcome(&zipped(&[("d.gdb/a1.gdbtable", b"")]), None).ends_with("/d.gdb"));
        let nested = (0..2).fold(both, |inner, _| zipped(&[("in.txt", &inner)]));
        assert!(outcome(&nested, None).contains("nested more than"));
    }
}
