//! Nested columns as fields: each member of a struct on its own, and a list or a map as JSON.

use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{ConvertedType, Repetition};
use parquet::schema::types::{SchemaDescriptor, Type};

use super::file::ParquetFile;
use super::leaf::{Chunks, Leaf, LeafValues};
use super::logical::Annotation;
use super::source::corrupt;
use crate::error::{Context, Result};
use crate::table::{Column, ColumnBuilder, Field, FieldType, TypeSurvey, Value, end_json_key};

/// A part of the schema.
struct Node {
    content: Content,
    /// The definition level from which it is not null.
    present: i16,
    /// Its leaves' places among the schema's columns.
    leaves: Range<usize>,
}

enum Content {
    Scalar(Annotation),
    Struct(Vec<(String, Node)>),
    /// A map's items are structs of a key and a value. `repetition` is the level that starts a further item.
    List {
        item: Box<Node>,
        repetition: i16,
        is_map: bool,
    },
}

/// Builds nodes in the order of their leaves.
struct NodeBuilder<'a> {
    schema: &'a SchemaDescriptor,
    next_leaf: usize,
}

impl NodeBuilder<'_> {
    /// The levels are those of the field's parent.
    fn field(&mut self, field: &Type, definition: i16, repetition: i16) -> Node {
        match field.get_basic_info().repetition() {
            Repetition::REQUIRED => self.present(field, definition, repetition),
            Repetition::OPTIONAL => self.present(field, definition + 1, repetition),
            Repetition::REPEATED => {
                list(self.present(field, definition + 1, repetition + 1), definition, repetition, false)
            }
        }
    }

    /// The levels are the field's own.
    fn present(&mut self, field: &Type, definition: i16, repetition: i16) -> Node {
        let first = self.next_leaf;
        if field.is_primitive() {
            self.next_leaf += 1;
            let content = Content::Scalar(Annotation::of(&self.schema.column(first)));
            return Node { content, present: definition, leaves: first..first + 1 };
        }
        let kind = field.get_basic_info().converted_type();
        if let [repeated] = field.get_fields()
            && repeated.get_basic_info().repetition() == Repetition::REPEATED
            && matches!(kind, ConvertedType::LIST | ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE)
        {
            let members = if repeated.is_group() { repeated.get_fields() } else { &[] };
            // Older writers repeat the item itself, and not a group around it.
            let is_wrapper = members.len() == 1 && repeated.name() != "array" && !repeated.name().ends_with("_tuple");
            let item = match is_wrapper {
                true => self.field(&members[0], definition + 1, repetition + 1),
                false => self.present(repeated, definition + 1, repetition + 1),
            };
            return list(item, definition, repetition, kind != ConvertedType::LIST && members.len() == 2);
        }
        let members = field
            .get_fields()
            .iter()
            .map(|member| (member.name().to_owned(), self.field(member, definition, repetition)));
        let members = members.filter(|(_, node)| !node.leaves.is_empty()).collect();
        Node { content: Content::Struct(members), present: definition, leaves: first..self.next_leaf }
    }
}

fn list(item: Node, definition: i16, repetition: i16, is_map: bool) -> Node {
    let leaves = item.leaves.clone();
    Node {
        content: Content::List { item: Box::new(item), repetition: repetition + 1, is_map },
        present: definition,
        leaves,
    }
}

/// One field from within a nested column.
pub struct NestedColumn {
    pub field: Field,
    node: Node,
    leaves: Vec<Leaf>,
}

