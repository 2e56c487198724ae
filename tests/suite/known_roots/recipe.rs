//! How a system is built from its roots.
//!
//! Each hidden coordinate has a list of roots, and an equation that is their product. Changes of
//! variables and mixings of the equations, all invertible over the polynomials, hide that. They keep
//! every multiplicity.

use std::ops::Mul;

use num_traits::Zero;

use super::exact::{Formula, Number, VARIABLES, integer, rounded, ten_to};

/// A root of one hidden coordinate.
#[derive(Clone)]
pub struct Factor {
    pub root: Number,
    pub multiplicity: u32,
    /// The conjugate is a root as well.
    pub paired: bool,
}

impl Factor {
    pub fn simple(root: Number) -> Factor {
        Factor { root, multiplicity: 1, paired: false }
    }

    pub fn roots(&self) -> impl Iterator<Item = Number> {
        [self.root.clone()].into_iter().chain(self.paired.then(|| self.root.conj()))
    }

    fn formula(&self, coordinate: &Formula) -> Formula {
        let Number { re, im } = &self.root;
        let base = match self.paired {
            true => (coordinate.clone() + Number::from(-re).into()).power(2) + Number::from(im * im).into(),
            false => coordinate.clone() + (-&self.root).into(),
        };
        base.power(self.multiplicity)
    }
}

/// Adds to one coordinate a multiple of a product of others. With none, it shifts the origin.
pub struct Shear {
    pub target: usize,
    pub coefficient: Number,
    pub sources: Vec<usize>,
}

/// Adds to one equation a multiple of another, times a variable if there is one.
pub struct Mixing {
    pub target: usize,
    pub source: usize,
    pub coefficient: i64,
    pub variable: Option<usize>,
}

/// A common factor `a u^e + b v^f + c w + constant`, where `u` and `v` are the last two coordinates
/// before the shears that are not affine, and `w` is the first of three. It is square-free and keeps
/// its degree on every plane of constant `w`.
pub struct CommonFactor {
    pub coefficients: [i64; 3],
    pub exponents: [u32; 2],
    /// The factor has `value` at the root with this index, modulo their number.
    pub anchor: usize,
    pub value: Number,
    pub power: u32,
    /// Leaves it out of the first of three equations, which then cuts the surface in curves.
    pub curves: bool,
}

#[derive(Default)]
pub struct Recipe {
    /// For each hidden coordinate.
    pub factors: Vec<Vec<Factor>>,
    /// Each variable's unit, as a power of ten.
    pub units: [i32; 3],
    /// These lead from the variables, in their units, towards the hidden coordinates.
    pub affine: Vec<Shear>,
    /// These follow, and leave the first coordinate alone.
    pub curved: Vec<Shear>,
    pub common: Option<CommonFactor>,
    pub mixings: Vec<Mixing>,
    pub multiplied_out: bool,
}

pub struct Root {
    pub x: Vec<Number>,
    pub multiplicity: u32,
}

/// A system and its answer.
pub struct Case {
    pub equations: Vec<Formula>,
    pub text: String,
    pub isolated: Vec<Root>,
    /// The dimension and degree of the other solutions.
    pub set: Option<(usize, usize)>,
    pub units: [f64; 3],
}

impl Recipe {
    pub fn case(&self) -> Case {
        let n = self.factors.len();
        let in_unit = |i: usize| Formula::from(ten_to(-self.units[i])) * Formula::variable(i);
        let variables: Vec<_> = (0..n).map(in_unit).collect();
        let affine = sheared(variables.clone(), &self.affine);
        let hidden = sheared(affine.clone(), &self.curved);
        let product =
            |i: usize| self.factors[i].iter().map(|f| f.formula(&hidden[i])).reduce(Mul::mul).unwrap();
        let mut equations: Vec<_> = (0..n).map(product).collect();
        let mut isolated = self.roots();
        let set = self.common.as_ref().map(|common| {
            let factor = common.formula(&affine, &isolated);
            isolated.retain(|root| !factor.at(&root.x).is_zero());
            for equation in &mut equations[usize::from(common.curves)..] {
                *equation = factor.clone().power(common.power) * equation.clone();
            }
            let (degree, planes) = (factor.degree() as usize, self.factors[0].iter().flat_map(Factor::roots));
            if common.curves { (1, degree * planes.count()) } else { (n - 1, degree) }
        });
        for mixing in &self.mixings {
            let coefficient = Formula::from(integer(mixing.coefficient));
            let multiplier =
                mixing.variable.iter().map(|&i| variables[i].clone()).fold(coefficient, Mul::mul);
            equations[mixing.target] =
                equations[mixing.target].clone() + multiplier * equations[mixing.source].clone();
        }
        let write = |f: &Formula| if self.multiplied_out { f.multiplied_out() } else { f.text.clone() };
        let body: Vec<_> = equations.iter().map(write).collect();
        let text = format!("variable_group {}; {};", VARIABLES[..n].join(", "), body.join("; "));
        Case { equations, text, isolated, set, units: self.units.map(|unit| rounded(&ten_to(unit)).re) }
    }

    /// All roots of the equations without their common factor.
    fn roots(&self) -> Vec<Root> {
        let mut roots = vec![Root { x: Vec::new(), multiplicity: 1 }];
        for factors in &self.factors {
            let mut longer = Vec::new();
            for (root, factor) in roots.iter().flat_map(|root| factors.iter().map(move |f| (root, f))) {
                longer.extend(factor.roots().map(|value| Root {
                    x: [&root.x[..], &[value]].concat(),
                    multiplicity: root.multiplicity * factor.multiplicity,
                }));
            }
            roots = longer;
        }
        for Root { x, .. } in &mut roots {
            for shear in self.affine.iter().chain(&self.curved).rev() {
                let added =
                    shear.sources.iter().fold(shear.coefficient.clone(), |product, &i| product * &x[i]);
                x[shear.target] = &x[shear.target] - added;
            }
            x.iter_mut().zip(self.units).for_each(|(value, unit)| *value = &*value * ten_to(unit));
        }
        roots
    }
}

fn sheared(mut coordinates: Vec<Formula>, shears: &[Shear]) -> Vec<Formula> {
    for shear in shears {
        let sources = shear.sources.iter().map(|&i| coordinates[i].clone());
        let added = sources.fold(shear.coefficient.clone().into(), Formula::mul);
        coordinates[shear.target] = coordinates[shear.target].clone() + added;
    }
    coordinates
}

impl CommonFactor {
    fn formula(&self, coordinates: &[Formula], roots: &[Root]) -> Formula {
        let n = coordinates.len();
        let term = |k: usize, i: usize, exponent| {
            Formula::from(integer(self.coefficients[k])) * coordinates[i].clone().power(exponent)
        };
        let mut sum = term(0, n - 2, self.exponents[0]) + term(1, n - 1, self.exponents[1]);
        if n == 3 {
            sum = sum + term(2, 0, 1);
        }
        let constant = &self.value - sum.at(&roots[self.anchor % roots.len()].x);
        sum + constant.into()
    }
}
