//! Writes complex arithmetic as real `let` statements, leaving out parts known to be zero.
//!
//! Drivers split vectors and inline functions before anything else, at a cost in compile time that
//! plain scalars avoid.

use rustc_hash::FxHashMap;

/// A real number: a name, or a short access such as `path.elapsed`. `None` is zero.
pub(super) type Part = Option<String>;

#[derive(Clone, Debug, Default)]
pub(super) struct Value {
    pub re: Part,
    pub im: Part,
}

const ONE: &str = "one";
pub(super) const ZERO: &str = "zero";

impl Value {
    pub fn one() -> Value {
        Value::real(ONE)
    }

    pub fn real(re: impl Into<String>) -> Value {
        Value { re: Some(re.into()), im: None }
    }

    /// The first two components of a WGSL vector.
    pub fn of_vector(vector: &str) -> Value {
        Value { re: Some(format!("{vector}.x")), im: Some(format!("{vector}.y")) }
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_none() && self.im.is_none()
    }

    pub fn vector(&self) -> String {
        format!("Complex({}, {})", or_zero(&self.re), or_zero(&self.im))
    }
}

fn or_zero(part: &Part) -> &str {
    part.as_deref().unwrap_or(ZERO)
}

struct Term {
    negated: bool,
    value: String,
    /// `None` is one.
    factor: Option<String>,
}

/// A sum of products that is not yet written.
#[derive(Default)]
pub(super) struct Sum {
    re: Vec<Term>,
    im: Vec<Term>,
}

impl Sum {
    pub fn of(value: &Value) -> Sum {
        let mut sum = Sum::default();
        sum.add(value, &Value::one());
        sum
    }

    pub fn add(&mut self, a: &Value, b: &Value) {
        self.push(false, a, b);
    }

    pub fn subtract(&mut self, a: &Value, b: &Value) {
        self.push(true, a, b);
    }

    fn push(&mut self, negated: bool, a: &Value, b: &Value) {
        let term = |negated, a: &Part, b: &Part| match (a.as_deref()?, b.as_deref()?) {
            (ONE, other) | (other, ONE) => Some(Term { negated, value: other.to_owned(), factor: None }),
            (a, b) => Some(Term { negated, value: a.to_owned(), factor: Some(b.to_owned()) }),
        };
        self.re.extend(term(negated, &a.re, &b.re).into_iter().chain(term(!negated, &a.im, &b.im)));
        self.im.extend(term(negated, &a.re, &b.im).into_iter().chain(term(negated, &a.im, &b.re)));
    }
}

/// The body of a function.
#[derive(Default)]
pub(super) struct Code {
    text: String,
    names: usize,
    negations: FxHashMap<String, String>,
}

impl Code {
    /// Translators recurse on expressions, so long sums are cut into statements.
    const TERMS_A_STATEMENT: usize = 8;

    pub fn into_function(self, signature: &str) -> String {
        // These are no literals, since naga cannot fold every function of an f64 constant.
        format!("fn {signature} {{\nlet {ZERO} = Real(0.0);\nlet {ONE} = Real(1.0);\n{}}}\n", self.text)
    }

    pub fn statement(&mut self, statement: &str) {
        self.text += statement;
        self.text += ";\n";
    }

    /// Gives the expression a fresh name.
    pub fn bind(&mut self, expression: &str) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        self.text.extend(["let ", &name, " = ", expression, ";\n"]);
        name
    }

    /// Reads each part once, however often it is used.
    pub fn load(&mut self, value: Value) -> Value {
        Value { re: value.re.map(|part| self.bind(&part)), im: value.im.map(|part| self.bind(&part)) }
    }

    pub fn sum(&mut self, sum: Sum) -> Value {
        Value { re: self.real_sum(sum.re), im: self.real_sum(sum.im) }
    }

    pub fn product(&mut self, a: &Value, b: &Value) -> Value {
        let mut sum = Sum::default();
        sum.add(a, b);
        self.sum(sum)
    }

    /// The larger of the sizes of the two parts.
    pub fn size(&mut self, value: &Value) -> Part {
        let sizes = value.re.iter().chain(&value.im).map(|part| format!("abs({part})"));
        Some(self.bind(&sizes.reduce(|a, b| format!("max({a}, {b})"))?))
    }

    pub fn negation(&mut self, part: String) -> String {
        if !self.negations.contains_key(&part) {
            let name = self.bind(&format!("-{part}"));
            self.negations.insert(part.clone(), name);
        }
        self.negations[&part].clone()
    }

    fn real_sum(&mut self, mut terms: Vec<Term>) -> Part {
        // Starting from a plain term makes every product a multiply-and-add.
        terms.sort_by_key(|term| term.factor.is_some());
        let mut total: Part = None;
        for (index, Term { negated, value, factor }) in terms.into_iter().enumerate() {
            let value = if negated { self.negation(value) } else { value };
            let sum = match (total, factor) {
                (None, None) => value,
                (None, Some(factor)) => [&value, " * ", &factor].concat(),
                (Some(total), None) => [&total, " + ", &value].concat(),
                (Some(total), Some(factor)) => ["fma(", &value, ", ", &factor, ", ", &total, ")"].concat(),
            };
            total = Some(if (index + 1) % Self::TERMS_A_STATEMENT == 0 { self.bind(&sum) } else { sum });
        }
        total.map(|total| if total.contains(' ') { self.bind(&total) } else { total })
    }
}
