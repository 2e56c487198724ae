//! The order of the equations, which decides the number of paths.

use std::collections::BTreeSet;

/// Low degrees come first, which keeps every stage but the last small. Among equals, the equation
/// that brings the fewest new variables goes first: a subsystem in few variables sends its surplus
/// paths to infinity early, before they multiply.
///
/// Each equation is given by its total degree and its variables.
pub(crate) fn cheapest_order(equations: &[(u32, Vec<usize>)]) -> Vec<usize> {
    let mut waiting: Vec<usize> = (0..equations.len()).collect();
    waiting.sort_by_key(|&index| equations[index].0);
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    // Only so many are compared at a time, to stay linear in a very long list.
    const WINDOW: usize = 256;
    let mut waiting = std::collections::VecDeque::from(waiting);
    loop {
        let cost = |&place: &usize| {
            let (degree, variables) = &equations[waiting[place]];
            (*degree, variables.iter().filter(|variable| !seen.contains(*variable)).count())
        };
        let Some(next) =
            (0..waiting.len().min(WINDOW)).min_by_key(cost).and_then(|place| waiting.remove(place))
        else {
            return order;
        };
        seen.extend(equations[next].1.iter().copied());
        order.push(next);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn low_degrees_and_known_variables_come_first() {
        let equations = [(3, vec![0, 1]), (2, vec![0, 1]), (2, vec![2, 3]), (2, vec![0, 1])];
        assert_eq!(super::cheapest_order(&equations), [1, 3, 2, 0]);
    }
}
