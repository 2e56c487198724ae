//! Families on a graph.

use super::dice::Dice;
use super::draws::{decimal, shuffled};

type Edge = [usize; 2];

fn tree(dice: &mut Dice, nodes: usize) -> Vec<Edge> {
    (1..nodes).map(|node| [dice.draw(0..node), node]).collect()
}

/// A ring, or a random tree with up to two more edges.
fn connected_graph(dice: &mut Dice, nodes: usize) -> Vec<Edge> {
    if dice.one_in(5) {
        return (0..nodes).map(|node| [node, (node + 1) % nodes]).collect();
    }
    let mut edges = tree(dice, nodes);
    let pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| [a, b]));
    let chords = shuffled(dice, pairs.filter(|pair| !edges.contains(pair)));
    edges.extend(&chords[..dice.draw(0..=2_usize)]);
    edges
}

/// The sum over the edges at `node` of a term in the edge's index and its other end.
fn sum_at(node: usize, edges: &[Edge], term: impl Fn(usize, usize) -> String) -> String {
    let incident = edges.iter().enumerate().filter(|(_, ends)| ends.contains(&node));
    incident.map(|(edge, [a, b])| term(edge, a + b - node)).collect::<Vec<_>>().join(" + ")
}

/// One coordinate of each node: the constants for the first nodes, and variables for the others.
fn coordinates(fixed: &[&str], letter: char, nodes: usize) -> Vec<String> {
    (0..nodes)
        .map(|node| fixed.get(node).map_or(format!("{letter}{node}"), |value| value.to_string()))
        .collect()
}

/// Equilibria of the Kuramoto model, in the sines and cosines of the phases. The first phase is zero.
pub fn oscillators(dice: &mut Dice) -> Vec<String> {
    let nodes = dice.draw(5..=8_usize);
    let edges = connected_graph(dice, nodes);
    let coupling: Vec<_> = edges.iter().map(|_| decimal(dice, 0.5..=1.5, 3)).collect();
    let (s, c) = (coordinates(&["0"], 's', nodes), coordinates(&["1"], 'c', nodes));
    let equations = |i: usize| {
        let pull = |edge: usize, j: usize| format!("{}*(s{i}*{} - c{i}*{})", coupling[edge], c[j], s[j]);
        let frequency = decimal(dice, -0.3..=0.3, 3);
        [format!("{} - {frequency}", sum_at(i, &edges, pull)), format!("s{i}^2 + c{i}^2 - 1")]
    };
    (1..nodes).flat_map(equations).collect()
}

/// The voltages `d + iq` of an AC grid. The first bus is the slack, and each other has a given real
/// power, and a given reactive power (a load) or magnitude (a generator).
pub fn power_flow(dice: &mut Dice) -> Vec<String> {
    let buses = dice.draw(5..=7_usize);
    // Singular takes too long over seven buses with cycles.
    let lines = if buses < 7 { connected_graph(dice, buses) } else { tree(dice, buses) };
    let g: Vec<_> = lines.iter().map(|_| decimal(dice, 1.0..=5.0, 3)).collect();
    let b: Vec<_> = lines.iter().map(|_| decimal(dice, -20.0..=-5.0, 3)).collect();
    let (d, q) = (coordinates(&["1"], 'd', buses), coordinates(&["0"], 'q', buses));
    let equations = |i: usize| {
        // The current that leaves the bus, through lines of admittance `g + ib`.
        let re = sum_at(i, &lines, |k, j| format!("{}*(d{i} - {}) - {}*(q{i} - {})", g[k], d[j], b[k], q[j]));
        let im = sum_at(i, &lines, |k, j| format!("{}*(d{i} - {}) + {}*(q{i} - {})", b[k], d[j], g[k], q[j]));
        let second = if dice.one_in(4) {
            format!("d{i}^2 + q{i}^2 - {}", decimal(dice, 0.95..=1.1, 3))
        } else {
            format!("q{i}*({re}) - d{i}*({im}) - {}", decimal(dice, -0.5..=0.5, 3))
        };
        [format!("d{i}*({re}) + q{i}*({im}) - {}", decimal(dice, -1.0..=1.0, 3)), second]
    };
    (1..buses).flat_map(equations).collect()
}

/// A minimally rigid graph, by Henneberg's steps, without its first edge `[0, 1]`.
fn laman_graph(dice: &mut Dice, nodes: usize) -> Vec<Edge> {
    let mut edges: Vec<Edge> = Vec::new();
    for node in 2..nodes {
        let mut neighbours = shuffled(dice, 0..node);
        if edges.is_empty() || dice.one_in(2) {
            neighbours.truncate(2);
        } else {
            let split = edges.swap_remove(dice.draw(0..edges.len()));
            neighbours.retain(|other| !split.contains(other));
            neighbours = vec![split[0], split[1], neighbours[0]];
        }
        edges.extend(neighbours.into_iter().map(|other| [other, node]));
    }
    edges
}

/// The assemblies of a rigid planar linkage whose first two joints are fixed.
pub fn linkage(dice: &mut Dice) -> Vec<String> {
    let joints = dice.draw(6..=8_usize);
    let (x, y) = (coordinates(&["0", "100"], 'x', joints), coordinates(&["0", "0"], 'y', joints));
    let bars = laman_graph(dice, joints);
    let equation = |[a, b]: Edge| {
        format!("({} - x{b})^2 + ({} - y{b})^2 - {}^2", x[a], y[a], decimal(dice, 60.0..=160.0, 1))
    };
    bars.into_iter().map(equation).collect()
}

/// The critical points of double wells joined by springs. Round stiffnesses make some degenerate.
pub fn gradient(dice: &mut Dice) -> Vec<String> {
    let nodes = dice.draw(5..=6_usize);
    let springs = connected_graph(dice, nodes);
    let stiffness = *dice.pick(&mut [0.1, 0.3, 0.5, 1.0]);
    let stretch = |i| sum_at(i, &springs, |_, j| format!("x{i} - x{j}"));
    (0..nodes).map(|i| format!("x{i}^3 - x{i} + {stiffness}*({})", stretch(i))).collect()
}
