use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use super::*;

type Supports = Vec<Vec<Monomial>>;

static RUNNING: AtomicBool = AtomicBool::new(false);
const AMPLE: u64 = 1 << 40;

fn monomial(exponents: impl IntoIterator<Item = u32>) -> Monomial {
    exponents.into_iter().enumerate().filter(|factor| factor.1 > 0).collect()
}

fn cyclic(n: usize) -> Supports {
    let run = |first: usize, length: usize| monomial((0..n).map(|j| ((j + n - first) % n < length).into()));
    let mut supports: Supports = (1..n).map(|length| (0..n).map(|i| run(i, length)).collect()).collect();
    supports.push(vec![run(0, n), vec![]]);
    supports
}

fn random_supports(n: usize, most_terms: usize, most_exponent: usize, random: &mut Random) -> Supports {
    let support = |_| {
        let terms = 2 + random.below(most_terms - 1);
        let term = |_| monomial((0..n).map(|_| random.below(most_exponent + 1) as u32));
        (0..terms).map(term).collect::<BTreeSet<_>>().into_iter().collect()
    };
    (0..n).map(support).collect()
}

fn level(supports: &Supports, height: f64) -> Vec<Vec<f64>> {
    supports.iter().map(|support| vec![height; support.len()]).collect()
}

fn cells(supports: &Supports, seed: u64) -> Subdivision {
    mixed_cells(supports, &level(supports, 0.0), 1.0, u64::MAX, seed, AMPLE, &RUNNING).unwrap()
}

fn dot(monomial: &Monomial, x: &[f64]) -> f64 {
    monomial.iter().map(|&(variable, exponent)| f64::from(exponent) * x[variable]).sum()
}

fn determinant(rows: &[Vec<i128>]) -> i128 {
    let Some((first, rest)) = rows.split_first() else { return 1 };
    let minor = |j: usize| rest.iter().map(|row| [&row[..j], &row[j + 1..]].concat()).collect::<Vec<_>>();
    (0..first.len()).map(|j| [1, -1][j % 2] * first[j] * determinant(&minor(j))).sum()
}

/// The volume of these edges if they are a cell, by Cramer's rule in integers.
fn volume_as_cell(supports: &Supports, lifting: &[Vec<f64>], edges: &[[u32; 2]]) -> Option<u64> {
    let n = supports.len();
    let lifted = |i: usize, point: u32| {
        let mut row = vec![0; n + 1];
        supports[i][point as usize].iter().for_each(|&(variable, power)| row[variable] = power.into());
        row[n] = (lifting[i][point as usize] * (1u64 << 52) as f64) as i128;
        row
    };
    let from_edge = |i: usize, point: u32| -> Vec<i128> {
        lifted(i, point).iter().zip(lifted(i, edges[i][0])).map(|(b, a)| b - a).collect()
    };
    let rows: Vec<_> = (0..n).map(|i| from_edge(i, edges[i][1])).collect();
    let volume = determinant(&rows.iter().map(|row| row[..n].to_vec()).collect::<Vec<_>>());
    let above =
        |i, point| determinant(&[&rows[..], &[from_edge(i, point)]].concat()).signum() == volume.signum();
    let lowest = |i: usize| (0..supports[i].len() as u32).all(|c| edges[i].contains(&c) || above(i, c));
    (volume != 0 && (0..n).all(lowest)).then_some(volume.unsigned_abs() as u64)
}

/// Tries every choice of edges.
fn assert_all_cells(supports: &Supports, found: &Subdivision) {
    let mut choices = vec![vec![]];
    for support in supports {
        let edges = || (0..support.len() as u32).flat_map(|b| (0..b).map(move |a| [a, b]));
        choices = choices.iter().flat_map(|rest| edges().map(|edge| [&rest[..], &[edge]].concat())).collect();
    }
    let cell = |edges: Vec<_>| Some((volume_as_cell(supports, &found.lifting, &edges)?, edges));
    let mut expected: Vec<_> = choices.into_iter().filter_map(cell).collect();
    let sorted = |cell: &Cell| cell.edges.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect::<Vec<_>>();
    let mut cells: Vec<_> = found.cells.iter().map(|cell| (cell.volume, sorted(cell))).collect();
    expected.sort();
    cells.sort();
    assert_eq!(cells, expected, "{supports:?}");
    assert_eq!(found.volume, cells.iter().map(|cell| cell.0).sum::<u64>());
}

#[test]
fn known_volumes() {
    for (n, volume) in [(2, 2), (3, 6), (4, 16), (5, 70), (6, 156), (7, 924)] {
        assert_eq!(mixed_volume(&cyclic(n), AMPLE, &RUNNING), Some(volume));
    }
    let dense = |degree: u32| {
        let all = (0..125).map(|k| [k % 5, k / 5 % 5, k / 25]);
        all.filter(|powers| powers.iter().sum::<u32>() <= degree).map(monomial).collect()
    };
    assert_eq!(mixed_volume(&[dense(2), dense(4), dense(3)], AMPLE, &RUNNING), Some(24));
    assert_eq!(cells(&vec![dense(2), dense(4), dense(3)], 0).volume, 24);
    assert_eq!(mixed_volume(&[dense(2), vec![vec![(1, 2)]], dense(3)], AMPLE, &RUNNING), Some(0));
    assert_eq!(mixed_volume(&vec![vec![vec![], vec![(0, 1)]]; 2], AMPLE, &RUNNING), Some(0));
    assert_eq!(mixed_volume(&[], AMPLE, &RUNNING), Some(1));
}

