//! Real solutions in the plane of two variables or parameters. Against a parameter, this is a bifurcation diagram.

use super::axis::{Axis, BELOW_FRAME, Frame};
use super::canvas::{BLUE, Canvas, MARGIN, Marker, Shape, VERMILION};
use super::grid::{KEPT_POINTS, merge_in_cells};
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::solve::Solution;

const SIZE: [f64; 2] = [560.0, 400.0];

/// Draws real solutions in the plane of two variables or parameters. A parameter and a variable give a
/// bifurcation diagram. Its memory does not grow with the number of solutions.
#[derive(Clone, Debug)]
pub struct RealPoints {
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
    /// `axes` names the level axis and the upright one, among these variables and parameters.
    pub fn new(variables: &[String], parameters: &[String], axes: [&str; 2]) -> Result<RealPoints> {
        let all: Vec<_> = variables.iter().chain(parameters).collect();
        let position = |name: &str| all.iter().position(|own| *own == name || **own == name.replace(' ', ""));
        let Some(positions) = position(axes[0]).zip(position(axes[1])).map(<[_; 2]>::from) else {
            let example = all
                .last()
                .into_iter()
                .chain(all.first())
                .map(|own| own.as_str())
                .collect::<Vec<_>>()
                .join(",");
            let names = axes.join(",");
            let names = names.trim_end_matches(',');
            return Err(Error::Invalid(format!(
                "the axes `{names}` are not two variables or parameters, such as `{example}`"
            )));
        };
        Ok(RealPoints {
            names: positions.map(|position| all[position].clone()),
            positions,
            variables: variables.len(),
            points: Vec::new(),
            merge_at: KEPT_POINTS,
            counts: [0; 2],
            is_complete: true,
        })
    }

    /// Adds the real ones of the solutions for these values of the parameters.
    pub fn add(&mut self, solutions: &[Solution], parameters: &[C64], is_complete: bool) {
        self.is_complete &= is_complete;
        for solution in solutions.iter().filter(|solution| solution.real) {
            let value = |own: usize| {
                if own < self.variables { solution.x.get(own) } else { parameters.get(own - self.variables) }
            };
            let [Some(x), Some(y)] = self.positions.map(value) else { continue };
            self.points.push(([x.re, y.re], solution.singular));
            self.counts[usize::from(solution.singular)] += 1;
        }
        if self.points.len() >= self.merge_at {
            let lengths = self.axes().map(|axis| axis.length());
            merge_in_cells(&mut self.points, lengths, |&point| point);
            self.merge_at = self.merge_at.max(2 * self.points.len());
        }
    }

    fn axes(&self) -> [Axis; 2] {
        [0, 1]
            .map(|k| Axis::spanning(self.points.iter().map(|point| point.0[k]), false).continuous().padded())
    }

    /// The picture.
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
