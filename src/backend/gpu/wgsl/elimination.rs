//! Gaussian elimination as straight-line code, for the layout with a thread a path.
//!
//! Operations on columns make the matrix lower triangular. Pivots are chosen along rows, so the scale
//! of an equation has no effect. Each row goes through all the eliminations so far as soon as it is
//! evaluated, while it is still in registers.

use super::code::{Code, Sum, Value, ZERO};

/// A factored square matrix.
#[derive(Default)]
pub(super) struct Factors {
    eliminations: Vec<Elimination>,
    /// The rows of the triangular matrix, up to the diagonal.
    lower: Vec<Vec<Value>>,
}

/// Two right-hand sides or their solutions, row by row.
pub(super) type Sides = Vec<[Value; 2]>;

impl Factors {
    /// Also solves for the two right-hand sides that are extra columns. `entry` writes the code for a row
    /// and a column.
    pub fn new(
        code: &mut Code,
        unknowns: usize,
        mut entry: impl FnMut(&mut Code, usize, usize) -> Value,
    ) -> (Factors, Sides) {
        let (mut factors, mut solutions) = (Factors::default(), Sides::new());
        for index in 0..unknowns {
            let mut row: Vec<_> = (0..unknowns).map(|column| entry(code, index, column)).collect();
            let sides = [unknowns, unknowns + 1].map(|column| entry(code, index, column));
            factors.eliminations.iter().for_each(|elimination| elimination.apply(code, &mut row));
            factors.eliminations.push(Elimination::new(code, &row, index));
            row.truncate(index);
            solutions.push(substitute(code, &row, &solutions, sides));
            factors.lower.push(row);
        }
        let solutions = factors.undone(code, solutions);
        (factors, solutions)
    }

    pub fn solve(&self, code: &mut Code, mut sides: impl FnMut(&mut Code, usize) -> [Value; 2]) -> Sides {
        let mut solutions = Sides::new();
        for (index, row) in self.lower.iter().enumerate() {
            let sides = sides(code, index);
            solutions.push(substitute(code, row, &solutions, sides));
        }
        self.undone(code, solutions)
    }

    fn undone(&self, code: &mut Code, solutions: Sides) -> Sides {
        let (mut first, mut second): (Vec<_>, Vec<_>) = solutions.into_iter().map(|[a, b]| (a, b)).unzip();
        for elimination in self.eliminations.iter().rev() {
            elimination.undo(code, &mut first);
            elimination.undo(code, &mut second);
        }
        first.into_iter().zip(second).map(Into::into).collect()
    }
}

fn substitute(code: &mut Code, row: &[Value], known: &Sides, sides: [Value; 2]) -> [Value; 2] {
    [0, 1].map(|side| {
        let mut sum = Sum::of(&sides[side]);
        known.iter().zip(row).for_each(|(known, entry)| sum.subtract(&known[side], entry));
        code.sum(sum)
    })
}

/// The column operations that make one diagonal entry one, and clear the row to its right.
///
/// Without computed indices, exchanging two columns takes two selections for every entry of the
/// matrix. Adding the best column to the pivot's, with the sign that avoids cancellation, takes one
/// multiplication, and bounds the multipliers just as well.
struct Elimination {
    pivot_column: usize,
    later: Vec<Later>,
    inverse_pivot: Value,
}

/// A column to the right whose entry in the pivot's row may be non-zero.
struct Later {
    column: usize,
    entry: Value,
    /// The multiple of it that is added to the pivot's column: ±1 for the best, and otherwise zero.
    share: Value,
}

impl Elimination {
    fn new(code: &mut Code, row: &[Value], pivot_column: usize) -> Elimination {
        let own = &row[pivot_column];
        let (mut best, mut best_column) = (code.size(own).unwrap_or(ZERO.to_owned()), "0u".to_owned());
        let mut later = Vec::new();
        for (column, entry) in row.iter().enumerate().skip(pivot_column + 1) {
            let Some(size) = code.size(entry) else { continue };
            best_column = code.bind(&format!("select({best_column}, {column}u, {size} > {best})"));
            best = code.bind(&format!("max({size}, {best})"));
            later.push(Later { column, entry: entry.clone(), share: Value::default() });
        }
        let mut pivot = Sum::of(own);
        for Later { column, entry, share } in &mut later {
            let mut alignment = Sum::default();
            for (a, b) in [(&own.re, &entry.re), (&own.im, &entry.im)] {
                alignment.add(&Value { re: a.clone(), im: None }, &Value { re: b.clone(), im: None });
            }
            let alignment = code.sum(alignment).re.unwrap_or(ZERO.to_owned());
            let sign = format!("select(one, -one, {alignment} < zero)");
            *share = Value::real(code.bind(&format!("select(zero, {sign}, {best_column} == {column}u)")));
            pivot.add(share, entry);
        }
        let pivot = code.sum(pivot).vector();
        let inverse = Value::of_vector(&code.bind(&format!("reciprocal({pivot})")));
        Elimination { pivot_column, later, inverse_pivot: code.load(inverse) }
    }

    fn apply(&self, code: &mut Code, row: &mut [Value]) {
        let mut sum = Sum::of(&row[self.pivot_column]);
        self.later.iter().for_each(|later| sum.add(&later.share, &row[later.column]));
        let multiplier = code.sum(sum);
        let multiplier = code.product(&multiplier, &self.inverse_pivot);
        for later in &self.later {
            let mut sum = Sum::of(&row[later.column]);
            sum.subtract(&multiplier, &later.entry);
            row[later.column] = code.sum(sum);
        }
        row[self.pivot_column] = multiplier;
    }

    /// Turns a solution of the system after these operations into one of the system before them.
    fn undo(&self, code: &mut Code, solution: &mut [Value]) {
        let mut sum = Sum::of(&solution[self.pivot_column]);
        self.later.iter().for_each(|later| sum.subtract(&later.entry, &solution[later.column]));
        let value = code.sum(sum);
        let value = code.product(&value, &self.inverse_pivot);
        for later in &self.later {
            let mut sum = Sum::of(&solution[later.column]);
            sum.add(&later.share, &value);
            solution[later.column] = code.sum(sum);
        }
        solution[self.pivot_column] = value;
    }
}
