//! What is more than one expression: equations, lists and matrices, and the operations that take them.

use std::rc::Rc;

use super::lexer::{Kind, Token};
use super::parser::{Parser, at, refuse};
use super::script::Program;
use crate::formats::text::{Fault, Parsed};
use crate::poly::{Builder, Checked, Expr, Node, limits};

pub(super) const NO_ARITHMETIC: &str =
    "arithmetic on lists, matrices and whole equations is not read: write out each equation";

#[derive(Clone)]
pub(super) struct Value {
    /// Where it was written.
    pub offset: usize,
    pub shape: Shape,
    /// How many values it holds, itself included, and how deep they lie.
    size: usize,
    depth: usize,
}

#[derive(Clone)]
pub(super) enum Shape {
    Scalar(Expr),
    /// The difference of its sides.
    Equation(Expr),
    List(Rc<[Value]>),
}

impl Value {
    pub fn of(offset: usize, expr: Expr) -> Value {
        Value { offset, shape: Shape::Scalar(expr), size: 1, depth: 0 }
    }

    pub fn list(offset: usize, items: Vec<Value>) -> Parsed<Value> {
        let size = 1 + items.iter().map(|item| item.size).sum::<usize>();
        let depth = 1 + items.iter().map(|item| item.depth).max().unwrap_or(0);
        if size > 2 * limits::EQUATIONS || depth > limits::NESTING {
            return Err(Fault::new(offset, "the list is over the limit on equations, or on nested brackets"));
        }
        Ok(Value { offset, shape: Shape::List(items.into()), size, depth })
    }

    /// A list's, or else itself alone.
    pub fn items(&self) -> Rc<[Value]> {
        if let Shape::List(items) = &self.shape { items.clone() } else { [self.clone()].into() }
    }

    pub fn scalar(&self) -> Parsed<Expr> {
        if let Shape::Scalar(expr) = self.shape {
            Ok(expr)
        } else {
            Err(Fault::new(self.offset, NO_ARITHMETIC))
        }
    }

    /// Each expression or equation in it, with its place.
    pub fn leaves(&self) -> Vec<(Expr, usize)> {
        match &self.shape {
            Shape::Scalar(expr) | Shape::Equation(expr) => vec![(*expr, self.offset)],
            Shape::List(items) => items.iter().flat_map(Value::leaves).collect(),
        }
    }

    /// The positions of its variables, if it holds nothing else.
    pub fn variables(&self, builder: &Builder) -> Option<Vec<usize>> {
        match &self.shape {
            Shape::Scalar(expr) => {
                if let Node::Variable(index) = builder.expressions().node(*expr) {
                    Some(vec![*index])
                } else {
                    None
                }
            }
            Shape::Equation(_) => None,
            Shape::List(items) => items
                .iter()
                .map(|item| item.variables(builder))
                .collect::<Option<Vec<_>>>()
                .map(|all| all.concat()),
        }
    }

    /// With another value in place of each expression.
    fn mapped(&self, change: &mut impl FnMut(Expr) -> Parsed<Value>) -> Parsed<Value> {
        match &self.shape {
            Shape::List(items) => {
                Value::list(self.offset, items.iter().map(|item| item.mapped(change)).collect::<Parsed<_>>()?)
            }
            _ => change(self.scalar()?),
        }
    }
}

