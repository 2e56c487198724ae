//! Evaluates the equations as they were written, with none of the solver's code.

use std::iter::Peekable;

use ugen::Complex64;

use super::member::{Member, Token};

/// The largest value of an equation at `x`, relative to the sizes of its terms.
pub fn largest(member: &Member, x: &[Complex64]) -> f64 {
    let relative = |equation: &Vec<Token>| {
        let tokens = equation.iter().filter(|token| **token != Token::Symbol(' ')).peekable();
        let (value, size) = Reader { tokens, x }.sum();
        value.norm() / size
    };
    // Unlike `f64::max`, this order keeps a NaN.
    member.equations.iter().map(|equation| relative(equation).abs()).max_by(f64::total_cmp).unwrap()
}

/// A value, and the sum of its terms' sizes.
type Evaluated = (Complex64, f64);

struct Reader<'a, Tokens: Iterator> {
    tokens: Peekable<Tokens>,
    x: &'a [Complex64],
}

impl<'a, Tokens: Iterator<Item = &'a Token>> Reader<'a, Tokens> {
    fn accept(&mut self, symbol: char) -> bool {
        self.tokens.next_if_eq(&&Token::Symbol(symbol)).is_some()
    }

    /// Reads up to the end, or through a closing bracket.
    fn sum(&mut self) -> Evaluated {
        let (mut value, mut size) = (Complex64::ZERO, 0.0);
        while self.tokens.peek().is_some() && !self.accept(')') {
            let sign = if !self.accept('+') && self.accept('-') { -1.0 } else { 1.0 };
            let term = self.product();
            (value, size) = (value + sign * term.0, size + term.1);
        }
        (value, size)
    }

    fn product(&mut self) -> Evaluated {
        let (mut value, mut size) = self.power();
        loop {
            if self.accept('*') {
                let factor = self.power();
                (value, size) = (value * factor.0, size * factor.1);
            } else if self.accept('/') {
                let divisor = self.power().0.re;
                (value, size) = (value / divisor, size / divisor);
            } else {
                return (value, size);
            }
        }
    }

    fn power(&mut self) -> Evaluated {
        let (value, size) = match self.tokens.next() {
            Some(Token::Number(digits)) => digits.parse().map(|number: f64| (number.into(), number)).unwrap(),
            // A coordinate that should be zero has no size of its own to be measured by.
            Some(&Token::Variable(index)) => (self.x[index], self.x[index].norm().max(1.0)),
            Some(Token::Symbol('(')) => self.sum(),
            token => panic!("{token:?} cannot start a factor"),
        };
        match self.tokens.next_if(|token| matches!(token, Token::Power(_))) {
            Some(&Token::Power(exponent)) => (value.powu(exponent), size.powi(exponent as i32)),
            _ => (value, size),
        }
    }
}
