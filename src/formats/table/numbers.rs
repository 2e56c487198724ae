//! Numbers as spreadsheets show them: decimal commas, grouped digits, percentages.

use super::Delimiter;
use crate::formats::syntax::evaluate;
use crate::poly::{Checked, Constant, fraction};

/// Between groups of three digits these can mean nothing else.
const GROUPING: [char; 5] = [' ', '\u{202f}', '\u{2009}', '\'', '’'];

/// The decimal marks that a table has been seen to use.
#[derive(Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    pub fn observe(&mut self, cell: &str) {
        if self.point && !cell.contains(',')
            || !cell.chars().all(|c| c.is_ascii_digit() || "+-−.,eE%".contains(c))
        {
            return;
        }
        for number in cell.split(|c| !is_part_of_number(c)) {
            if let Shape::Clear(Some(mark)) = shape(number) {
                *(if mark == '.' { &mut self.point } else { &mut self.comma }) = true;
            }
        }
    }

    pub fn value(&self, cell: &str, delimiter: Delimiter) -> Checked<Constant> {
        if looks_like_date(cell) {
            return Err("it looks like a date or a range".into());
        }
        let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        if bracketed.is_some_and(|inside| inside.chars().all(is_part_of_number)) {
            return Err("brackets could mark a negative number or a pair: write `-2` or `1+2i`".into());
        }
        let (mut rest, percent) = cell.strip_suffix('%').map_or((cell, false), |number| (number, true));
        let mut plain = String::with_capacity(rest.len());
        while let Some(start) = rest.find(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
            let (before, number) = rest.split_at(start);
            let length = number.find(|c| !is_part_of_number(c)).unwrap_or(number.len());
            let (number, after) = number.split_at(number[..length].trim_end_matches(GROUPING).len());
            let mark = self.decimal_mark(number, delimiter)?;
            plain.push_str(before);
            plain.extend(
                number.chars().filter_map(|c| {
                    if Some(c) == mark { Some('.') } else { c.is_ascii_digit().then_some(c) }
                }),
            );
            rest = after;
        }
        plain.push_str(rest);
        let value = evaluate(&plain)?;
        if percent { value.times(&fraction(1, 100).into(), false) } else { Ok(value) }
    }

    fn decimal_mark(&self, number: &str, delimiter: Delimiter) -> Checked<Option<char>> {
        let mark = match shape(number) {
            Shape::Clear(mark) => return Ok(mark),
            Shape::Malformed => return Err("it is not a number".into()),
            Shape::Ambiguous(mark) => mark,
        };
        // Spreadsheets write `;` between cells where the decimal mark is a comma.
        let usual = if delimiter == Delimiter::Semicolon { ',' } else { '.' };
        let (same, other) = if mark == '.' { (self.point, self.comma) } else { (self.comma, self.point) };
        if !other && (same || mark == usual) {
            return Ok(Some(mark));
        }
        let (grouped, decimal) = (number.replace(mark, ""), format!("{number}0"));
        Err(format!("`{mark}` could group digits or be the decimal mark: write {grouped} or {decimal}"))
    }
}

enum Shape {
    /// It has this decimal mark, or none. Any other mark groups digits.
    Clear(Option<char>),
    /// `1,234` or `1.234`.
    Ambiguous(char),
    Malformed,
}

fn is_part_of_number(c: char) -> bool {
    c.is_ascii_digit() || c == '.' || c == ',' || GROUPING.contains(&c)
}

fn shape(number: &str) -> Shape {
    let is_mark = |c: char| !c.is_ascii_digit();
    let Some((position, last)) = number.char_indices().rfind(|&(_, c)| is_mark(c)) else {
        return Shape::Clear(None);
    };
    let whole = &number[..position];
    let could_be_decimal = matches!(last, '.' | ',') && number.len() > 1 && !whole.contains(last);
    let as_decimal = could_be_decimal && (!whole.contains(is_mark) || is_grouped(whole));
    match (as_decimal, is_grouped(number)) {
        (true, true) => Shape::Ambiguous(last),
        (true, false) => Shape::Clear(Some(last)),
        (false, true) => Shape::Clear(None),
        (false, false) => Shape::Malformed,
    }
}

/// Whether one mark divides the digits into thousands.
fn is_grouped(digits: &str) -> bool {
    let Some(mark) = digits.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let mut groups = digits.split(mark);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

/// `2024-01-02`, `3-4` and `1/2/2024` are valid arithmetic, but are not meant as that.
fn looks_like_date(cell: &str) -> bool {
    let fields = |mark: char| {
        let numeric = |field: &str| !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit());
        if cell.split(mark).all(numeric) { cell.split(mark).count() } else { 0 }
    };
    fields('-') >= 2 || fields('/') >= 3
}

/// Whether a cell is a number under some convention, rather than a label.
pub(in crate::formats) fn looks_numeric(cell: &str) -> bool {
    let readable = |marks: Marks| marks.value(cell, Delimiter::Tab).is_ok();
    cell.contains(|c: char| c.is_ascii_digit())
        && (readable(Marks { point: true, comma: false }) || readable(Marks { point: false, comma: true }))
}
