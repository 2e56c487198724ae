//! Splits a square system into blocks that can be solved one after the other.

use super::Expanded;
use crate::count::perfect_matching;
use crate::poly::{Builder, GroupKind, System};

/// As many equations as variables, by their positions in increasing order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub rows: Vec<usize>,
    pub variables: Vec<usize>,
}

impl Block {
    pub fn whole(size: usize) -> Block {
        Block { rows: (0..size).collect(), variables: (0..size).collect() }
    }

    /// Its equations alone, which must have no other variables.
    pub fn system(&self, whole: &System) -> System {
        let mut builder = Builder::new(whole.approximate);
        let all = builder.copy(whole);
        let equations: Vec<_> = self.rows.iter().map(|&row| all[row]).collect();
        let mut system =
            builder.system(&equations, |variable| self.variables.partition_point(|&own| own < variable));
        system.declared_approximate = whole.declared_approximate;
        system.add_group(GroupKind::Affine, self.variables.iter().map(|&own| whole.variables[own].clone()));
        system
    }
}

/// The first block has none of the last one's variables.
#[derive(Debug, PartialEq)]
pub(crate) struct Split {
    pub first: Block,
    pub last: Block,
    /// Whether the last has none of the first one's either.
    pub is_independent: bool,
}

impl Expanded<'_> {
    /// The split with the smallest last block whose own Bézout number is at least `least_paths`.
    pub fn split(&self, least_paths: f64) -> Option<Split> {
        let variables_of = |equation: &super::Polynomial<_>| {
            let mut variables: Vec<_> =
                equation.terms().flat_map(|term| term.0).map(|power| power.0).collect();
            variables.sort_unstable();
            variables.dedup();
            variables
        };
        let variables: Vec<_> = self.equations.iter().map(variables_of).collect();
        let (own, size) = (perfect_matching(&variables)?, variables.len());
        let mut users = vec![Vec::new(); size];
        for (row, variables) in variables.iter().enumerate() {
            variables.iter().for_each(|&variable| users[variable].push(row));
        }
        // A row goes with all that use its variable.
        let dependents = |row: usize| {
            let (mut is_in, mut open) = (vec![false; size], vec![row]);
            while let Some(row) = open.pop() {
                if !std::mem::replace(&mut is_in[row], true) {
                    open.extend(users[own[row]].iter().filter(|&&user| !is_in[user]));
                }
            }
            (0..size).filter(|&row| is_in[row]).collect::<Vec<_>>()
        };
        let (mut closures, mut is_last): (Vec<_>, _) =
            ((0..size).map(dependents).collect(), vec![false; size]);
        closures.sort_by_key(Vec::len);
        for closure in closures {
            closure.into_iter().for_each(|row| is_last[row] = true);
            let [first, last] = [false, true].map(|wanted| {
                let rows: Vec<_> = (0..size).filter(|&row| is_last[row] == wanted).collect();
                let mut variables: Vec<_> = rows.iter().map(|&row| own[row]).collect();
                variables.sort_unstable();
                Block { rows, variables }
            });
            if !first.rows.is_empty() && self.paths_of(&last) >= least_paths {
                let mut used = last.rows.iter().flat_map(|&row| &variables[row]);
                let is_independent = used.all(|variable| last.variables.contains(variable));
                return Some(Split { first, last, is_independent });
            }
        }
        None
    }

    /// The Bézout number of a block in its own variables.
    fn paths_of(&self, Block { rows, variables }: &Block) -> f64 {
        let degree = |monomial: &super::polynomial::Graded| {
            variables.iter().map(|&own| monomial.exponent(own)).sum::<u32>()
        };
        rows.iter()
            .map(|&row| f64::from(self.equations[row].0.keys().map(degree).max().unwrap_or(0)))
            .product()
    }
}
