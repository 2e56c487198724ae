//! Builds expressions as they are written, folding constants and enforcing the limits.

use super::{Checked, Constant, Expr, Expressions, Function, Node, System, limits};

/// A constant is only ever the last term of a sum or the first factor of a product, and is then
/// neither zero nor a factor of ±1.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    expressions: Expressions,
    /// For each node, its written degree in the variables and in the parameters.
    degrees: Vec<[u32; 2]>,
    /// Whether an irrational number has been rounded.
    pub approximate: bool,
    /// Whether the text said `coefficients approximate`.
    pub declared_approximate: bool,
    symbolic_work: usize,
    has_quotients: bool,
}

impl Builder {
    pub fn new(approximate: bool) -> Builder {
        Builder { approximate, ..Builder::default() }
    }

    pub fn expressions(&self) -> &Expressions {
        &self.expressions
    }

    pub fn value(&self, expr: Expr) -> Option<&Constant> {
        self.expressions.constant(expr)
    }

    pub fn constant(&mut self, value: Constant) -> Expr {
        self.leaf(Node::Constant(value.into()))
    }

    pub fn integer(&mut self, value: i64) -> Expr {
        self.constant(Constant::integer(value))
    }

    pub fn variable(&mut self, index: usize) -> Expr {
        self.leaf(Node::Variable(index))
    }

    pub fn parameter(&mut self, index: usize) -> Expr {
        self.leaf(Node::Parameter(index))
    }

    pub fn sum(&mut self, terms: &[Expr]) -> Checked<Expr> {
        let (constant, mut terms) = self.fold(terms, Constant::plus)?;
        if let Some(constant) = constant.filter(|&c| !self.value(c).is_some_and(Constant::is_zero)) {
            if !terms.is_empty() {
                self.check_range(constant)?;
            }
            terms.push(constant);
        }
        match terms[..] {
            [] => Ok(self.integer(0)),
            [only] => Ok(only),
            _ => {
                let highest = |k: usize| terms.iter().map(|t| self.degrees[t.index()][k]).max().unwrap_or(0);
                let degrees = [highest(0), highest(1)];
                Ok(self.insert(Node::Sum(terms), degrees))
            }
        }
    }

    /// The constant factors become one coefficient in front, so that monomials are shared.
    pub fn product(&mut self, factors: &[Expr]) -> Checked<Expr> {
        let (coefficient, factors) = self.fold(factors, Constant::times)?;
        let Some((&first, others)) = factors.split_first() else {
            return Ok(coefficient.unwrap_or_else(|| self.integer(1)));
        };
        let product = others.iter().try_fold(first, |product, &factor| self.pair(product, factor))?;
        let Some(coefficient) = coefficient else { return Ok(product) };
        match self.value(coefficient).and_then(Constant::to_integer) {
            Some(0) => Ok(coefficient),
            Some(1) => Ok(product),
            Some(-1) => Ok(self.negation(product)),
            _ => {
                self.check_range(coefficient)?;
                self.pair(coefficient, product)
            }
        }
    }

    /// The same, except that zero times a quotient keeps its poles, as a difference that cancels.
    pub fn written_product(&mut self, factors: &[Expr]) -> Checked<Expr> {
        let product = self.product(factors)?;
        if !self.has_quotients || !self.value(product).is_some_and(Constant::is_zero) {
            return Ok(product);
        }
        let (parts, mut terms) = (self.expressions.needed_by(factors), Vec::new());
        self.spend(parts.len())?;
        for part in parts {
            if matches!(self.expressions.node(part), Node::Applied(Function::Reciprocal, _)) {
                terms.extend([part, self.negation(part)]);
            }
        }
        self.sum(&terms)
    }

    pub fn negation(&mut self, operand: Expr) -> Expr {
        match self.expressions.node(operand) {
            Node::Constant(value) => self.constant(value.negated()),
            Node::Negation(inner) => *inner,
            _ => self.insert(Node::Negation(operand), self.degrees[operand.index()]),
        }
    }

    pub fn difference(&mut self, left: Expr, right: Expr) -> Checked<Expr> {
        let right = self.negation(right);
        self.sum(&[left, right])
    }

