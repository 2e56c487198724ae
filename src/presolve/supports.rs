//! What the monomials alone say about solutions at infinity.

use super::Expanded;

impl Expanded<'_> {
    /// Whether some `k` variables were found whose monomials are in fewer than `k` leading forms. Only then
    /// is the mixed volume below the Bézout number. The search is greedy, and far cheaper than the volume.
    pub fn is_sparse(&self) -> bool {
        let variables = self.change.origin.len();
        if variables > u128::BITS as usize {
            return true;
        }
        let leading = |equation: &super::Polynomial<_>| -> Vec<u128> {
            let highest = equation.0.keys().filter(|monomial| monomial.degree == equation.degree());
            highest.map(|monomial| monomial.powers.iter().map(|power| 1 << power.0).sum()).collect()
        };
        let forms: Vec<_> = self.equations.iter().map(leading).collect();
        let alive = |set: u128| forms.iter().filter(|form| form.iter().any(|term| term & !set == 0)).count();
        (0..variables).any(|first| {
            let larger = |&(_, set): &(usize, u128)| {
                let sets = (0..variables).map(|variable| set | 1 << variable).filter(|&larger| larger != set);
                sets.map(|set| (alive(set), set)).min()
            };
            let sets = std::iter::successors(Some((alive(1 << first), 1 << first)), larger);
            sets.take_while(|&(alive, _)| alive < variables)
                .any(|(alive, set)| alive < set.count_ones() as usize)
        })
    }
}
