//! Builds the polynomial system, one written equation after the other.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::angles::{Combination, Turn};
use super::{Added, Lifted, Unliftable};
use crate::poly::builder::Copies;
use crate::poly::expansion::{Exact, Expander, Terms};
use crate::poly::{Builder, Checked, Constant, Expr, Function, GroupKind, Node, System, limits};

struct Lifter<'a> {
    written: &'a System,
    /// For each written node, whether it depends on a variable.
    has_variables: Vec<bool>,
    builder: Builder,
    copies: Copies,
    /// Each further unknown, with its operand and its equation.
    added: Vec<(Added, Expr, Expr)>,
    /// The variables that are used outside `sin` and `cos`.
    plain: BTreeSet<usize>,
    turns: FxHashMap<usize, Turn>,
    /// By the terms of a denominator over its first coefficient: its reciprocal, and that coefficient.
    reciprocals: FxHashMap<Terms<Constant>, (Expr, Constant)>,
    /// The unknown for a function of an expression.
    applied: FxHashMap<(Function, Expr), Expr>,
    expander: Expander<Exact>,
    /// Holds what depends on parameters alone.
    of_parameters: Builder,
    combinations: FxHashMap<Expr, Option<Combination>>,
    derived: Vec<Expr>,
    derived_positions: FxHashMap<Expr, usize>,
}

pub(super) fn lift(written: &System) -> Result<Lifted, Unliftable> {
    let mut lifter = Lifter::new(written);
    let mut equations = Vec::new();
    for (equation, &root) in written.equations.iter().enumerate() {
        equations.push(lifter.equation(root).map_err(|cause| Unliftable { equation, cause })?);
    }
    let Lifter { mut builder, added, of_parameters, derived, .. } = lifter;
    builder.approximate |= of_parameters.approximate;
    // The sines come first, since the other operands are in terms of them.
    let mut order: Vec<_> = (0..added.len()).collect();
    order.sort_by_key(|&index| !matches!(added[index].0, Added::Sine(_)));
    let first = written.variables.len();
    let mut positions: Vec<_> = (0..first + added.len()).collect();
    order.iter().enumerate().for_each(|(place, index)| positions[first + index] = first + place);
    let added: Vec<_> = order.into_iter().map(|index| added[index]).collect();
    equations.extend(added.iter().map(|own| own.2));

    let taken: FxHashSet<_> = written.variables.iter().chain(&written.parameters).collect();
    let mut names = (1..).map(|count| format!("_{count}")).filter(|name| !taken.contains(name));
    let mut system = builder.system(&equations, |variable| positions[variable]);
    system.add_group(
        GroupKind::Affine,
        written.variables.iter().cloned().chain(names.by_ref().take(added.len())),
    );
    system.parameters = written.parameters.iter().cloned().chain(names.take(derived.len())).collect();
    (system.declared_approximate, system.notices) = (written.declared_approximate, written.notices.clone());
    Ok(Lifted {
        system,
        written: written.clone(),
        operands: builder
            .system(&added.iter().map(|own| own.1).collect::<Vec<_>>(), |variable| positions[variable]),
        added: added.into_iter().map(|own| own.0).collect(),
        derived: of_parameters.system(&derived, |variable| variable),
    })
}

impl<'a> Lifter<'a> {
    fn new(written: &'a System) -> Self {
        let mut has_variables: Vec<bool> = Vec::new();
        for node in written.expressions.nodes() {
            has_variables.push(
                matches!(node, Node::Variable(_)) || node.operands().any(|own| has_variables[own.index()]),
            );
        }
        let (added, plain, turns, reciprocals, applied, combinations, derived, derived_positions) =
            Default::default();
        Lifter {
            written,
            has_variables,
            builder: Builder::new(written.approximate),
            copies: Copies::of(&written.expressions),
            added,
            plain,
            turns,
            reciprocals,
            applied,
            expander: Expander::exact(written.approximate),
            of_parameters: Builder::new(written.approximate),
            combinations,
            derived,
            derived_positions,
        }
    }

