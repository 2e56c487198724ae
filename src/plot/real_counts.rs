//! The number of real solutions over a sweep in which one or two real quantities vary.

use std::collections::{BTreeMap, BTreeSet};

use super::axis::{Axis, BELOW_FRAME, Frame};
use super::canvas::{BLUE, Canvas, MARGIN, Marker, Position, Shape, VERMILION};
use super::grid::{KEPT_POINTS, merge_in_cells};
use crate::error::{Error, Result};
use crate::numeric::C64;

const WIDTH: f64 = 640.0;
/// The most cells drawn along an axis of a map.
const MAP_CELLS: usize = 240;
const LEGEND_ENTRIES: usize = 12;
const INCOMPLETE: Marker = Marker { shape: Shape::Cross, colour: VERMILION, radius: 3.5 };

#[derive(Clone, Copy, Debug)]
struct Row {
    at: [f64; 2],
    real: usize,
    complete: bool,
}

/// Draws the number of real solutions against the one or two parameters that vary in a sweep. Its memory
/// does not grow with the number of rows.
#[derive(Clone, Debug)]
pub struct RealCounts {
    parameters: Vec<String>,
    /// The real and imaginary parts in the first row, which are the quantities that may vary.
    first: Vec<f64>,
    /// The quantities seen to vary. A third ends the collection.
    varying: Vec<usize>,
    rows: Vec<Row>,
    merge_at: usize,
    merged: bool,
    total: u64,
    incomplete: u64,
}

impl RealCounts {
    /// For a system with these parameters.
    pub fn new(parameters: &[String]) -> RealCounts {
        let (first, varying, rows) = Default::default();
        let parameters = parameters.to_vec();
        RealCounts {
            parameters,
            first,
            varying,
            rows,
            merge_at: KEPT_POINTS,
            merged: false,
            total: 0,
            incomplete: 0,
        }
    }

    /// Adds a row with so many real solutions. `values` has a finite number for each parameter.
    pub fn add(&mut self, values: &[C64], real: usize, complete: bool) {
        let parts: &[f64] = bytemuck::cast_slice(values);
        if self.total == 0 {
            self.first = parts.to_vec();
        }
        self.total += 1;
        self.incomplete += u64::from(!complete);
        for (quantity, (&part, &first)) in parts.iter().zip(&self.first).enumerate() {
            if part != first && !self.varying.contains(&quantity) {
                let axis = self.varying.len();
                if axis > 2 {
                    break;
                }
                self.varying.push(quantity);
                self.rows.iter_mut().filter_map(|row| row.at.get_mut(axis)).for_each(|at| *at = first);
            }
        }
        if self.varying.len() > 2 {
            return;
        }
        let at = [0, 1].map(|axis| parts.get(self.quantity(axis)).copied().unwrap_or(0.0));
        self.rows.push(Row { at, real, complete });
        if self.rows.len() >= self.merge_at {
            self.merge();
        }
    }

    fn quantity(&self, axis: usize) -> usize {
        self.varying.get(axis).copied().unwrap_or(0)
    }

    fn name(&self, quantity: usize) -> String {
        let name = self.parameters.get(quantity / 2).map_or("", String::as_str);
        match quantity % 2 {
            0 if !self.varying.contains(&(quantity + 1)) => name.into(),
            0 => format!("Re {name}"),
            _ => format!("Im {name}"),
        }
    }

    fn merge(&mut self) {
        let length = |axis: usize| Axis::spanning(self.rows.iter().map(|row| row.at[axis]), false).length();
        let lengths = [0, 1].map(length);
        merge_in_cells(&mut self.rows, lengths, |row| (row.at, (row.real, row.complete)));
        self.merge_at = self.merge_at.max(2 * self.rows.len());
        self.merged = true;
    }

