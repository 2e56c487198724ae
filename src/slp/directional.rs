//! Differentiates a compiled program along one direction, for a small multiple of its own cost.

use super::{Input, Instruction, Operand, Program, Slp};

impl Slp {
    /// A program in which each output `H` is followed by `∂H/∂x v + ∂H/∂s`. It takes `v` as further
    /// parameters, after this one's.
    pub fn with_directional_derivatives(&self) -> Slp {
        let Program { groups, parameters, weights, instructions, outputs } = &self.program;
        let one = Operand::Input(Input::One);
        let mut joint = vec![Instruction { real_multiples: vec![(1, one)], ..Instruction::default() }];
        let square = Operand::Result(1);
        let products = |pair| Instruction { products: vec![pair], ..Instruction::default() };
        joint.extend((*weights > 0).then(|| products([Operand::Input(Input::Remaining); 2])));
        joint
            .extend((0..*weights as u32).map(|index| products([square, Operand::Input(Input::Rate(index))])));
        // Where each result and its derivative went.
        let mut results: Vec<(Operand, Option<Operand>)> = Vec::with_capacity(instructions.len());
        let find = |results: &[(Operand, Option<Operand>)], operand: Operand| match operand {
            Operand::Result(index) => results[index as usize],
            Operand::Input(Input::Unknown(index)) => {
                (operand, Some(Operand::Input(Input::Parameter(*parameters as u32 + index))))
            }
            Operand::Input(Input::Remaining) => (operand, Some(one)),
            Operand::Input(Input::Elapsed) => (operand, Some(Operand::Result(0))),
            Operand::Input(Input::Weight(index)) => (operand, Some(Operand::Result(2 + index))),
            Operand::Input(_) => (operand, None),
        };
        for instruction in instructions {
            let (mut value, mut slope) = (Instruction::default(), Instruction::default());
            for pair in &instruction.products {
                let [(a, da), (b, db)] = pair.map(|operand| find(&results, operand));
                value.products.push([a, b]);
                slope.products.extend(da.map(|da| [da, b]).into_iter().chain(db.map(|db| [a, db])));
            }
            for (terms, values, slopes) in [
                (&instruction.complex_multiples, &mut value.complex_multiples, &mut slope.complex_multiples),
                (&instruction.real_multiples, &mut value.real_multiples, &mut slope.real_multiples),
            ] {
                for &(coefficient, operand) in terms {
                    let (a, da) = find(&results, operand);
                    values.push((coefficient, a));
                    slopes.extend(da.map(|da| (coefficient, da)));
                }
            }
            let mut append = |instruction| {
                joint.push(instruction);
                Operand::Result(joint.len() as u32 - 1)
            };
            results.push((append(value), (slope != Instruction::default()).then(|| append(slope))));
        }
        let both = |output: &Option<Operand>| match output.map(|operand| find(&results, operand)) {
            Some((value, slope)) => [Some(value), slope],
            None => [None; 2],
        };
        let program = Program {
            groups: groups.clone(),
            parameters: parameters + self.program.unknowns(),
            weights: *weights,
            outputs: outputs.iter().flat_map(both).collect(),
            instructions: joint,
        };
        Slp { program, coefficients: self.coefficients.clone() }
    }
}

#[cfg(test)]
mod tests {
    use crate::numeric::{C64, Random};
    use crate::slp::testing::RandomHomotopy;

    #[test]
    fn the_derivative_is_the_jacobian_times_the_direction() {
        for seed in 0..30 {
            let groups = [&[2][..], &[9], &[2, 3, 4]][seed as usize % 3];
            let homotopy = RandomHomotopy::new(groups, seed as usize % 2, seed);
            let slp = homotopy.rows().compile_values().with_directional_derivatives();
            let (mut random, n, s) = (Random::new(seed), slp.program.unknowns(), C64::new(0.3, 0.1));
            let (x, inputs) = (random.vector(n), random.vector(slp.program.parameters));
            let (parameters, direction) = inputs.split_at(inputs.len() - n);
            let (found, rows) = (slp.evaluate(&x, s, &inputs), homotopy.evaluate(&x, s, parameters));
            assert_eq!(found.len(), 2 * slp.program.equations());
            for (found, row) in found.chunks(2).zip(rows.chunks(n + 2)) {
                let slope = row[n + 1] + row.iter().zip(direction).map(|(a, v)| a * v).sum::<C64>();
                assert!((found[0] - row[n]).norm() + (found[1] - slope).norm() < 1e-11, "seed {seed}");
            }
        }
    }
}
