//! What a CRS says, read from any dialect of WKT.

use super::datum::{Datum, bound_shift};
use super::method::Method;
use super::projection::{ANGLE_TOLERANCE, Projection};
use super::wkt_node::{WktNode, key};
use crate::error::{Result, bail};

/// The meridian of Paris, in degrees east of Greenwich.
const PARIS: f64 = 2.337_229_17;

/// What a CRS's coordinates are.
#[derive(Clone, Debug)]
pub enum CrsKind {
    Geographic,
    Projected(Projection),
    /// A site grid with no tie to the Earth; its datum means nothing.
    Local,
}

/// A horizontal CRS, whatever notation it came in.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// The EPSG code that the text claims.
    pub code: Option<u32>,
    pub kind: CrsKind,
    /// The name of the geographic system beneath.
    pub base_name: String,
    pub datum: Datum,
    /// Degrees east of Greenwich.
    pub meridian: f64,
    pub meridian_name: String,
    /// Degrees in the angular unit.
    pub angle: f64,
    /// Metres in the linear unit.
    pub length: f64,
}

impl Definition {
    pub fn wgs84() -> Self {
        Self {
            name: "WGS 84".to_owned(),
            code: Some(4326),
            kind: CrsKind::Geographic,
            base_name: "WGS 84".to_owned(),
            datum: Datum::wgs84(),
            meridian: 0.0,
            meridian_name: "Greenwich".to_owned(),
            angle: 1.0,
            length: 1.0,
        }
    }

    /// Of a compound system, only the horizontal part is read.
    pub fn read(node: &WktNode) -> Result<Self> {
        match node.keyword.as_str() {
            "GEOGCS" | "GEOGCRS" | "GEOGRAPHICCRS" | "GEODCRS" | "GEODETICCRS" => Self::geographic(node),
            "PROJCS" | "PROJCRS" | "PROJECTEDCRS" => Self::projected(node),
            "LOCAL_CS" | "ENGCRS" | "ENGINEERINGCRS" => Self::wgs84().derive(node, CrsKind::Local),
            "COMPD_CS" | "COMPOUNDCRS" => Self::first_in(node),
            "BOUNDCRS" => {
                let mut source = Self::first_in(node.required(&["SOURCECRS"])?)?;
                if let Ok(target) = Self::first_in(node.required(&["TARGETCRS"])?) {
                    source.datum.stated_shift = bound_shift(node, &target.datum)?;
                }
                Ok(source)
            }
            other => bail!("{other} is not a geographic or projected system"),
        }
    }

    /// The system that is a node's first child.
    fn first_in(node: &WktNode) -> Result<Self> {
        let Some(first) = node.children.first() else { bail!("its {} is empty", node.keyword) };
        Self::read(first)
    }

    /// The projected or local system in `node`, which has this one as its base.
    fn derive(self, node: &WktNode, kind: CrsKind) -> Result<Self> {
        let length = node.unit()?.unwrap_or(1.0);
        Ok(Self { name: node.name().to_owned(), code: node.epsg(), kind, length, ..self })
    }

    fn geographic(node: &WktNode) -> Result<Self> {
        if node.child(&["CS"]).is_some_and(|system| key(system.name()) != "ellipsoidal") {
            bail!("it is geocentric, not geographic or projected");
        }
        if node.child(&["DERIVINGCONVERSION", "CONVERSION"]).is_some() {
            bail!("derived geographic systems, such as rotated poles, are not supported");
        }
        let angle = node.degrees()?.unwrap_or(1.0);
        let (meridian_name, meridian) = match node.child(&["PRIMEM", "PRIMEMERIDIAN"]) {
            // Beside grads, some writers give Paris in grads and others in degrees.
            Some(meridian) if key(meridian.name()) == "paris" => (meridian.name(), PARIS),
            Some(meridian) => (meridian.name(), meridian.number(1)? * meridian.degrees()?.unwrap_or(1.0)),
            None => ("Greenwich", 0.0),
        };
        Ok(Self {
            name: node.name().to_owned(),
            code: node.epsg(),
            kind: CrsKind::Geographic,
            base_name: node.name().to_owned(),
            datum: Datum::read(node.required(&["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"])?)?,
            meridian,
            meridian_name: meridian_name.to_owned(),
            angle,
            length: 1.0,
        })
    }

    fn projected(node: &WktNode) -> Result<Self> {
        let mut base = Self::geographic(node.required(&["GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"])?)?;
        let Some(length) = node.unit()? else { bail!("its {} has no UNIT", node.keyword) };
        let mut projection = Projection::read(node, base.angle, length)?;
        let ellipsoid = base.datum.ellipsoid;
        let is_sphere = ellipsoid.flattening() == 0.0;
        match projection.method {
            Ok(Method::SphericalEqualArea) if is_sphere => projection.method = Ok(Method::EqualArea),
            // WKT1 cannot say that this grid uses the spherical formula on an ellipsoid.
            Ok(Method::EqualArea) if !is_sphere && key(node.name()).contains("usnationalatlas") => {
                projection.method = Ok(Method::SphericalEqualArea);
            }
            // The sphere of Web Mercator belongs to its formula: the latitudes are those of WGS 84.
            Ok(Method::WebMercator) if is_sphere && ellipsoid.semi_major_axis() == 6_378_137.0 => base = Self::wgs84(),
            _ => {}
        }
        base.derive(node, CrsKind::Projected(projection))
    }

    /// Whether the units, ellipsoid, meridian and projection agree, whatever the datums are called.
    pub fn same_but_for_datum(&self, other: &Self) -> bool {
        let same_unit = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-8;
        if !same_unit(self.length, other.length) {
            return false;
        }
        let same_meridian = (self.meridian - other.meridian).abs() < ANGLE_TOLERANCE;
        let same_base = same_meridian && self.datum.has_shape(other.datum.ellipsoid);
        match (&self.kind, &other.kind) {
            (CrsKind::Geographic, CrsKind::Geographic) => same_base && same_unit(self.angle, other.angle),
            (CrsKind::Projected(mine), CrsKind::Projected(theirs)) => same_base && mine.same_as(theirs),
            (CrsKind::Local, CrsKind::Local) => key(&self.name) == key(&other.name),
            _ => false,
        }
    }

    /// The datum's name in EPSG, which counts the meridian as part of it.
    pub fn datum_name(&self) -> String {
        match self.datum.known {
            Some(known) if self.meridian != 0.0 && !known.name.ends_with(')') => {
                format!("{} ({})", known.name, self.meridian_name)
            }
            _ => self.datum.title().to_owned(),
        }
    }

    pub fn angle_name(&self) -> &'static str {
        unit_name(self.angle, &[(1.0, "degree"), (0.9, "grad")])
    }

    pub fn length_name(&self) -> &'static str {
        unit_name(self.length, &[(1.0, "metre"), (0.3048, "foot"), (1200.0 / 3937.0, "US survey foot")])
    }
}

fn unit_name(size: f64, names: &[(f64, &'static str)]) -> &'static str {
    names.iter().find(|(known, _)| (size - known).abs() < 1e-12).map_or("unknown", |&(_, name)| name)
}
