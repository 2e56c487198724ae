//! A table of measurements, for people and as JSON.

use std::io::{self, Write};

use serde_json::Value;

pub(super) struct Table {
    pub key: &'static str,
    pub title: &'static str,
    /// Each column's JSON key and heading.
    pub columns: &'static [(&'static str, &'static str)],
    pub rows: Vec<Vec<Value>>,
    /// An SVG picture.
    pub chart: String,
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => {
            let value = number.as_f64().unwrap_or_default();
            let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 5.0) } else { 0.0 };
            format!("{value:.*}", decimals as usize)
        }
        other => other.to_string(),
    }
}

impl Table {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut lines = vec![self.columns.iter().map(|column| column.1.to_string()).collect::<Vec<_>>()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(text).collect()));
        let width = |column: usize| {
            lines
                .iter()
                .filter_map(|line| line.get(column))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
        };
        writeln!(out, "\n{}", self.title)?;
        for line in &lines {
            write!(out, "{:<1$}", line[0], width(0))?;
            (1..line.len()).try_for_each(|column| write!(out, "  {:>1$}", line[column], width(column)))?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// A row may stop short; its other keys are null.
    pub fn json(&self) -> Value {
        let object = |row: &Vec<Value>| -> Value {
            self.columns
                .iter()
                .enumerate()
                .map(|(index, column)| (column.0, row.get(index).cloned().unwrap_or_default()))
                .collect()
        };
        self.rows.iter().map(object).collect()
    }
}
