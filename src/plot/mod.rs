//! Pictures, as SVG. Their size is bounded whatever the number of points, and no mark is told from
//! another by its colour alone, except along a scale that also runs from dark to light.

mod axis;
mod canvas;
mod charts;
mod grid;
mod plane;
mod real_counts;
mod real_points;
#[cfg(test)]
mod tests;

pub(crate) use canvas::stacked;
pub(crate) use charts::{Bar, BarChart, LineChart, Series};
pub use plane::complex_plane;
pub use real_counts::RealCounts;
pub use real_points::RealPoints;
