//! Equations that are sums of fractions, as a family with a free factor for each denominator.

use std::collections::BTreeMap;

use super::{Added, Lifted};
use crate::numeric::C64;
use crate::poly::expansion::Terms;
use crate::poly::{Builder, Checked, Constant, Expr, GroupKind, Node, System, build_terms};

pub(crate) struct Fractions {
    /// Cleared of denominators, in the written variables. With every parameter 1 it is the written system.
    pub family: System,
    pub denominators: System,
    /// For each denominator whose numerators are all constants, those, by equation.
    pub constant_numerators: Vec<Vec<C64>>,
}

/// The numerator over each denominator, and under `None` the polynomial part.
type Numerators = BTreeMap<Option<usize>, Terms<Constant>>;

impl Lifted {
    /// Nothing unless the system is square, no term has two denominators or a power of one, and some
    /// denominator is in several equations.
    pub fn fractions(&self) -> Option<Fractions> {
        let (written, n) = (&self.written, self.written.variables.len());
        let is_nested = |node: &Node| matches!(node, Node::Variable(index) if *index >= n);
        let is_fit = written.equations.len() == n
            && written.parameters.is_empty()
            && self.added.iter().all(|added| *added == Added::Reciprocal)
            && !self.operands.expressions.nodes().iter().any(is_nested);
        let rows: Vec<_> =
            is_fit.then(|| (0..n).map(|row| self.numerators(row)).collect::<Option<_>>())??;
        let column = |pole: usize| rows.iter().map(move |row| row.get(&Some(pole)));
        (0..self.added.len()).any(|pole| column(pole).flatten().count() > 1).then_some(())?;
        let constant = |numerator: Option<&Terms<Constant>>| match numerator.map(Vec::as_slice) {
            None => Some(C64::ZERO),
            Some([(monomial, value)]) if monomial.is_empty() => Some(value.to_c64()),
            Some(_) => None,
        };
        let constant_numerators =
            (0..self.added.len()).filter_map(|pole| column(pole).map(constant).collect()).collect();
        let mut builder = Builder::new(self.system.approximate);
        let denominators = builder.copy(&self.operands);
        let equations = rows.into_iter().map(|row| cleared(&mut builder, row, &denominators));
        let equations = equations.collect::<Checked<Vec<_>>>().ok()?;
        let mut family = builder.system(&equations, |variable| variable);
        family.add_group(GroupKind::Affine, written.variables.iter().cloned());
        family.parameters = self.system.variables[n..].to_vec();
        Some(Fractions { family, denominators: self.operands.clone(), constant_numerators })
    }

    fn numerators(&self, equation: usize) -> Option<Numerators> {
        let (n, mut numerators) = (self.written.variables.len(), Numerators::new());
        for (mut monomial, coefficient) in self.system.terms(equation)? {
            let pole = match monomial.extract_if(.., |factor| factor.0 >= n).collect::<Vec<_>>()[..] {
                [] => None,
                [(reciprocal, 1)] => Some(reciprocal - n),
                _ => return None,
            };
            numerators.entry(pole).or_default().push((monomial, coefficient));
        }
        Some(numerators)
    }
}

/// The numerator of the sum, with the fractions added in pairs so that the products are shared.
fn cleared(builder: &mut Builder, numerators: Numerators, denominators: &[Expr]) -> Checked<Expr> {
    let mut fractions = std::collections::VecDeque::new();
    for (pole, terms) in numerators {
        let (terms, one) = (build_terms(builder, terms)?, builder.integer(1));
        let factors = [builder.sum(&terms)?, pole.map_or(one, |pole| builder.parameter(pole))];
        fractions.push_back((builder.product(&factors)?, pole.map_or(one, |pole| denominators[pole])));
    }
    loop {
        let (a, b) = fractions.pop_front().ok_or("an equation is zero")?;
        let Some((c, d)) = fractions.pop_front() else { return Ok(a) };
        let terms = [builder.product(&[a, d])?, builder.product(&[c, b])?];
        fractions.push_back((builder.sum(&terms)?, builder.product(&[b, d])?));
    }
}
