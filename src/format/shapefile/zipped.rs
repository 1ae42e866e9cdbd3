//! Choosing the members of a zip that make up one Shapefile.

use super::files::{COMPANIONS, Files};
use super::read::open;
use crate::error::{Error, Result, bail};
use crate::format::{ReadOptions, Reader};
use crate::input::zip::{Archive, Member};
use crate::message::Setting;
use crate::notes::Notes;
use crate::storage::Bytes;

pub fn open_zip(bytes: Bytes, options: &ReadOptions, notes: &Notes) -> Result<Box<dyn Reader>> {
    let mut archive = Archive::new(&bytes)?;
    let members = archive.members();
    let shp = choose_layer(&members, options.layer.as_deref())?;
    let companions = COMPANIONS.map(|extension| companion(&members, shp, extension));

    let contents = archive.expand([shp].into_iter().chain(companions.into_iter().flatten()))?;
    let shp = contents[0].clone();
    // The companions that exist follow the .shp, in their own order.
    let mut rest = contents.into_iter().skip(1);
    let [shx, dbf, prj, cpg] = companions.map(|member| member.and_then(|_| rest.next()));
    open(Files { shp, shx, dbf, prj, cpg }, options, notes)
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

/// The .shp that is wanted by name, or else the only one.
fn choose_layer<'a>(members: &'a [Member], wanted: Option<&str>) -> Result<&'a Member> {
    let layers: Vec<&Member> = members.iter().filter(|member| member.has_extension("shp")).collect();
    if layers.is_empty() {
        bail!("the zip has no Shapefile (.shp) in it; unzip any other format first");
    }
    let candidates = match wanted {
        Some(wanted) => layers_named(&layers, wanted),
        None => layers.clone(),
    };
    let cause = match (&candidates[..], wanted) {
        ([only], _) => return Ok(only),
        (_, None) => format!("the zip has {} layers: {}", layers.len(), list(&layers)),
        ([], Some(wanted)) => format!("the zip has no layer {wanted:?}, only {}", list(&layers)),
        (_, Some(wanted)) => format!("the layer {wanted:?} could be any of {}", list(&candidates)),
    };
    Err(Error::data(cause).advise("choose one with {}", &[Setting::Layer]))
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
fn names_of(shp: &Member) -> [String; NAME_FORMS] {
    let path = shp.stem();
    let name = path.rsplit('/').next().unwrap_or_default();
    [path.to_owned(), name.to_owned(), format!("{path}.shp"), format!("{name}.shp")]
}

fn list(layers: &[&Member]) -> String {
    let names: Vec<String> = layers.iter().map(|layer| format!("{:?}", layer.stem())).collect();
    names.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::DeclaredCrs;
    use crate::format::shapefile::tests::points;
    use crate::format::testing::features;
    use crate::input::zip::tests::zipped;

    fn opened(zip: &[u8], layer: Option<&str>) -> Result<Box<dyn Reader>> {
        let options = ReadOptions { layer: layer.map(Into::into), ..ReadOptions::default() };
        open_zip(zip.to_vec().into(), &options, &Notes::default())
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
        assert!(outcome(&zipped(&[("a.txt", b"")]), None).contains("no Shapefile"));
    }
}