    pub fn power(&mut self, base: Expr, exponent: u32) -> Checked<Expr> {
        if let Some(value) = self.value(base) {
            return Ok(self.constant(value.power(exponent.into(), self.approximate)?));
        }
        match exponent {
            0 => Ok(self.integer(1)),
            1 => Ok(base),
            _ => {
                let degrees = within_limit(self.degrees[base.index()].map(|d| d.saturating_mul(exponent)))?;
                Ok(self.insert(Node::Power(base, exponent), degrees))
            }
        }
    }

    /// A function of a constant is a constant.
    pub fn apply(&mut self, function: Function, operand: Expr) -> Checked<Expr> {
        if let Some(value) = self.value(operand) {
            let (value, is_exact) = function.of(value)?;
            self.approximate |= !is_exact;
            return Ok(self.constant(value));
        }
        let degrees = self.degrees[operand.index()].map(|degree| degree.min(1));
        self.has_quotients |= function == Function::Reciprocal;
        Ok(self.insert(Node::Applied(function, operand), degrees))
    }

    pub fn quotient(&mut self, numerator: Expr, denominator: Expr) -> Checked<Expr> {
        let reciprocal = self.apply(Function::Reciprocal, denominator)?;
        self.product(&[numerator, reciprocal])
    }

    pub fn has_variables(&self, expr: Expr) -> bool {
        self.degrees[expr.index()][0] > 0
    }

    /// Counts operations that the text does not spell out.
    pub fn spend(&mut self, operations: usize) -> Checked<()> {
        self.symbolic_work += operations;
        if self.symbolic_work <= limits::SYMBOLIC_WORK {
            return Ok(());
        }
        Err(format!("working this out is over the limit of {} operations", limits::SYMBOLIC_WORK))
    }

    /// Refuses an expression that is a constant out of range. Those inside others are checked already.
    pub fn check_range(&self, expr: Expr) -> Checked<()> {
        self.value(expr).map_or(Ok(()), Constant::check_range)
    }

    /// Builds a node of another graph, whose operands stand for what `operand` gives.
    pub fn rebuild(&mut self, node: &Node, operand: impl Fn(Expr) -> Expr) -> Checked<Expr> {
        match node {
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => Ok(self.leaf(node.clone())),
            Node::Sum(_) => self.sum(&node.operands().map(operand).collect::<Vec<_>>()),
            Node::Negation(a) => Ok(self.negation(operand(*a))),
            Node::Product(a, b) => self.written_product(&[operand(*a), operand(*b)]),
            Node::Power(base, exponent) => self.power(operand(*base), *exponent),
            Node::Applied(function, a) => self.apply(*function, operand(*a)),
        }
    }

    /// Copies equations from another graph, with a constant, variable or parameter put in place of
    /// each of its variables and parameters.
    pub fn import(
        &mut self,
        source: &Expressions,
        equations: &[Expr],
        variable: impl Fn(usize) -> Node,
        parameter: impl Fn(usize) -> Node,
    ) -> Checked<Vec<Expr>> {
        self.import_with(source, equations, variable, |builder, index| Ok(builder.leaf(parameter(index))))
    }

    /// Copies a system's equations, with an expression in place of each parameter.
    pub fn substitute(
        &mut self,
        system: &System,
        parameter: impl Fn(&mut Builder, usize) -> Checked<Expr>,
    ) -> Checked<Vec<Expr>> {
        self.import_with(&system.expressions, &system.equations, Node::Variable, parameter)
    }

    fn import_with(
        &mut self,
        source: &Expressions,
        equations: &[Expr],
        variable: impl Fn(usize) -> Node,
        parameter: impl Fn(&mut Builder, usize) -> Checked<Expr>,
    ) -> Checked<Vec<Expr>> {
        let mut copies = Copies::of(source);
        for expr in source.needed_by(equations) {
            let copy = match source.node(expr) {
                Node::Variable(index) => self.leaf(variable(*index)),
                Node::Parameter(index) => parameter(self, *index)?,
                node => self.rebuild(node, |operand| copies.get(operand))?,
            };
            copies.set(expr, copy);
        }
        equations.iter().map(|&old| self.check_range(copies.get(old)).map(|()| copies.get(old))).collect()
    }

