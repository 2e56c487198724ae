//! The equations with unrounded coefficients, which are built when a path first needs them.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use super::{Equations, Form, Graded};
use crate::numeric::{Big, Random, Scalar};
use crate::poly::Constant;
use crate::slp::{Disc, Graph, PreciseEvaluator, Value};

/// Enough to find the factor between two forms of a polynomial whose terms cancel badly.
const MATCHING_BITS: u32 = 512;

#[derive(Clone)]
pub(crate) struct Exact {
    pub graph: Graph,
    /// Each polynomial up to a constant factor, at its [`Graded::origin`].
    pub polynomials: Vec<Value>,
    /// One for each linear equation, in their order.
    pub linear: Vec<Value>,
    /// How many bits of the coefficients are known, unless all are.
    pub known_bits: Option<u32>,
}

type Build = Box<dyn FnOnce() -> Option<Exact> + Send>;

#[derive(Clone)]
pub(crate) struct LazyExact {
    /// How many polynomials there will be.
    pub count: usize,
    exact: Arc<LazyLock<Option<Exact>, Build>>,
}

impl LazyExact {
    pub fn new(count: usize, build: impl FnOnce() -> Option<Exact> + Send + 'static) -> Self {
        LazyExact { count, exact: Arc::new(LazyLock::new(Box::new(build))) }
    }

    pub fn get(&self) -> Option<&Exact> {
        LazyLock::force(&self.exact).as_ref()
    }
}

impl Equations {
    /// The equations from which to build a program of this form.
    pub fn in_form(&self, form: Form) -> Cow<'_, Equations> {
        let Some(exact) = (form == Form::Exact).then(|| self.exact.get()).flatten() else {
            return Cow::Borrowed(self);
        };
        // Mixed rows and start systems depend on each polynomial's scale, so it must be the rounded one's.
        let point = Random::fixed().vector(self.space.coordinates() + self.parameters);
        let point: Vec<_> =
            point.iter().map(|&c| Disc::rounded(Big::of(c, MATCHING_BITS), MATCHING_BITS)).collect();
        let at_point = |graph: &Graph, values: &[Value]| {
            PreciseEvaluator::new(graph, values, point.len()).rounded(MATCHING_BITS).evaluate(
                &point,
                &[],
                &[],
            )
        };
        let unscaled: Vec<_> = self.polynomials.iter().map(|own| exact.polynomials[own.origin]).collect();
        let values = at_point(&self.graph, &self.values()).into_iter().zip(at_point(&exact.graph, &unscaled));
        let values = values.map(|(wanted, found)| [wanted.centre, found.centre]);
        let mut graph = exact.graph.clone();
        let scaled = |((own, value), [wanted, found]): ((&Graded, Value), [Big; 2])| {
            let wanted = if wanted.is_zero() { Big::of(1.0, 128) } else { wanted };
            let [re, im] = Big::rounded(&wanted.times(&found.reciprocal(128)), 128).to_rationals();
            let factor = graph.constant(&Constant::new(re.reduced(), im.reduced()));
            let value = graph.product(factor, value);
            graph.remember_gradient(value);
            Graded { value, ..own.clone() }
        };
        let polynomials = self.polynomials.iter().zip(unscaled).zip(values).map(scaled).collect();
        Cow::Owned(Equations { graph, polynomials, ..self.clone() })
    }

    /// How many bits of this graph's coefficients are right, unless all are.
    pub fn known_bits(&self) -> Option<u32> {
        if self.graph.is_exact() { self.exact.get()?.known_bits } else { Some(crate::numeric::Dd::BITS) }
    }
}
