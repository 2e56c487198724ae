//! Solutions in the complex plane, with a panel for each variable.

use super::axis::{Axis, BELOW_FRAME, Frame};
use super::canvas::{BLUE, Canvas, INK, MARGIN, Marker, Shape, VERMILION};
use crate::solve::{Solution, Solutions};

const MOST_PANELS: usize = 12;

type Wanted = fn(&Solution) -> bool;

/// Draws the isolated solutions in the complex plane, with a panel for each of the first twelve variables.
pub fn complex_plane(result: &Solutions) -> String {
    let (variables, solutions) = (&result.variables, &result.solutions);
    let panels = variables.len().min(MOST_PANELS);
    let (columns, side) = match panels {
        0 | 1 => (1, 440.0),
        2 | 4 => (2, 320.0),
        3 | 5 | 6 | 9 => (3, 240.0),
        _ => (4, 210.0),
    };
    let axes: Vec<_> = (0..panels).map(|variable| equal_axes(solutions, variable)).collect();
    let left = axes.iter().map(|[_, y]| y.room_beside(side)).fold(0.0, f64::max);
    let pitch = [left + side + MARGIN, side + BELOW_FRAME + 8.0];
    let plural = if solutions.len() == 1 { "" } else { "s" };
    let title = format!("{} isolated solution{plural} in the complex plane", solutions.len());
    let mut canvas = Canvas::new(pitch[0] * columns as f64 + MARGIN, &title);
    if !result.complete {
        canvas.note("Incomplete: solutions may be missing.");
    }
    if !result.components.is_empty() {
        canvas.note("The solution sets of positive dimension are not drawn.");
    }
    if panels < variables.len() {
        canvas.note(&format!("The first {panels} of {} variables.", variables.len()));
    }

    let radius = match solutions.len() {
        0..=100 => 3.5,
        101..=2000 => 2.0,
        _ => 1.25,
    };
    // A real singular solution gets both marks.
    let kinds: [(&str, Wanted, Marker); 3] = [
        ("not real", |s| !s.real, Marker { shape: Shape::Dot, colour: BLUE, radius }),
        ("real", |s| s.real, Marker { shape: Shape::Diamond, colour: VERMILION, radius: radius + 1.5 }),
        ("singular", |s| s.singular, Marker { shape: Shape::Cross, colour: INK, radius: 5.0 }),
    ];
    let those = |wanted: Wanted| solutions.iter().filter(move |solution| wanted(solution));
    canvas.legend(kinds.map(|(name, wanted, marker)| (marker, format!("{} {name}", those(wanted).count()))));

    let top = canvas.top + 6.0;
    for (variable, axes) in axes.into_iter().enumerate() {
        let (column, row) = ((variable % columns) as f64, (variable / columns) as f64);
        let frame = Frame { corner: [left + column * pitch[0], top + row * pitch[1]], size: [side; 2], axes };
        let name = &variables[variable];
        frame.draw(&mut canvas, [&format!("Re {name}"), &format!("Im {name}")]);
        for (_, wanted, marker) in kinds {
            let values = those(wanted).map(|solution| solution.x[variable]).filter(|z| z.is_finite());
            let positions = values.map(|z| frame.place([z.re, z.im]));
            canvas.markers(marker, frame.thinned(marker.radius.clamp(2.0, 4.0), positions));
        }
    }
    canvas.finish(top + panels.div_ceil(columns) as f64 * pitch[1])
}

/// One scale for both parts, so that circles are round. The real line is always in view.
fn equal_axes(solutions: &[Solution], variable: usize) -> [Axis; 2] {
    let values = || solutions.iter().map(|solution| solution.x[variable]).filter(|z| z.is_finite());
    let height = values().map(|z| z.im.abs()).fold(0.0, f64::max);
    let (low, high) = values().fold((f64::MAX, f64::MIN), |(low, high), z| (low.min(z.re), high.max(z.re)));
    let middle = low / 2.0 + high / 2.0;
    let ends = values().map(|z| z.re).chain([middle - height, middle + height]);
    let x = Axis::spanning(ends, false).continuous().padded();
    [x, Axis::spanning([0.0], false).continuous().with_length(x.length())]
}