impl Parser<'_> {
    /// A list, an expression, an equation between those, or several with `&&` between them.
    pub fn value(&mut self) -> Parsed<Value> {
        let (offset, mut all) = (self.peek().offset(), Vec::new());
        loop {
            let mut value = self.side()?;
            let sign = self.peek().text(self.text);
            if sign == "==" || sign == "~" || sign == "=" && self.program() == Some(Program::Maple) {
                self.advance();
                let right = self.side()?;
                value = self.equated(&value, &right)?;
            }
            if !self.accept(Kind::And) {
                return if all.is_empty() {
                    Ok(value)
                } else {
                    Value::list(offset, [all, vec![value]].concat())
                };
            }
            all.push(value);
        }
    }

    pub fn equated(&mut self, left: &Value, right: &Value) -> Parsed<Value> {
        let place = |cause| Fault::new(left.offset, cause);
        self.scope.builder.spend(1).map_err(place)?;
        let Shape::List(items) = &left.shape else {
            let difference = self.scope.builder.difference(left.scalar()?, right.scalar()?).map_err(place)?;
            return Ok(Value { shape: Shape::Equation(difference), ..left.clone() });
        };
        let others = right.items();
        if others.len() != items.len() && matches!(right.shape, Shape::List(_)) {
            return Err(place("the two sides are lists of different lengths".into()));
        }
        let equations =
            items.iter().zip(others.iter().cycle()).map(|(left, right)| self.equated(left, right));
        Value::list(left.offset, equations.collect::<Parsed<_>>()?)
    }

    fn side(&mut self) -> Parsed<Value> {
        self.skip_anonymous_head()?;
        let (token, next) = (self.peek(), self.ahead(1));
        let is_call = token.kind == Kind::Name && next.kind == Kind::Open;
        let whole = match token.kind {
            Kind::Open if self.is_whole(self.position) => {
                let list = self.list()?;
                Some(match &list.items()[..] {
                    [only] if token.text(self.text) == "(" => only.clone(),
                    _ => list,
                })
            }
            Kind::Name if is_call && !self.is_whole(self.position + 1) => None,
            Kind::Name => match self.collection()? {
                None => self.operation()?,
                some => some,
            },
            _ => None,
        };
        whole.map_or_else(|| Ok(Value::of(token.offset(), self.expression()?)), Ok)
    }

    /// The tokens directly inside the bracket at this position, and the position after it.
    fn inside(&self, open: usize) -> (impl Iterator<Item = Token>, usize) {
        let depths = || {
            self.tokens[open..].iter().take_while(|token| token.kind != Kind::End).scan(0, |depth, token| {
                *depth += token.nesting();
                (*depth > 0).then_some((*depth, *token))
            })
        };
        let end = open + depths().count() + 1;
        (depths().filter(|own| own.0 == 1).map(|own| own.1), end)
    }

    /// Whether the bracket at this position is no operand.
    fn is_whole(&self, open: usize) -> bool {
        self.ends_value(self.inside(open).1)
    }

    pub fn ends_value(&self, position: usize) -> bool {
        self.tokens.get(position).is_none_or(|next| {
            let starts_entry = self.spaced_depth == Some(self.depth)
                && !next.attached
                && matches!(next.kind, Kind::Name | Kind::Open | Kind::Number);
            starts_entry
                || matches!(
                    next.kind,
                    Kind::Comma | Kind::Semicolon | Kind::Close | Kind::Equals | Kind::And | Kind::End
                )
        })
    }

    /// The values in the bracket that comes next. With `;` or lines between rows, it is a list of those.
    pub fn list(&mut self) -> Parsed<Value> {
        let has = |kind: Kind| self.inside(self.position).0.any(|token| token.kind == kind);
        let is_spaced = self.peek().text(self.text) == "["
            && match self.program() {
                Some(Program::Matlab) => true,
                Some(Program::Julia) => !has(Kind::Comma),
                Some(_) => false,
                None => !has(Kind::Comma) && has(Kind::Semicolon),
            };
        let open = self.open()?;
        let outer = std::mem::replace(&mut self.spaced_depth, is_spaced.then_some(self.depth));
        let mut rows = vec![Vec::new()];
        while !matches!(self.peek().kind, Kind::Close | Kind::End) {
            let (last, value) = (rows.len() - 1, self.value()?);
            rows[last].push(value);
            let is_separated = self.accept(Kind::Comma);
            let next = self.peek();
            if self.accept(Kind::Semicolon) || is_spaced && next.starts_line {
                rows.push(Vec::new());
            } else if !is_separated && (!is_spaced || next.attached) {
                break;
            }
        }
        (self.spaced_depth, self.depth) = (outer, self.depth - 1);
        self.close(open)?;
        rows.retain(|row| !row.is_empty());
        if rows.len() == 1 || rows.iter().all(|row| row.len() == 1) {
            return Value::list(open.offset(), rows.concat());
        }
        Value::list(
            open.offset(),
            rows.into_iter().map(|row| Value::list(open.offset(), row)).collect::<Parsed<_>>()?,
        )
    }

    /// Reads a derivative or a determinant, if one comes next.
    pub fn operation(&mut self) -> Parsed<Option<Value>> {
        let (token, next) = (self.peek(), self.ahead(1));
        let name = token.text(self.text);
        let is_gradient = matches!(name, "differentiate" | "gradient" | "jacobian" | "Grad");
        let is_derivative =
            is_gradient || name == "diff" || name == "D" && self.program() == Some(Program::Mathematica);
        let is_called = next.kind == Kind::Open && next.attached;
        if !is_called || !is_derivative && !matches!(name, "det" | "Det" | "Determinant" | "Matrix") {
            return Ok(None);
        }
        self.advance();
        let mut arguments = self.list()?.items().to_vec();
        if name == "diff" && self.program() == Some(Program::Macaulay2) {
            arguments.reverse();
        }
        let value = match &arguments[..] {
            [of, by] if is_gradient => of.mapped(&mut |of| {
                by.mapped(&mut |by| Ok(Value::of(token.offset(), at(token, self.derivative(of, by, 1))?)))
            })?,
            [of, by @ ..] if is_derivative && !by.is_empty() => {
                let orders = self.orders(token, by)?;
                of.mapped(&mut |of| {
                    let derivative =
                        orders.iter().try_fold(of, |of, &(by, order)| self.derivative(of, by, order));
                    Ok(Value::of(token.offset(), at(token, derivative)?))
                })?
            }
            [matrix] if name == "Matrix" => matrix.clone(),
            [matrix] if !is_derivative => {
                let row = |row: &Value| row.items().iter().map(Value::scalar).collect::<Parsed<Vec<_>>>();
                let rows: Vec<_> = matrix.items().iter().map(row).collect::<Parsed<_>>()?;
                Value::of(token.offset(), at(token, self.scope.builder.determinant(&rows))?)
            }
            _ if is_derivative => {
                return refuse(token, format!("`{name}` takes an expression and a variable"));
            }
            _ => return refuse(token, format!("`{name}` takes one list of rows")),
        };
        Ok(Some(value))
    }

    /// Each variable to differentiate by, and how often: `x, y`, or `x, 2`, or `{x, 2}`.
    fn orders(&self, token: Token, arguments: &[Value]) -> Parsed<Vec<(Expr, i64)>> {
        let mut orders: Vec<(Expr, i64)> = Vec::new();
        for argument in arguments {
            let (leaves, builder) = (argument.leaves(), &self.scope.builder);
            if matches!(argument.shape, Shape::List(_))
                && !matches!(leaves[..], [_, (order, _)] if builder.value(order).is_some())
            {
                return refuse(
                    token,
                    "programs disagree on a list of variables here: `gradient` gives a derivative for each",
                );
            }
            for (expr, _) in leaves {
                match (
                    builder.value(expr).and_then(|own| own.to_integer()).filter(|&own| own >= 0),
                    orders.last_mut(),
                ) {
                    (Some(order), Some(last)) => last.1 = order,
                    _ => orders.push((expr, 1)),
                }
            }
        }
        Ok(orders)
    }

    fn derivative(&mut self, of: Expr, by: Expr, order: i64) -> Checked<Expr> {
        let builder = &mut self.scope.builder;
        if !matches!(builder.expressions().node(by), Node::Variable(_) | Node::Parameter(_)) {
            return Err("a derivative must be by a variable or a parameter".into());
        }
        (0..order).try_fold(of, |of, _| builder.derivative(of, by))
    }
}