    fn equation(&mut self, root: Expr) -> Checked<Expr> {
        if self.written.groups.iter().any(|group| group.kind == GroupKind::Projective) {
            return Err("a system with a projective group may have only polynomials".into());
        }
        let (source, mut pending) = (&self.written.expressions, vec![(root, false)]);
        while let Some((expr, has_operands)) = pending.pop() {
            if self.copies.has(expr) {
                continue;
            }
            let (node, has_variables) = (source.node(expr), self.has_variables[expr.index()]);
            let copy = match *node {
                Node::Applied(function, _) if function != Function::Reciprocal && !has_variables => {
                    let value = self.combination(expr)?.rest;
                    self.parameter(value)
                }
                Node::Applied(Function::Cos, angle) => self.turn(angle)?.0,
                Node::Applied(Function::Sin, angle) => self.turn(angle)?.1,
                _ if !has_operands => {
                    pending.push((expr, true));
                    pending.extend(node.operands().rev().map(|operand| (operand, false)));
                    continue;
                }
                Node::Applied(Function::Reciprocal, operand) => self.reciprocal(self.copies.get(operand))?,
                Node::Applied(Function::Root(index), operand) => {
                    self.root(index, self.copies.get(operand))?
                }
                Node::Applied(..) => {
                    return Err(
                        "an unknown is in an exponent or a logarithm, or in another function than a \
                                quotient, a root, `sin`, `cos` and `tan`"
                            .into(),
                    );
                }
                Node::Variable(variable) => {
                    self.plain.insert(variable);
                    self.check_use(variable)?;
                    self.builder.variable(variable)
                }
                _ => self.builder.rebuild(node, |operand| self.copies.get(operand))?,
            };
            self.copies.set(expr, copy);
        }
        let copy = self.copies.get(root);
        self.builder.check_range(copy).map(|()| copy)
    }

    fn check_use(&self, variable: usize) -> Checked<()> {
        if !self.plain.contains(&variable) || !self.turns.contains_key(&variable) {
            return Ok(());
        }
        let name = &self.written.variables[variable];
        Err(format!(
            "`{name}` is both inside `sin`, `cos` or `tan` and outside them, so no polynomial system has these solutions; \
             if an equation such as a + b = c fixes a sum of angles, use it to replace one of them"
        ))
    }

    /// `equation` makes the new unknown's equation from the unknown.
    fn add(
        &mut self,
        added: Added,
        operand: Expr,
        equation: impl FnOnce(&mut Builder, Expr) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let position = self.written.variables.len() + self.added.len();
        if position == limits::VARIABLES {
            return Err(format!(
                "with one for each denominator, root and angle, the system is over the limit of {position} variables"
            ));
        }
        let unknown = self.builder.variable(position);
        self.added.push((added, operand, equation(&mut self.builder, unknown)?));
        Ok(unknown)
    }

    /// A product is inverted factor by factor, so that quotients share their unknowns.
    fn reciprocal(&mut self, denominator: Expr) -> Checked<Expr> {
        let (mut pending, mut factors) = (vec![(denominator, 1)], Vec::new());
        while let Some((expr, exponent)) = pending.pop() {
            self.builder.spend(1)?;
            let inverse = match *self.builder.expressions().node(expr) {
                Node::Product(a, b) => {
                    pending.extend([(b, exponent), (a, exponent)]);
                    continue;
                }
                Node::Power(base, own) => {
                    pending.push((base, exponent * own));
                    continue;
                }
                Node::Negation(a) => {
                    pending.push((a, exponent));
                    self.builder.integer(-1)
                }
                Node::Constant(_) => self.builder.apply(Function::Reciprocal, expr)?,
                _ => self.reciprocal_of_factor(expr)?,
            };
            factors.push(self.builder.power(inverse, exponent)?);
        }
        self.builder.product(&factors)
    }

