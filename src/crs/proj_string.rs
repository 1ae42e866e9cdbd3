//! PROJ strings, as the WKT that says the same. A part that is not understood is an error, and never skipped.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::wkt::quote;
use crate::error::{Error, Result, bail};

/// Each one's name, semi-major axis and inverse flattening.
const ELLIPSOIDS: [(&str, f64, f64); 20] = [
    ("WGS84", 6_378_137.0, 298.257_223_563),
    ("GRS80", 6_378_137.0, 298.257_222_101),
    ("WGS72", 6_378_135.0, 298.26),
    ("WGS66", 6_378_145.0, 298.25),
    ("GRS67", 6_378_160.0, 298.247_167_427),
    ("airy", 6_377_563.396, 299.324_964_6),
    ("mod_airy", 6_377_340.189, 299.324_937_4),
    ("aust_SA", 6_378_160.0, 298.25),
    ("bessel", 6_377_397.155, 299.152_812_8),
    ("bess_nam", 6_377_483.865, 299.152_812_8),
    ("clrk66", 6_378_206.4, 294.978_698_213_898),
    ("clrk80", 6_378_249.145, 293.466_3),
    ("clrk80ign", 6_378_249.2, 293.466_021_293_627),
    ("evrst30", 6_377_276.345, 300.801_7),
    ("evrst69", 6_377_295.664, 300.801_7),
    ("evrstSS", 6_377_298.556, 300.801_7),
    ("helmert", 6_378_200.0, 298.3),
    ("intl", 6_378_388.0, 297.0),
    ("krass", 6_378_245.0, 298.3),
    ("sphere", 6_370_997.0, 0.0),
];
/// Each one's name in PROJ and in EPSG, and its ellipsoid.
const DATUMS: [(&str, &str, &str); 10] = [
    ("WGS84", "WGS_1984", "WGS84"),
    ("NAD83", "North_American_Datum_1983", "GRS80"),
    ("NAD27", "North_American_Datum_1927", "clrk66"),
    ("GGRS87", "Greek_Geodetic_Reference_System_1987", "GRS80"),
    ("OSGB36", "OSGB_1936", "airy"),
    ("potsdam", "Deutsches_Hauptdreiecksnetz", "bessel"),
    ("hermannskogel", "Militar_Geographische_Institut", "bessel"),
    ("carthage", "Carthage", "clrk80ign"),
    ("ire65", "TM65", "mod_airy"),
    ("nzgd49", "New_Zealand_Geodetic_Datum_1949", "intl"),
];
/// In metres.
const UNITS: [(&str, f64); 9] = [
    ("m", 1.0),
    ("km", 1000.0),
    ("cm", 0.01),
    ("ft", 0.3048),
    ("us-ft", 1200.0 / 3937.0),
    ("yd", 0.9144),
    ("mi", 1609.344),
    ("us-mi", 5280.0 * 1200.0 / 3937.0),
    ("link", 0.201_168),
];
/// In degrees east of Greenwich.
const MERIDIANS: [(&str, f64); 9] = [
    ("greenwich", 0.0),
    ("paris", 2.337_229_17),
    ("ferro", -17.0 - 2.0 / 3.0),
    ("rome", 12.452_333_333),
    ("madrid", -3.687_375),
    ("lisbon", -9.131_906_111),
    ("bern", 7.439_583_333),
    ("oslo", 10.722_916_667),
    ("jakarta", 106.807_719_444),
];
/// Those that need no more than a new name.
const METHODS: [(&str, &str); 17] = [
    ("tmerc", "Transverse_Mercator"),
    ("etmerc", "Transverse_Mercator"),
    ("aea", "Albers_Conic_Equal_Area"),
    ("laea", "Lambert_Azimuthal_Equal_Area"),
    ("sterea", "Oblique_Stereographic"),
    ("merc", "Mercator_1SP"),
    ("webmerc", WEB_MERCATOR),
    ("cass", "Cassini_Soldner"),
    ("poly", "Polyconic"),
    ("aeqd", "Azimuthal_Equidistant"),
    ("eqc", "Equirectangular"),
    ("eqearth", "Equal_Earth"),
    ("cea", "Cylindrical_Equal_Area"),
    ("moll", "Mollweide"),
    ("sinu", "Sinusoidal"),
    ("robin", "Robinson"),
    ("ortho", "Orthographic"),
];
const WEB_MERCATOR: &str = "Popular_Visualisation_Pseudo_Mercator";
const PARAMETERS: [(&str, &str); 10] = [
    ("lat_0", "latitude_of_origin"),
    ("lon_0", "central_meridian"),
    ("lat_1", "standard_parallel_1"),
    ("lat_ts", "standard_parallel_1"),
    ("lat_2", "standard_parallel_2"),
    ("k_0", "scale_factor"),
    ("alpha", "azimuth"),
    ("gamma", "rectified_grid_angle"),
    ("x_0", "false_easting"),
    ("y_0", "false_northing"),
];
/// These change nothing about where a point lies on the map.
const WITHOUT_EFFECT: [&str; 7] = ["no_defs", "type", "wktext", "vunits", "vto_meter", "geoidgrids", "geoid_crs"];

