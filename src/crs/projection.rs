//! A projection's method and parameters, brought to one form whatever the dialect.

use std::collections::BTreeMap;

use super::axes::Axes;
use super::method::Slot::{Azimuth, Latitude, Parallel1, Parallel2, Scale, Skew};
use super::method::{Method, Quantity, Slot};
use super::wkt_node::{WktNode, key};
use crate::error::Result;

/// About a centimetre on the ground: dialects round angles differently.
pub const ANGLE_TOLERANCE: f64 = 1e-7;
/// 30°17'17.30311", which older texts round enough to move points by 3 mm.
const KROVAK_AXIS: f64 = 30.288_139_752_777_8;

/// A map projection, in a form that compares equal across dialects.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The method, or the name of one that is not supported.
    pub method: Result<Method, String>,
    /// As the text names them.
    pub axes: Axes,
    /// In degrees and metres.
    values: BTreeMap<Slot, f64>,
    /// Parameters that no supported method takes.
    others: BTreeMap<String, f64>,
}

impl Projection {
    /// `angle` and `length` are the degrees and metres in the unit of a parameter that names none.
    pub fn read(crs: &WktNode, angle: f64, length: f64) -> Result<Self> {
        let conversion = crs.child(&["CONVERSION"]).unwrap_or(crs);
        let name = conversion.required(&["PROJECTION", "METHOD"])?.name();
        let directions: Vec<_> = crs.all("AXIS").take(2).map(|axis| key(axis.value(1))).collect();
        let directions = directions.join(" ");
        let axes = Axes::named(&directions);
        let mut projection =
            Self { method: Err(name.to_owned()), axes, values: BTreeMap::new(), others: BTreeMap::new() };
        for parameter in conversion.all("PARAMETER") {
            projection.read_parameter(parameter, name, angle, length)?;
        }
        if near(Azimuth, projection.get(Azimuth), KROVAK_AXIS) {
            projection.values.insert(Azimuth, KROVAK_AXIS);
        }
        projection.identify_method(crs, name);
        projection.orient(&directions);
        projection.refuse_unused_parameters();
        Ok(projection)
    }

    fn read_parameter(&mut self, parameter: &WktNode, method_name: &str, angle: f64, length: f64) -> Result<()> {
        let value = parameter.number(1)?;
        let name = key(parameter.name());
        let Some(mut slot) = Slot::named(parameter.name()) else {
            self.others.insert(name, value);
            return Ok(());
        };
        // This method has two latitudes of origin.
        if slot == Latitude && key(method_name).ends_with("1spvariantb") && !name.contains("false") {
            slot = Parallel1;
        }
        let unit = match slot.quantity() {
            Quantity::Angle => parameter.degrees()?.unwrap_or(angle),
            Quantity::Length => parameter.unit()?.unwrap_or(length),
            Quantity::Ratio => parameter.unit()?.unwrap_or(1.0),
        };
        self.values.insert(slot, value * unit);
        Ok(())
    }

    /// Sets the method from its name and the parameters read. An unknown one is left as its name.
    fn identify_method(&mut self, crs: &WktNode, name: &str) {
        let mut method = Method::named(name);
        if method.is_none() && key(name) == "stereographic" && self.is_at_pole(Latitude) {
            method = Some(Method::PolarA);
        }
        // ESRI's is on a sphere, and differs in its text only by what it calls the centre.
        if method == Some(Method::Orthographic)
            && crs.all("PARAMETER").any(|own| key(own.name()) == "longitudeofcenter")
        {
            method = Some(Method::SphericalOrthographic);
        }
        if key(name) == "behrmann" {
            self.values.entry(Parallel1).or_insert(30.0);
        }
        // On a sphere, which is where this variant is used, the two formulas agree.
        if key(name) == "lambertcylindricalequalareaspherical" && is_on_sphere(crs) {
            method = Some(Method::CylindricalEqualArea);
        }
        let extension = crs.child(&["EXTENSION"]).map_or("", |extension| extension.value(1));
        match method {
            Some(Method::MercatorA | Method::MercatorB) if is_web_mercator(crs.name(), extension) => {
                self.method = Ok(Method::WebMercator);
            }
            Some(method) => self.method = Ok(self.variant(method)),
            // Only its PROJ string tells one custom projection from another.
            None if key(name) == "customproj4" => self.method = Err(extension.to_owned()),
            None => {}
        }
    }

