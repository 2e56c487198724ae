//! Points as a NumPy array, a row each.

use std::io::{self, Write};

use npyz::{Deserialize, NpyFile, Order, WriteOptions, WriterBuilder};

use crate::error::{Error, Result};
use crate::numeric::C64;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn write(
    out: &mut dyn Write,
    shape: [usize; 2],
    mut coordinates: impl Iterator<Item = io::Result<C64>>,
) -> io::Result<()> {
    let mut array =
        WriteOptions::new().default_dtype().shape(&shape.map(|own| own as u64)).writer(out).begin_nd()?;
    coordinates.try_for_each(|z| array.push(&z?))?;
    array.finish()
}

/// A vector is one point, or with one variable a point for each entry.
pub(super) fn read(bytes: &[u8], name: &str, variables: usize) -> Result<Vec<Vec<C64>>> {
    let refuse = |cause: String| Error::Invalid(format!("{name}: {cause}"));
    let damaged = |error: io::Error| refuse(format!("the NumPy array is damaged: {error}"));
    if !has_sane_header(bytes) {
        return Err(damaged(io::Error::other("its header is cut short or malformed")));
    }
    let file = NpyFile::new(bytes).map_err(damaged)?;
    let rows = match *file.shape() {
        [rows, columns] if columns == variables as u64 => rows as usize,
        [length] if length == variables as u64 || variables == 1 => length as usize / variables.max(1),
        ref shape => {
            return Err(refuse(format!(
                "the array has the shape {shape:?}, but a point has {variables} coordinates"
            )));
        }
    };
    let (order, kind) = (file.order(), file.dtype().descr());
    let numbers = (entries(bytes, |z: C64| z))
        .or_else(|| entries(bytes, |x: f64| x.into()))
        .or_else(|| entries(bytes, |x: i64| (x as f64).into()))
        .ok_or_else(|| {
            refuse(format!("the array holds {kind}, but points must be complex128, float64 or int64"))
        })?
        .map_err(damaged)?;
    let at = |row: usize, column: usize| {
        numbers[if order == Order::C { row * variables + column } else { column * rows + row }]
    };
    let points: Vec<Vec<_>> =
        (0..rows).map(|row| (0..variables).map(|column| at(row, column)).collect()).collect();
    match points.iter().position(|point| !point.iter().all(|z| z.is_finite())) {
        Some(row) => Err(refuse(format!("point {} is not finite", row + 1))),
        None => Ok(points),
    }
}

/// The crate trusts the header's length, and recurses on its brackets and multiplies its numbers unchecked.
fn has_sane_header(bytes: &[u8]) -> bool {
    let header = match bytes[MAGIC.len()..] {
        [1, _, a, b, ref rest @ ..] => rest.get(..u16::from_le_bytes([a, b]).into()),
        [_, _, a, b, c, d, ref rest @ ..] => rest.get(..u32::from_le_bytes([a, b, c, d]) as usize),
        _ => None,
    };
    header.is_some_and(|header| {
        let count = |wanted: fn(&u8) -> bool| header.iter().filter(|byte| wanted(byte)).count();
        count(|byte| b"([{".contains(byte)) <= 8 && count(u8::is_ascii_digit) <= 18 && !header.contains(&b'x')
    })
}

/// Nothing if they are of another type.
fn entries<T: Deserialize>(bytes: &[u8], convert: fn(T) -> C64) -> Option<io::Result<Vec<C64>>> {
    Some(NpyFile::new(bytes).ok()?.data().ok()?.map(|entry| entry.map(convert)).collect())
}
