//! Plans the elimination of a sparse Jacobian, so that all lanes do the same work whichever pivots they choose.
//!
//! A front is the few rows that hold some columns, with every column that any of them has. Its pivots can come
//! from any of its rows without further fill-in (George and Ng). The rows that are left pass to a later front,
//! and at last to a dense root, which also has the charts.

use std::collections::BTreeSet;

use crate::slp::Program;

/// With fewer unknowns, or if a larger share of the entries are there, the search is not worth its time.
const LEAST_UNKNOWNS: usize = 12;
const MOST_DENSITY: f64 = 0.5;
/// Fronts are used if they take at most this share of the dense work.
const MOST_WORK: f64 = 0.7;

#[derive(Clone)]
pub(super) struct Front {
    /// The place of its first entry. Rows follow each other.
    pub first: usize,
    /// The pivots' columns come first.
    pub columns: Vec<usize>,
    pub pivots: usize,
    /// For each row, the equation whose right-hand sides go with it.
    pub rows: Vec<usize>,
    /// The groups whose charts have entries under the pivots.
    pub charts: Vec<usize>,
    /// The entries that come from elsewhere, as their places there and here.
    pub moves: Vec<[u32; 2]>,
}

/// The memory begins with the fronts, and then has the parts below in their order.
#[derive(Clone)]
pub(super) struct Fronts {
    pub fronts: Vec<Front>,
    /// Two right-hand sides for each equation and each chart.
    pub sides: usize,
    /// A dense system with its two right-hand sides.
    pub root: Front,
    /// A whole row for each group.
    pub charts: usize,
    /// Two entries for each unknown.
    pub solutions: usize,
    pub length: usize,
    /// Each entry of the Jacobian that is not zero: its place, its row and its column.
    pub entries: Vec<[usize; 3]>,
}

/// The columns of each row that has not been a pivot's, and of each chart.
struct Patterns {
    rows: Vec<Option<BTreeSet<usize>>>,
    charts: Vec<BTreeSet<usize>>,
    /// For each column that may become a pivot's, the rows that have it.
    holders: Vec<BTreeSet<usize>>,
}

impl Patterns {
    fn of(program: &Program) -> Self {
        let n = program.unknowns();
        let pattern = |row: &[Option<_>]| Some((0..n).filter(|&column| row[column].is_some()).collect());
        let rows: Vec<Option<BTreeSet<_>>> = program.outputs.chunks_exact(n + 2).map(pattern).collect();
        let mut holders = vec![BTreeSet::new(); n];
        for (row, columns) in rows.iter().flatten().enumerate() {
            for &column in columns {
                holders[column].insert(row);
            }
        }
        // The point is in the kernel of the equations' rows, so they cannot give a pivot for all of a group.
        program.groups.iter().for_each(|group| holders[group.start].clear());
        Patterns {
            rows,
            charts: program.groups.iter().map(|group| group.clone().collect()).collect(),
            holders,
        }
    }

    /// Takes out the column that is cheapest, with all that have no other rows.
    fn next_front(&mut self) -> Option<Front> {
        let length = |&row: &usize| self.rows[row].as_ref().map_or(0, BTreeSet::len);
        let open = self.holders.iter().filter(|rows| !rows.is_empty());
        let rows = open.min_by_key(|rows| rows.len() * rows.iter().map(length).sum::<usize>())?.clone();
        let mut rest: BTreeSet<_> = rows.iter().flat_map(|&row| self.rows[row].take()).flatten().collect();
        let is_own =
            |&column: &usize| !self.holders[column].is_empty() && self.holders[column].is_subset(&rows);
        let mut columns: Vec<_> = rest.iter().copied().filter(is_own).take(rows.len()).collect();
        let (pivots, rows) = (columns.len(), Vec::from_iter(rows));
        for column in &columns {
            rest.remove(column);
            self.holders[*column].clear();
        }
        let is_touched = |chart: &usize| columns.iter().any(|column| self.charts[*chart].contains(column));
        let charts: Vec<_> = (0..self.charts.len()).filter(is_touched).collect();
        charts.iter().for_each(|&chart| self.charts[chart].extend(&rest));
        rows[pivots..].iter().for_each(|&row| self.rows[row] = Some(rest.clone()));
        for &column in &rest {
            let holders = &mut self.holders[column];
            if !holders.is_empty() {
                holders.retain(|row| !rows[..pivots].contains(row));
                holders.extend(&rows[pivots..]);
            }
        }
        columns.extend(rest);
        Some(Front { first: 0, columns, pivots, rows, charts, moves: Vec::new() })
    }
}

