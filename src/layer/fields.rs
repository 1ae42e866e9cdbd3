//! Finding a layer's fields by name.

use super::Layer;
use crate::error::{Context, Error, Result};
use crate::table::Field;

impl Layer {
    pub fn fields(&self) -> Result<&[Field]> {
        if self.input.is_none() { Ok(&[]) } else { self.reader()?.fields().in_file(&self.name) }
    }

    pub fn fields_numbered(&self, numbers: &[usize]) -> Result<Vec<Field>> {
        numbers.iter().map(|&number| Ok(self.fields()?[number].clone())).collect()
    }

    /// The field of exactly this name, or else the only one that differs in letter case alone.
    pub fn field(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.fields()?.iter().map(|field| field.name.as_str()).collect();
        if let Some(number) = names.iter().position(|&own| own == name) {
            return Ok(number);
        }
        let alike: Vec<usize> = (0..names.len()).filter(|&n| names[n].to_lowercase() == name.to_lowercase()).collect();
        let cause = match alike[..] {
            [number] => return Ok(number),
            [] if names.is_empty() => format!("it has no field `{name}`, nor any other"),
            [] => format!("it has no field `{name}`; its fields are: {}", names.join(", ")),
            _ => {
                let alike: Vec<&str> = alike.iter().map(|&number| names[number]).collect();
                format!("`{name}` could be any of the fields {}", alike.join(", "))
            }
        };
        Err(Error::data(cause).in_file(&self.name))
    }

    /// The field to print as a feature's id, if that is not its position.
    pub fn id_field(&self, name: Option<&str>) -> Result<Option<usize>> {
        match name {
            Some(name) => self.field(name).map(Some),
            None if self.is_store() => self.field("id").map(Some),
            None => Ok(None),
        }
    }

    /// `*` stands for all.
    pub fn fields_named(&self, names: &[String]) -> Result<Vec<usize>> {
        let mut numbers = Vec::new();
        for name in names {
            if name == "*" {
                numbers.extend(0..self.fields()?.len());
            } else {
                numbers.push(self.field(name.trim())?);
            }
        }
        Ok(numbers)
    }
}
