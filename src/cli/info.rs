//! `lssgis info`.

use std::path::PathBuf;

use serde_json::Value;

use super::Console;
use super::reading::Reading;
use crate::error::Result;
use crate::parallel::Stop;
use crate::storage::Destination;

/// Show what a layer and its sidecar hold
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis info roads.shp --json")]
pub struct Args {
    /// A file, folder, quoted glob or URL, `-` for stdin, or a WKT literal
    file: PathBuf,

    #[command(flatten)]
    display: Display,

    #[command(flatten)]
    pub(super) reading: Reading,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let layer = self.reading.source(&self.file).open(&console.notes, &Stop::default())?.0;
        let summary = layer.summary()?;
        let mut shown = serde_json::json!(summary);
        if !self.display.json {
            list_fields(&mut shown, &summary.fields, &summary.field_types);
        }
        self.display.show(&shown, &layer.files())
    }
}

/// Puts each field on a line of its own, with its type beside it.
fn list_fields(summary: &mut Value, names: &[String], types: &[String]) {
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(30);
    let lines = names.iter().zip(types).map(|(name, kind)| serde_json::json!([format!("{name:width$}  {kind}")]));
    summary["fields"] = lines.collect();
    if let Some(members) = summary.as_object_mut() {
        members.shift_remove("field_types");
    }
}

/// How a summary is shown.
#[derive(clap::Args)]
pub struct Display {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Write to this file, which is replaced only on success
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Display {
    pub fn show(&self, summary: &Value, inputs: &[PathBuf]) -> Result<()> {
        let text = if self.json { format!("{summary}\n") } else { outline(summary, 0) };
        Destination::open(self.output.as_deref(), inputs)?.put_all(text.as_bytes())
    }
}

/// An object as indented `name: value` lines.
fn outline(object: &Value, depth: usize) -> String {
    let line = |(name, value): (&String, &Value)| {
        let label = format!("{:indent$}{}:", "", name.replace('_', " "), indent = 2 * depth);
        match value {
            Value::Object(_) => format!("{label}\n{}", outline(value, depth + 1)),
            Value::Array(items) if items.iter().any(|item| item.is_object() || item.is_array()) => {
                items.iter().fold(label + "\n", |text, item| text + &"  ".repeat(depth + 1) + &inline(item) + "\n")
            }
            _ => format!("{label:<15} {}\n", inline(value)),
        }
    };
    object.as_object().into_iter().flatten().map(line).collect()
}

fn inline(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::String(text) => text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => items.iter().map(inline).collect::<Vec<_>>().join(", "),
        Value::Object(members) => {
            members.iter().map(|(name, value)| format!("{name} {}", inline(value))).collect::<Vec<_>>().join(", ")
        }
        _ => value.to_string(),
    }
}
