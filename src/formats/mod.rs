//! Readers and writers of systems, points and tables. `docs/input.md` describes the formats.

mod syntax;
mod text;

pub(crate) use syntax::read_system;
