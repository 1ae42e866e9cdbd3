//! The values of one field for consecutive rows.

use super::FieldType;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value<'a> {
    pub kind: FieldType,
    pub text: &'a str,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// `None` for a null.
    kinds: Vec<Option<FieldType>>,
    ends: Vec<usize>,
    text: String,
}

impl<'a> FromIterator<Option<Value<'a>>> for Column {
    fn from_iter<I: IntoIterator<Item = Option<Value<'a>>>>(values: I) -> Self {
        let mut column = Self::default();
        values.into_iter().for_each(|value| column.push_value(value));
        column
    }
}

impl Column {
    pub fn with_capacity(rows: usize) -> Self {
        Self { kinds: Vec::with_capacity(rows), ends: Vec::with_capacity(rows), text: String::with_capacity(8 * rows) }
    }

    #[inline]
    pub fn repeat(&mut self, value: Option<Value>, times: usize) {
        (0..times).for_each(|_| self.push_value(value));
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<Value<'_>> {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.kinds[row].map(|kind| Value { kind, text: &self.text[start..self.ends[row]] })
    }

    pub fn values(&self) -> impl Iterator<Item = Option<Value<'_>>> {
        (0..self.len()).map(|row| self.get(row))
    }

    #[inline]
    pub fn push(&mut self, kind: FieldType, text: &str) {
        self.text.push_str(text);
        self.kinds.push(Some(kind));
        self.ends.push(self.text.len());
    }

    #[inline]
    pub fn push_null(&mut self) {
        self.kinds.push(None);
        self.ends.push(self.text.len());
    }

    #[inline]
    pub fn push_value(&mut self, value: Option<Value>) {
        match value {
            Some(value) => self.push(value.kind, value.text),
            None => self.push_null(),
        }
    }

    #[inline]
    pub fn push_integer(&mut self, integer: i64) {
        self.push(FieldType::Integer, itoa::Buffer::new().format(integer));
    }

    #[inline]
    pub fn push_decimal(&mut self, decimal: f64) {
        self.push(FieldType::Decimal, zmij::Buffer::new().format(decimal));
    }

    pub fn push_binary(&mut self, bytes: &[u8]) {
        let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        self.text.extend(digits.map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)])));
        self.push(FieldType::Binary, "");
    }

    /// Valid JSON, kept to one line.
    pub fn push_json(&mut self, json: &str) {
        self.push(FieldType::Json, &json.trim().replace(['\n', '\r'], " "));
    }
}
