//! One program for every stage of u-generation, with its rows switched by data.
//!
//! Row `i` is `(aᵢ + bᵢ t^(D+1)) fᵢ + bᵢ start + linearᵢ`. An equation that is already in has
//! `aᵢ = 1`, the incoming one has `bᵢ = 1`, and the places of the later ones hold the slices.

use std::collections::BTreeSet;

use super::elimination::Pivot;
use super::frame::Frame;
use super::{Cone, Form, Linear, Lowered};
use crate::numeric::{C64, Cdd};
use crate::slp::{Coefficient, Row, Value};

fn switch(on: bool) -> Coefficient {
    Coefficient::rounded_data(C64::from(f64::from(on)))
}

pub(super) fn lower(cone: &Cone) -> Lowered {
    let equations = cone.equations;
    let mut frame = Frame::new(equations, 0, &[]);
    let u = frame.enter_cone(&cone.cutting[cone.group], Pivot::Last);
    let [remaining, elapsed] = frame.times();
    let all_degrees: Vec<_> = (0..equations.stages()).map(|row| equations.degrees(row)).collect();
    let degrees = &all_degrees[cone.row];

    let mut start = remaining.scaled(Coefficient::rounded_data(cone.gamma));
    for (group, &wanted) in degrees.iter().enumerate() {
        let forms = cone.forms(&mut frame, group);
        let choices: BTreeSet<u32> = all_degrees.iter().map(|degrees| degrees[group]).collect();
        let choose =
            |degree| cone.factor(&mut frame, u, group, forms, degree).scaled(switch(degree == wanted));
        let factor = choices.into_iter().map(choose).collect();
        let factor = frame.graph.sum(factor);
        start = frame.graph.product(start, factor);
    }
    frame.graph.remember_gradient(start);

    for row in 0..equations.freedom() {
        let mut terms = Vec::new();
        if let Some(degrees) = all_degrees.get(row) {
            let fading_in =
                frame.graph.power(elapsed, cone.flatness(degrees)).scaled(switch(row == cone.row));
            let weight = frame.graph.sum(vec![Value::constant(switch(row < cone.row)), fading_in]);
            let polynomial = equations.row(&mut frame.graph, row).value;
            terms.extend([frame.graph.product(weight, polynomial), start.scaled(switch(row == cone.row))]);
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