    /// Copies a system's equations unchanged.
    pub fn copy(&mut self, system: &System) -> Vec<Expr> {
        self.import(&system.expressions, &system.equations, Node::Variable, Node::Parameter)
            .expect("a system's equations are within the limits")
    }

    /// A system of just these equations, with its variables renumbered and no names yet. Equal
    /// equations give equal graphs, however they were built.
    pub fn system(&self, equations: &[Expr], position: impl Fn(usize) -> usize) -> System {
        let mut expressions = Expressions::default();
        let mut copies = Copies::of(&self.expressions);
        for expr in self.expressions.needed_by(equations) {
            let node = match self.expressions.node(expr) {
                Node::Variable(index) => Node::Variable(position(*index)),
                Node::Sum(terms) => Node::Sum(terms.iter().map(|&term| copies.get(term)).collect()),
                Node::Negation(a) => Node::Negation(copies.get(*a)),
                Node::Product(a, b) => Node::Product(copies.get(*a), copies.get(*b)),
                Node::Power(base, exponent) => Node::Power(copies.get(*base), *exponent),
                Node::Applied(function, a) => Node::Applied(*function, copies.get(*a)),
                leaf @ (Node::Constant(_) | Node::Parameter(_)) => leaf.clone(),
            };
            copies.set(expr, expressions.insert(node));
        }
        System {
            expressions,
            equations: equations.iter().map(|&equation| copies.get(equation)).collect(),
            variables: Vec::new(),
            groups: Vec::new(),
            parameters: Vec::new(),
            path_variable: None,
            approximate: self.approximate,
            declared_approximate: self.declared_approximate,
            notices: Vec::new(),
        }
    }

    /// Combines the constant operands into one, and returns it with the others.
    fn fold(
        &mut self,
        operands: &[Expr],
        combine: fn(&Constant, &Constant, bool) -> Checked<Constant>,
    ) -> Checked<(Option<Expr>, Vec<Expr>)> {
        let others = operands.iter().copied().filter(|&operand| self.value(operand).is_none()).collect();
        let mut constants = operands.iter().filter_map(|&operand| Some((operand, self.value(operand)?)));
        let Some((only, first)) = constants.next() else { return Ok((None, others)) };
        let mut total = None;
        for (_, value) in constants {
            total = Some(combine(total.as_ref().unwrap_or(first), value, self.approximate)?);
        }
        Ok((Some(total.map_or(only, |total| self.constant(total))), others))
    }

    fn pair(&mut self, a: Expr, b: Expr) -> Checked<Expr> {
        let degrees = within_limit([0, 1].map(|k| self.degrees[a.index()][k] + self.degrees[b.index()][k]))?;
        Ok(self.insert(Node::Product(a, b), degrees))
    }

    fn leaf(&mut self, node: Node) -> Expr {
        let degrees = [matches!(node, Node::Variable(_)).into(), matches!(node, Node::Parameter(_)).into()];
        self.insert(node, degrees)
    }

    fn insert(&mut self, node: Node, degrees: [u32; 2]) -> Expr {
        let expr = self.expressions.insert(node);
        if expr.index() == self.degrees.len() {
            self.degrees.push(degrees);
        }
        expr
    }
}

fn within_limit(degrees: [u32; 2]) -> Checked<[u32; 2]> {
    if degrees.iter().all(|&degree| degree <= limits::DEGREE) {
        return Ok(degrees);
    }
    Err(format!("the degree is over the limit of {}", limits::DEGREE))
}

/// Where the nodes of one graph went in another.
pub(super) struct Copies(Vec<Option<Expr>>);

impl Copies {
    pub fn of(source: &Expressions) -> Copies {
        Copies(vec![None; source.nodes().len()])
    }

    pub fn set(&mut self, original: Expr, copy: Expr) {
        self.0[original.index()] = Some(copy);
    }

    pub fn has(&self, original: Expr) -> bool {
        self.0[original.index()].is_some()
    }

    pub fn get(&self, original: Expr) -> Expr {
        self.0[original.index()].expect("operands are copied before their users")
    }
}
