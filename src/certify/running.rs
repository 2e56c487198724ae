//! Proves solutions as they are found, and keeps of each box only its shadow under one linear form. Boxes
//! whose shadows are disjoint are disjoint too.

use rayon::prelude::*;

use super::bounds::Bounds;
use super::certificate::Counts;
use super::circuit::Circuit;
use super::distinct::Region;
use super::{Certificate, Listed, Proof, Verdict, check_points, pool, prove_square, shape_of};
use crate::error::Result;
use crate::formats::Lists;
use crate::numeric::{C64, Random};
use crate::poly::System;
use crate::solve::{Options, Solution};

pub(crate) struct Running<'a> {
    system: &'a System,
    options: &'a Options,
    circuit: Circuit,
    pool: rayon::ThreadPool,
    counts: Lists<Counts>,
    shadows: Vec<(C64, f64)>,
}

impl<'a> Running<'a> {
    /// Whether its roots can be proved in this way.
    pub fn serves(system: &System) -> bool {
        let (equations, unknowns) = shape_of(system);
        equations == unknowns
    }

    /// For a polynomial system.
    pub fn new(system: &'a System, options: &'a Options) -> Result<Self> {
        let (circuit, pool) = (Circuit::new(system)?, pool(options)?);
        Ok(Running { system, options, circuit, pool, counts: Default::default(), shadows: Vec::new() })
    }

    /// Proves the next solutions of one list.
    pub fn prove(&mut self, list: usize, solutions: &[Solution]) -> Result<Vec<Proof>> {
        let (system, cancelled) = (self.system, &self.options.monitor.cancelled);
        let points: Vec<_> =
            solutions.iter().map(|own| Listed { x: &own.x, precise: own.precise.as_deref() }).collect();
        let prove =
            || prove_square(system, &self.circuit, &points, check_points(system, &points)?, cancelled);
        let (proofs, form) = (self.pool.install(prove)?, Random::fixed().vector(system.variables.len()));
        let boxed =
            proofs.iter().filter(|proof| matches!(proof.verdict, Verdict::Certified | Verdict::Duplicate));
        self.shadows.extend(boxed.map(|proof| Region::of(system, proof, &form).shadow()));
        self.counts[list].append(Counts::of(&proofs));
        Ok(proofs)
    }

    /// The certificate, without its points. Nothing if two shadows meet: only the boxes could tell more.
    pub fn conclude(mut self) -> Option<Certificate> {
        if !self.pool.install(|| are_disjoint(&mut self.shadows)) {
            return None;
        }
        let [mut counts, others] = self.counts;
        counts.append(others);
        let bounds = Bounds::new(self.system, counts.distinct() as u64);
        Some(Certificate::without_points(self.system, shape_of(self.system), bounds, counts))
    }
}

/// Rounding is monotonic, so if one rounded sum or difference exceeds another, so do the exact ones.
fn are_disjoint(discs: &mut [(C64, f64)]) -> bool {
    let low = |(centre, radius): &(C64, f64)| centre.re - radius;
    discs.par_sort_unstable_by(|a, b| low(a).total_cmp(&low(b)));
    discs.iter().all(|(centre, radius)| centre.is_finite() && radius.is_finite())
        && discs.iter().enumerate().all(|(place, (centre, radius))| {
            let mut near = discs[place + 1..].iter().take_while(|other| low(other) <= centre.re + radius);
            near.all(|other| (other.0.im - centre.im).abs() > other.1 + radius)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_that_comes_twice_is_never_counted_twice() {
        let (system, options) = (crate::systems::katsura(4).unwrap(), Options::default());
        let solutions = crate::solve(&system, &options).unwrap().solutions;
        let concluded = |parts: &[&[Solution]]| {
            let mut running = Running::new(&system, &options).unwrap();
            parts.iter().enumerate().for_each(|(index, part)| drop(running.prove(index % 2, part).unwrap()));
            running.conclude().map(|certificate| (certificate.distinct, certificate.complete))
        };
        assert_eq!(concluded(&[&solutions[..5], &solutions[5..9], &solutions[9..]]), Some((16, true)));
        assert_eq!(concluded(&[&solutions[..5], &solutions[6..]]), Some((15, false)));
        assert_eq!(concluded(&[&solutions[..5], &solutions[4..15]]), None);
    }
}
