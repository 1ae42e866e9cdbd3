//! A column in one of GeoArrow's own encodings, from its leaves `x` and `y`.

use std::borrow::Cow;

use arrow_buffer::NullBuffer;
use parquet::basic::{Repetition, Type as Physical};
use parquet::schema::types::{ColumnDescriptor, Type};

use super::decode::PhysicalValues;
use super::file::ParquetFile;
use super::leaf::{Chunks, Leaf, LeafValues};
use super::source::corrupt;
use crate::error::{Error, Result, bail};
use crate::format::geoarrow::{NestedCoordinates, kind_of};
use crate::geometry::{BatchBuilder, Kind};

pub struct NativeColumn {
    kind: Kind,
    /// The places of `x` and `y` among the schema's columns.
    pub x_index: usize,
    pub y_index: usize,
    leaves: [Leaf; 2],
    /// For each level of lists, the definition level from which it has an item.
    item_levels: Vec<i16>,
    /// The definition levels from which a feature is not null, and at which `x` and `y` are not.
    feature_level: i16,
    value_levels: [i16; 2],
    has_extra_ordinates: bool,
}

impl NativeColumn {
    pub fn open(file: &ParquetFile, name: &str, encoding: &str) -> Result<Self> {
        let (kind, depth) = kind_of(encoding)?;
        let schema = file.metadata.file_metadata().schema_descr();
        let is_own = |column: &ColumnDescriptor| column.path().parts()[0] == name;
        let find = |axis: &str| {
            schema.columns().iter().position(|column| {
                let has_shape = column.physical_type() == Physical::DOUBLE && column.max_rep_level() as usize == depth;
                is_own(column) && column.name() == axis && has_shape
            })
        };
        let (Some(x), Some(y)) = (find("x"), find("y")) else {
            bail!("the geometry column, {name}, is missing or is not in the GeoArrow encoding `{encoding}`");
        };
        let root = schema.get_column_root(x);
        Ok(Self {
            kind,
            x_index: x,
            y_index: y,
            leaves: [x, y].map(Leaf::new),
            item_levels: item_levels(root, &schema.column(x).path().parts()[1..]),
            feature_level: (root.get_basic_info().repetition() == Repetition::OPTIONAL).into(),
            value_levels: [x, y].map(|index| schema.column(index).max_def_level()),
            has_extra_ordinates: schema.columns().iter().filter(|column| is_own(column)).count() > 2,
        })
    }

    pub fn read(&self, file: &ParquetFile, chunks: &Chunks, chunk: usize, out: &mut BatchBuilder) -> Result<()> {
        let x = self.leaves[0].read(file, chunks, chunk)?;
        let y = self.leaves[1].read(file, chunks, chunk)?;
        let len = chunks.rows[chunk].len();
        let (offsets, nulls, vertices) = self.lists(&x);
        let xs = self.ordinates(&x, 0, vertices)?;
        let ys = self.ordinates(&y, 1, vertices)?;
        if offsets.first().map_or(vertices, |starts| starts.len() - 1) != len {
            return Err(uneven());
        }
        let has_extra_ordinates = self.has_extra_ordinates;
        NestedCoordinates { kind: self.kind, offsets, nulls, xs: &xs, ys: &ys, stride: 1, has_extra_ordinates }
            .add_features(len, out);
        Ok(())
    }

    /// Each level's offsets, which features are null, and the number of vertices.
    fn lists(&self, x: &LeafValues) -> (Vec<Vec<usize>>, Option<NullBuffer>, usize) {
        let depth = self.item_levels.len();
        let is_valid = |&definition: &i16| definition >= self.feature_level;
        let mut nulls = None;
        if x.definitions.iter().copied().min().is_some_and(|least| !is_valid(&least)) {
            nulls =
                Some((0..x.len).filter(|&at| x.repetition(at) == 0).map(|at| is_valid(&x.definition(at))).collect());
        }
        if depth == 0 {
            return (Vec::new(), nulls, x.len);
        }
        let mut offsets = vec![Vec::new(); depth];
        let mut vertices = 0;
        for (&repetition, &definition) in x.repetitions.iter().zip(&x.definitions) {
            // A repetition level says which is the outermost list to get a new item. Each within that is a new list.
            for level in repetition as usize..depth {
                if level > 0 && definition < self.item_levels[level - 1] {
                    break;
                }
                let start = offsets.get(level + 1).map_or(vertices, Vec::len);
                offsets[level].push(start);
            }
            vertices += usize::from(definition >= self.item_levels[depth - 1]);
        }
        for level in 0..depth {
            let end = offsets.get(level + 1).map_or(vertices, Vec::len);
            offsets[level].push(end);
        }
        (offsets, nulls, vertices)
    }

    /// One for each vertex. A null is a NaN.
    fn ordinates<'a>(&self, leaf: &'a LeafValues, axis: usize, vertices: usize) -> Result<Cow<'a, [f64]>> {
        let PhysicalValues::Double(present) = &leaf.values.values else { return Err(uneven()) };
        if present.len() == vertices {
            return Ok(present.into());
        }
        let mut present = present.iter().copied();
        let slots =
            leaf.definitions.iter().filter(|&&definition| definition >= self.item_levels.last().copied().unwrap_or(0));
        let value = |&definition: &i16| if definition == self.value_levels[axis] { present.next() } else { None };
        let all: Vec<f64> = slots.map(value).map(|value| value.unwrap_or(f64::NAN)).collect();
        if all.len() == vertices { Ok(all.into()) } else { Err(uneven()) }
    }
}

fn uneven() -> Error {
    corrupt("the geometry's x and y do not match")
}

/// The definition level of each repeated field on the way from `root` down `path`.
fn item_levels(root: &Type, path: &[String]) -> Vec<i16> {
    let mut levels = Vec::new();
    let mut definition = 0;
    let mut names = path.iter();
    let mut next = Some(root);
    while let Some(field) = next {
        let repetition = field.get_basic_info().repetition();
        definition += i16::from(repetition != Repetition::REQUIRED);
        if repetition == Repetition::REPEATED {
            levels.push(definition);
        }
        let child = |name: &String| field.get_fields().iter().find(|child| child.name() == name);
        next = names.next().filter(|_| field.is_group()).and_then(child).map(|child| &**child);
    }
    levels
}