    /// A parameter in degrees or metres. One that was not given has the value that changes nothing.
    pub fn get(&self, slot: Slot) -> f64 {
        self.values.get(&slot).copied().unwrap_or(neutral(slot))
    }

    fn is_at_pole(&self, slot: Slot) -> bool {
        near(Latitude, self.get(slot).abs(), 90.0)
    }

    /// The latitude of the pole that an azimuthal grid is centred on.
    pub fn pole(&self) -> Option<f64> {
        use Method::*;
        match self.method {
            Ok(PolarB | PolarC) => Some(90f64.copysign(self.get(Parallel1))),
            Ok(PolarA | EqualArea | SphericalEqualArea | Equidistant) if self.is_at_pole(Latitude) => {
                Some(90f64.copysign(self.get(Latitude)))
            }
            _ => None,
        }
    }

    /// Moves a value to another slot, or drops it if that slot is taken.
    fn rename(&mut self, from: Slot, to: Slot) {
        if let Some(value) = self.values.remove(&from) {
            self.values.entry(to).or_insert(value);
        }
    }

    /// Picks the variant that the parameters describe, and moves them to its slots.
    fn variant(&mut self, method: Method) -> Method {
        use Method::*;
        match method {
            TransverseMercator if self.get(Scale) < 0.0 => {
                self.values.insert(Scale, -self.get(Scale));
                SouthOrientated
            }
            Lambert1 | Lambert1B | Lambert2 => self.lambert_variant(),
            PolarA | PolarB | PolarC => self.polar_variant(method),
            MercatorA | MercatorB => self.mercator_variant(),
            HotineA | HotineB => {
                let azimuth = self.get(Azimuth);
                self.values.entry(Skew).or_insert(azimuth);
                method
            }
            Krovak => self.krovak_variant(),
            _ => method,
        }
    }

    /// The cone has two standard parallels, or one that passes through the origin or elsewhere.
    fn lambert_variant(&mut self) -> Method {
        let first = self.values.get(&Parallel1).copied().unwrap_or(self.get(Latitude));
        let has_two_parallels = self.values.get(&Parallel2).is_some_and(|&second| !near(Parallel2, first, second));
        if has_two_parallels {
            return if self.get(Scale) == 1.0 { Method::Lambert2 } else { Method::Michigan };
        }
        self.values.remove(&Parallel2);
        let origin = *self.values.entry(Latitude).or_insert(first);
        if near(Latitude, first, origin) {
            self.values.remove(&Parallel1);
            return Method::Lambert1;
        }
        Method::Lambert1B
    }

    /// The one latitude given is the pole in variant A, and otherwise the standard parallel.
    fn polar_variant(&mut self, named: Method) -> Method {
        self.rename(Latitude, Parallel1);
        if !self.is_at_pole(Parallel1) {
            return if named == Method::PolarC { Method::PolarC } else { Method::PolarB };
        }
        self.rename(Parallel1, Latitude);
        Method::PolarA
    }

    /// Variant B has a standard parallel off the equator, which may be given as the latitude of origin.
    fn mercator_variant(&mut self) -> Method {
        if self.get(Parallel1) == 0.0 {
            self.values.remove(&Parallel1);
            self.rename(Latitude, Parallel1);
        }
        if self.get(Parallel1) == 0.0 { Method::MercatorA } else { Method::MercatorB }
    }

