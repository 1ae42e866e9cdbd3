//! The supported projection methods and their parameters, as EPSG, OGC WKT and ESRI spell them.

use super::wkt_node::key;

/// What a parameter means, whatever a method or dialect calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// Of the origin or the centre, as is `Longitude`.
    Latitude,
    Longitude,
    /// The first, or only, standard parallel.
    Parallel1,
    Parallel2,
    Scale,
    Easting,
    Northing,
    Azimuth,
    /// The angle from the rectified grid to the skew one.
    Skew,
    /// Of the projection's plane.
    Height,
}

/// What a parameter measures, which decides its unit.
pub enum Quantity {
    Angle,
    Length,
    Ratio,
}

impl Slot {
    pub fn named(name: &str) -> Option<Self> {
        Some(match key(name).as_str() {
            "latitudeofnaturalorigin"
            | "latitudeoforigin"
            | "latitudeoffalseorigin"
            | "latitudeofprojectioncentre"
            | "latitudeofcenter"
            | "latitudeofprojectioncenter" => Self::Latitude,
            "longitudeofnaturalorigin"
            | "centralmeridian"
            | "longitudeoffalseorigin"
            | "longitudeoforigin"
            | "longitudeofprojectioncentre"
            | "longitudeofcenter"
            | "longitudeofprojectioncenter" => Self::Longitude,
            "scalefactoratnaturalorigin"
            | "scalefactor"
            | "scalefactoroninitialline"
            | "scalefactoronpseudostandardparallel"
            | "ellipsoidscalingfactor"
            | "scalefactoratprojectioncentre" => Self::Scale,
            "falseeasting" | "eastingatfalseorigin" | "eastingatprojectioncentre" | "eastingatprojectioncenter" => {
                Self::Easting
            }
            "falsenorthing" | "northingatfalseorigin" | "northingatprojectioncentre" | "northingatprojectioncenter" => {
                Self::Northing
            }
            "latitudeof1ststandardparallel"
            | "standardparallel1"
            | "standardparallel"
            | "latitudeofstandardparallel"
            | "latitudeofpseudostandardparallel"
            | "pseudostandardparallel1" => Self::Parallel1,
            "latitudeof2ndstandardparallel" | "standardparallel2" => Self::Parallel2,
            "azimuthofinitialline" | "azimuth" | "colatitudeofconeaxis" | "azimuthatprojectioncentre" => Self::Azimuth,
            "anglefromrectifiedtoskewgrid" | "rectifiedgridangle" | "xyplanerotation" => Self::Skew,
            "projectionplaneoriginheight" | "height" => Self::Height,
            _ => return None,
        })
    }

    pub fn quantity(self) -> Quantity {
        match self {
            Self::Scale => Quantity::Ratio,
            Self::Easting | Self::Northing | Self::Height => Quantity::Length,
            _ => Quantity::Angle,
        }
    }
}

/// One parameter of a method, as it is written out.
pub struct Parameter {
    pub slot: Slot,
    /// Its EPSG code.
    pub code: u32,
    /// Its name in EPSG, WKT2 and PROJJSON.
    pub epsg: &'static str,
    /// Its name in WKT1.
    pub wkt: &'static str,
}

const fn parameter(slot: Slot, code: u32, epsg: &'static str, wkt: &'static str) -> Parameter {
    Parameter { slot, code, epsg, wkt }
}

