//! A system as it goes to another rank: node for node, so that both compute the same bits.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Expr, Expressions, Group, Node, System};

/// [`System`] is public, and must not show this form.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sent(#[serde(with = "Fields")] pub System);

#[derive(Serialize, Deserialize)]
#[serde(remote = "System")]
pub(crate) struct Fields {
    expressions: Expressions,
    equations: Vec<Expr>,
    variables: Vec<String>,
    groups: Vec<Group>,
    parameters: Vec<String>,
    path_variable: Option<usize>,
    approximate: bool,
    declared_approximate: bool,
    notices: Vec<String>,
}

impl Serialize for Expressions {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.nodes().serialize(out)
    }
}

impl<'a> Deserialize<'a> for Expressions {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let mut expressions = Expressions::default();
        for node in Vec::<Node>::deserialize(from)? {
            expressions.insert(node);
        }
        Ok(expressions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_arrives_with_all_digits_of_its_irrational_constants() {
        let system = System::parse("parameter a; (1 + sqrt(2))^3*x^2 - a*y/7; sin(1/3)*x*y + pi*I").unwrap();
        let bytes = postcard::to_allocvec(&Sent(system.clone())).unwrap();
        let Sent(copy) = postcard::from_bytes(&bytes).unwrap();
        assert_eq!(
            (copy.expressions.nodes(), copy.to_string()),
            (system.expressions.nodes(), system.to_string())
        );
        assert_eq!((copy.known_bits(), copy.written_bits()), (None, system.written_bits()));
    }
}
