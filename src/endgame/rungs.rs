//! The loop that raises the precision: try, and nearly double it for whatever is still open, within the budget.

use std::sync::atomic::Ordering::Relaxed;

use crate::backend::{NewtonStepper, PreciseNewton, SparseProgram, cpu};
use crate::error::Result;
use crate::homotopy::{Homotopy, Lowered, Space};
use crate::numeric::{Big, Cdd, Dd, Limbs, Scalar};
use crate::slp::Rounded;
use crate::track::Tracker;
use crate::track::newton::{Newton, Task};
use crate::track::thresholds::*;

/// An explicit program at one precision.
#[derive(Clone, Copy)]
pub(super) struct Rung<'a> {
    pub tracker: &'a Tracker,
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
    pub bits: u32,
}

/// Work that can be taken up again in a higher precision.
pub(super) trait Climber: Send {
    type Task<'a, N: Scalar>: Task<N>
    where
        Self: 'a;

    fn is_open(&self) -> bool;

    fn task<'a, N: Scalar>(&'a mut self, rung: &'a Rung) -> Self::Task<'a, N>;
}

type Stepper<'a, N> = Box<dyn NewtonStepper<N> + 'a>;

impl<'a> Rung<'a> {
    pub fn lowest(tracker: &'a Tracker, homotopy: &'a dyn Homotopy, lowered: &'a Lowered) -> Self {
        Rung { tracker, homotopy, lowered, bits: Dd::BITS }
    }

    pub fn program(&self) -> (&Lowered, &Space) {
        (self.lowered, self.homotopy.space())
    }

    /// Double-double runs in SIMD lanes, on the rounded program, and is not charged to the budget.
    pub fn in_lanes(&self, climbers: &mut [impl Climber]) -> Result<()> {
        let sparse = SparseProgram::new(&self.lowered.slp);
        let rounded = sparse.as_ref().map(|sparse| Rounded::new(&sparse.slp, &[], self.bits));
        let stepper = || -> Stepper<Cdd> {
            match &rounded {
                Some(rounded) => Box::new(PreciseNewton::new(rounded).with_layout(sparse.as_ref())),
                None => cpu::double_double_newton(&self.lowered.slp),
            }
        };
        let parameters = |path| self.homotopy.parameters(path);
        self.run::<Cdd>(climbers, 64, u64::MAX, &stepper, &parameters).map(drop)
    }

    /// Goes on from double-double with an exact program, up to `most_bits` or until enough is known.
    pub fn climb<C: Climber>(
        self,
        climbers: &mut [C],
        most_bits: f64,
        is_enough: impl Fn(&[C]) -> bool,
    ) -> Result<()> {
        const FIXED: [u32; 4] = [Limbs::<5>::BITS, Limbs::<8>::BITS, Limbs::<12>::BITS, Limbs::<19>::BITS];
        let known = self.lowered.known_bits.unwrap_or(MOST_BITS);
        let (program, mut reached) = (&self.lowered.slp.program, self.bits);
        let sparse = SparseProgram::new(&self.lowered.slp);
        let (sparse, n) = (sparse.as_ref(), program.unknowns());
        let solving =
            sparse.map_or(n.pow(2) * (n + 12) / 3, |sparse| 4 * sparse.factoring + program.operations());
        let operations = (program.operations() / 6 + solving + 40 * n) as f64;
        for bits in FIXED.into_iter().chain((11..=MOST_BITS.ilog2()).map(|power| 1 << power)) {
            let open = climbers.iter().filter(|climber| climber.is_open()).count();
            if open == 0 || is_enough(climbers) || f64::from(reached) >= most_bits.min(known.into()) {
                break;
            }
            // Roughly, in nanoseconds: without allocation, and with it.
            let words = f64::from(bits) / 64.0;
            let cost = operations
                * if bits <= FIXED[3] { 4.0 * words * words } else { 400.0 + 8.0 * words.powf(1.6) };
            let allowance = (self.tracker.budget.left() / (cost * open as f64)) as u64;
            if allowance < LEAST_ITERATIONS {
                self.tracker.budget.refuse();
                break;
            }
            let rung = Rung { bits: bits.min(known), ..self };
            let iterations = match FIXED.iter().position(|&own| own == bits) {
                Some(0) => rung.exactly::<Limbs<5>>(climbers, sparse, allowance)?,
                Some(1) => rung.exactly::<Limbs<8>>(climbers, sparse, allowance)?,
                Some(2) => rung.exactly::<Limbs<12>>(climbers, sparse, allowance)?,
                Some(_) => rung.exactly::<Limbs<19>>(climbers, sparse, allowance)?,
                None => rung.exactly::<Big>(climbers, sparse, allowance)?,
            };
            self.tracker.budget.spend(cost * iterations as f64);
            reached = bits;
        }
        Ok(())
    }

    fn exactly<N: Scalar>(
        &self,
        climbers: &mut [impl Climber],
        sparse: Option<&SparseProgram>,
        allowance: u64,
    ) -> Result<u64> {
        let slp = sparse.map_or(&self.lowered.slp, |sparse| &sparse.slp);
        let rounded = Rounded::<N>::new(slp, &self.lowered.constants, self.bits);
        let parameters = |path| {
            self.homotopy
                .precise_parameters(path, self.bits)
                .iter()
                .map(|value| N::rounded(value, self.bits))
                .collect()
        };
        self.run(
            climbers,
            1,
            allowance,
            &|| Box::new(PreciseNewton::new(&rounded).with_layout(sparse)),
            &parameters,
        )
    }

    fn run<'s, N: Scalar>(
        &self,
        climbers: &mut [impl Climber],
        together: usize,
        allowance: u64,
        stepper: &(dyn Fn() -> Stepper<'s, N> + Sync),
        parameters: &(dyn Fn(usize) -> Vec<N> + Sync),
    ) -> Result<u64> {
        let newton =
            Newton { bits: self.bits, allowance, parameters, cancelled: &self.tracker.monitor.cancelled };
        let mut open: Vec<_> = climbers.iter_mut().filter(|climber| climber.is_open()).collect();
        let iterations = self.tracker.map_parts_mut(&mut open, together, |part| {
            newton.run(
                &mut *stepper(),
                &mut part.iter_mut().map(|climber| climber.task(self)).collect::<Vec<_>>(),
            )
        });
        let iterations: u64 = iterations.into_iter().sum::<Result<_>>()?;
        self.tracker.host_steps.fetch_add(iterations, Relaxed);
        Ok(iterations)
    }
}