#[test]
fn random_supports_have_the_cells_that_a_full_search_finds() {
    let random = &mut Random::new(1);
    for seed in 0..400 {
        let n = 1 + seed as usize % 4;
        let supports = random_supports(n, 8 - n, [1, 2, 5, 1, 2, 5, 200][seed as usize % 7], random);
        let found = cells(&supports, seed);
        assert_all_cells(&supports, &found);
        assert_eq!(mixed_volume(&supports, AMPLE, &RUNNING), Some(found.volume));
    }
}

#[test]
fn near_ties_are_decided_exactly() {
    let random = &mut Random::new(2);
    for seed in 0..100 {
        let supports = random_supports(3, 6, 3, random);
        let mut heights = level(&supports, 5.0);
        if seed % 2 == 0 {
            heights.iter_mut().flatten().for_each(|height| *height += random.below(2) as f64);
        }
        let found = mixed_cells(&supports, &heights, 1e-15, u64::MAX, seed, AMPLE, &RUNNING).unwrap();
        assert_all_cells(&supports, &found);
    }
    let supports = cyclic(7);
    for seed in 0..10 {
        let found = mixed_cells(&supports, &level(&supports, 1.0), 0.0, u64::MAX, seed, AMPLE, &RUNNING);
        assert_eq!(found.unwrap().volume, 924);
    }
}

#[test]
fn a_normal_is_lowest_on_its_edges_alone() {
    let supports = cyclic(6);
    let found = cells(&supports, 3);
    assert!(found.lifting.iter().flatten().all(|height| (0.0..1.0).contains(height)));
    for cell in &found.cells {
        for ((support, lifting), edge) in supports.iter().zip(&found.lifting).zip(&cell.edges) {
            let value = |point: u32| dot(&support[point as usize], &cell.normal) + lifting[point as usize];
            for point in 0..support.len() as u32 {
                let slack = value(point) - value(edge[0]);
                assert!(if edge.contains(&point) { slack.abs() < 1e-13 } else { slack > 1e-13 });
            }
        }
    }
}

#[test]
fn limits_and_bad_input_give_nothing() {
    let supports = cyclic(5);
    let heights = level(&supports, 0.0);
    let run = |most, budget| mixed_cells(&supports, &heights, 1.0, most, 0, budget, &RUNNING);
    let spent = run(70, AMPLE).unwrap().operations;
    assert!(run(70, spent).is_some() && run(70, spent - 1).is_none() && run(69, AMPLE).is_none());
    assert!(mixed_volume(&supports, AMPLE, &AtomicBool::new(true)).is_none());
    assert!(mixed_volume(&supports[1..], AMPLE, &RUNNING).is_none());
    assert!(mixed_cells(&supports, &level(&supports, f64::NAN), 1.0, 70, 0, AMPLE, &RUNNING).is_none());
    let powers = |n: usize| (0..n).map(|i| vec![vec![], vec![(i, 1000)]]).collect::<Supports>();
    assert_eq!(cells(&powers(4), 0).volume, 1_000_000_000_000);
    assert!(mixed_cells(&powers(7), &level(&powers(7), 0.0), 1.0, u64::MAX, 0, AMPLE, &RUNNING).is_none());
    assert_eq!(mixed_volume(&powers(7), AMPLE, &RUNNING), None);
}

#[test]
fn binomial_roots_are_right_and_distinct() {
    let random = &mut Random::new(4);
    for (n, most_terms, most_exponent) in [(1, 4, 9), (2, 4, 100), (3, 4, 100), (5, 4, 2), (24, 2, 1)] {
        let supports = random_supports(n, most_terms, most_exponent, random);
        let found = cells(&supports, 0);
        assert!(found.volume > 0);
        for cell in &found.cells {
            let turns: Vec<_> = (0..n).map(|_| 4.0 * random.uniform() - 2.0).collect();
            let binomial = Binomial::new(&supports, cell, &turns);
            let mut seen = BTreeSet::new();
            for index in (0..cell.volume).step_by(1 + cell.volume as usize / 500) {
                let root = binomial.root(index);
                for ((support, &[a, b]), turns) in supports.iter().zip(&cell.edges).zip(&turns) {
                    let miss = dot(&support[b as usize], &root) - dot(&support[a as usize], &root) - turns;
                    assert!((miss - miss.round()).abs() < 1e-15 * (4 + n * most_exponent) as f64);
                }
                assert!(seen.insert(root.iter().map(|angle| (angle * 1e12) as u64).collect::<Vec<_>>()));
            }
        }
    }
}
