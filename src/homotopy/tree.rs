//! The last stages of u-generation in one group, as a tree: over each point of a stage start as many paths
//! as the next row's degree.
//!
//! The nodes of a depth are numbered so that the children of `p` are `p d` to `p d + d - 1`. So a leaf's
//! number names all its ancestors, and any run of leaves can be tracked from the base without the others.

use std::f64::consts::TAU;

use super::{Form, Homotopy, Kept, Lowered, Pencil, Point, Precise, Space};
use crate::numeric::{C64, widen};
use crate::slp::{Coefficient, Input, Row, Rows, Slp};

#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tree {
    pub space: Space,
    /// The points of depth zero.
    pub base: Vec<Vec<C64>>,
    /// Level `k` leads from depth `k` to the next.
    pub levels: Vec<Level>,
}

impl Tree {
    /// The leaves under a node of this depth.
    pub fn span(&self, depth: usize) -> usize {
        self.levels[depth..].iter().map(|level| level.degree).product()
    }

    pub fn nodes(&self, depth: usize) -> usize {
        self.leaves() / self.span(depth)
    }

    /// Roughly, the nanoseconds that each level takes on one thread.
    pub fn work(&self) -> impl Iterator<Item = f64> {
        self.levels
            .iter()
            .zip(1..)
            .map(|(level, depth)| self.nodes(depth) as f64 * level.compact.slp.program.work_a_path())
    }

    pub fn leaves(&self) -> usize {
        self.base.len() * self.span(0)
    }

    /// It is read as a tree whose base has only the ancestors of these leaves.
    #[cfg(feature = "mpi")]
    pub fn pruned(&self, leaves: &[usize]) -> impl serde::Serialize {
        let (mut base, span) = (vec![&[][..]; self.base.len()], self.span(0));
        leaves.iter().for_each(|leaf| base[leaf / span] = &self.base[leaf / span]);
        (&self.space, base, &self.levels)
    }
}

/// A [`Pencil`] without its points.
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Level {
    pub degree: usize,
    compact: Lowered,
    explicit: Lowered,
    ending: Option<Lowered>,
    pub uniform: Option<Lowered>,
    /// From a parent's coordinates to `-g / γ`, whose roots are the starts' `w`.
    power: Slp,
    #[cfg_attr(feature = "mpi", serde(skip))]
    kept: Kept,
}

impl Level {
    /// Only a device has use for the uniform program.
    pub fn of(pencil: &Pencil, is_for_device: bool) -> Level {
        let (cone, coordinates) = (pencil.cones[0], pencil.space().coordinates());
        let mut graph = cone.equations.graph.clone();
        let row = cone.equations.row(&mut graph, cone.row).value;
        let rows =
            vec![Row { value: row.scaled(Coefficient::rounded_data(-cone.gamma.inv())), degrees: None }];
        let bindings = (0..coordinates as u32).map(|index| graph.input(Input::Unknown(index))).collect();
        Level {
            degree: cone.degree,
            compact: pencil.lower(Form::Compact),
            explicit: pencil.lower(Form::Explicit),
            ending: pencil.ending(Form::Explicit),
            uniform: is_for_device.then(|| pencil.uniform()).flatten(),
            power: Rows { graph, rows, bindings, groups: pencil.space().groups.clone(), parameters: 0 }
                .compile_values(),
            kept: Kept::default(),
        }
    }

    pub fn compact(&self) -> &Lowered {
        self.kept.compact.get_or_init(|| self.compact.clone())
    }

    /// The program with which a device makes starts for `own`, from the ends of `parent` or else from coordinates.
    pub fn starts(&self, parent: Option<&Lowered>, own: &Lowered) -> Slp {
        let coordinates = self.power.program.unknowns();
        let plain = || (0..coordinates).map(|index| vec![(index, widen(C64::ONE))]).collect();
        let unknowns = parent.map_or(coordinates, |parent| parent.free.len());
        let forms = parent.map_or_else(plain, Lowered::end_forms);
        self.power.after_forms(&forms[..coordinates], unknowns, &own.free[..own.free.len() - 1])
    }
}

/// The paths of a level that start over some of its parents.
pub(crate) struct Branches<'a> {
    space: &'a Space,
    level: &'a Level,
    /// In increasing order.
    parents: Vec<usize>,
    /// For each, its coordinates and its first `w`.
    starts: Vec<C64>,
}

impl<'a> Branches<'a> {
    pub fn new<P: AsRef<[C64]>>(
        space: &'a Space,
        level: &'a Level,
        parents: impl Iterator<Item = (usize, P)>,
    ) -> Self {
        let mut branches = Branches { space, level, parents: Vec::new(), starts: Vec::new() };
        for (number, point) in parents {
            // With a positive homogeniser, the numbers of the roots do not depend on how the point was reached.
            let (point, first) = (&point.as_ref()[..space.coordinates()], branches.starts.len());
            let phase = point[0].conj() / point[0].norm();
            branches.starts.extend(point.iter().map(|x| x * phase));
            let power = level.power.evaluate(&branches.starts[first..], C64::ONE, &[])[0];
            branches.starts.push(if level.degree == 2 {
                power.sqrt()
            } else {
                power.powf((level.degree as f64).recip())
            });
            branches.parents.push(number);
        }
        branches
    }

    /// The path to a node, if its parent is here.
    pub fn path_to(&self, node: usize) -> Option<usize> {
        let degree = self.level.degree;
        Some(self.parents.binary_search(&(node / degree)).ok()? * degree + node % degree)
    }
}

impl Homotopy for Branches<'_> {
    fn space(&self) -> &Space {
        self.space
    }

    fn paths(&self) -> usize {
        self.parents.len() * self.level.degree
    }

    fn start(&self, path: usize) -> Point {
        let (degree, length) = (self.level.degree, self.space.coordinates() + 1);
        let mut start = self.starts[path / degree * length..][..length].to_vec();
        start[length - 1] *= C64::cis(TAU * (path % degree) as f64 / degree as f64);
        start.into()
    }

    fn precise_start(&self, _: usize) -> Option<&Precise> {
        None
    }

    fn lower(&self, form: Form) -> Lowered {
        if form == Form::Compact { &self.level.compact } else { &self.level.explicit }.clone()
    }

    fn kept(&self) -> Option<&Kept> {
        Some(&self.level.kept)
    }

    fn ending(&self, _: Form) -> Option<Lowered> {
        self.level.ending.clone()
    }
}