impl NestedColumn {
    /// The fields of the top-level column whose first leaf is at this place.
    pub fn open_all(file: &ParquetFile, chunks: &Chunks, first_leaf: usize) -> Result<Vec<Self>> {
        let schema = file.metadata.file_metadata().schema_descr();
        let root = schema.get_column_root(first_leaf);
        let mut waiting =
            vec![(root.name().to_owned(), NodeBuilder { schema, next_leaf: first_leaf }.field(root, 0, 0))];
        let mut columns = Vec::new();
        while let Some((name, node)) = waiting.pop() {
            let physical = schema.column(node.leaves.start).physical_type();
            let (field, needs_survey) = match node.content {
                Content::Struct(members) => {
                    waiting.extend(members.into_iter().rev().map(|(member, node)| (format!("{name}.{member}"), node)));
                    continue;
                }
                Content::Scalar(annotation) => (annotation.field(&name, physical), annotation.needs_survey(physical)),
                Content::List { .. } => (Field::new(name, FieldType::Json), false),
            };
            let mut column = Self { field, leaves: node.leaves.clone().map(Leaf::new).collect(), node };
            if needs_survey {
                column.field = column.survey(file, chunks)?;
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// The places of its leaves among the schema's columns.
    pub fn indexes(&self) -> Range<usize> {
        self.node.leaves.clone()
    }

    fn survey(&self, file: &ParquetFile, chunks: &Chunks) -> Result<Field> {
        let mut survey = TypeSurvey::default();
        survey.add_type(self.field.kind);
        for chunk in 0..chunks.rows.len() {
            self.each_value(file, chunks, chunk, |value| value.into_iter().for_each(|value| survey.add(value)))?;
        }
        Ok(survey.field(&self.field.name))
    }

    pub fn read(&self, file: &ParquetFile, chunks: &Chunks, chunk: usize) -> Result<Column> {
        let mut column = ColumnBuilder::new(&self.field, chunks.rows[chunk].len());
        self.each_value(file, chunks, chunk, |value| match value {
            Some(Value::Written(FieldType::Json, json)) => column.push_json(json),
            _ => column.push_option(value),
        })?;
        Ok(column.finish())
    }

    fn each_value(
        &self,
        file: &ParquetFile,
        chunks: &Chunks,
        chunk: usize,
        mut take: impl FnMut(Option<Value>),
    ) -> Result<()> {
        let cursor = |leaf: &Leaf| Ok(LeafCursor { leaf: leaf.read(file, chunks, chunk)?, at: 0, value: 0 });
        let cursors = self.leaves.iter().map(cursor).collect::<Result<_>>()?;
        let mut rows = Assembler { cursors, first_leaf: self.node.leaves.start, buffer: String::new() };
        let mut json = Vec::new();
        for position in chunks.rows[chunk].clone() {
            let mut take_row = || -> Result<()> {
                if rows.passes_below(&self.node, self.node.present)? {
                    take(None);
                } else if let Content::Scalar(annotation) = self.node.content {
                    take(Some(rows.scalar(&self.node, annotation)?));
                } else {
                    json.clear();
                    rows.write(&self.node, &mut json)?;
                    take(Some(Value::Written(FieldType::Json, &String::from_utf8_lossy(&json))));
                }
                Ok(())
            };
            take_row().at(format_args!("feature {position}"))?;
        }
        Ok(())
    }
}

/// How far a leaf has been read.
struct LeafCursor {
    leaf: Arc<LeafValues>,
    /// Among its levels, and among its values.
    at: usize,
    value: usize,
}

/// Puts rows together again from their leaves.
struct Assembler {
    cursors: Vec<LeafCursor>,
    first_leaf: usize,
    buffer: String,
}

impl Assembler {
    /// Says whether the node's next definition level is below `level`. If so, it moves all its leaves past that entry.
    fn passes_below(&mut self, node: &Node, level: i16) -> Result<bool> {
        let cursors = &mut self.cursors[node.leaves.start - self.first_leaf..node.leaves.end - self.first_leaf];
        let LeafCursor { leaf, at, .. } = &cursors[0];
        if *at >= leaf.len {
            return Err(corrupt("the parts of a nested column do not match"));
        }
        let is_below = leaf.definition(*at) < level;
        if is_below {
            cursors.iter_mut().for_each(|cursor| cursor.at += 1);
        }
        Ok(is_below)
    }

    fn scalar(&mut self, node: &Node, annotation: Annotation) -> Result<Value<'_>> {
        let cursor = &mut self.cursors[node.leaves.start - self.first_leaf];
        let index = cursor.value;
        cursor.at += 1;
        cursor.value += 1;
        let values = &cursor.leaf.values;
        let physical = if index < values.len() { values.get(index) } else { None };
        annotation.value(physical.ok_or_else(|| corrupt("a nested column lacks a value"))?, &mut self.buffer)
    }

    fn write(&mut self, node: &Node, out: &mut Vec<u8>) -> Result<()> {
        if self.passes_below(node, node.present)? {
            out.extend(b"null");
            return Ok(());
        }
        match &node.content {
            Content::Scalar(annotation) => self.scalar(node, *annotation)?.print_json(out),
            Content::Struct(members) => {
                for (number, (name, member)) in members.iter().enumerate() {
                    out.push(if number == 0 { b'{' } else { b',' });
                    Value::Text(name).print_json(out);
                    out.push(b':');
                    self.write(member, out)?;
                }
                out.push(b'}');
            }
            Content::List { item, repetition, is_map } => {
                out.push(if *is_map { b'{' } else { b'[' });
                let mut has_more = !self.passes_below(node, node.present + 1)?;
                while has_more {
                    self.write_item(item, *is_map, out)?;
                    let LeafCursor { leaf, at, .. } = &self.cursors[node.leaves.start - self.first_leaf];
                    has_more = leaf.repetition(*at) >= *repetition;
                    out.extend(has_more.then_some(b','));
                }
                out.push(if *is_map { b'}' } else { b']' });
            }
        }
        Ok(())
    }

    fn write_item(&mut self, item: &Node, is_map: bool, out: &mut Vec<u8>) -> Result<()> {
        if !is_map {
            return self.write(item, out);
        }
        let Content::Struct(members) = &item.content else { return Err(corrupt("a map has no keys")) };
        let [(_, key), (_, value)] = &members[..] else { return Err(corrupt("a map has no values")) };
        let start = out.len();
        self.write(key, out)?;
        end_json_key(start, out);
        self.write(value, out)
    }
}
