//! Readers and writers of systems, points and tables. `docs/input.md` describes the formats.

mod counts;
mod points;
mod syntax;
mod table;
mod text;
pub(crate) mod values;
mod versioned;
mod whole_file;

pub(crate) use counts::{Counts, read_counts};
pub(crate) use points::{
    CsvWriter, PointRecord, distinct, read_points, write_bertini, write_csv, write_phcpack,
};
pub(crate) use syntax::{Conditions, read_decimal, read_more_equations, read_system, read_value};
pub(crate) use text::count_lines;
use text::decode;
pub(crate) use versioned::{Saved, Version, read_saved};
pub(crate) use whole_file::write_whole;
