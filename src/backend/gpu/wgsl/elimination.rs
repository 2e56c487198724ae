//! Gaussian elimination as straight-line code, for the layout with a thread a path.

use super::code::{Code, Part, Sum, Value, ZERO, or_zero};

/// Solves a square system that has right-hand sides as extra columns. Returns a row for each
/// unknown, with its value for each right-hand side.
pub(super) fn solve(code: &mut Code, mut rows: Vec<Vec<Value>>) -> Vec<Vec<Value>> {
    let unknowns = rows.len();
    for row in &mut rows {
        let largest = code.largest(&row[..unknowns]);
        let scale = Value::real(code.bind(&format!("real_reciprocal({})", or_zero(&largest))));
        for entry in row {
            *entry = code.product(entry, &scale);
        }
    }
    for column in 0..unknowns {
        eliminate(code, &mut rows[column..], column);
    }
    let mut solution = vec![Vec::new(); unknowns];
    for (index, row) in rows.iter().enumerate().rev() {
        for (side, entry) in row[unknowns..].iter().enumerate() {
            let mut sum = Sum::of(entry);
            for later in (index + 1..unknowns).rev() {
                sum.subtract(&row[later], &solution[later][side]);
            }
            solution[index].push(code.sum(sum));
        }
    }
    solution
}

/// Makes the first row's entry in `column` one, and clears that column in the other rows.
///
/// Without computed indices, exchanging two rows takes two selections for every entry of the
/// matrix. Adding the best row to the first, with the sign that avoids cancellation, takes one, and
/// bounds the multipliers just as well.
fn eliminate(code: &mut Code, rows: &mut [Vec<Value>], column: usize) {
    let Some((first, others)) = rows.split_first_mut() else { return };
    let mut others: Vec<_> = others.iter_mut().filter(|row| !row[column].is_zero()).collect();

    let mut best = code.largest([&first[column]]).unwrap_or(ZERO.to_owned());
    let mut improves = Vec::new();
    for row in &others {
        let size = code.largest([&row[column]]);
        improves.push(code.bind(&format!("{} > {best}", or_zero(&size))));
        best = code.bind(&format!("max({}, {best})", or_zero(&size)));
    }
    let best_entry = |code: &mut Code, others: &[&mut Vec<Value>], column: usize| {
        others.iter().zip(&improves).fold(Value::default(), |held, (row, improves)| Value {
            re: select(code, &held.re, &row[column].re, improves),
            im: select(code, &held.im, &row[column].im, improves),
        })
    };

    let (own, added) = (first[column].vector(), best_entry(code, &others, column).vector());
    let sign = code.bind(&format!("select(one, -one, dot({own}, {added}) < 0.0)"));
    let inverse = Value::of_vector(&code.bind(&format!("reciprocal({own} + {sign} * {added})")));
    let (sign, inverse) = (Value::real(sign), code.load(inverse));

    for later in column + 1..first.len() {
        let mut sum = Sum::of(&first[later]);
        sum.add(&sign, &best_entry(code, &others, later));
        let entry = code.sum(sum);
        first[later] = code.product(&entry, &inverse);
        for row in &mut others {
            let mut sum = Sum::of(&row[later]);
            sum.subtract(&row[column], &first[later]);
            row[later] = code.sum(sum);
        }
    }
}

fn select(code: &mut Code, otherwise: &Part, chosen: &Part, condition: &str) -> Part {
    otherwise.as_ref().or(chosen.as_ref())?;
    Some(code.bind(&format!("select({}, {}, {condition})", or_zero(otherwise), or_zero(chosen))))
}
