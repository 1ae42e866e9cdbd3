//! The words that flags take for the library's enums. Deriving these would make clap part of its interface.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::{PairColumn, Sort};
use crate::distance::{Filters, Refine};
use crate::format::{DecimalMark, Format, IsifClosed};
use crate::index::IndexKind;
use crate::join::MetricChoice;
use crate::rows::{Emit, RowGeometry};

/// A parser that gives the value beside the word that was typed.
pub fn one_of<T: Copy + Send + Sync + 'static>(choices: Vec<(PossibleValue, T)>) -> impl TypedValueParser<Value = T> {
    let words = PossibleValuesParser::new(choices.iter().map(|(word, _)| word.clone()));
    words.try_map(move |typed| {
        let choice = choices.iter().find(|(word, _)| word.matches(&typed, true));
        choice.map(|&(_, value)| value).ok_or("it is none of the choices")
    })
}

pub fn word(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub fn metric() -> impl TypedValueParser<Value = MetricChoice> {
    one_of(vec![
        (
            word("auto", "Geodesic on lon/lat, on Mercator and between different CRS; otherwise planar"),
            MetricChoice::Auto,
        ),
        (
            word("planar", "Straight lines in the left layer's coordinates; on lon/lat, in degrees"),
            MetricChoice::Planar,
        ),
        (word("geodesic", "Metres on the WGS 84 ellipsoid"), MetricChoice::Geodesic),
    ])
}

pub fn sort() -> impl TypedValueParser<Value = Sort> {
    one_of(vec![(
        word("hilbert", "Along a Hilbert curve, with the features that have no geometry last"),
        Sort::Hilbert,
    )])
}

pub fn filters() -> impl TypedValueParser<Value = Filters> {
    one_of(vec![
        (
            word("all", "The 0-object filter (two boxes), then the 1-object filter (one feature and a box)"),
            Filters::All,
        ),
        (word("box", "The 0-object filter only"), Filters::Box),
        (word("none", "Refine every candidate"), Filters::None),
    ])
}

pub fn refine() -> impl TypedValueParser<Value = Refine> {
    one_of(vec![
        (
            word("auto", "Frontiers for the kinds of pair on which they are faster, else a scan pruned by boxes"),
            Refine::Auto,
        ),
        (word("frontier", "The frontier algorithm for every pair"), Refine::Frontier),
        (word("brute", "All pairs of segments"), Refine::Brute),
    ])
}

pub fn emit() -> impl TypedValueParser<Value = Emit> {
    one_of(vec![
        (word("pairs", "One row for each pair"), Emit::Pairs),
        (word("matched", "One row for each left feature that has a match"), Emit::Matched),
        (word("unmatched", "One row for each left feature that has none"), Emit::Unmatched),
        (word("counts", "Every left feature, with its number of matches"), Emit::Counts),
        (word("total", "The number of pairs"), Emit::Total),
        (
            word("zones", "For buffer with one layer: the polygon of all within the distance of each feature"),
            Emit::Zones,
        ),
    ])
}

pub fn pair_column() -> impl TypedValueParser<Value = PairColumn> {
    one_of(vec![
        (word("distance", "The distance"), PairColumn::Distance),
        (word("points", "The closest points, in the left CRS"), PairColumn::Points),
        (word("bearing", "Degrees clockwise from north, from the left point to the right one"), PairColumn::Bearing),
        (word("overlap", "The area or length that the two share, and its share of each"), PairColumn::Overlap),
        (word("along", "The distance along the right line to the closest point"), PairColumn::Along),
        (word("ids", "For join: the two features' positions"), PairColumn::Ids),
    ])
}

pub fn pair_geometry() -> impl TypedValueParser<Value = RowGeometry> {
    one_of(vec![
        (word("link", "The shortest line between the two features"), RowGeometry::Link),
        (word("left", "The left feature"), RowGeometry::Left),
        (word("right", "The right feature"), RowGeometry::Right),
        (word("none", "No geometry"), RowGeometry::None),
    ])
}

/// For commands with one layer.
pub fn own_geometry() -> impl TypedValueParser<Value = RowGeometry> {
    one_of(vec![
        (word("left", "The feature itself").alias("feature"), RowGeometry::Left),
        (word("none", "No geometry"), RowGeometry::None),
    ])
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    let choice = |format: Format| (PossibleValue::new(format.name()).aliases(format.other_names()), format);
    one_of(Format::ALL.into_iter().filter(|format| format.is_written()).map(choice).collect())
}

pub fn decimal() -> impl TypedValueParser<Value = DecimalMark> {
    one_of(vec![
        (word("point", "1,340 is a thousand and more, and 1.340 is not"), DecimalMark::Point),
        (word("comma", "1.340 is a thousand and more, and 1,340 is not"), DecimalMark::Comma),
    ])
}

pub fn isif_closed() -> impl TypedValueParser<Value = IsifClosed> {
    one_of(vec![
        (word("polygon", "An area"), IsifClosed::Polygon),
        (word("line", "A line that ends where it began, such as a contour"), IsifClosed::Line),
    ])
}

pub fn index_kind() -> impl TypedValueParser<Value = IndexKind> {
    one_of(vec![
        (word("rtree", "A Hilbert-packed R-tree"), IndexKind::Rtree),
        (word("lss", "Layered, shifted space-filling curves"), IndexKind::Lss),
        (word("grid", "A grid file whose buckets are R-trees"), IndexKind::Grid),
    ])
}
