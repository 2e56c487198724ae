//! A step's linear system at the start of a tape's memory: dense, or in [fronts](super::fronts).

use std::ops::Range;
use std::sync::Arc;

use super::complex::Vector;
use super::fronts::{Front, Fronts};
use super::linear_solve::{Swap, exchange, solve, solve_again, subtract_multiple};
use super::tape::Tape;
use crate::numeric::lanes::{Lanes, Rough};
use crate::slp::Slp;

/// In a front, a row becomes the pivot's if its entry is this many times as large, each in its row's unit.
const PIVOT_TOLERANCE: f64 = 2.0;

/// Where a pair of entries lies for each row or each unknown.
#[derive(Clone, Copy)]
pub(super) struct Pairs {
    pub first: usize,
    pub stride: usize,
    count: usize,
}

impl Pairs {
    #[inline(always)]
    pub fn of<T>(self, memory: &mut [T]) -> impl Iterator<Item = &mut [T]> {
        let skipped = self.stride - 2;
        let rows = &mut memory[self.first - skipped..][..self.count * self.stride];
        rows.chunks_exact_mut(self.stride).map(move |row| &mut row[skipped..])
    }
}

#[derive(Clone)]
pub(super) struct Matrix<L: Lanes> {
    groups: Vec<Range<usize>>,
    /// `H` and `∂H/∂s`, for each equation.
    pub sides: Pairs,
    pub solutions: Pairs,
    /// Of the dense matrix, or of the root.
    swaps: Vec<Swap<L>>,
    fronts: Option<Arc<Fronts>>,
    /// For each row below each of the fronts' pivots, the lanes in which it was exchanged with the pivot's.
    exchanges: Vec<L::Mask>,
    /// The reciprocal of the largest entry in each row of a front.
    scales: Vec<Rough<L>>,
}

impl<L: Lanes> Matrix<L> {
    /// With the tape that fills it in.
    pub fn new(slp: &Slp) -> (Self, Tape<L>) {
        let (program, n) = (&slp.program, slp.program.unknowns());
        let fronts = Fronts::of(program);
        let ([sides, solutions], stride, tape) = match &fronts {
            None => ([n, n], n + 2, Tape::after_a_matrix_of(n * (n + 2), slp)),
            Some(own) => {
                let arranged = Slp { program: own.arranged(program), coefficients: slp.coefficients.clone() };
                let tape = Tape::after_a_matrix_of(own.length, &arranged).leaving_alone(&own.overwritten());
                ([own.sides, own.solutions], 2, tape)
            }
        };
        let matrix = Matrix {
            groups: program.groups.clone(),
            sides: Pairs { first: sides, stride, count: program.equations() },
            solutions: Pairs { first: solutions, stride, count: n },
            swaps: Vec::with_capacity(n * L::COUNT),
            fronts: fronts.map(Arc::new),
            exchanges: Vec::new(),
            scales: Vec::new(),
        };
        (matrix, tape)
    }

    /// The place of the first chart's row, and the length of each.
    #[inline(always)]
    fn charts(&self) -> (usize, usize) {
        let n = self.solutions.count;
        self.fronts.as_ref().map_or((self.sides.count * (n + 2), n + 2), |fronts| (fronts.charts, n))
    }

    /// Adds a row for each group, which holds a solution orthogonal to the point.
    #[inline(always)]
    pub fn add_charts(&self, lanes: L, memory: &mut [Vector<L>], point: &[Vector<L>]) {
        let (first, length) = self.charts();
        for (row, group) in memory[first..].chunks_exact_mut(length).zip(&self.groups) {
            for (column, entry) in row.iter_mut().enumerate() {
                *entry =
                    if group.contains(&column) { point[column].conjugate(lanes) } else { Vector::zero() };
            }
        }
    }

    /// Takes these rows as the charts, each with an entry for every unknown.
    #[inline(always)]
    pub fn set_charts(&self, memory: &mut [Vector<L>], charts: &[Vector<L>]) {
        let ((first, length), n) = (self.charts(), self.solutions.count);
        for (row, chart) in memory[first..].chunks_exact_mut(length).zip(charts.chunks_exact(n)) {
            row[..n].copy_from_slice(chart);
            row[n..].fill(Vector::zero());
        }
    }

    #[inline(always)]
    pub fn scale_columns(&self, lanes: L, memory: &mut [Vector<L>], units: &[Rough<L>]) {
        let ((first, length), n) = (self.charts(), self.solutions.count);
        let mut whole_rows = 0..n * length;
        if let Some(fronts) = &self.fronts {
            for &[place, _, column] in &fronts.entries {
                memory[place] = memory[place].scaled(lanes, lanes.widen(units[column]));
            }
            whole_rows = first..fronts.solutions;
        }
        for row in memory[whole_rows].chunks_exact_mut(length) {
            for (entry, &unit) in row.iter_mut().zip(units) {
                *entry = entry.scaled(lanes, lanes.widen(unit));
            }
        }
    }

