//! One program for every stage of u-generation, with its rows switched by data.
//!
//! Row `i` is `aᵢ fᵢ + bᵢ start + linearᵢ`. The equations so far have `aᵢ = 1`, the incoming one also
//! has `bᵢ = 1`, and the places of the later ones hold the slices.

use std::collections::BTreeSet;

use super::elimination::Pivot;
use super::frame::Frame;
use super::{Form, Linear, Lowered, Pencil};
use crate::numeric::Cdd;
use crate::slp::{Coefficient, Row, Value};

fn switch(on: bool) -> Coefficient {
    Coefficient::real_data(f64::from(on))
}

pub(super) fn lower(pencil: &Pencil) -> Lowered {
    let (cone, equations) = (&pencil.cones[0], pencil.cones[0].equations);
    let mut frame = Frame::new(equations, 0, &[]);
    let bases = pencil.bases(&mut frame, Pivot::Last, |cone| equations.freedom_of(cone.group) > 0);
    let [remaining, _] = frame.times();
    let all_degrees: Vec<_> = (0..equations.stages()).map(|row| equations.degrees(row)).collect();

    let mut start = remaining.scaled(Coefficient::rounded_data(cone.gamma));
    for (group, &wanted) in all_degrees[cone.row].iter().enumerate() {
        let choices: BTreeSet<u32> = all_degrees.iter().map(|degrees| degrees[group]).collect();
        let choose = |degree| frame.graph.power(bases[group], degree).scaled(switch(degree == wanted));
        let factor = choices.into_iter().map(choose).collect();
        let factor = frame.graph.sum(factor);
        start = frame.graph.product(start, factor);
    }
    frame.graph.remember_gradient(start);

    for row in 0..equations.freedom() {
        let mut terms = Vec::new();
        if row < all_degrees.len() {
            let polynomial = equations.row(&mut frame.graph, row).value;
            for (value, is_on) in [(polynomial, row <= cone.row), (start, row == cone.row)] {
                // As a value of its own, a switch does not multiply into every coefficient.
                let switch = frame.graph.materialise(Value::constant(switch(is_on)));
                terms.push(frame.graph.product(switch, value));
            }
        }
        if row > 0 {
            let mut coefficients = vec![Cdd::default(); equations.space.coordinates()];
            if let Some(slice) = row.checked_sub(cone.row + 1).map(|index| &cone.slices[index]) {
                coefficients[slice.first..][..slice.coefficients.len()].copy_from_slice(&slice.coefficients);
            }
            terms.push(frame.linear(&Linear { group: 0, first: 0, coefficients }));
        }
        let value = frame.graph.sum(terms);
        frame.rows.push(Row { value, degrees: None });
    }
    frame.finish(Form::Compact)
}
