//! The stepper for any precision. It has one slot.

use super::factors::{Factors, RoughFactors};
use super::sparse::{SparseFactors, SparseProgram};
use super::{Iteration, NewtonStepper, Solved, Trial};
use crate::numeric::{C64, Limbs, Polar, Random, Scalar, largest};
use crate::slp::{Disc, Rounded};

/// With fewer unknowns, the factors cost less than the evaluation.
const LEAST_ROUGH_UNKNOWNS: usize = 7;
/// Underflow sets in so many bits below the range of a number.
const UNDERFLOW: f64 = 300.0;

enum Inverse<N> {
    Precise(Factors<N>),
    /// With the Jacobian itself.
    Rough(RoughFactors, Vec<Vec<N>>),
    Sparse(SparseFactors<N>),
}

pub(crate) struct PreciseNewton<'a, N> {
    rounded: &'a Rounded<'a, N>,
    sparse: Option<&'a SparseProgram>,
    generic: Vec<C64>,
    parameters: Vec<Disc<N>>,
    times: Vec<Disc<N>>,
    point: Vec<Disc<N>>,
    units: Vec<f64>,
    /// The unknowns that are not held.
    columns: Vec<usize>,
    may_be_rough: bool,
    /// `J⁻¹`, and `-∂H/∂s`.
    linearised: Option<(Inverse<N>, Vec<N>)>,
    last: Iteration,
    /// Whether the point has moved too little for `last.rounding` to change.
    knows_rounding: bool,
}

impl<'a, N: Scalar> PreciseNewton<'a, N> {
    pub fn new(rounded: &'a Rounded<'a, N>) -> Self {
        let generic = Random::fixed().vector(rounded.program.equations());
        let (parameters, times, point, units, columns, may_be_rough, linearised, last, knows_rounding) =
            Default::default();
        Self {
            rounded,
            sparse: None,
            generic,
            parameters,
            times,
            point,
            units,
            columns,
            may_be_rough,
            linearised,
            last,
            knows_rounding,
        }
    }

    /// For a program that was rounded from `sparse`, if there is one.
    pub fn with_layout(self, sparse: Option<&'a SparseProgram>) -> Self {
        Self { sparse, ..self }
    }

    /// The Jacobian's determinant and inverse, and for each row `H` and `∂H/∂s`.
    fn linearise<'o>(&self, outputs: &'o [Disc<N>]) -> (Polar, Inverse<N>, Vec<&'o [Disc<N>]>) {
        let (bits, n) = (self.rounded.bits, self.point.len());
        if let Some(SparseProgram { columns, .. }) = self.sparse {
            let (sides, entries) = outputs.split_at(2 * columns.len());
            let mut entries = entries.iter().map(|x| x.centre.clone());
            let rows = columns.iter().map(|own| own.iter().copied().zip(&mut entries).collect()).collect();
            let factors = SparseFactors::new(rows, &self.columns, &self.units, bits);
            return (factors.determinant, Inverse::Sparse(factors), sides.chunks_exact(2).collect());
        }
        // The rows of `[∂H/∂x | H | ∂H/∂s]`.
        let rows = || outputs.chunks_exact(self.rounded.program.width());
        let sides = rows().map(|row| &row[n..]).collect();
        let jacobian: Vec<Vec<_>> =
            rows().map(|row| row[..n].iter().map(|x| x.centre.clone()).collect()).collect();
        match self.may_be_rough.then(|| RoughFactors::new(&jacobian, &self.columns, &self.units)).flatten() {
            Some(factors) => (factors.determinant(), Inverse::Rough(factors, jacobian), sides),
            None => {
                let factors = Factors::new(jacobian, self.columns.clone(), &self.units, bits);
                (factors.determinant, Inverse::Precise(factors), sides)
            }
        }
    }

    fn solve(&self, inverse: &Inverse<N>, side: Vec<N>) -> Vec<N> {
        match inverse {
            Inverse::Precise(factors) => factors.solve(side, self.point.len()),
            Inverse::Rough(factors, _) => factors.solve(&side, self.rounded.bits),
            Inverse::Sparse(factors) => factors.solve(&side, self.point.len()),
        }
    }

    /// Rough factors get one step of iterative refinement.
    fn tangent(&self, (inverse, side): &(Inverse<N>, Vec<N>)) -> Vec<N> {
        let tangent = self.solve(inverse, side.clone());
        let Inverse::Rough(_, jacobian) = inverse else { return tangent };
        let residual = |(row, b): (&Vec<N>, &N)| {
            b.negated().plus_products(row.iter().zip(&tangent).map(|(a, x)| [a, x])).negated()
        };
        let change = self.solve(inverse, jacobian.iter().zip(side).map(residual).collect());
        tangent.iter().zip(&change).map(|(x, change)| x.plus(change)).collect()
    }
}