    /// Leaves the solutions, and the factors for [`Matrix::solve_again`].
    #[inline(always)]
    pub fn solve(&mut self, lanes: L, memory: &mut [Vector<L>]) {
        let Matrix { swaps, exchanges, scales, .. } = self;
        let (mut dense, mut size) = (0, self.solutions.count);
        if let Some(own) = &self.fronts {
            exchanges.clear();
            for front in &own.fronts {
                front.assemble(memory);
                front.factor(lanes, memory, (own.charts, size), scales, exchanges);
            }
            own.root.assemble(memory);
            let (factors, rest) = memory.split_at_mut(own.sides);
            let (sides, rest) = rest.split_at_mut(2 * size);
            let (root, charts) = rest.split_at_mut(own.charts - own.root.first);
            let sides = sides.as_chunks_mut::<2>().0;
            own.forward(lanes, [factors, charts], exchanges, sides);
            (dense, size) = (own.root.first, own.root.pivots);
            for (row, &own) in root.chunks_exact_mut(size + 2).zip(&own.root.rows) {
                row[size..].copy_from_slice(&sides[own]);
            }
        }
        solve(lanes, &mut memory[dense..][..size * (size + 2)], size, swaps);
        if let Some(own) = &self.fronts {
            let (factors, solutions) = memory[..own.length].split_at_mut(own.solutions);
            let solutions = solutions.as_chunks_mut::<2>().0;
            for (row, &column) in factors[dense..].chunks_exact(size + 2).zip(&own.root.columns) {
                solutions[column].copy_from_slice(&row[size..]);
            }
            own.backward(lanes, factors, factors[own.sides..].as_chunks().0, solutions);
        }
    }

    /// Where the factors hold the pivots' reciprocals. The pivots' product with [`Matrix::sign`] is the
    /// determinant, up to a sign that depends only on the program.
    pub fn pivots(&self) -> impl Iterator<Item = usize> {
        let diagonal = |first: usize, count: usize, width: usize| (first..).step_by(width + 1).take(count);
        let (dense, size) =
            self.fronts.as_ref().map_or((0, self.solutions.count), |own| (own.root.first, own.root.pivots));
        let fronts = self.fronts.iter().flat_map(|own| &own.fronts);
        let sparse = fronts.flat_map(move |front| diagonal(front.first, front.pivots, front.columns.len()));
        sparse.chain(diagonal(dense, size, size + 2))
    }

    /// Of the permutations that pivoting has made.
    #[inline(always)]
    pub fn sign(&self, lanes: L) -> Vector<L> {
        let mut sign = Vector { re: lanes.constant(1.0), ..Vector::zero() };
        for &mask in self.swaps.iter().map(|swap| &swap.2).chain(&self.exchanges) {
            sign = Vector::select(lanes, mask, Vector::zero().minus(lanes, sign), sign);
        }
        sign
    }

    /// Solves for more right-hand sides, in place. `spare` is twice as long as they are.
    #[inline(always)]
    pub fn solve_again<const SIDES: usize>(
        &self,
        lanes: L,
        factors: &[Vector<L>],
        rows: &mut [[Vector<L>; SIDES]],
        spare: &mut [[Vector<L>; SIDES]],
    ) {
        let (sides, root) = spare.split_at_mut(rows.len());
        let (mut dense, mut dense_rows) = (0, &mut *rows);
        if let Some(own) = &self.fronts {
            sides.copy_from_slice(dense_rows);
            own.forward(lanes, [factors, &factors[own.charts..]], &self.exchanges, sides);
            (dense, dense_rows) = (own.root.first, &mut root[..own.root.pivots]);
            for (entry, &row) in dense_rows.iter_mut().zip(&own.root.rows) {
                *entry = sides[row];
            }
        }
        solve_again(lanes, &factors[dense..], &self.swaps, dense_rows);
        if let Some(own) = &self.fronts {
            for (&entry, &column) in root.iter().zip(&own.root.columns) {
                rows[column] = entry;
            }
            own.backward(lanes, factors, sides, rows);
        }
    }
}

impl Front {
    #[inline(always)]
    fn assemble<T: Copy>(&self, memory: &mut [T]) {
        for &[from, to] in &self.moves {
            memory[to as usize] = memory[from as usize];
        }
    }

