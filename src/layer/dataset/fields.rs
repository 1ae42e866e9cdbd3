//! The fields of many files, united by name.

use std::collections::HashMap;

use rayon::prelude::*;

use super::folders::keys_in;
use super::member::{Member, Opener};
use crate::error::Result;
use crate::format::csv::with_cell_value;
use crate::table::{ArrayType, Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value};

/// Where one file has a field's values.
#[derive(Clone)]
enum Origin {
    /// In its own field of this number.
    Own(usize, Field),
    /// In the name of a folder.
    Folder(String),
    Nowhere,
}

pub struct UnitedFields {
    pub fields: Vec<Field>,
    /// By field, and then by member.
    origins: Vec<Vec<Origin>>,
}

impl UnitedFields {
    pub fn find(members: &[Member], opener: &Opener) -> Result<Self> {
        let own_fields = |member| Ok(opener.layer(member)?.fields()?.to_vec());
        let own_fields: Vec<Result<Vec<Field>>> = members.par_iter().map(own_fields).collect();

        let mut names: Vec<String> = Vec::new();
        let mut origins: Vec<Vec<Origin>> = Vec::new();
        // A file may have several fields of one name, so each is known by its name and its turn.
        let mut numbers: HashMap<(String, usize), usize> = HashMap::new();
        for (member, fields) in own_fields.into_iter().enumerate() {
            let mut turns: HashMap<String, usize> = HashMap::new();
            let own =
                fields?.into_iter().enumerate().map(|(number, field)| (field.name.clone(), Origin::Own(number, field)));
            let of_folders = keys_in(&members[member].file.below).into_iter();
            for (name, origin) in
                own.chain(of_folders.map(|(key, value)| (key, value.map_or(Origin::Nowhere, Origin::Folder))))
            {
                let turn = *turns.entry(name.clone()).and_modify(|turn| *turn += 1).or_default();
                if turn > 0 && !matches!(origin, Origin::Own(..)) {
                    continue;
                }
                let number = *numbers.entry((name.clone(), turn)).or_insert_with(|| {
                    names.push(name);
                    origins.push(vec![Origin::Nowhere; members.len()]);
                    names.len() - 1
                });
                origins[number][member] = origin;
            }
        }
        let fields = names.iter().zip(&origins).map(|(name, origins)| unite(name, origins, members, opener));
        Ok(Self { fields: fields.collect::<Result<_>>()?, origins })
    }

    /// A column of `len` rows for each of `fields`. `read` gives those of the member's own.
    pub fn columns(
        &self,
        member: usize,
        fields: &[usize],
        len: usize,
        read: impl FnOnce(&[usize]) -> Result<Vec<Column>>,
    ) -> Result<Vec<Column>> {
        let origins = fields.iter().map(|&field| &self.origins[field][member]);
        let own_number = |origin: &Origin| if let Origin::Own(number, _) = origin { Some(*number) } else { None };
        let mut own_columns = read(&origins.clone().filter_map(own_number).collect::<Vec<_>>())?.into_iter();
        let column = |(&field, origin): (&usize, &Origin)| {
            let field = &self.fields[field];
            match origin {
                Origin::Own(_, own) => own_columns.next().map(|column| widened(column, own, field)),
                Origin::Folder(text) => Some(repeated(text, field, len)),
                Origin::Nowhere => Some(Column::nulls(field, len)),
            }
        };
        Ok(fields.iter().zip(origins).filter_map(column).collect())
    }

    /// See [`Reader::value_range`](crate::format::Reader::value_range). `own_range` gives that of a member's own field.
    pub fn value_range(
        &self,
        member: usize,
        field: usize,
        own_range: impl Fn(usize) -> Option<Column>,
    ) -> Option<Column> {
        let united = &self.fields[field];
        match &self.origins[field][member] {
            // Numbers have another order as text.
            Origin::Own(_, own) if united.kind == FieldType::Text && own.kind != FieldType::Text => None,
            Origin::Own(number, own) => Some(widened(own_range(*number)?, own, united)),
            Origin::Folder(text) => Some(repeated(text, united, 2)),
            Origin::Nowhere => Some(Column::nulls(united, 2)),
        }
    }
}

/// The narrowest field that holds all the values. They are read only where the files' types differ.
fn unite(name: &str, origins: &[Origin], members: &[Member], opener: &Opener) -> Result<Field> {
    let mut survey = TypeSurvey::default();
    let mut owners = Vec::new();
    for (origin, member) in origins.iter().zip(members) {
        match origin {
            Origin::Own(number, field) => owners.push((member, *number, field)),
            Origin::Folder(text) => with_cell_value(text, |value| survey.add(value)),
            Origin::Nowhere => {}
        }
    }
    if let Some(&(_, _, first)) = owners.first()
        && survey.kind().is_none()
        && owners.iter().all(|&(_, _, field)| field == first)
    {
        return Ok(first.clone());
    }
    // A field with no value at all passes for text, so text counts only once a value is seen. One settles it.
    owners.sort_by_key(|(_, _, field)| field.kind != FieldType::Text);
    for (member, number, field) in owners {
        if field.kind != FieldType::Text {
            survey.add_type(field.kind);
        }
        if matches!(field.array_type, ArrayType::Boolean | ArrayType::Float64 | ArrayType::Date32 | ArrayType::Binary) {
            continue;
        }
        for chunk in 0..member.chunks.len() {
            if survey.kind() == Some(FieldType::Text) {
                break;
            }
            // Integers whose ends fit a double need not be read.
            let ends = (field.kind == FieldType::Integer).then(|| member.value_range(opener, chunk, number)).flatten();
            let columns = match ends.filter(|ends| ends.values().flatten().all(is_short_integer)) {
                Some(ends) => vec![ends],
                None => member.read_values(&*opener.layer(member)?, chunk, &[number])?,
            };
            columns.iter().flat_map(Column::values).flatten().for_each(|value| survey.add(value));
        }
    }
    Ok(survey.field(name))
}

fn is_short_integer(value: Value) -> bool {
    matches!(value, Value::Integer(integer) if integer.unsigned_abs() <= 1 << 53)
}

/// A column of the field `own`, as one of `united`.
fn widened(column: Column, own: &Field, united: &Field) -> Column {
    if own == united {
        return column;
    }
    let mut builder = ColumnBuilder::new(united, column.len());
    for value in column.values() {
        match value {
            Some(value) if united.kind == FieldType::Text => builder.push(Value::Text(&value.text())),
            _ => builder.push_option(value),
        }
    }
    builder.finish()
}

/// A folder's value, in each of `len` rows.
fn repeated(text: &str, field: &Field, len: usize) -> Column {
    let mut builder = ColumnBuilder::new(field, len);
    with_cell_value(text, |value| {
        let value = if field.kind == FieldType::Text { Value::Text(text) } else { value };
        (0..len).for_each(|_| builder.push(value));
    });
    builder.finish()
}
