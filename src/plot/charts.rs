//! Line charts and bar charts of a few measurements.

use super::axis::{Axis, BELOW_FRAME, Frame};
use super::canvas::{Canvas, MARGIN, Marker, PALETTE, Shape, Style, shortened, text_width};

const WIDTH: f64 = 720.0;

#[derive(Default)]
pub(crate) struct LineChart {
    pub title: String,
    /// A line under the title, such as the hardware. It may be empty.
    pub note: String,
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    pub log_y: bool,
    pub series: Vec<Series>,
}

pub(crate) struct Series {
    pub name: String,
    /// Joined in this order. A point that the axes cannot show leaves a gap.
    pub points: Vec<[f64; 2]>,
}

impl LineChart {
    pub fn svg(&self) -> String {
        const HEIGHT: f64 = 320.0;
        let mut canvas = headed(&self.title, &self.note);
        canvas.legend(self.series.iter().enumerate().map(|(k, series)| (marker(k), series.name.clone())));
        let values =
            |k: usize| self.series.iter().flat_map(|series| &series.points).map(move |point| point[k]);
        let x = Axis::spanning(values(0), self.log_x).padded();
        let y = Axis::spanning(values(1).chain([0.0]), self.log_y).padded();
        let left = y.room_beside(HEIGHT);
        let size = [WIDTH - left - 2.0 * MARGIN, HEIGHT];
        let frame = Frame { corner: [left, canvas.top + 4.0], size, axes: [x, y] };
        frame.draw(&mut canvas, [&self.x_label, &self.y_label]);
        for (k, series) in self.series.iter().enumerate() {
            for run in series.points.split(|point| !x.can_show(point[0]) || !y.can_show(point[1])) {
                let positions = frame.thinned(1.0, run.iter().map(|&point| frame.place(point)));
                canvas.line(marker(k).colour, 2.0, positions.iter().copied());
                canvas.markers(marker(k), positions);
            }
        }
        canvas.finish(frame.bottom() + BELOW_FRAME)
    }
}

fn marker(series: usize) -> Marker<'static> {
    let shapes = [(Shape::Dot, 4.0), (Shape::Diamond, 5.0), (Shape::Square, 3.5), (Shape::Triangle, 4.5)];
    let (shape, radius) = shapes[series % shapes.len()];
    Marker { shape, radius, colour: PALETTE[series % PALETTE.len()] }
}

fn headed(title: &str, note: &str) -> Canvas {
    let mut canvas = Canvas::new(WIDTH, title);
    if !note.is_empty() {
        canvas.note(note);
    }
    canvas
}

/// Horizontal bars from zero, the first at the top.
#[derive(Default)]
pub(crate) struct BarChart {
    pub title: String,
    /// A line under the title, such as the hardware. It may be empty.
    pub note: String,
    pub value_label: String,
    pub bars: Vec<Bar>,
}

pub(crate) struct Bar {
    pub name: String,
    pub value: f64,
    /// The value as it is written at the end of the bar.
    pub text: String,
    /// Bars of one group have one colour.
    pub group: usize,
}

impl BarChart {
    pub fn svg(&self) -> String {
        const PITCH: f64 = 26.0;
        const NAME_WIDTH: f64 = 280.0;
        const TEXT_WIDTH: f64 = 160.0;
        let mut canvas = headed(&self.title, &self.note);
        let widest =
            |text: fn(&Bar) -> &str| self.bars.iter().map(|bar| text_width(text(bar))).fold(0.0, f64::max);
        let left = widest(|bar| &bar.name).min(NAME_WIDTH) + MARGIN + 8.0;
        let right = widest(|bar| &bar.text).min(TEXT_WIDTH) + MARGIN + 6.0;
        let length = |bar: &Bar| if bar.value.is_finite() { bar.value.max(0.0) } else { 0.0 };
        let axis = Axis::spanning(self.bars.iter().map(length).chain([0.0]), false);
        let size = [WIDTH - left - right, PITCH * self.bars.len() as f64];
        let frame = Frame { corner: [left, canvas.top + 4.0], size, axes: [axis; 2] };
        frame.draw_level_axis(&mut canvas, &self.value_label);
        for (row, bar) in self.bars.iter().enumerate() {
            let y = frame.corner[1] + PITCH * (row as f64 + 0.5);
            let [start, end] = [0.0, length(bar)].map(|value| frame.place([value; 2])[0]);
            canvas.rectangles(PALETTE[bar.group % PALETTE.len()], [[[start, y - 9.0], [end, y + 9.0]]]);
            canvas.text([left - 8.0, y], Style::Right, &shortened(&bar.name, NAME_WIDTH));
            canvas.text([end + 6.0, y], Style::Left, &shortened(&bar.text, TEXT_WIDTH));
        }
        canvas.finish(frame.bottom() + BELOW_FRAME)
    }
}
