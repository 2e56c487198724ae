//! Steady states under mass action, with constants that span many decades.

use super::dice::Dice;
use super::draws::rate;

/// A random network in a stirred tank, where every species flows in and out.
pub fn reactions(dice: &mut Dice) -> Vec<String> {
    let species = dice.draw(5..=6_usize);
    let constant = |dice: &mut Dice| rate(dice, -4..=4);
    let complex = |dice: &mut Dice| -> Vec<usize> {
        let molecules = *dice.pick(&mut [1, 1, 2, 2, 2, 3]);
        (0..molecules).map(|_| dice.draw(0..species)).collect()
    };
    let mut equations: Vec<_> =
        (0..species).map(|i| format!("{} - {}*x{i}", constant(dice), constant(dice))).collect();
    for _ in 0..dice.draw(species..=2 * species) {
        let (reactants, products) = (complex(dice), complex(dice));
        let flux = reactants.iter().fold(constant(dice), |flux, i| format!("{flux}*x{i}"));
        for (i, equation) in equations.iter_mut().enumerate() {
            let molecules = |side: &[usize]| side.iter().filter(|&&other| other == i).count() as i32;
            let change = molecules(&products) - molecules(&reactants);
            if change != 0 {
                *equation += &format!(" + ({change})*{flux}");
            }
        }
    }
    equations
}

/// A kinase `k` and a phosphatase `p` act on the sites of a substrate `s` in turn, through the
/// complexes `y` and `z`. The last three equations conserve the enzymes and the substrate.
pub fn phosphorylation(dice: &mut Dice) -> Vec<String> {
    let sites = dice.draw(2..=4_usize);
    let mut constant = || rate(dice, -3..=3);
    let mut equations = Vec::new();
    for i in 0..sites {
        let (forward, backward) = (constant(), constant());
        equations.push(format!("{}*k*s{i} - ({} + {forward})*y{i}", constant(), constant()));
        equations.push(format!("{}*p*s{} - ({} + {backward})*z{i}", constant(), i + 1, constant()));
        equations.push(format!("{forward}*y{i} - {backward}*z{i}"));
    }
    let total =
        |letter: char, count| (0..count).map(|i| format!("{letter}{i}")).collect::<Vec<_>>().join(" + ");
    let (s, y, z) = (total('s', sites + 1), total('y', sites), total('z', sites));
    equations.push(format!("k + {y} - {}", constant()));
    equations.push(format!("p + {z} - {}", constant()));
    equations.push(format!("{s} + {y} + {z} - {}", constant()));
    equations
}
