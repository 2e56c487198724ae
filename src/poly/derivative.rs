//! Symbolic derivatives, which share the parts of what they derive from.

use rustc_hash::FxHashMap;

use super::{Builder, Checked, Expr, Function, Node, fraction};

impl Builder {
    /// `by` is a variable or a parameter.
    pub fn derivative(&mut self, of: Expr, by: Expr) -> Checked<Expr> {
        let (order, zero) = (self.expressions().needed_by(&[of]), self.integer(0));
        self.spend(4 * order.len())?;
        // Those that are zero are left out.
        let mut done = FxHashMap::from_iter([(by, self.integer(1))]);
        for expr in order {
            if !self.expressions().node(expr).operands().any(|operand| done.contains_key(&operand)) {
                continue;
            }
            let slope = |operand: Expr| done.get(&operand).copied().unwrap_or(zero);
            let derivative = match self.expressions().node(expr).clone() {
                Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => continue,
                Node::Sum(terms) => {
                    self.spend(terms.len())?;
                    self.sum(&terms.into_iter().map(slope).collect::<Vec<_>>())?
                }
                Node::Negation(a) => self.negation(slope(a)),
                Node::Product(a, b) => {
                    let terms = [self.product(&[slope(a), b])?, self.product(&[a, slope(b)])?];
                    self.sum(&terms)?
                }
                Node::Power(base, exponent) => {
                    let factors =
                        [self.integer(exponent.into()), self.power(base, exponent - 1)?, slope(base)];
                    self.product(&factors)?
                }
                Node::Applied(function, a) => {
                    let outer = self.outer_derivative(function, a, expr)?;
                    self.product(&[outer, slope(a)])?
                }
            };
            done.insert(expr, derivative);
        }
        Ok(done.get(&of).copied().unwrap_or(zero))
    }

    /// `value` is the function of `x`.
    fn outer_derivative(&mut self, function: Function, x: Expr, value: Expr) -> Checked<Expr> {
        let one = self.integer(1);
        match function {
            Function::Reciprocal => self.power(value, 2).map(|square| self.negation(square)),
            Function::Root(index) => {
                let (share, power) =
                    (self.constant(fraction(1, index.into()).into()), self.power(value, index - 1)?);
                self.quotient(share, power)
            }
            Function::Sin => self.apply(Function::Cos, x),
            Function::Cos => self.apply(Function::Sin, x).map(|sine| self.negation(sine)),
            Function::Exp => Ok(value),
            Function::Log => self.quotient(one, x),
            Function::Asin => {
                let square = self.power(x, 2)?;
                let radicand = self.difference(one, square)?;
                let root = self.apply(Function::Root(2), radicand)?;
                self.quotient(one, root)
            }
            Function::Atan => {
                let square = self.power(x, 2)?;
                let denominator = self.sum(&[square, one])?;
                self.quotient(one, denominator)
            }
            Function::Abs => Err("`abs` has no complex derivative".into()),
        }
    }
}
