//! A system as tokens, from which come its text, its residuals and the input to Singular.

use super::dice::Dice;
use super::draws::shuffled;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// As written, without a sign.
    Number(String),
    Variable(usize),
    /// `^` and its exponent.
    Power(u32),
    /// An operator, a bracket or a space.
    Symbol(char),
}

pub struct Member {
    pub names: Vec<String>,
    pub equations: Vec<Vec<Token>>,
}

impl Member {
    pub fn new(equations: &[String]) -> Member {
        let mut names = Vec::new();
        let equations = equations.iter().map(|equation| tokens(equation, &mut names)).collect();
        Member { names, equations }
    }

    /// With random names and its equations shuffled, so that only its structure tells the family.
    pub fn disguised(equations: &[String], dice: &mut Dice) -> Member {
        let mut member = Member::new(&shuffled(dice, equations.to_vec()));
        // Without `e` and `i`, which could be read as parts of numbers.
        let mut letters = *b"abcdfghjklmnpqrstuvwxyzABCKLMPQRSTUVWXYZ";
        for (name, index) in member.names.iter_mut().zip(shuffled(dice, 0..100)) {
            *name = format!("{}{index}", char::from(*dice.pick(&mut letters)));
        }
        member
    }

    pub fn text(&self) -> String {
        let written = |token: &Token| match token {
            Token::Number(digits) => digits.clone(),
            Token::Variable(index) => self.names[*index].clone(),
            Token::Power(exponent) => format!("^{exponent}"),
            Token::Symbol(symbol) => symbol.to_string(),
        };
        self.equations
            .iter()
            .map(|equation| equation.iter().map(written).collect::<String>() + ";\n")
            .collect()
    }
}

/// Appends to `names` the variables that are new.
fn tokens(mut text: &str, names: &mut Vec<String>) -> Vec<Token> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let continues = |at: usize| match text.as_bytes()[at] {
            b'-' => first.is_ascii_digit() && text[..at].ends_with('e'),
            next => next.is_ascii_alphanumeric() || next == b'.',
        };
        let is_word = first.is_ascii_alphanumeric() || first == '^';
        let end = (1..text.len()).find(|&at| !is_word || !continues(at)).unwrap_or(text.len());
        let (word, rest) = text.split_at(end);
        tokens.push(match first {
            '0'..='9' => Token::Number(word.into()),
            '^' => Token::Power(word[1..].parse().unwrap()),
            _ if is_word => {
                Token::Variable(names.iter().position(|name| name == word).unwrap_or_else(|| {
                    names.push(word.into());
                    names.len() - 1
                }))
            }
            _ => Token::Symbol(first),
        });
        text = rest;
    }
    tokens
}
