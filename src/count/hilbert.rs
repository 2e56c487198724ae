//! The dimension and degree of a monomial ideal: the leading term of its Hilbert polynomial.

use super::budget::Budget;

/// The variables of a monomial, in order, each with its positive exponent.
type Powers = Vec<(usize, u16)>;

/// The codimension and degree of the ideal with these minimal generators, none of which is 1.
/// `None` also if the degree does not fit.
///
/// For a monomial `m`, the Hilbert function of `I` is the sum of that of `I + m` and, shifted, that
/// of `I : m`. Splitting so ends at coprime generators, which form a complete intersection.
pub(super) fn codimension_and_degree<'a>(
    generators: impl Iterator<Item = &'a [u16]>,
    variables: usize,
    budget: &Budget,
) -> Option<(usize, u64)> {
    let powers =
        |exponents: &[u16]| exponents.iter().copied().enumerate().filter(|power| power.1 > 0).collect();
    let whole: Vec<Powers> = generators.map(powers).collect();
    budget.spend(whole.len() * variables)?;
    budget.hold(bytes(&whole))?;
    let mut pending = vec![whole];
    let (mut codimension, mut degree) = (usize::MAX, 0u64);
    while let Some(ideal) = pending.pop() {
        budget.spend(200 + 2 * variables + bytes(&ideal) / 2)?;
        budget.release(bytes(&ideal));
        if coprime_generators(&ideal, variables) > codimension {
            continue;
        }
        if let Some(pivot) = pivot(&ideal, variables) {
            for part in [colon(&ideal, pivot, budget)?, sum(ideal, pivot)] {
                budget.hold(bytes(&part))?;
                pending.push(part);
            }
            continue;
        }
        if ideal.len() < codimension {
            (codimension, degree) = (ideal.len(), 0);
        }
        let degrees = ideal.iter().map(|generator| generator.iter().map(|power| u64::from(power.1)).sum());
        degree = degree.saturating_add(degrees.fold(1, u64::saturating_mul));
    }
    (degree < u64::MAX).then_some((codimension, degree))
}

fn bytes(ideal: &[Powers]) -> usize {
    ideal.iter().map(|generator| 40 + size_of_val(&generator[..])).sum()
}

/// The size of some set of coprime generators, and so a lower bound on the codimension.
fn coprime_generators(ideal: &[Powers], variables: usize) -> usize {
    let mut used = vec![false; variables];
    let mut count = 0;
    for generator in ideal {
        if generator.iter().all(|power| !used[power.0]) {
            generator.iter().for_each(|power| used[power.0] = true);
            count += 1;
        }
    }
    count
}

/// A power of the commonest variable that is not in the ideal, unless the generators are coprime.
fn pivot(ideal: &[Powers], variables: usize) -> Option<(usize, u16)> {
    let mut uses = vec![0usize; variables];
    ideal.iter().flatten().for_each(|power| uses[power.0] += 1);
    let variable = (0..variables).max_by_key(|&variable| uses[variable]).filter(|&most| uses[most] > 1)?;
    let mixed = ideal.iter().filter(|generator| generator.len() > 1);
    let mut exponents: Vec<_> =
        mixed.map(|generator| exponent(generator, variable)).filter(|&e| e > 0).collect();
    let middle = exponents.len() / 2;
    Some((variable, *exponents.select_nth_unstable(middle).1))
}

fn exponent(monomial: &Powers, variable: usize) -> u16 {
    monomial.binary_search_by_key(&variable, |power| power.0).map_or(0, |found| monomial[found].1)
}

fn sum(mut ideal: Vec<Powers>, pivot: (usize, u16)) -> Vec<Powers> {
    ideal.retain(|generator| exponent(generator, pivot.0) < pivot.1);
    ideal.push(vec![pivot]);
    ideal
}

fn colon(ideal: &[Powers], pivot: (usize, u16), budget: &Budget) -> Option<Vec<Powers>> {
    let divide = |&(i, e): &(usize, u16)| (i, if i == pivot.0 { e.saturating_sub(pivot.1) } else { e });
    let (mut minimal, mut freed) = (Vec::new(), Vec::new());
    for generator in ideal {
        let quotient: Powers = generator.iter().map(divide).filter(|power| power.1 > 0).collect();
        // Only those that lose the variable can come to divide each other.
        if exponent(generator, pivot.0) > pivot.1 { &mut minimal } else { &mut freed }.push(quotient);
    }
    freed.sort_by_cached_key(|generator| generator.iter().map(|power| u32::from(power.1)).sum::<u32>());
    let mask = |generator: &Powers| generator.iter().fold(0u64, |mask, power| mask | 1 << (power.0 % 64));
    let mut kept: Vec<(u64, Powers)> = Vec::new();
    for generator in freed {
        let (own, mut operations) = (mask(&generator), 20 + kept.len());
        let redundant = kept.iter().filter(|(other, _)| other & !own == 0).any(|(_, other)| {
            other.iter().all(|&(variable, e)| {
                operations += 6;
                e <= exponent(&generator, variable)
            })
        });
        budget.spend(operations)?;
        if !redundant {
            kept.push((own, generator));
        }
    }
    minimal.extend(kept.into_iter().map(|(_, generator)| generator));
    Some(minimal)
}