    /// Factors that differ by a constant, as `x - y` and `y - x` do, share one unknown.
    fn reciprocal_of_factor(&mut self, factor: Expr) -> Checked<Expr> {
        if let Some(&known) = self.applied.get(&(Function::Reciprocal, factor)) {
            return Ok(known);
        }
        let mut key = None;
        if let Some(terms) = self.expander.expand(self.builder.expressions(), factor) {
            let first = terms.first().ok_or("division by zero")?.1.clone();
            let scale = first.reciprocal()?;
            let scaled =
                terms.into_iter().map(|(monomial, c)| Some((monomial, c.times(&scale, false).ok()?)));
            key = scaled.collect::<Option<Vec<_>>>().map(|terms| (terms, first));
        }
        let reciprocal =
            match key.as_ref().and_then(|(terms, own)| Some((self.reciprocals.get(terms)?.clone(), own))) {
                Some(((known, first), own)) => {
                    let ratio = self.builder.constant(first.times(&own.reciprocal()?, false)?);
                    self.builder.product(&[ratio, known])?
                }
                None => {
                    let unknown = self.add(Added::Reciprocal, factor, |builder, unknown| {
                        let terms = [builder.product(&[unknown, factor])?, builder.integer(-1)];
                        builder.sum(&terms)
                    })?;
                    self.reciprocals.extend(key.map(|(terms, first)| (terms, (unknown, first))));
                    unknown
                }
            };
        self.applied.insert((Function::Reciprocal, factor), reciprocal);
        Ok(reciprocal)
    }

    fn root(&mut self, index: u32, operand: Expr) -> Checked<Expr> {
        if let Some(&known) = self.applied.get(&(Function::Root(index), operand)) {
            return Ok(known);
        }
        // For a square root, the cut is where its own real part is zero.
        let radicand = match index {
            2 => operand,
            _ => {
                self.add(Added::Radicand, operand, |builder, unknown| builder.difference(unknown, operand))?
            }
        };
        let root = self.add(Added::Root(index), radicand, |builder, unknown| {
            let power = builder.power(unknown, index)?;
            builder.difference(power, radicand)
        })?;
        self.applied.insert((Function::Root(index), operand), root);
        Ok(root)
    }

    fn turn(&mut self, angle: Expr) -> Checked<Turn> {
        let Combination { multiples, rest } = self.combination(angle)?;
        let [cosine, sine] =
            [Function::Cos, Function::Sin].map(|function| self.of_parameters.apply(function, rest));
        let mut sum = Turn(self.parameter(cosine?), self.parameter(sine?));
        for (variable, multiple) in multiples {
            let Some(multiple) = multiple.to_integer() else {
                let name = &self.written.variables[variable];
                return Err(format!(
                    "`sin`, `cos` and `tan` take only whole multiples of `{name}`: make the angle itself the unknown"
                ));
            };
            self.builder.spend(100)?;
            let own = self.turn_of(variable)?.times(multiple, &mut self.builder)?;
            sum = sum.plus(own, &mut self.builder)?;
        }
        Ok(sum)
    }

    fn turn_of(&mut self, variable: usize) -> Checked<Turn> {
        if let Some(&known) = self.turns.get(&variable) {
            return Ok(known);
        }
        let cosine = self.builder.variable(variable);
        let sine = self.add(Added::Sine(variable), cosine, |builder, sine| {
            let terms = [builder.power(cosine, 2)?, builder.power(sine, 2)?, builder.integer(-1)];
            builder.sum(&terms)
        })?;
        self.turns.insert(variable, Turn(cosine, sine));
        self.check_use(variable).map(|()| Turn(cosine, sine))
    }

    fn combination(&mut self, root: Expr) -> Checked<Combination> {
        let (source, mut pending) = (&self.written.expressions, vec![(root, false)]);
        while let Some((expr, has_operands)) = pending.pop() {
            if has_operands {
                let operand = |operand| self.combinations[&operand].as_ref();
                let own = Combination::of(source.node(expr), operand, &mut self.of_parameters)?;
                self.combinations.insert(expr, own);
            } else if !self.combinations.contains_key(&expr) {
                pending.push((expr, true));
                pending.extend(source.node(expr).operands().map(|operand| (operand, false)));
            }
        }
        let refusal = || {
            "inside `sin`, `cos` and `tan`, unknowns may only be added and multiplied by whole numbers".into()
        };
        self.combinations[&root].clone().ok_or_else(refusal)
    }

    /// The constant or the further parameter for an expression of `of_parameters`.
    fn parameter(&mut self, value: Expr) -> Expr {
        if let Some(constant) = self.of_parameters.value(value) {
            return self.builder.constant(constant.clone());
        }
        let position = *self.derived_positions.entry(value).or_insert_with(|| {
            self.derived.push(value);
            self.derived.len() - 1
        });
        self.builder.parameter(self.written.parameters.len() + position)
    }
}
