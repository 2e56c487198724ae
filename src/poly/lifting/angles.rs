//! Angles: the combinations of them that `sin` and `cos` may take, and the way back from those two.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use num_traits::Signed;

use crate::numeric::C64;
use crate::poly::{Builder, Checked, Constant, Expr, Node, functions};

const ROUNDING: f64 = 1e-12;

/// Multiples of variables, plus a part that has none.
#[derive(Clone)]
pub(super) struct Combination {
    pub multiples: BTreeMap<usize, Constant>,
    pub rest: Expr,
}

impl Combination {
    /// Nothing if the node is not of this form. Its `rest` is made in `builder`.
    pub fn of<'a>(
        node: &Node,
        operand: impl Fn(Expr) -> Option<&'a Combination>,
        builder: &mut Builder,
    ) -> Checked<Option<Combination>> {
        let Some(operands) = node.operands().map(&operand).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let factor = match node {
            Node::Variable(index) => {
                return Ok(Some(Combination {
                    multiples: [(*index, Constant::integer(1))].into(),
                    rest: builder.integer(0),
                }));
            }
            _ if operands.iter().all(|own| own.multiples.is_empty()) => Constant::integer(1),
            Node::Sum(_) => Constant::integer(1),
            Node::Negation(_) => Constant::integer(-1),
            Node::Product(..) => {
                match builder.value(operands[0].rest).filter(|_| operands[0].multiples.is_empty()) {
                    Some(value) => value.clone(),
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        let mut multiples = BTreeMap::new();
        for own in &operands {
            builder.spend(own.multiples.len())?;
            for (&variable, multiple) in &own.multiples {
                let sum = multiples.entry(variable).or_insert_with(|| Constant::integer(0));
                *sum = sum.plus(&multiple.times(&factor, true)?, true)?;
            }
        }
        multiples.retain(|_, multiple| !multiple.is_zero());
        let rest = builder.rebuild(node, |expr| operand(expr).map_or(expr, |own| own.rest))?;
        Ok(Some(Combination { multiples, rest }))
    }
}

/// The cosine and the sine of an angle.
#[derive(Clone, Copy)]
pub(super) struct Turn(pub Expr, pub Expr);

impl Turn {
    pub fn plus(self, other: Turn, builder: &mut Builder) -> Checked<Turn> {
        let mut product = |a, b| builder.product(&[a, b]);
        let cosine = [product(self.0, other.0)?, product(self.1, other.1)?];
        let sine = [product(self.1, other.0)?, product(self.0, other.1)?];
        Ok(Turn(builder.difference(cosine[0], cosine[1])?, builder.sum(&sine)?))
    }

    /// `multiple` is not zero.
    pub fn times(self, multiple: i64, builder: &mut Builder) -> Checked<Turn> {
        let (once, count) = (
            if multiple < 0 { Turn(self.0, builder.negation(self.1)) } else { self },
            multiple.unsigned_abs(),
        );
        (0..count.ilog2()).rev().try_fold(once, |half, bit| {
            let doubled = half.plus(half, builder)?;
            if count >> bit & 1 == 1 { doubled.plus(once, builder) } else { Ok(doubled) }
        })
    }
}

/// For `a + ib`, the real parts of the two are `cosh b` times `cos a` and `sin a`, and the imaginary parts
/// are `sinh b` times `-sin a` and `cos a`. So nothing cancels.
pub(super) fn angle_of(cosine: C64, sine: C64) -> C64 {
    let real = sine.re.atan2(cosine.re);
    // Rounding would otherwise choose between the two ends of the turn.
    let real = if real < ROUNDING - PI { PI } else { real + 0.0 };
    C64::new(real, (sine.im * real.cos() - cosine.im * real.sin()).asinh() + 0.0)
}

pub(super) fn exact_angle_of(cosine: &Constant, sine: &Constant) -> Checked<Constant> {
    let ([a, b], [c, d]) = (cosine.real_parts(), sine.real_parts());
    let direction = Constant::complex(&a, &c);
    let [_, real] = functions::log(&direction)?.real_parts();
    let cross = d.times(&a, false)?.plus(&b.times(&c, false)?.negated(), false)?;
    let sinh = functions::abs(&cross)?.times(&functions::abs(&direction)?.reciprocal()?, false)?;
    let cosh = functions::sqrt(&sinh.times(&sinh, false)?.plus(&Constant::integer(1), false)?)?;
    let size = functions::log(&sinh.plus(&cosh, false)?)?;
    Ok(Constant::complex(&real, &if cross.re.is_negative() { size.negated() } else { size }))
}