const LAT: Parameter = parameter(Slot::Latitude, 8801, "Latitude of natural origin", "latitude_of_origin");
const LON: Parameter = parameter(Slot::Longitude, 8802, "Longitude of natural origin", "central_meridian");
const SCALE: Parameter = parameter(Slot::Scale, 8805, "Scale factor at natural origin", "scale_factor");
const EAST: Parameter = parameter(Slot::Easting, 8806, "False easting", "false_easting");
const NORTH: Parameter = parameter(Slot::Northing, 8807, "False northing", "false_northing");
const FALSE_LAT: Parameter = parameter(Slot::Latitude, 8821, "Latitude of false origin", "latitude_of_origin");
const FALSE_LON: Parameter = parameter(Slot::Longitude, 8822, "Longitude of false origin", "central_meridian");
const FALSE_EAST: Parameter = parameter(Slot::Easting, 8826, "Easting at false origin", "false_easting");
const FALSE_NORTH: Parameter = parameter(Slot::Northing, 8827, "Northing at false origin", "false_northing");
const FIRST: Parameter = parameter(Slot::Parallel1, 8823, "Latitude of 1st standard parallel", "standard_parallel_1");
const SECOND: Parameter = parameter(Slot::Parallel2, 8824, "Latitude of 2nd standard parallel", "standard_parallel_2");
const TANGENT: Parameter = parameter(Slot::Parallel1, 8801, "Latitude of natural origin", "standard_parallel_1");
const POLAR_LAT: Parameter = parameter(Slot::Parallel1, 8832, "Latitude of standard parallel", "latitude_of_origin");
const ORIGIN_LON: Parameter = parameter(Slot::Longitude, 8833, "Longitude of origin", "central_meridian");
const CENTRE_LAT: Parameter = parameter(Slot::Latitude, 8811, "Latitude of projection centre", "latitude_of_center");
const CENTRE_LON: Parameter = parameter(Slot::Longitude, 8812, "Longitude of projection centre", "longitude_of_center");
const CENTRE_EAST: Parameter = parameter(Slot::Easting, 8816, "Easting at projection centre", "false_easting");
const CENTRE_NORTH: Parameter = parameter(Slot::Northing, 8817, "Northing at projection centre", "false_northing");
const AZIMUTH: Parameter = parameter(Slot::Azimuth, 8813, "Azimuth of initial line", "azimuth");
const SKEW: Parameter = parameter(Slot::Skew, 8814, "Angle from Rectified to Skew Grid", "rectified_grid_angle");
const LINE_SCALE: Parameter = parameter(Slot::Scale, 8815, "Scale factor on initial line", "scale_factor");
const CONE_AXIS: Parameter = parameter(Slot::Azimuth, 1036, "Co-latitude of cone axis", "azimuth");
const PSEUDO_LAT: Parameter =
    parameter(Slot::Parallel1, 8818, "Latitude of pseudo standard parallel", "pseudo_standard_parallel_1");
const PSEUDO_SCALE: Parameter =
    parameter(Slot::Scale, 8819, "Scale factor on pseudo standard parallel", "scale_factor");
const ENLARGEMENT: Parameter = parameter(Slot::Scale, 1038, "Ellipsoid scaling factor", "scale_factor");
const HEIGHT: Parameter = parameter(Slot::Height, 1039, "Projection plane origin height", "height");

const MIDDLE_LON: Parameter = parameter(Slot::Longitude, 8802, "Longitude of natural origin", "longitude_of_center");
const MIDDLE_LAT: Parameter = parameter(Slot::Latitude, 8801, "Latitude of natural origin", "latitude_of_center");

const PLAIN: &[Parameter] = &[LAT, LON, EAST, NORTH];
const SCALED: &[Parameter] = &[LAT, LON, SCALE, EAST, NORTH];
const CONIC: &[Parameter] = &[FALSE_LAT, FALSE_LON, FIRST, SECOND, FALSE_EAST, FALSE_NORTH];
const KROVAK: &[Parameter] = &[CENTRE_LAT, ORIGIN_LON, CONE_AXIS, PSEUDO_LAT, PSEUDO_SCALE, EAST, NORTH];

/// A method's names, and its parameters in the order in which they are written.
pub struct Spelling {
    /// Its name in EPSG, WKT2 and PROJJSON.
    pub epsg: &'static str,
    /// The name written in WKT1, then others that are read.
    pub wkt: &'static [&'static str],
    pub parameters: &'static [Parameter],
}

macro_rules! methods {
    ($($method:ident: $epsg:literal, $wkt:expr, $parameters:expr;)*) => {
        /// A supported projection method.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Method { $($method),* }

        impl Method {
            const ALL: &[Self] = &[$(Self::$method),*];

            pub fn spelling(self) -> Spelling {
                match self { $(Self::$method => Spelling { epsg: $epsg, wkt: &$wkt, parameters: $parameters }),* }
            }
        }
    };
}