impl Front {
    /// In complex products of the dense elimination, which keeps its sums in registers.
    fn work(&self) -> usize {
        let (height, width) = (self.rows.len(), self.columns.len());
        let step = |k: usize| (2 * (height - k) + self.charts.len() + 4) * (width - k) + 4 * height + 12;
        height * width + (0..self.pivots).map(step).sum::<usize>()
    }
}

fn dense_work(n: usize) -> usize {
    n * n * (n + 18) / 3
}

impl Fronts {
    /// Nothing if the program is better off dense.
    pub fn of(program: &Program) -> Option<Fronts> {
        let n = program.unknowns();
        let entries = program.outputs.chunks_exact(n + 2).flat_map(|row| row[..n].iter().flatten());
        if n < LEAST_UNKNOWNS || entries.count() as f64 > MOST_DENSITY * (n * n) as f64 {
            return None;
        }
        let (mut patterns, mut fronts) = (Patterns::of(program), Vec::new());
        let (mut work, mut left, mut best) = (0, n, (dense_work(n), 0));
        while work < best.0
            && let Some(front) = patterns.next_front()
        {
            (work, left) = (work + front.work(), left - front.pivots);
            fronts.push(front);
            best = best.min((work + dense_work(left), fronts.len()));
        }
        fronts.truncate(best.1);
        (best.0 as f64 <= MOST_WORK * dense_work(n) as f64).then(|| Fronts::laid_out(program, fronts))
    }

    fn laid_out(program: &Program, mut fronts: Vec<Front>) -> Fronts {
        let (n, equations, mut sides) = (program.unknowns(), program.equations(), 0);
        let (mut columns, mut rows): (BTreeSet<_>, BTreeSet<_>) = ((0..n).collect(), (0..n).collect());
        for front in &mut fronts {
            (front.first, sides) = (sides, sides + front.rows.len() * front.columns.len());
            for (column, row) in front.columns.iter().zip(&front.rows).take(front.pivots) {
                columns.remove(column);
                rows.remove(row);
            }
        }
        let (first, size) = (sides + 2 * n, rows.len());
        let (columns, rows) = (Vec::from_iter(columns), Vec::from_iter(rows));
        let mut root = Front { first, columns, pivots: size, rows, charts: Vec::new(), moves: Vec::new() };
        let charts = first + size * (size + 2);
        let solutions = charts + program.groups.len() * n;

        // For each row that has been in a front, the place of its entry in each column.
        let mut homes = vec![None::<Vec<Option<usize>>>; equations];
        homes
            .extend((charts..solutions).step_by(n).map(|first| Some((first..first + n).map(Some).collect())));
        let mut entries = Vec::new();
        for (front, sides) in fronts.iter_mut().map(|front| (front, 0)).chain([(&mut root, 2)]) {
            for (&row, first) in front.rows.iter().zip((front.first..).step_by(front.columns.len() + sides)) {
                let mut home = vec![None; n];
                for (&column, place) in front.columns.iter().zip(first..) {
                    home[column] = Some(place);
                    match &homes[row] {
                        Some(old) => front.moves.extend(old[column].map(|old| [old as u32, place as u32])),
                        None if program.outputs[row * (n + 2) + column].is_some() => {
                            entries.push([place, row, column]);
                        }
                        None => {}
                    }
                }
                homes[row] = Some(home);
            }
        }
        Fronts { fronts, sides, root, charts, solutions, length: solutions + 2 * n, entries }
    }

    /// The program with its outputs in their places here.
    pub fn arranged(&self, program: &Program) -> Program {
        let (n, mut outputs) = (program.unknowns(), vec![None; self.charts]);
        for &[place, row, column] in &self.entries {
            outputs[place] = program.outputs[row * (n + 2) + column];
        }
        for (sides, row) in outputs[self.sides..].chunks_exact_mut(2).zip(program.outputs.chunks_exact(n + 2))
        {
            sides.copy_from_slice(&row[n..]);
        }
        Program { outputs, ..program.clone() }
    }

    /// Which places the elimination fills in by itself.
    pub fn overwritten(&self) -> Vec<bool> {
        let (mut is_overwritten, size) = (vec![false; self.charts], self.root.pivots);
        let moved = self.fronts.iter().chain([&self.root]).flat_map(|front| &front.moves);
        moved.for_each(|&[_, place]| is_overwritten[place as usize] = true);
        is_overwritten[self.root.first..].chunks_exact_mut(size + 2).for_each(|row| row[size..].fill(true));
        is_overwritten
    }
}