/// The parts of the string that have not been used yet.
struct Parts(BTreeMap<String, String>);

/// WKT1, or the code that `+init` names.
pub fn translate(text: &str) -> Result<String> {
    let mut parts = Parts(BTreeMap::new());
    for word in text.split_whitespace().map(|word| word.trim_start_matches('+')) {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let name = if name == "k" { "k_0" } else { name };
        if !WITHOUT_EFFECT.contains(&name)
            && parts.0.insert(name.to_owned(), value.to_owned()).is_some_and(|earlier| earlier != value)
        {
            bail!("+{name} is given twice");
        }
    }
    parts.take_if("axis", "enu");
    let translated = match (parts.0.remove("init"), parts.0.remove("proj")) {
        (Some(code), None) if code.starts_with(|letter: char| letter.is_ascii_alphabetic()) && code.contains(':') => {
            code
        }
        (None, Some(method)) => parts.system(&method, &quote(text))?,
        _ => bail!("a PROJ string needs either +proj or +init"),
    };
    match parts.0.first_key_value() {
        Some((name, _)) => bail!("its +{name} is not supported"),
        None => Ok(translated),
    }
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, value)| value)
}

fn parse_number(name: &str, text: &str) -> Result<f64> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::data(format_args!("its +{name}={text} is not a number or a name that is known")))
}

impl Parts {
    fn number(&mut self, name: &str) -> Result<Option<f64>> {
        self.0.remove(name).map(|text| parse_number(name, &text)).transpose()
    }

    /// A value that is one of a table's names, or a number.
    fn named_number(&mut self, name: &str, table: &[(&str, f64)]) -> Result<Option<f64>> {
        self.0.remove(name).map(|text| look_up(table, &text).map_or_else(|| parse_number(name, &text), Ok)).transpose()
    }

    fn take_if(&mut self, name: &str, value: &str) -> bool {
        self.0.get(name).is_some_and(|own| own == value) && self.0.remove(name).is_some()
    }

    fn set_defaults(&mut self, values: &[(&str, f64)]) {
        for (name, value) in values {
            self.0.entry((*name).to_owned()).or_insert(value.to_string());
        }
    }

