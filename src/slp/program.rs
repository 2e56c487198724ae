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
    pub fn results_read(&self) -> impl Iterator<Item = usize> {
        let multiples = self.complex_multiples.iter().chain(&self.real_multiples).map(|term| &term.1);
        self.products.iter().flatten().chain(multiples).filter_map(|operand| match operand {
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
}

/// A program with the coefficients of one homotopy.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Slp {
    pub program: Program,
    /// The first two are always 1 and -1, so code generators may skip those multiplications.
    pub coefficients: Vec<Cdd>,
}
