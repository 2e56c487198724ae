//! Scales, their ticks, and the frame that two of them make.

use super::canvas::{Canvas, LINE_HEIGHT, Position, Style, shortened, text_width};

const GRID: &str = "#e4e4e4";
const BORDER: &str = "#888888";
/// Values are clamped to this, so that their differences are finite.
const LARGEST: f64 = 1e306;
/// The room that ticks and a name take below a frame.
pub(super) const BELOW_FRAME: f64 = 48.0;

/// A range of values, or of their decimal logarithms.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    whole_ticks: bool,
}

impl Axis {
    /// Just wide enough for those of the values that it can show, and never empty.
    pub fn spanning(values: impl IntoIterator<Item = f64>, logarithmic: bool) -> Axis {
        let mut axis = Axis { low: f64::INFINITY, high: f64::NEG_INFINITY, logarithmic, whole_ticks: true };
        for value in values {
            if axis.can_show(value) {
                axis.low = axis.low.min(axis.scaled(value));
                axis.high = axis.high.max(axis.scaled(value));
                axis.whole_ticks &= value.fract() == 0.0;
            }
        }
        if axis.low > axis.high {
            return Axis { low: 0.0, high: 1.0, ..axis };
        }
        let size = axis.low.abs().max(axis.high.abs());
        if axis.length() > (1e-12 * size).max(1e-290) {
            return axis;
        }
        axis.with_length(if logarithmic { 2.0 } else { size.max(2.0) })
    }

    pub fn length(&self) -> f64 {
        self.high - self.low
    }

    /// About the same middle.
    pub fn with_length(self, length: f64) -> Axis {
        let middle = (self.low + self.high) / 2.0;
        Axis { low: middle - length / 2.0, high: middle + length / 2.0, ..self }
    }

    pub fn padded(self) -> Axis {
        self.with_length(1.1 * self.length())
    }

    /// Allows ticks between integers even if all the values are integers.
    pub fn continuous(self) -> Axis {
        Axis { whole_ticks: false, ..self }
    }

    pub fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    fn scaled(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value.clamp(-LARGEST, LARGEST) }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.scaled(value) - self.low) / self.length()
    }

    /// At most about `count` round values, each as its fraction and its label.
    pub fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let values = if !self.logarithmic {
            round_values(self.low, self.high, count, self.whole_ticks)
        } else if self.length() < 1.0 {
            round_values(10f64.powf(self.low), 10f64.powf(self.high).min(LARGEST), count, self.whole_ticks)
        } else {
            let leads: &[i64] = if 3.0 * self.length() <= count { &[1, 2, 5] } else { &[1] };
            let stride = (self.length() / count).ceil() as i32;
            let exponents = (self.low.floor() as i32..=self.high.ceil() as i32).filter(|e| e % stride == 0);
            exponents.flat_map(|exponent| leads.iter().map(move |&lead| decimal(lead, exponent))).collect()
        };
        let plain = values.iter().all(|&value| value == 0.0 || (1e-4..1e6).contains(&value.abs()));
        let label = |value: f64| if plain || value == 0.0 { value.to_string() } else { format!("{value:e}") };
        let ticks = values.iter().map(|&value| (self.fraction(value), label(value).replace('-', "−")));
        ticks.filter(|(fraction, _)| (-1e-9..=1.0 + 1e-9).contains(fraction)).collect()
    }

    /// The room that ticks and a name take left of a frame of this height.
    pub fn room_beside(&self, height: f64) -> f64 {
        widest(&self.upright_ticks(height)) + 2.0 * LINE_HEIGHT
    }

    fn upright_ticks(&self, height: f64) -> Vec<(f64, String)> {
        self.ticks(height / 36.0)
    }

    fn level_ticks(&self, width: f64) -> Vec<(f64, String)> {
        self.ticks(width / (widest(&self.ticks(width / 40.0)) + 14.0).max(40.0))
    }
}

fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max)
}

/// The double that prints as this decimal.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The multiples of a step that is 1, 2 or 5 times a power of ten.
fn round_values(low: f64, high: f64, count: f64, whole: bool) -> Vec<f64> {
    let least = ((high - low) / count).max(if whole { 1.0 } else { 1e-300 });
    let exponent = least.log10().floor() as i32;
    let lead = [1, 2, 5].into_iter().find(|&lead| decimal(lead, exponent) >= least).unwrap_or(10);
    let step = decimal(lead, exponent);
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|k| decimal(k * lead, exponent)).collect()
}

/// A rectangle of the canvas, with an axis along each side.
pub(super) struct Frame {
    pub corner: Position,
    pub size: [f64; 2],
    pub axes: [Axis; 2],
}

impl Frame {
    pub fn place(&self, [x, y]: [f64; 2]) -> Position {
        self.at([self.axes[0].fraction(x), self.axes[1].fraction(y)])
    }

    /// The position at these fractions of the axes.
    pub fn at(&self, [x, y]: [f64; 2]) -> Position {
        [self.corner[0] + x * self.size[0], self.corner[1] + (1.0 - y) * self.size[1]]
    }

    pub fn bottom(&self) -> f64 {
        self.corner[1] + self.size[1]
    }

    pub fn draw(&self, canvas: &mut Canvas, [x_name, y_name]: [&str; 2]) {
        let ticks = self.axes[1].upright_ticks(self.size[1]);
        for (fraction, label) in &ticks {
            let [x, y] = self.at([0.0, *fraction]);
            canvas.line(GRID, 1.0, [[x - 3.0, y], self.at([1.0, *fraction])]);
            canvas.text([x - 6.0, y], Style::Right, label);
        }
        let [x, y] = self.at([0.0, 0.5]);
        canvas.text([x - widest(&ticks) - LINE_HEIGHT, y], Style::Upright, &shortened(y_name, self.size[1]));
        self.draw_level_axis(canvas, x_name);
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        canvas.line(BORDER, 1.0, corners.map(|corner| self.at(corner)));
    }

    pub fn draw_level_axis(&self, canvas: &mut Canvas, name: &str) {
        for (fraction, label) in self.axes[0].level_ticks(self.size[0]) {
            let [x, y] = self.at([fraction, 0.0]);
            canvas.line(GRID, 1.0, [[x, y + 3.0], self.at([fraction, 1.0])]);
            canvas.text([x, y + 13.0], Style::Centred, &label);
        }
        let [x, y] = self.at([0.5, 0.0]);
        canvas.text([x, y + 31.0], Style::Centred, &shortened(name, self.size[0]));
    }

    /// Keeps the first position in each square of this side, which bounds the size of a picture.
    pub fn thinned(&self, side: f64, positions: impl IntoIterator<Item = Position>) -> Vec<Position> {
        let counts = self.size.map(|length| (length / side) as usize + 1);
        let mut taken = vec![false; counts[0] * counts[1]];
        let is_first = |position: &Position| {
            let [column, row] =
                [0, 1].map(|k| (((position[k] - self.corner[k]) / side) as usize).min(counts[k] - 1));
            !std::mem::replace(&mut taken[row * counts[0] + column], true)
        };
        positions.into_iter().filter(is_first).collect()
    }
}
