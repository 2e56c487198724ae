//! Readers and writers of systems, points and tables. `docs/input.md` describes the formats.

mod counts;
mod points;
mod syntax;
mod table;
mod text;
pub(crate) mod values;
mod versioned;
mod whole_file;

pub use counts::Counts;
pub(crate) use counts::read_counts;
pub(crate) use points::{CsvWriter, Lists, PointRecord, Spool, distinct, part_headings, read_points};
pub use points::{Format, PointList};
pub use syntax::Declarations;
pub(crate) use syntax::{
    Conditions, Substitution, read_decimal, read_more_equations, read_system, read_value,
};
pub(crate) use text::count_lines;
use text::decode;
pub(crate) use versioned::{Saved, Version, read_saved};
pub use whole_file::write_whole;
pub(crate) use whole_file::{folder_of, read_file};
