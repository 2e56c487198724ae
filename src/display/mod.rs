//! Results as text, for the command and for the Python package. It is not part of the library's interface.

pub mod rows;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod terminal;

pub use summary::{describe, describe_points};
pub use terminal::Screen;

pub use crate::formats::write_whole;
