//! Bounds on input, set well above real use. `docs/input.md` lists them.

/// The total degree of an equation as written, in its variables and again in its parameters.
pub(crate) const DEGREE: u32 = 1000;
pub(crate) const VARIABLES: usize = 1000;
pub(crate) const PARAMETERS: usize = 100_000;
pub(crate) const EQUATIONS: usize = 100_000;
/// Brackets inside brackets. The parser recurses, so this bounds its stack.
pub(crate) const NESTING: usize = 256;
pub(crate) const NAME_CHARACTERS: usize = 100;
pub(crate) const SYSTEM_BYTES: usize = 32 << 20;
/// A numerator or denominator: just over 10,000 digits.
pub(crate) const CONSTANT_BITS: u64 = 33_220;
/// The operations in the formula of one irrational constant, where a function counts several times.
pub(crate) const FORMULA_COST: u64 = 8192;
/// Non-zero coefficients lie between ten to the minus this and ten to this.
pub(crate) const DECIMAL_EXPONENT: i32 = 300;
/// The terms of a generated system, or of an expression that has to be multiplied out exactly.
pub(crate) const TERMS: usize = 200_000;
/// The terms formed on the way to exact expansions. Those with long numbers count several times.
pub(crate) const EXACT_WORK: usize = 1_000_000;
/// The rows of a matrix in `det`, whose minors are twice as many with each further row.
pub(crate) const DETERMINANT_ROWS: usize = 12;
/// The operations that all of a file's `diff` and `det` may form, and again that removing its functions may.
pub(crate) const SYMBOLIC_WORK: usize = 2_000_000;
/// The largest symmetric matrix whose entries are within the limit on variables.
pub(crate) const MATRIX_SIZE: usize = (VARIABLES * 8 + 1).isqrt().div_ceil(2) - 1;
/// One line of a table.
pub(crate) const LINE_BYTES: usize = 4 << 20;
/// The lines of a table that are searched for its header and its decimal mark.
pub(crate) const LEADING_LINES: usize = 200;
/// The lines that one quoted cell may span.
pub(crate) const CELL_LINES: usize = 32;