impl<N: Scalar> NewtonStepper<N> for PreciseNewton<'_, N> {
    fn slots(&self) -> usize {
        1
    }

    fn set_parameters(&mut self, _: usize, parameters: &[N]) {
        self.parameters =
            parameters.iter().map(|value| Disc::rounded(value.clone(), self.rounded.bits)).collect();
    }

    fn load(&mut self, _: usize, trial: &Trial<N>) {
        let bits = self.rounded.bits;
        let disc = |value: &N| Disc::rounded(value.clone(), bits);
        self.times = vec![disc(&trial.time), disc(&N::of(1.0, bits).minus(&trial.time))];
        self.point = trial.point.iter().map(disc).collect();
        self.columns = (0..self.point.len()).filter(|column| !trial.pivots.contains(column)).collect();
        (self.units, self.knows_rounding) = (trial.units.clone(), false);
        // In a higher precision, Newton's method would take too many iterations with them.
        self.may_be_rough = self.columns.len() >= LEAST_ROUGH_UNKNOWNS && bits <= Limbs::<5>::BITS;
    }

    fn iterate(&mut self) {
        let bits = self.rounded.bits;
        let outputs = self.rounded.evaluate(&self.point, &self.times, &self.parameters);
        let (determinant, inverse, sides) = self.linearise(&outputs);
        let rows = || sides.iter();
        if !self.knows_rounding {
            let error = |value: &Disc<N>| largest([value.error, -N::RANGE - UNDERFLOW]);
            let errors =
                rows().zip(&self.generic).map(|(row, &phase)| N::from_log(phase, error(&row[0]), bits));
            self.last.rounding =
                self.solve(&inverse, errors.collect()).iter().map(N::rough_log_size).collect();
        }
        let corrections = self.solve(&inverse, rows().map(|row| row[0].centre.clone()).collect());
        for (x, correction) in self.point.iter_mut().zip(&corrections) {
            *x = Disc::rounded(x.centre.minus(correction), bits);
        }
        let size = |correction: &N| {
            if determinant.size.is_finite() { correction.rough_log_size() } else { f64::NAN }
        };
        (self.last.corrections, self.last.determinant) =
            (corrections.iter().map(size).collect(), determinant);
        self.last.sizes = self.point.iter().map(|x| x.size).collect();
        let Iteration { corrections, rounding, sizes, .. } = &self.last;
        self.knows_rounding = (0..sizes.len()).all(|i| corrections[i] <= (sizes[i] - 2.0).max(rounding[i]));
        self.linearised = Some((inverse, rows().map(|row| row[1].centre.negated()).collect()));
    }

    fn report(&self, _: usize, iteration: &mut Iteration) {
        iteration.clone_from(&self.last);
    }

    fn read(&self, _: usize) -> Solved<N> {
        Solved {
            point: self.point.iter().map(|x| x.centre.clone()).collect(),
            tangent: self.linearised.as_ref().map_or_else(Vec::new, |linearised| self.tangent(linearised)),
        }
    }
}
