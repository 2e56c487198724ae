//! Gives each equation a variable of its own, by augmenting paths.

/// For each equation, one of its `variables`, no two alike. `None` if there is no such choice.
pub(crate) fn perfect_matching(variables: &[Vec<usize>]) -> Option<Vec<usize>> {
    let n = variables.len();
    let mut chosen: Vec<Option<usize>> = vec![None; n];
    let mut owner: Vec<Option<usize>> = vec![None; n];
    for equation in 0..n {
        let mut reached_from = vec![None; n];
        let mut open = vec![equation];
        let mut free = None;
        while free.is_none() {
            let from = open.pop()?;
            for &variable in &variables[from] {
                if reached_from[variable].is_none() {
                    reached_from[variable] = Some(from);
                    open.extend(owner[variable]);
                    free = free.or(owner[variable].is_none().then_some(variable));
                }
            }
        }
        while let Some(variable) = free {
            owner[variable] = reached_from[variable];
            free = chosen[reached_from[variable]?].replace(variable);
        }
    }
    chosen.into_iter().collect()
}