    /// Refuses the rows so far, if they cannot be drawn.
    pub fn check(&self) -> Result<()> {
        if self.varying.len() > 2 {
            let names: Vec<_> = self.varying.iter().map(|&quantity| self.name(quantity)).collect();
            let names = names.join(", ");
            return Err(Error::Invalid(format!(
                "a plot shows one or two parameters, but these all vary: {names}"
            )));
        }
        Ok(())
    }

    /// The picture, unless more than two parameters vary.
    pub fn svg(&self) -> Result<String> {
        self.clone().into_svg()
    }

    fn into_svg(mut self) -> Result<String> {
        self.check()?;
        if !self.varying.is_sorted() {
            self.varying.reverse();
            self.rows.iter_mut().for_each(|row| row.at.reverse());
        }
        let plural = if self.total == 1 { "" } else { "s" };
        let canvas = Canvas::new(WIDTH, &format!("Real solutions in a sweep of {} row{plural}", self.total));
        Ok(if self.varying.len() == 2 { self.map(canvas) } else { self.graph(canvas) })
    }

    fn incomplete_entry(&self) -> Option<(Marker<'static>, String)> {
        (self.incomplete > 0).then(|| (INCOMPLETE, format!("incomplete: {}", self.incomplete)))
    }

    /// The distinct values along an axis in order, and a scale that spreads them out.
    fn values(&self, axis: usize) -> (Vec<f64>, Axis) {
        let mut values: Vec<_> = self.rows.iter().map(|row| row.at[axis]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let geometric = matches!(values[..], [low, _, .., high]
            if low > 0.0 && high >= 1e3 * low && values[values.len() / 2] < 0.1 * high);
        let scale = Axis::spanning(values.iter().copied(), geometric && !self.merged);
        (values, scale)
    }

    fn graph(&self, mut canvas: Canvas) -> String {
        const HEIGHT: f64 = 280.0;
        let dot = Marker { shape: Shape::Dot, colour: BLUE, radius: 3.0 };
        if let Some(entry) = self.incomplete_entry() {
            canvas.legend([(dot, "complete".into()), entry]);
        }
        let counts = Axis::spanning(self.rows.iter().map(|row| row.real as f64).chain([0.0, 1.0]), false);
        let frame = frame(&canvas, HEIGHT, [self.values(0).1.padded(), counts.padded()]);
        frame.draw(&mut canvas, [&self.name(self.quantity(0)), "real solutions"]);
        for (marker, complete) in [(dot, true), (INCOMPLETE, false)] {
            let rows = self.rows.iter().filter(|row| row.complete == complete);
            let positions = rows.map(|row| frame.place([row.at[0], row.real as f64]));
            canvas.markers(marker, frame.thinned(2.0, positions));
        }
        canvas.finish(frame.bottom() + BELOW_FRAME)
    }

    /// Rows that fill most of a grid are drawn as its cells, and scattered ones as dots.
    fn map(&self, mut canvas: Canvas) -> String {
        const HEIGHT: f64 = 520.0;
        let [columns, lines] = [0, 1].map(|axis| Cells::new(self.values(axis)));
        // For each cell, the row with the most real solutions, and a complete one if there is any.
        let mut cells = BTreeMap::new();
        let mut mixed = false;
        for row in &self.rows {
            let shown: &mut Row =
                cells.entry((lines.find(row.at[1]), columns.find(row.at[0]))).or_insert(*row);
            mixed |= row.complete && shown.complete && row.real != shown.real;
            *shown = std::cmp::max_by_key(*shown, *row, |row| (row.complete, row.real));
        }
        let is_grid = 2 * cells.len() > columns.count() * lines.count();
        cells.retain(|_, row| row.complete);

        let counts = Vec::from_iter(cells.values().map(|row| row.real).collect::<BTreeSet<_>>());
        let colours: Vec<_> = (0..counts.len()).map(|rank| shade(rank, counts.len())).collect();
        if mixed {
            canvas.note("Where rows overlap, the largest number is shown.");
        }
        let named = counts.len().min(LEGEND_ENTRIES);
        let entries = (0..named).map(|entry| entry * (counts.len() - 1) / (named - 1).max(1)).map(|rank| {
            (
                Marker { shape: Shape::Square, colour: &colours[rank], radius: 6.0 },
                format!("{} real", counts[rank]),
            )
        });
        canvas.legend(entries.chain(self.incomplete_entry()));

        let frame = frame(&canvas, HEIGHT, [columns.axis, lines.axis]);
        frame.draw(&mut canvas, [&self.name(self.varying[0]), &self.name(self.varying[1])]);
        let radius = (240.0 / (cells.len() as f64).sqrt()).clamp(2.0, 5.0).round();
        for (&count, colour) in counts.iter().zip(&colours) {
            let alike: Vec<_> = cells.iter().filter(|(_, row)| row.real == count).collect();
            if is_grid {
                let corner =
                    |line: usize, column: usize| frame.at([columns.edges[column], lines.edges[line]]);
                let runs = alike.chunk_by(|(a, _), (b, _)| (a.0, a.1 + 1) == **b).map(|run| {
                    let (line, column) = *run[0].0;
                    [corner(line, column), corner(line + 1, column + run.len())]
                });
                canvas.rectangles(colour, runs);
            } else {
                let positions = alike.iter().map(|(_, row)| frame.place(row.at));
                canvas.markers(Marker { shape: Shape::Dot, colour, radius }, positions);
            }
        }
        let incomplete = self.rows.iter().filter(|row| !row.complete).map(|row| frame.place(row.at));
        let crosses: Vec<Position> = frame.thinned(6.0, incomplete);
        canvas.markers(Marker { shape: Shape::Dot, colour: "white", radius: 5.5 }, crosses.iter().copied());
        canvas.markers(INCOMPLETE, crosses);
        canvas.finish(frame.bottom() + BELOW_FRAME)
    }
}

fn frame(canvas: &Canvas, height: f64, axes: [Axis; 2]) -> Frame {
    let left = axes[1].room_beside(height);
    Frame { corner: [left, canvas.top + 6.0], size: [WIDTH - left - 2.0 * MARGIN, height], axes }
}

/// An axis cut into a cell for each value, or into equal cells if there are too many values.
struct Cells {
    axis: Axis,
    /// Fractions of the axis, from 0 to 1.
    edges: Vec<f64>,
}

impl Cells {
    fn new((values, tight): (Vec<f64>, Axis)) -> Cells {
        let count = values.len().clamp(2, MAP_CELLS);
        let axis = tight.with_length(tight.length() * count as f64 / (count - 1) as f64);
        let between: Vec<_> = if values.len() <= MAP_CELLS {
            values.windows(2).map(|pair| (axis.fraction(pair[0]) + axis.fraction(pair[1])) / 2.0).collect()
        } else {
            (1..count).map(|edge| edge as f64 / count as f64).collect()
        };
        Cells { axis, edges: [&[0.0], &between[..], &[1.0]].concat() }
    }

    fn count(&self) -> usize {
        self.edges.len() - 1
    }

    fn find(&self, value: f64) -> usize {
        let fraction = self.axis.fraction(value);
        self.edges[1..self.count()].partition_point(|&edge| edge <= fraction)
    }
}

/// From dark to light along the viridis scale, whose yellow is darkened to show on white.
fn shade(rank: usize, count: usize) -> String {
    const STOPS: [[f64; 3]; 5] =
        [[68., 1., 84.], [59., 82., 139.], [33., 145., 140.], [94., 201., 98.], [230., 190., 20.]];
    let along = if count > 1 { 4.0 * rank as f64 / (count - 1) as f64 } else { 2.0 };
    let stop = (along as usize).min(3);
    let mix = |k: usize| STOPS[stop][k] + (along - stop as f64) * (STOPS[stop + 1][k] - STOPS[stop][k]);
    format!("#{:02x}{:02x}{:02x}", mix(0) as u8, mix(1) as u8, mix(2) as u8)
}