    /// ESRI turns Krovak's south and west axes with three more parameters.
    fn krovak_variant(&mut self) -> Method {
        let x_scale = self.others.remove("xscale");
        let y_scale = self.others.remove("yscale");
        let rotation = self.values.remove(&Skew);
        match (x_scale, y_scale, rotation) {
            (None, None, None) | (Some(-1.0), Some(1.0), Some(90.0)) => Method::Krovak,
            (Some(1.0), Some(1.0), Some(0.0)) => Method::KrovakSouthWest,
            _ => {
                // Any other turn is kept as unused parameters, for which the projection is then refused.
                for (name, value) in [("xscale", x_scale), ("yscale", y_scale), ("xyplanerotation", rotation)] {
                    if let Some(value) = value {
                        self.others.insert(name.to_owned(), value);
                    }
                }
                Method::Krovak
            }
        }
    }

    /// The order of axes is ignored, but not their sense.
    fn orient(&mut self, directions: &str) {
        use Method::*;
        let Ok(method) = self.method else { return };
        // Both axes of a polar grid point south, which reverses nothing.
        let is_reversed = directions.contains("west") || (directions.contains("south") && directions.contains("east"));
        self.method = match (method, directions) {
            (TransverseMercator | SouthOrientated, "west south") => Ok(SouthOrientated),
            (Krovak, "south west") => Ok(KrovakSouthWest),
            _ if is_reversed => Err(format!("{} with axes {directions}", method.spelling().epsg)),
            _ => Ok(method),
        };
    }

    /// To ignore a parameter would put points in the wrong place without a word.
    fn refuse_unused_parameters(&mut self) {
        self.others.retain(|name, value| name != "auxiliaryspheretype" || *value != 0.0);
        let Ok(method) = self.method else { return };
        let spelling = method.spelling();
        let is_used = |slot| spelling.parameters.iter().any(|parameter| parameter.slot == slot);
        let unused = self.values.iter().find(|&(&slot, &value)| !is_used(slot) && value != neutral(slot));
        let unused = unused.map(|(slot, _)| key(&format!("{slot:?}")));
        if let Some(name) = unused.as_ref().or(self.others.keys().next()) {
            self.method = Err(format!("{} with the parameter {name}", spelling.epsg));
        }
    }

    /// Whether the methods and all parameters agree. The two standard parallels may come in either order.
    pub fn same_as(&self, other: &Self) -> bool {
        let method = |projection: &Self| projection.method.as_ref().copied().map_err(|name| method_key(name));
        if method(self) != method(other) || self.others != other.others {
            return false;
        }
        let agree = |mine, theirs| near(mine, self.get(mine), other.get(theirs));
        let is_swapped = agree(Parallel1, Parallel2) && agree(Parallel2, Parallel1);
        let mut slots = self.values.keys().chain(other.values.keys());
        slots.all(|&slot| agree(slot, slot) || (is_swapped && matches!(slot, Parallel1 | Parallel2)))
    }
}

fn is_on_sphere(node: &WktNode) -> bool {
    let is_sphere =
        matches!(node.keyword.as_str(), "SPHEROID" | "ELLIPSOID") && node.number(2).is_ok_and(|inverse| inverse == 0.0);
    is_sphere || node.children.iter().any(is_on_sphere)
}

/// Unsupported methods go by name, though EPSG and WKT1 order these words differently.
fn method_key(name: &str) -> String {
    if name.starts_with('+') { name.to_owned() } else { key(name).replace("conicconformal", "conformalconic") }
}

/// Older software writes Web Mercator as plain Mercator, and tells them apart only by name or by an extension.
fn is_web_mercator(name: &str, extension: &str) -> bool {
    let name = key(name);
    extension.contains("+a=6378137 +b=6378137")
        || ["pseudomercator", "webmercator", "popularvisualisation", "google"].iter().any(|sign| name.contains(sign))
}

/// The value at which a parameter has no effect.
fn neutral(slot: Slot) -> f64 {
    if slot == Scale { 1.0 } else { 0.0 }
}

/// Whether two values of a parameter differ by no more than dialects round them.
fn near(slot: Slot, a: f64, b: f64) -> bool {
    match slot.quantity() {
        Quantity::Angle => super::shift::wrap(a - b).abs() < ANGLE_TOLERANCE,
        Quantity::Length => (a - b).abs() < 2e-3,
        Quantity::Ratio => (a - b).abs() < 1e-9,
    }
}
