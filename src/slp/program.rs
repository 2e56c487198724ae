//! The compiled form of a homotopy, which both steppers run.

use std::ops::Range;

use crate::numeric::Cdd;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Input {
    One,
    Unknown(u32),
    /// The time `s` that remains. Paths run from 1 to 0, where floating point is finest.
    Remaining,
    /// The paper's `t = 1 - s`, given separately so that it too is accurate when small.
    Elapsed,
    /// A value that each path carries with it.
    Parameter(u32),
    /// `exp(-a s³ - b)`, where the parameter of this index is `a + ib`. It stands for a real power of the
    /// time in a polyhedral homotopy. The cube spreads the decades of `a` over a short run of `s`.
    Weight(u32),
    /// That weight's derivative, divided by `s²`.
    Rate(u32),
    /// One of an exact graph's constants. Only programs for high precision have them.
    Constant(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Operand {
    Input(Input),
    /// The result of an earlier instruction.
    Result(u32),
}

/// A sum of three kinds of terms. Coefficients are positions in [`Slp::coefficients`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Instruction {
    pub products: Vec<[Operand; 2]>,
    pub complex_multiples: Vec<(u32, Operand)>,
    /// These coefficients have no imaginary part.
    pub real_multiples: Vec<(u32, Operand)>,
}

impl Instruction {
    fn multiplied(&self) -> impl Iterator<Item = &Operand> {
        self.complex_multiples.iter().chain(&self.real_multiples).map(|term| &term.1)
    }

    pub fn results_read(&self) -> impl Iterator<Item = usize> {
        self.products.iter().flatten().chain(self.multiplied()).filter_map(|operand| match operand {
            Operand::Result(index) => Some(*index as usize),
            Operand::Input(_) => None,
        })
    }
}

/// The structure of a homotopy `H(x, s)`, without its numbers. Equal programs share a shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Program {
    /// The unknowns, as consecutive runs of projective coordinates. `H` is homogeneous in each.
    pub groups: Vec<Range<usize>>,
    pub parameters: usize,
    /// How many of the first parameters have a [`Input::Weight`].
    pub weights: usize,
    pub instructions: Vec<Instruction>,
    /// The rows of `[∂H/∂x | H | ∂H/∂s]`, one after another; `None` is a zero. There are
    /// `unknowns() - groups.len()` rows, and a stepper adds a chart row for each group.
    pub outputs: Vec<Option<Operand>>,
}

impl Program {
    pub fn unknowns(&self) -> usize {
        self.groups.last().map_or(0, |group| group.end)
    }

    pub fn equations(&self) -> usize {
        self.unknowns() - self.groups.len()
    }

    /// The length of a row of `outputs`.
    pub fn width(&self) -> usize {
        self.unknowns() + 2
    }

    /// Real additions and multiplications: eight for a complex term, and four with a real coefficient.
    pub fn operations(&self) -> usize {
        let of =
            |i: &Instruction| 8 * (i.products.len() + i.complex_multiples.len()) + 4 * i.real_multiples.len();
        self.instructions.iter().map(of).sum()
    }

    /// Roughly, the nanoseconds that a path takes on one thread.
    pub fn work_a_path(&self) -> f64 {
        (2000 + self.operations() + self.unknowns().pow(3)) as f64
    }

    /// How many equations have a zero factor in every term, at `s = 0` and with these unknowns zero.
    pub fn equations_that_vanish(&self, zeros: &[bool]) -> usize {
        let is_zero = |operand: &Operand, results: &[bool]| match *operand {
            Operand::Result(index) => results[index as usize],
            Operand::Input(Input::Unknown(index)) => zeros[index as usize],
            Operand::Input(input) => input == Input::Remaining,
        };
        let mut results = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            let is_zero = |operand| is_zero(operand, &results);
            let vanishes = instruction.products.iter().all(|factors| factors.iter().any(is_zero))
                && instruction.multiplied().all(is_zero);
            results.push(vanishes);
        }
        let values = self.outputs.chunks_exact(self.width()).map(|row| row[self.unknowns()]);
        values.filter(|value| value.is_none_or(|value| is_zero(&value, &results))).count()
    }
}

/// A program with the coefficients of one homotopy.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Slp {
    pub program: Program,
    /// The first two are always 1 and -1, so code generators may skip those multiplications.
    pub coefficients: Vec<Cdd>,
}

impl Slp {
    /// The same with only `H` as its outputs.
    pub fn values(&self) -> Slp {
        let mut values = self.clone();
        let program = &mut values.program;
        program.outputs =
            program.outputs.chunks(program.width()).map(|row| row[program.unknowns()]).collect();
        values
    }

    /// A program in one group, with each unknown replaced by a linear form in so many new ones. Its outputs
    /// are the forms that are `also` named, and then its own.
    pub fn after_forms(&self, forms: &[Vec<(usize, Cdd)>], unknowns: usize, also: &[usize]) -> Slp {
        let mut coefficients = self.coefficients.clone();
        let mut term = |&(unknown, coefficient): &(usize, Cdd)| {
            let position = if coefficient == coefficients[0] { 0 } else { coefficients.len() };
            coefficients.extend((position > 0).then_some(coefficient));
            (position as u32, Operand::Input(Input::Unknown(unknown as u32)))
        };
        let sum = |form: &Vec<_>| Instruction {
            complex_multiples: form.iter().map(&mut term).collect(),
            ..Instruction::default()
        };
        let mut instructions: Vec<_> = forms.iter().map(sum).collect();
        let moved = |operand: Operand| match operand {
            Operand::Input(Input::Unknown(index)) => Operand::Result(index),
            Operand::Result(index) => Operand::Result(forms.len() as u32 + index),
            other => other,
        };
        let all_moved =
            |terms: &[(u32, Operand)]| terms.iter().map(|&(c, operand)| (c, moved(operand))).collect();
        instructions.extend(self.program.instructions.iter().map(|own| Instruction {
            products: own.products.iter().map(|pair| pair.map(moved)).collect(),
            complex_multiples: all_moved(&own.complex_multiples),
            real_multiples: all_moved(&own.real_multiples),
        }));
        let named = also.iter().map(|&form| Some(Operand::Result(form as u32)));
        let outputs = named.chain(self.program.outputs.iter().map(|output| output.map(moved))).collect();
        let groups = std::iter::once(0..unknowns).collect();
        Slp { program: Program { groups, instructions, outputs, ..self.program }, coefficients }
    }
}

#[cfg(test)]
mod tests {
    use super::Input;
    use crate::slp::{Graph, Row, Rows};

    #[test]
    fn an_equation_vanishes_only_if_each_of_its_terms_does() {
        let mut graph = Graph::new();
        let [h, x, y, s] = [0, 1, 2, 3].map(|symbol| graph.symbol(symbol));
        let (sum, moving) = (graph.sum(vec![h, y]), graph.product(s, h));
        let rows = [graph.product(x, sum), graph.sum(vec![x, y, moving])];
        let rows = rows.map(|value| Row { value, degrees: None }).into();
        let inputs = (0..3).map(Input::Unknown).chain([Input::Remaining]);
        let bindings = inputs.map(|input| graph.input(input)).collect();
        let groups = std::iter::once(0..3).collect();
        let program = Rows { graph, rows, bindings, groups, parameters: 0 }.compile().program;
        let zeros = [[false, false, true], [false, true, false], [false, true, true]];
        assert_eq!(zeros.map(|zeros| program.equations_that_vanish(&zeros)), [0, 1, 2]);
    }
}
