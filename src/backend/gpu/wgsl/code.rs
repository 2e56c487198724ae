//! Writes complex arithmetic as real `let` statements, leaving out parts known to be zero.
//!
//! Drivers split vectors and inline functions before anything else, at a cost in compile time that
//! plain scalars avoid.

/// A real number: a name, a literal, or a short access such as `point[3].x`. `None` is zero.
pub(super) type Part = Option<String>;

#[derive(Clone, Debug, Default)]
pub(super) struct Value {
    pub re: Part,
    pub im: Part,
}

const ONE: &str = "Real(1.0)";
pub(super) const ZERO: &str = "Real(0.0)";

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

    pub fn parts(&self) -> impl Iterator<Item = &String> {
        self.re.iter().chain(&self.im)
    }

    pub fn vector(&self) -> String {
        format!("Complex({}, {})", or_zero(&self.re), or_zero(&self.im))
    }
}

pub(super) fn or_zero(part: &Part) -> &str {
    part.as_deref().unwrap_or(ZERO)
}

/// A sum of products that is not yet written. Each real term says whether it is subtracted.
#[derive(Default)]
pub(super) struct Sum {
    re: Vec<(bool, String)>,
    im: Vec<(bool, String)>,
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
            (ONE, other) | (other, ONE) => Some((negated, other.to_owned())),
            (a, b) => Some((negated, format!("{a} * {b}"))),
        };
        self.re.extend(term(negated, &a.re, &b.re).into_iter().chain(term(!negated, &a.im, &b.im)));
        self.im.extend(term(negated, &a.re, &b.im).into_iter().chain(term(negated, &a.im, &b.re)));
    }
}

/// The body of a function.
#[derive(Default)]
pub(super) struct Code {
    pub text: String,
    names: usize,
}

impl Code {
    /// Translators recurse on expressions, so long sums are cut into statements.
    const TERMS_A_STATEMENT: usize = 8;

    pub fn statement(&mut self, statement: &str) {
        self.text += statement;
        self.text += ";\n";
    }

    /// Gives the expression a fresh name.
    pub fn bind(&mut self, expression: &str) -> String {
        self.names += 1;
        let name = format!("v{}", self.names);
        self.statement(&format!("let {name} = {expression}"));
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

    /// The largest size among the parts of the values.
    pub fn largest<'a>(&mut self, values: impl IntoIterator<Item = &'a Value>) -> Part {
        let sizes = values.into_iter().flat_map(Value::parts).map(|part| format!("abs({part})"));
        let largest = sizes.reduce(|a, b| self.bind(&format!("max({a}, {b})")))?;
        Some(largest)
    }

    fn real_sum(&mut self, terms: Vec<(bool, String)>) -> Part {
        let mut total = None;
        for chunk in terms.chunks(Self::TERMS_A_STATEMENT) {
            let mut expression: String = total.unwrap_or_default();
            for (negated, term) in chunk {
                expression += match (expression.is_empty(), negated) {
                    (true, false) => "",
                    (true, true) => "-",
                    (false, false) => " + ",
                    (false, true) => " - ",
                };
                expression += term;
            }
            total = Some(self.bind(&expression));
        }
        total
    }
}
