//! Puts a change of variables into equations, both multiplied out and as they were written.

use rustc_hash::FxHashMap;

use super::polynomial::{Allowance, Graded, Polynomial};
use super::{Change, Expanded};
use crate::poly::{Builder, Constant, Expr, Expressions, Node, System, build_terms};

type Form = Polynomial<Constant>;

impl Change {
    /// Each of the user's variables in the new ones.
    fn forms(&self) -> Vec<Form> {
        let form = |(terms, origin): (Vec<(usize, Constant)>, &Constant)| {
            terms
                .into_iter()
                .map(|(variable, c)| (vec![(variable, 1)], c))
                .chain([(vec![], origin.clone())])
                .collect()
        };
        self.combinations().into_iter().zip(&self.origin).map(form).collect()
    }

    /// The system in the new variables, with its factors as they were written.
    pub fn system(&self, written: &System) -> Option<System> {
        let mut builder = Builder::new(written.approximate);
        let equations = self.substitute(&mut builder, &written.expressions, &written.equations)?;
        Some(written.with_equations(&builder, &equations))
    }

    /// The linear parts of each sum are collected, since that is where an origin cancels.
    pub(super) fn substitute(
        &self,
        builder: &mut Builder,
        source: &Expressions,
        roots: &[Expr],
    ) -> Option<Vec<Expr>> {
        let (forms, unlimited) = (self.forms(), &Allowance::new(f64::INFINITY));
        // Each node is a linear form, plus terms that are not linear.
        let mut done = FxHashMap::<Expr, (Form, Option<Expr>)>::default();
        let whole = |builder: &mut Builder, (form, rest): &(Form, Option<Expr>)| {
            let terms =
                form.0.iter().rev().map(|(monomial, c)| (monomial.powers.clone(), c.clone())).collect();
            let terms: Vec<_> = rest.iter().copied().chain(build_terms(builder, terms).ok()?).collect();
            builder.sum(&terms).ok()
        };
        for expr in source.needed_by(roots) {
            let (node, mut form, mut rest) = (source.node(expr), Form::zero(), Vec::new());
            let multiples = match node {
                Node::Sum(terms) => terms.iter().map(|&term| (Constant::integer(1), term)).collect(),
                Node::Negation(a) => vec![(Constant::integer(-1), *a)],
                Node::Product(a, b) => source.constant(*a).map(|c| (c.clone(), *b)).into_iter().collect(),
                _ => Vec::new(),
            };
            if let Some(value) = source.constant(expr) {
                form.add(Graded::default(), value.clone(), unlimited)?;
            } else if let Node::Variable(variable) = node {
                form = forms[*variable].clone();
            } else if multiples.is_empty() {
                let operands =
                    node.operands().map(|operand| Some((operand, whole(builder, &done[&operand])?)));
                let operands: FxHashMap<_, _> = operands.collect::<Option<_>>()?;
                rest.push(builder.rebuild(node, |operand| operands[&operand]).ok()?);
            }
            for (factor, operand) in multiples {
                let (linear, other) = &done[&operand];
                form.add_multiple(&factor, &Graded::default(), linear, unlimited)?;
                if let Some(other) = other {
                    let factors = [builder.constant(factor), *other];
                    rest.push(builder.product(&factors).ok()?);
                }
            }
            let rest = if rest.is_empty() { None } else { Some(builder.sum(&rest).ok()?) };
            done.insert(expr, (form, rest));
        }
        let equation = |root| whole(builder, &done[root]).filter(|&sum| builder.check_range(sum).is_ok());
        roots.iter().map(equation).collect()
    }
}

/// By Horner's rule in one variable after another, starting from `first`.
fn substituted(equation: Form, first: usize, forms: &[Option<Form>], allowance: &Allowance) -> Option<Form> {
    let changed =
        equation.terms().flat_map(|term| term.0).filter(|power| power.0 >= first && forms[power.0].is_some());
    let Some(variable) = changed.map(|power| power.0).min() else { return Some(equation) };
    let mut parts = Vec::new();
    for (monomial, c) in equation.0 {
        let exponent = monomial.exponent(variable) as usize;
        parts.resize(parts.len().max(exponent + 1), Form::zero());
        let others = monomial.powers.into_iter().filter(|power| power.0 != variable).collect();
        parts[exponent].0.insert(Graded::new(others), c);
    }
    parts.into_iter().rev().try_fold(Form::zero(), |higher, part| {
        let mut sum = substituted(part, variable + 1, forms, allowance)?;
        for (monomial, factor) in &forms[variable].as_ref()?.0 {
            sum.add_multiple(factor, monomial, &higher, allowance)?;
        }
        Some(sum)
    })
}

impl Expanded<'_> {
    /// After a further change. Origins come before pairs.
    pub fn changed(&self, further: Change, allowance: &Allowance) -> Option<Self> {
        let forms: Vec<_> =
            further.forms().into_iter().map(|form| Some(form).filter(|form| form.0.len() > 1)).collect();
        let equations =
            self.equations.iter().map(|equation| substituted(equation.clone(), 0, &forms, allowance));
        let origin = self.change.origin.iter().zip(&further.origin).map(|(a, b)| a.plus(b, false).ok());
        Some(Expanded {
            written: self.written,
            equations: equations.collect::<Option<_>>()?,
            is_combined: self.is_combined.clone(),
            change: Change { origin: origin.collect::<Option<_>>()?, pairs: further.pairs },
        })
    }
}
