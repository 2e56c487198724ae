use super::axis::Axis;
use super::*;
use crate::numeric::{C64, Random};
use crate::{Options, Solutions, System};

const MARKUP: &str = "<b>&\u{1}";

fn solved(text: &str) -> Solutions {
    crate::solve(&System::parse(text).unwrap(), &Options::default()).unwrap()
}

/// How many marks are drawn in this colour, those of the legend included.
fn marks(svg: &str, colour: &str) -> usize {
    let paths = svg.lines().filter(|line| line.starts_with("<path") && line.contains(colour));
    paths.map(|path| path.matches('M').count()).sum()
}

fn assert_sound(svg: &str) {
    assert!(svg.starts_with("<svg ") && svg.ends_with("</svg>\n"));
    assert!(["NaN", "inf", "<b>", "\u{1}"].iter().all(|bad| !svg.contains(bad)), "{svg}");
}

fn sweep(
    names: &[&str],
    rows: impl IntoIterator<Item = (Vec<f64>, usize, bool)>,
) -> crate::error::Result<String> {
    let mut counts = RealCounts::new(&names.iter().map(|&name| name.into()).collect::<Vec<_>>());
    for (values, real, complete) in rows {
        counts.add(&values.into_iter().map(C64::from).collect::<Vec<_>>(), real, complete);
    }
    counts.svg()
}

/// The real roots of `x³ + a x + b`.
fn cubic(a: f64, b: f64) -> (Vec<f64>, usize, bool) {
    (vec![a, b], if 4.0 * a * a * a + 27.0 * b * b < 0.0 { 3 } else { 1 }, true)
}

#[test]
fn ticks_are_round_and_few_at_any_scale() {
    let labels = |values: [f64; 2], logarithmic| {
        let ticks = Axis::spanning(values, logarithmic).ticks(5.0);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(labels([-0.11, 0.35], false), "−0.1 0 0.1 0.2 0.3");
    assert_eq!(labels([0.0, 2.0], false), "0 1 2");
    assert_eq!(labels([0.0, 4.5e30], false), "0 1e30 2e30 3e30 4e30");
    assert_eq!(labels([0.009, 20.0], true), "0.01 0.1 1 10");
    let extremes = [0.0, 5e-324, 1e-300, 1.0, 1.0 + 1e-15, 1.0 + 1e-11, -3.0, f64::MAX, f64::MIN, f64::NAN];
    for (a, b) in extremes.iter().flat_map(|&a| extremes.map(|b| (a, b))) {
        for axis in [false, true].map(|logarithmic| Axis::spanning([a, b], logarithmic).padded()) {
            assert!(axis.ticks(8.0).len() <= 10, "{a} {b}");
            assert!(!axis.can_show(a) || (0.0..=1.0).contains(&axis.fraction(a)), "{a} {b}");
        }
    }
}

#[test]
fn charts_keep_names_as_text_and_skip_what_they_cannot_show() {
    let points = vec![[1.0, 1.0], [2.0, 10.0], [3.0, 0.0], [4.0, f64::NAN], [5.0, 100.0]];
    let series = vec![Series { name: MARKUP.into(), points }];
    let lines = LineChart { title: MARKUP.into(), log_y: true, series, ..LineChart::default() }.svg();
    let bar = |value| Bar { name: MARKUP.into(), value, text: MARKUP.into(), group: 0 };
    let bars = BarChart { bars: vec![bar(2.0), bar(f64::INFINITY)], ..BarChart::default() }.svg();
    for svg in [&lines, &bars] {
        assert_sound(svg);
        assert!(svg.contains("&lt;b&gt;&amp;\u{fffd}"));
    }
    // The legend, one line, and three points.
    assert_eq!(marks(&lines, canvas::BLUE), 5);
    assert_sound(&LineChart::default().svg());
    assert_sound(&BarChart::default().svg());
}

#[test]
fn real_and_singular_solutions_are_marked() {
    let svg = complex_plane(&solved("(x^2 + 1)*(x - 2)^2*(x + 3)"));
    assert_sound(&svg);
    assert!(["2 not real", "2 real", "1 singular", "Re x"].iter().all(|text| svg.contains(text)));
    assert_eq!([canvas::BLUE, canvas::VERMILION, canvas::INK].map(|colour| marks(&svg, colour)), [3, 3, 2]);
    assert_sound(&complex_plane(&solved("x - 1; x - 2")));
    assert_sound(&complex_plane(&solved("x - 1e300; y")));
}

#[test]
fn many_points_make_a_small_picture() {
    let mut random = Random::new(1);
    let mut result = solved("x^2 + 1");
    let model = result.solutions[0].clone();
    let mut draw = || vec![C64::new(random.uniform() - 0.5, random.uniform() - 0.5)];
    result.solutions = (0..1_000_000).map(|_| crate::Solution { x: draw(), ..model.clone() }).collect();
    assert!(complex_plane(&result).len() < 1 << 20);

    let rows =
        (0..1_000_000).map(|k| cubic(f64::from(k / 1000) / 250.0 - 3.0, f64::from(k % 1000) / 250.0 - 2.0));
    let svg = sweep(&["a", "b"], rows).unwrap();
    assert!(svg.len() < 1 << 16 && svg.contains("1000000 rows"));
    // Merging left no holes: each line of the map has one run of three real roots at most.
    assert!((100..=241).contains(&marks(&svg, "#e6be14")));
}

#[test]
fn a_sweep_is_drawn_over_the_parameters_that_vary() {
    let line = sweep(&["fixed", MARKUP], (0..9).map(|k| (vec![1.0, k.into()], 2, k != 4))).unwrap();
    assert_sound(&line);
    assert!(!line.contains("fixed") && line.contains("incomplete: 1"));
    assert_eq!([canvas::BLUE, canvas::VERMILION].map(|colour| marks(&line, colour)), [9, 2]);

    let grid = (0..6).map(|k| (vec![(k / 3).into(), 7.0, (k % 3).into()], 2 * usize::from(k == 5), true));
    let map = sweep(&["a", "fixed", "b"], grid).unwrap();
    assert_eq!(["#440154", "#e6be14"].map(|colour| marks(&map, colour)), [4, 2]);
    assert!(map.lines().any(|line| line.contains("rotate") && line.ends_with(">b</text>")));

    let error = sweep(&["a", "b", "c"], (0..2).map(|k| (vec![k.into(); 3], 0, true))).unwrap_err();
    assert!(error.to_string().ends_with("a, b, c"));
    assert_sound(&sweep(&["a"], []).unwrap());
}
