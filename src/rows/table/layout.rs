//! The columns of a joined table: their names, and where their values come from.

use super::options::{Function, How, Pick, Summary, Table};
use super::summary::{Fold, Operand};
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::message::Setting;
use crate::rows::columns::Measure;
use crate::rows::{Emit, JoinColumns, Measures, RowGeometry};
use crate::table::{Field, FieldType, Names};

/// Where a column's values come from.
pub enum Origin {
    LeftPosition,
    RightPosition,
    /// One of the fields that are read from that side.
    Left(usize),
    Right(usize),
    Measure(Measure),
    /// The number of matches.
    Count,
    Summary(Fold),
}

/// A joined table's columns, and what the join must find out for them.
pub struct TableLayout {
    pub(super) how: How,
    pub(super) pick: Pick,
    /// Whether a row stands for a pair, and not for a whole left feature.
    pub(super) has_pair_rows: bool,
    pub(super) fields: Vec<Field>,
    pub(super) origins: Vec<Origin>,
    /// The numbers of the fields that are read from each layer.
    pub(super) left_fields: Vec<usize>,
    pub(super) right_fields: Vec<usize>,
    /// Its measures include those that are only summed or compared.
    pub needs: JoinColumns,
}

impl TableLayout {
    /// `asked` has the ids, fields and measures to show, in which `*` is every field and an empty name is none.
    pub fn new(table: &Table, asked: JoinColumns, shows_ids: bool, layers: [&Layer; 2]) -> Result<Self> {
        let has_pair_rows = table.has_pair_rows();
        let mut layout = Self {
            how: table.how,
            pick: table.pick,
            has_pair_rows,
            fields: Vec::new(),
            origins: Vec::new(),
            left_fields: Vec::new(),
            right_fields: Vec::new(),
            needs: asked.clone(),
        };
        let [left, right] = layers;
        let [left_numbers, right_numbers] = [0, 1].map(|side| {
            let names: Vec<String> = asked.sides[side].fields.iter().filter(|name| !name.is_empty()).cloned().collect();
            layers[side].fields_named(&names)
        });
        let (left_numbers, right_numbers) = (left_numbers?, right_numbers?);
        let measures = asked.measures.chosen();

        let has_no_column =
            left_numbers.is_empty() && right_numbers.is_empty() && measures.is_empty() && table.summary.is_empty();
        if shows_ids || has_no_column {
            layout.add_ids(&asked, layers)?;
        }
        let mut names = Names::default();
        for field in &layout.fields {
            names.claim(&field.name);
        }
        for number in left_numbers {
            let field = &left.fields()?[number];
            let origin = layout.read_left(number);
            layout.add(field.renamed(names.claim(&field.name)), origin);
        }
        for number in right_numbers {
            let field = &right.fields()?[number];
            let wanted = if names.is_taken(&field.name) { format!("{}_right", field.name) } else { field.name.clone() };
            let origin = Origin::Right(layout.read_right(number));
            layout.add(field.renamed(names.claim(&wanted)), origin);
        }
        for measure in measures {
            layout.add(Field::new(names.claim(measure.name()), FieldType::Decimal), Origin::Measure(measure));
        }
        for summary in &table.summary {
            let (field, origin) = layout.summary_column(summary, right)?;
            layout.add(field.renamed(names.claim(&field.name)), origin);
        }

        let has_folds = layout.origins.iter().any(|origin| matches!(origin, Origin::Summary(_)));
        layout.needs.measures.overlap |= table.pick == Pick::Largest && (has_pair_rows || has_folds);
        layout.needs.emit = if has_pair_rows || has_folds {
            Emit::Pairs
        } else if table.summary.is_empty() {
            Emit::Matched
        } else {
            Emit::Counts
        };
        Ok(layout)
    }

    fn add(&mut self, field: Field, origin: Origin) {
        self.fields.push(field);
        self.origins.push(origin);
    }

    fn read_left(&mut self, number: usize) -> Origin {
        self.left_fields.push(number);
        Origin::Left(self.left_fields.len() - 1)
    }

    /// A right field is held whole, so it is read only once.
    fn read_right(&mut self, number: usize) -> usize {
        self.right_fields.iter().position(|&read| read == number).unwrap_or_else(|| {
            self.right_fields.push(number);
            self.right_fields.len() - 1
        })
    }

    fn add_ids(&mut self, asked: &JoinColumns, [left, right]: [&Layer; 2]) -> Result<()> {
        match left.id_field(asked.sides[0].id.as_deref())? {
            Some(number) => {
                let origin = self.read_left(number);
                self.add(left.fields()?[number].renamed("left_id"), origin);
            }
            None => self.add(Field::new("left_id", FieldType::Integer), Origin::LeftPosition),
        }
        if !self.has_pair_rows {
            return Ok(());
        }
        match right.id_field(asked.sides[1].id.as_deref())? {
            Some(number) => {
                let origin = Origin::Right(self.read_right(number));
                self.add(right.fields()?[number].renamed("right_id"), origin);
            }
            None => self.add(Field::new("right_id", FieldType::Integer), Origin::RightPosition),
        }
        Ok(())
    }

    fn summary_column(&mut self, summary: &Summary, right: &Layer) -> Result<(Field, Origin)> {
        let Some(name) = &summary.field else { return Ok((Field::new("count", FieldType::Integer), Origin::Count)) };
        let (source, operand) = match (right.field(name), name.to_lowercase().as_str()) {
            (Ok(number), _) => (right.fields()?[number].clone(), Operand::Field(self.read_right(number))),
            (Err(_), "distance") => {
                self.needs.measures.distance = true;
                (Field::new("distance", FieldType::Decimal), Operand::Measure(Measure::Distance))
            }
            (Err(_), "overlap") => {
                self.needs.measures.overlap = true;
                (Field::new("overlap", FieldType::Decimal), Operand::Measure(Measure::Overlap))
            }
            (Err(error), _) => return Err(error),
        };
        self.needs.measures.overlap |= summary.function == Function::Share;
        let fold = Fold::new(summary.function, source, operand).map_err(|error| error.in_file(&right.name))?;
        Ok((fold.field(), Origin::Summary(fold)))
    }
}

impl Table {
    /// Whether each row stands for one pair, and so can have its right fields and measures.
    pub(crate) fn has_pair_rows(&self) -> bool {
        matches!(self.how, How::Left | How::Inner) && self.summary.is_empty()
    }

    /// Fails if something that describes a pair is asked of rows that are not pairs.
    pub(crate) fn check(&self, asked: &JoinColumns) -> Result<()> {
        let about_pairs = [
            (Setting::With, asked.measures != Measures::default()),
            (Setting::RightFields, asked.sides[1].fields.iter().any(|name| !name.is_empty())),
            (Setting::Geometry, matches!(asked.geometry, RowGeometry::Link | RowGeometry::Right)),
        ];
        match about_pairs.into_iter().find(|&(_, is_given)| is_given && !self.has_pair_rows()) {
            Some((setting, _)) => Err(Error::usage("these rows are whole left features, and not pairs").advise(
                "this {} describes pairs, so it needs {=left} or inner, and no {}",
                &[setting, Setting::How, Setting::Summary],
            )),
            None => Ok(()),
        }
    }
}