methods! {
    TransverseMercator: "Transverse Mercator",
        ["Transverse_Mercator", "Gauss_Kruger", "Transverse_Mercator_Complex"],
        SCALED;
    SouthOrientated: "Transverse Mercator (South Orientated)", ["Transverse_Mercator_South_Orientated"], SCALED;
    Lambert1: "Lambert Conic Conformal (1SP)", ["Lambert_Conformal_Conic_1SP"], SCALED;
    Lambert1B: "Lambert Conic Conformal (1SP variant B)",
        ["Lambert_Conformal_Conic_1SP_Variant_B", "Lambert_Conformal_Conic"],
        &[TANGENT, SCALE, FALSE_LAT, FALSE_LON, FALSE_EAST, FALSE_NORTH];
    Lambert2: "Lambert Conic Conformal (2SP)", ["Lambert_Conformal_Conic_2SP"], CONIC;
    Michigan: "Lambert Conic Conformal (2SP Michigan)",
        ["Lambert_Conformal_Conic_2SP_Michigan"],
        &[FALSE_LAT, FALSE_LON, FIRST, SECOND, FALSE_EAST, FALSE_NORTH, ENLARGEMENT];
    Albers: "Albers Equal Area", ["Albers_Conic_Equal_Area", "Albers"], CONIC;
    EqualArea: "Lambert Azimuthal Equal Area", ["Lambert_Azimuthal_Equal_Area"], PLAIN;
    SphericalEqualArea: "Lambert Azimuthal Equal Area (Spherical)", ["Lambert_Azimuthal_Equal_Area_(Spherical)"], PLAIN;
    PolarA: "Polar Stereographic (variant A)", ["Polar_Stereographic"], SCALED;
    PolarB: "Polar Stereographic (variant B)",
        ["Polar_Stereographic", "Stereographic_North_Pole", "Stereographic_South_Pole"],
        &[POLAR_LAT, ORIGIN_LON, EAST, NORTH];
    PolarC: "Polar Stereographic (variant C)",
        ["Polar_Stereographic_Variant_C"],
        &[POLAR_LAT, ORIGIN_LON, FALSE_EAST, FALSE_NORTH];
    Stereographic: "Oblique Stereographic", ["Oblique_Stereographic", "Double_Stereographic"], SCALED;
    HotineA: "Hotine Oblique Mercator (variant A)",
        ["Hotine_Oblique_Mercator", "Hotine_Oblique_Mercator_Azimuth_Natural_Origin",
            "Rectified_Skew_Orthomorphic_Natural_Origin"],
        &[CENTRE_LAT, CENTRE_LON, AZIMUTH, SKEW, LINE_SCALE, EAST, NORTH];
    HotineB: "Hotine Oblique Mercator (variant B)",
        ["Hotine_Oblique_Mercator_Azimuth_Center", "Rectified_Skew_Orthomorphic_Center"],
        &[CENTRE_LAT, CENTRE_LON, AZIMUTH, SKEW, LINE_SCALE, CENTRE_EAST, CENTRE_NORTH];
    Laborde: "Laborde Oblique Mercator",
        ["Laborde_Oblique_Mercator"],
        &[CENTRE_LAT, CENTRE_LON, AZIMUTH, LINE_SCALE, EAST, NORTH];
    Krovak: "Krovak (North Orientated)", ["Krovak"], KROVAK;
    KrovakSouthWest: "Krovak", ["Krovak"], KROVAK;
    KrovakModified: "Krovak Modified (North Orientated)", ["Krovak_Modified_(North_Orientated)"], KROVAK;
    MercatorA: "Mercator (variant A)", ["Mercator_1SP"], SCALED;
    MercatorB: "Mercator (variant B)", ["Mercator_2SP", "Mercator"], &[FIRST, LON, EAST, NORTH];
    WebMercator: "Popular Visualisation Pseudo Mercator",
        ["Popular_Visualisation_Pseudo_Mercator", "Mercator_Auxiliary_Sphere"],
        PLAIN;
    Cassini: "Cassini-Soldner", ["Cassini_Soldner", "Cassini"], PLAIN;
    Polyconic: "American Polyconic", ["Polyconic"], PLAIN;
    Equidistant: "Azimuthal Equidistant", ["Azimuthal_Equidistant", "Modified_Azimuthal_Equidistant"], PLAIN;
    Guam: "Guam Projection", ["Guam_Projection"], PLAIN;
    ColombiaUrban: "Colombia Urban", ["IGAC_Plano_Cartesiano"], &[LAT, LON, EAST, NORTH, HEIGHT];
    Equirectangular: "Equidistant Cylindrical",
        ["Equirectangular", "Plate_Carree", "Equidistant_Cylindrical_(Spherical)"],
        &[FIRST, LON, EAST, NORTH];
    EqualEarth: "Equal Earth", ["Equal_Earth"], &[LON, EAST, NORTH];
    CylindricalEqualArea: "Lambert Cylindrical Equal Area",
        ["Cylindrical_Equal_Area", "Behrmann"],
        &[FIRST, LON, EAST, NORTH];
    Mollweide: "Mollweide", ["Mollweide"], &[LON, EAST, NORTH];
    Sinusoidal: "Sinusoidal", ["Sinusoidal"], &[MIDDLE_LON, EAST, NORTH];
    Robinson: "Robinson", ["Robinson"], &[MIDDLE_LON, EAST, NORTH];
    Orthographic: "Orthographic", ["Orthographic"], PLAIN;
    SphericalOrthographic: "Orthographic (Spherical)", ["Orthographic"], &[MIDDLE_LAT, MIDDLE_LON, EAST, NORTH];
}

impl Method {
    /// The first method of that name. Where variants share a name, the parameters decide later.
    pub fn named(name: &str) -> Option<Self> {
        let name = key(name);
        Self::ALL.iter().copied().find(|method| {
            let spelling = method.spelling();
            spelling.wkt.iter().chain([&spelling.epsg]).any(|known| key(known) == name)
        })
    }
}