    fn system(&mut self, method: &str, name: &str) -> Result<String> {
        // This is how older strings say that a sphere's latitudes are those of WGS 84.
        let is_web = method == "merc"
            && self.0.get("a").or(self.0.get("R")).is_some_and(|a| a.starts_with("6378137"))
            && self.take_if("nadgrids", "@null");
        if matches!(method, "longlat" | "latlong" | "lonlat" | "latlon") {
            self.take_if("units", "degrees");
            return self.geographic(name);
        }
        let base = self.geographic(r#""unknown""#)?;
        let unit = self.number("to_meter")?.or(self.named_number("units", &UNITS)?).unwrap_or(1.0);
        let method = if is_web { WEB_MERCATOR } else { self.method(method)? };
        let mut wkt = format!(r#"PROJCS[{name},{base},PROJECTION["{method}"]"#);
        for (name, in_wkt) in PARAMETERS {
            if let Some(value) = self.number(name)? {
                // A false origin is in metres here, and in the grid's own unit in WKT.
                let value = if in_wkt.starts_with("false") { value / unit } else { value };
                _ = write!(wkt, r#",PARAMETER["{in_wkt}",{value}]"#);
            }
        }
        Ok(format!(r#"{wkt},UNIT["unknown",{unit}]]"#))
    }

    fn geographic(&mut self, name: &str) -> Result<String> {
        let unknown = |part: &str, value: &str| Error::data(format_args!("its +{part}={value} is not known"));
        let datum = self.0.remove("datum").map(|given| {
            DATUMS
                .into_iter()
                .find(|datum| datum.0.eq_ignore_ascii_case(&given))
                .ok_or_else(|| unknown("datum", &given))
        });
        let (_, datum, usual) = datum.transpose()?.unwrap_or(("", "unknown", "GRS80"));
        let named = self.0.remove("ellps");
        let shape = named.as_deref().unwrap_or(usual);
        let &(_, usual_radius, usual_inverse) = ELLIPSOIDS
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(shape))
            .ok_or_else(|| unknown("ellps", shape))?;
        let (sphere, major) = (self.number("R")?, self.number("a")?);
        let radius = sphere.or(major).unwrap_or(usual_radius);
        let flattening = self.number("b")?.map(|minor| 1.0 - minor / radius).or(self.number("f")?);
        let inverse = match self.number("rf")?.or(flattening.map(|flattening| 1.0 / flattening)) {
            _ if sphere.is_some() => 0.0,
            Some(inverse) => {
                if inverse.is_finite() {
                    inverse
                } else {
                    0.0
                }
            }
            None if major.is_some() && named.is_none() && datum == "unknown" => 0.0,
            None => usual_inverse,
        };
        let mut shift = String::new();
        if let Some(list) = self.0.remove("towgs84") {
            let values = list.split(',').map(|value| parse_number("towgs84", value).map(|number| number.to_string()));
            shift = format!(",TOWGS84[{}]", values.collect::<Result<Vec<_>>>()?.join(","));
        }
        let meridian = self.named_number("pm", &MERIDIANS)?.unwrap_or(0.0);
        let meridian_name = if meridian == 0.0 { "Greenwich" } else { "unknown" };
        Ok(format!(
            r#"GEOGCS[{name},DATUM["{datum}",SPHEROID["unknown",{radius},{inverse}]{shift}],PRIMEM["{meridian_name}",{meridian}],UNIT["degree",0.0174532925199433]]"#
        ))
    }

    /// The method's name in WKT. Parts that only it has become the usual parameters.
    fn method(&mut self, name: &str) -> Result<&'static str> {
        Ok(match name {
            "utm" => {
                let zone = self.number("zone")?.filter(|zone| (1.0..=60.0).contains(zone) && zone.fract() == 0.0);
                let Some(zone) = zone.filter(|_| PARAMETERS.iter().all(|(name, _)| !self.0.contains_key(*name))) else {
                    bail!("+proj=utm needs a +zone from 1 to 60, and no parameters of its own");
                };
                let northing = if self.0.remove("south").is_some() { 1e7 } else { 0.0 };
                self.0.remove("north");
                self.set_defaults(&[("lon_0", 6.0 * zone - 183.0), ("k_0", 0.9996), ("x_0", 5e5), ("y_0", northing)]);
                "Transverse_Mercator"
            }
            "lcc" => {
                if self.0.contains_key("lat_2") {
                    self.set_defaults(&[("lat_0", 0.0), ("lat_1", 0.0)]);
                }
                "Lambert_Conformal_Conic"
            }
            "stere" => {
                let Some(pole) = self.number("lat_0")?.filter(|latitude| latitude.abs() == 90.0) else {
                    bail!("+proj=stere is supported only at a pole");
                };
                let parallel = self.number("lat_ts")?.unwrap_or(pole).copysign(pole);
                self.set_defaults(&[("lat_0", parallel)]);
                "Polar_Stereographic"
            }
            "omerc" => {
                let (Some(centre), true) = (self.number("lonc")?, self.0.contains_key("alpha")) else {
                    bail!("+proj=omerc needs +lonc and +alpha");
                };
                self.set_defaults(&[("lon_0", centre)]);
                let is_variant_a = self.0.remove("no_uoff").or(self.0.remove("no_off")).is_some();
                if is_variant_a { "Hotine_Oblique_Mercator" } else { "Hotine_Oblique_Mercator_Azimuth_Center" }
            }
            "somerc" => {
                self.set_defaults(&[("alpha", 90.0), ("gamma", 90.0)]);
                "Hotine_Oblique_Mercator_Azimuth_Center"
            }
            "krovak" => {
                let usual = [
                    ("lat_0", 49.5),
                    ("lon_0", 24.0 + 5.0 / 6.0),
                    ("k_0", 0.9999),
                    ("lat_1", 78.5),
                    ("alpha", 30.288_139_752_777_8),
                ];
                self.set_defaults(&usual);
                "Krovak"
            }
            _ => look_up(&METHODS, name).ok_or_else(|| Error::data(format_args!("+proj={name} is not supported")))?,
        })
    }
}
