//! Real solutions in the plane of two variables or parameters. Against a parameter, this is a bifurcation diagram.

use rustc_hash::FxHashSet;

use super::axis::{Axis, BELOW_FRAME, Frame};
use super::canvas::{BLUE, Canvas, MARGIN, Marker, Shape, VERMILION};
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::System;
use crate::solve::Solution;

const SIZE: [f64; 2] = [560.0, 400.0];
/// From so many points on, those in one cell of a grid are merged. An axis has at least half of `CELLS`.
const KEPT_POINTS: usize = 1 << 18;
const CELLS: f64 = 1024.0;

/// Collects solutions in memory that does not grow with their number.
pub(crate) struct RealPoints {
    names: [String; 2],
    /// Among the variables, and then the parameters.
    positions: [usize; 2],
    variables: usize,
    /// Each with whether it is singular.
    points: Vec<([f64; 2], bool)>,
    merge_at: usize,
    /// Of the regular and the singular ones.
    counts: [u64; 2],
    is_complete: bool,
}

impl RealPoints {
    /// `names` are those of the two axes, with a comma between them.
    pub fn new(system: &System, names: &str) -> Result<RealPoints> {
        let all: Vec<_> = system.variables.iter().chain(&system.parameters).collect();
        let position = |name: &str| all.iter().position(|own| **own == name.replace(' ', ""));
        let pair =
            |(comma, _): (usize, &str)| Some([position(&names[..comma])?, position(&names[comma + 1..])?]);
        let Some(positions) = names.match_indices(',').find_map(pair) else {
            let example = all
                .iter()
                .cycle()
                .skip(all.len() - 1)
                .take(2)
                .map(|own| own.as_str())
                .collect::<Vec<_>>()
                .join(",");
            return Err(Error::Invalid(format!(
                "the axes `{names}` are not two variables or parameters, such as `{example}`"
            )));
        };
        Ok(RealPoints {
            names: positions.map(|position| all[position].clone()),
            positions,
            variables: system.variables.len(),
            points: Vec::new(),
            merge_at: KEPT_POINTS,
            counts: [0; 2],
            is_complete: true,
        })
    }

    pub fn add(&mut self, solutions: &[Solution], parameters: &[C64], is_complete: bool) {
        self.is_complete &= is_complete;
        for solution in solutions.iter().filter(|solution| solution.real) {
            let at = self
                .positions
                .map(|own| solution.x.get(own).copied().unwrap_or_else(|| parameters[own - self.variables]));
            self.points.push((at.map(|own| own.re), solution.singular));
            self.counts[usize::from(solution.singular)] += 1;
        }
        if self.points.len() >= self.merge_at {
            let (sides, mut seen) =
                (self.axes().map(|axis| (axis.length() / CELLS).log2().ceil().exp2()), FxHashSet::default());
            self.points.retain(|(at, singular)| {
                seen.insert(([0, 1].map(|k| (at[k] / sides[k]).floor() as i64), *singular))
            });
            self.merge_at = self.merge_at.max(2 * self.points.len());
        }
    }

    fn axes(&self) -> [Axis; 2] {
        [0, 1]
            .map(|k| Axis::spanning(self.points.iter().map(|point| point.0[k]), false).continuous().padded())
    }

    pub fn svg(&self) -> String {
        let (axes, total, [x, y]) = (self.axes(), self.counts[0] + self.counts[1], &self.names);
        let left = axes[1].room_beside(SIZE[1]);
        let title = format!("{total} real solution{}: {y} against {x}", if total == 1 { "" } else { "s" });
        let mut canvas = Canvas::new(left + SIZE[0] + 2.0 * MARGIN, &title);
        if !self.is_complete {
            canvas.note("Incomplete: solutions may be missing.");
        }
        let regular =
            Marker { shape: Shape::Dot, colour: BLUE, radius: if total <= 100 { 3.5 } else { 1.5 } };
        let markers = [regular, Marker { shape: Shape::Cross, colour: VERMILION, radius: 4.5 }];
        if self.counts[1] > 0 {
            canvas.legend(
                [0, 1].map(|k| (markers[k], format!("{} {}", self.counts[k], ["regular", "singular"][k]))),
            );
        }
        let frame = Frame { corner: [left, canvas.top + 6.0], size: SIZE, axes };
        frame.draw(&mut canvas, [x, y]);
        for (marker, is_singular) in markers.into_iter().zip([false, true]) {
            let positions =
                self.points.iter().filter(|point| point.1 == is_singular).map(|point| frame.place(point.0));
            canvas.markers(marker, frame.thinned(marker.radius.min(2.0), positions));
        }
        canvas.finish(frame.bottom() + BELOW_FRAME)
    }
}