    /// Leaves the reciprocal of each pivot in its place, its row divided by it, and the multipliers below it.
    /// `charts` is the place of the first chart's row, and its length.
    #[inline(always)]
    fn factor<L: Lanes>(
        &self,
        lanes: L,
        memory: &mut [Vector<L>],
        charts: (usize, usize),
        scales: &mut Vec<Rough<L>>,
        exchanges: &mut Vec<L::Mask>,
    ) {
        let (rough, width) = (lanes.rough(), self.columns.len());
        let (own, chart_rows) = memory.split_at_mut(charts.0);
        let own = &mut own[self.first..][..self.rows.len() * width];
        scales.clear();
        for row in own.chunks_exact(width) {
            let mut largest = rough.constant(0.0);
            for entry in row {
                largest = rough.max(largest, entry.size(lanes));
            }
            scales.push(rough.div(rough.constant(1.0), largest));
        }
        for k in 0..self.pivots {
            let (pivot, below) = own[k * width..].split_at_mut(width);
            let pivot = &mut pivot[k..];
            for (row, i) in below.chunks_exact_mut(width).zip(k + 1..) {
                let bar =
                    rough.mul(pivot[0].size(lanes), rough.mul(scales[k], rough.constant(PIVOT_TOLERANCE)));
                let mask = rough.greater(rough.mul(row[k].size(lanes), scales[i]), bar);
                exchanges.push(mask);
                if rough.any(mask) {
                    for (a, b) in pivot.iter_mut().zip(&mut row[k..]) {
                        (*a, *b) = (Vector::select(lanes, mask, *b, *a), Vector::select(lanes, mask, *a, *b));
                    }
                    (scales[k], scales[i]) =
                        (rough.select(mask, scales[i], scales[k]), rough.select(mask, scales[k], scales[i]));
                }
            }
            let inverse = pivot[0].inverse(lanes);
            pivot[0] = inverse;
            for entry in &mut pivot[1..] {
                *entry = entry.times(lanes, inverse);
            }
            for row in below.chunks_exact_mut(width) {
                let multiplier = row[k];
                for (entry, &above) in row[k + 1..].iter_mut().zip(&pivot[1..]) {
                    *entry = entry.minus_product(lanes, multiplier, above);
                }
            }
            for chart in &self.charts {
                let row = &mut chart_rows[chart * charts.1..];
                let multiplier = row[self.columns[k]];
                for (&column, &above) in self.columns[k + 1..].iter().zip(&pivot[1..]) {
                    row[column] = row[column].minus_product(lanes, multiplier, above);
                }
            }
        }
    }
}

impl Fronts {
    /// Does to right-hand sides what was done to the fronts' rows.
    #[inline(always)]
    fn forward<L: Lanes, const SIDES: usize>(
        &self,
        lanes: L,
        [factors, charts]: [&[Vector<L>]; 2],
        exchanges: &[L::Mask],
        sides: &mut [[Vector<L>; SIDES]],
    ) {
        let (n, mut exchanges) = (sides.len(), exchanges.iter());
        let first_chart = n - (self.solutions - self.charts) / n;
        for Front { first, columns, pivots, rows, charts: groups, .. } in &self.fronts {
            for k in 0..*pivots {
                for (row, &mask) in rows[k + 1..].iter().zip(&mut exchanges) {
                    for side in 0..SIDES {
                        exchange(
                            lanes,
                            sides.as_flattened_mut(),
                            rows[k] * SIDES + side,
                            row * SIDES + side,
                            mask,
                        );
                    }
                }
                let column = &factors[first + k..];
                for entry in &mut sides[rows[k]] {
                    *entry = entry.times(lanes, column[k * columns.len()]);
                }
                let known = sides[rows[k]];
                for (i, &row) in rows.iter().enumerate().skip(k + 1) {
                    subtract_multiple(lanes, &mut sides[row], column[i * columns.len()], known);
                }
                for group in groups {
                    subtract_multiple(
                        lanes,
                        &mut sides[first_chart + group],
                        charts[group * n + columns[k]],
                        known,
                    );
                }
            }
        }
    }

    /// Finds the fronts' unknowns from the root's.
    #[inline(always)]
    fn backward<L: Lanes, const SIDES: usize>(
        &self,
        lanes: L,
        factors: &[Vector<L>],
        sides: &[[Vector<L>; SIDES]],
        solutions: &mut [[Vector<L>; SIDES]],
    ) {
        for Front { first, columns, pivots, rows, .. } in self.fronts.iter().rev() {
            for k in (0..*pivots).rev() {
                let (row, mut sum) = (&factors[first + k * columns.len()..][..columns.len()], sides[rows[k]]);
                for (&entry, &column) in row[k + 1..].iter().zip(&columns[k + 1..]).rev() {
                    subtract_multiple(lanes, &mut sum, entry, solutions[column]);
                }
                solutions[columns[k]] = sum;
            }
        }
    }
}
