//! A projection's method and parameters, brought to one form whatever the dialect.

use std::collections::BTreeMap;

use super::method::Slot::{Azimuth, Latitude, Parallel1, Parallel2, Scale, Skew};
use super::method::{Measure, Method, Slot};
use super::node::{Node, key};
use crate::error::Result;

/// About a centimetre on the ground: dialects round angles differently.
pub const ANGLE_TOLERANCE: f64 = 1e-7;
/// 30°17'17.30311", which older texts round enough to move points by 3 mm.
const KROVAK_AXIS: f64 = 30.288_139_752_777_8;

#[derive(Clone, Debug)]
pub struct Projection {
    /// The method, or the name of one that is not supported.
    pub method: Result<Method, String>,
    /// In degrees and metres.
    values: BTreeMap<Slot, f64>,
    /// Parameters that no supported method takes.
    others: BTreeMap<String, f64>,
}

impl Projection {
    /// `angle` and `length` are the degrees and metres in the unit of a parameter that names none.
    pub fn read(crs: &Node, angle: f64, length: f64) -> Result<Self> {
        let conversion = crs.child(&["CONVERSION"]).unwrap_or(crs);
        let name = conversion.required(&["PROJECTION", "METHOD"])?.name();
        let mut projection = Self { method: Err(name.to_owned()), values: BTreeMap::new(), others: BTreeMap::new() };
        for parameter in conversion.all("PARAMETER") {
            let value = parameter.number(1)?;
            let Some(mut slot) = Slot::named(parameter.name()) else {
                projection.others.insert(key(parameter.name()), value);
                continue;
            };
            // This method has two latitudes of origin.
            if slot == Latitude && key(name).ends_with("1spvariantb") && !key(parameter.name()).contains("false") {
                slot = Parallel1;
            }
            let unit = match slot.measure() {
                Measure::Angle => parameter.degrees()?.unwrap_or(angle),
                Measure::Length => parameter.unit()?.unwrap_or(length),
                Measure::Ratio => parameter.unit()?.unwrap_or(1.0),
            };
            projection.values.insert(slot, value * unit);
        }
        if near(Azimuth, projection.get(Azimuth), KROVAK_AXIS) {
            projection.values.insert(Azimuth, KROVAK_AXIS);
        }
        let is_polar = key(name) == "stereographic" && projection.is_at_pole(Latitude);
        let extension = crs.child(&["EXTENSION"]).map_or("", |extension| extension.value(1));
        match Method::named(name).or(is_polar.then_some(Method::PolarA)) {
            Some(Method::MercatorA | Method::MercatorB) if is_web_mercator(crs.name(), extension) => {
                projection.method = Ok(Method::WebMercator);
            }
            Some(method) => projection.method = Ok(projection.variant(method)),
            None if key(name) == "customproj4" => projection.method = Err(extension.to_owned()),
            None => {}
        }
        let directions: Vec<_> = crs.all("AXIS").take(2).map(|axis| key(axis.value(1))).collect();
        projection.orient(&directions.join(" "));
        projection.refuse_unused_parameters();
        Ok(projection)
    }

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
            Lambert1 | Lambert1B | Lambert2 => {
                let first = *self.values.get(&Parallel1).unwrap_or(&self.get(Latitude));
                if self.values.get(&Parallel2).is_some_and(|&second| !near(Parallel2, first, second)) {
                    return if self.get(Scale) == 1.0 { Lambert2 } else { Michigan };
                }
                self.values.remove(&Parallel2);
                if near(Latitude, first, *self.values.entry(Latitude).or_insert(first)) {
                    self.values.remove(&Parallel1);
                    return Lambert1;
                }
                Lambert1B
            }
            PolarA | PolarB | PolarC => {
                self.rename(Latitude, Parallel1);
                if !self.is_at_pole(Parallel1) {
                    return if method == PolarC { PolarC } else { PolarB };
                }
                self.rename(Parallel1, Latitude);
                PolarA
            }
            MercatorA | MercatorB => {
                if self.get(Parallel1) == 0.0 {
                    self.values.remove(&Parallel1);
                    self.rename(Latitude, Parallel1);
                }
                if self.get(Parallel1) == 0.0 { MercatorA } else { MercatorB }
            }
            HotineA | HotineB => {
                let azimuth = self.get(Azimuth);
                self.values.entry(Skew).or_insert(azimuth);
                method
            }
            // ESRI turns Krovak's south and west axes with three more parameters.
            Krovak => match (self.others.remove("xscale"), self.others.remove("yscale"), self.values.remove(&Skew)) {
                (None, None, None) | (Some(-1.0), Some(1.0), Some(90.0)) => Krovak,
                (Some(1.0), Some(1.0), Some(0.0)) => KrovakSouthWest,
                (x, y, turn) => {
                    let given = [("xscale", x), ("yscale", y), ("xyplanerotation", turn)];
                    self.others.extend(given.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
                    Krovak
                }
            },
            _ => method,
        }
    }

    /// The order of axes is ignored, but not their sense.
    fn orient(&mut self, directions: &str) {
        use Method::*;
        let Ok(method) = self.method else { return };
        let is_reversed = directions.contains("west") || directions.contains("south") && directions.contains("east");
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

    pub fn same_as(&self, other: &Self) -> bool {
        let method = |projection: &Self| projection.method.as_ref().copied().map_err(|name| method_key(name));
        let agree = |mine, theirs| near(mine, self.get(mine), other.get(theirs));
        let is_swapped = agree(Parallel1, Parallel2) && agree(Parallel2, Parallel1);
        let mut slots = self.values.keys().chain(other.values.keys());
        method(self) == method(other)
            && self.others == other.others
            && slots.all(|&slot| agree(slot, slot) || is_swapped && matches!(slot, Parallel1 | Parallel2))
    }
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

fn neutral(slot: Slot) -> f64 {
    if slot == Scale { 1.0 } else { 0.0 }
}

fn near(slot: Slot, a: f64, b: f64) -> bool {
    match slot.measure() {
        Measure::Angle => super::shift::wrap(a - b).abs() < ANGLE_TOLERANCE,
        Measure::Length => (a - b).abs() < 2e-3,
        Measure::Ratio => (a - b).abs() < 1e-9,
    }
}
