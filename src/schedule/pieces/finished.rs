//! A finished piece, and its bytes in a journal or a message. Numbers are little-endian.
//!
//! Journals hold this layout, so a change to it is a new checkpoint format.

use crate::endgame::{End, Failure, Fate, Sighting, Trail};
use crate::homotopy::Point;
use crate::numeric::C64;

const HAS_TRAIL: u8 = 0x80;

#[derive(Default)]
pub(crate) struct Finished {
    /// In order, less those of `sifted`.
    pub ends: Vec<End>,
    /// The roots that a sieve took out, in order. A journal gets none.
    pub sifted: Vec<Sighting>,
    pub host_steps: u64,
    pub device_steps: u64,
}

pub(in crate::schedule) fn put_complex(bytes: &mut Vec<u8>, values: &[C64]) {
    if cfg!(target_endian = "little") {
        bytes.extend_from_slice(bytemuck::cast_slice(values));
    } else {
        bytes.extend(values.iter().flat_map(|z| [z.re, z.im]).flat_map(f64::to_le_bytes));
    }
}

fn put_list(bytes: &mut Vec<u8>, values: &[C64]) {
    bytes.extend((values.len() as u32).to_le_bytes());
    put_complex(bytes, values);
}

fn put_point(bytes: &mut Vec<u8>, point: &[C64], error: f64) {
    put_list(bytes, point);
    bytes.extend(error.to_le_bytes());
}

impl Finished {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.reserve(self.ends.iter().map(|end| 21 + 16 * end.point.len()).sum::<usize>() + 16);
        bytes.extend([self.host_steps, self.device_steps].into_iter().flat_map(u64::to_le_bytes));
        for end in &self.ends {
            let code = match end.fate {
                Fate::Regular => 0,
                Fate::Singular => 1,
                Fate::AtInfinity => 2,
                Fate::Failed(Failure::Stalled) => 3,
                Fate::Failed(Failure::Unresolved) => 4,
                Fate::Failed(Failure::Jumped) => 5,
            };
            bytes.push(if end.trail.is_some() { code | HAS_TRAIL } else { code });
            if end.fate == Fate::Singular {
                // The place of a winding number, which nothing reads.
                bytes.extend(1u32.to_le_bytes());
            }
            put_point(bytes, &end.point, end.error);
            bytes.extend(end.condition.to_le_bytes());
            if let Some(trail) = &end.trail {
                put_point(bytes, &trail.point, trail.error);
                put_list(bytes, &trail.homogenisers);
            }
        }
    }

    /// Nothing, unless the bytes are exactly so many ends with points of so many coordinates.
    pub fn decode(bytes: &[u8], paths: usize, coordinates: usize) -> Option<Finished> {
        let mut reader = Reader { bytes, coordinates };
        let (host_steps, device_steps) =
            (u64::from_le_bytes(reader.next()?), u64::from_le_bytes(reader.next()?));
        let ends = (0..paths).map(|_| reader.end()).collect::<Option<_>>()?;
        reader.bytes.is_empty().then_some(Finished { ends, sifted: Vec::new(), host_steps, device_steps })
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    coordinates: usize,
}

impl Reader<'_> {
    fn next<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes.split_off(..N)?.try_into().ok()
    }

    fn list(&mut self) -> Option<Vec<C64>> {
        let length = u32::from_le_bytes(self.next()?) as usize;
        let parts = self.bytes.split_off(..length.checked_mul(16)?)?.as_chunks::<8>().0.as_chunks::<2>().0;
        Some(parts.iter().map(|&[re, im]| C64::new(f64::from_le_bytes(re), f64::from_le_bytes(im))).collect())
    }

    fn point(&mut self, is_wanted: bool) -> Option<(Point, f64)> {
        let point = self.list()?;
        let fits = point.len() == self.coordinates || point.is_empty() && !is_wanted;
        fits.then_some((point.into(), f64::from_le_bytes(self.next()?)))
    }

    fn end(&mut self) -> Option<End> {
        let [code] = self.next()?;
        let fate = match code & !HAS_TRAIL {
            0 => Fate::Regular,
            1 => self.next::<4>().map(|_| Fate::Singular)?,
            2 => Fate::AtInfinity,
            3 => Fate::Failed(Failure::Stalled),
            4 | 6 => Fate::Failed(Failure::Unresolved),
            5 => Fate::Failed(Failure::Jumped),
            _ => return None,
        };
        let mut end = End::without_point(fate);
        (end.point, end.error) = self.point(end.is_finite())?;
        end.condition = f64::from_le_bytes(self.next()?);
        if code & HAS_TRAIL != 0 {
            let (point, error) = self.point(true)?;
            end.trail = Some(Box::new(Trail { point, error, homogenisers: self.list()? }));
        }
        Some(end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fate_comes_back_and_no_shorter_text_is_accepted() {
        let point = Point::from(vec![C64::new(1.0, -0.0), C64::new(1e-310, 0.1)]);
        let finite = |fate| End { point: point.clone(), error: 1e-14, ..End::without_point(fate) };
        let trail =
            Some(Box::new(Trail { point: point.clone(), error: 1e-9, homogenisers: vec![C64::I; 3] }));
        let mut ends = vec![finite(Fate::Regular), End { trail, ..finite(Fate::Singular) }];
        let failures =
            [Failure::Stalled, Failure::Unresolved, Failure::Jumped, Failure::Unresolved].map(Fate::Failed);
        ends.extend(failures.into_iter().chain([Fate::AtInfinity]).map(End::without_point));
        let (tracked, mut bytes) =
            (Finished { ends, sifted: Vec::new(), host_steps: 7, device_steps: 1 << 40 }, Vec::new());
        tracked.encode(&mut bytes);
        let back = Finished::decode(&bytes, 7, 2).unwrap();
        assert_eq!(format!("{:?}", back.ends), format!("{:?}", tracked.ends));
        assert_eq!((back.host_steps, back.device_steps), (7, 1 << 40));
        assert!((0..bytes.len()).all(|length| Finished::decode(&bytes[..length], 7, 2).is_none()));
        assert!(Finished::decode(&bytes, 6, 2).is_none() && Finished::decode(&bytes, 7, 3).is_none());
    }
}
