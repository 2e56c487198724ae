//! A batch whose main phase a device takes part in.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::phases::{Ends, LEAST_SHARE};
use super::{Haul, Policy};
use crate::backend::Precision;
use crate::backend::gpu::Task;
use crate::error::Result;
use crate::homotopy::Lowered;
use crate::numeric::{C64, narrow};
use crate::track::advance::Arrival;
use crate::track::drive::Time;
use crate::track::{Arrivals, Batch, Care, Programs, Tracker, Turn, Work, locked};

/// The paths that `f32` cannot follow stay on the device if there are so many, beyond this share of their chunk.
const WORTH_DOUBLE: usize = 512;
const WORTH_DOUBLE_SHARE: usize = 64;

/// The ends that a thread takes from a haul at once.
const LANDED_TOGETHER: usize = 4096;

struct Shared<'a> {
    batch: &'a Batch<'a>,
    paths: &'a [usize],
    policy: Policy,
    precision: Precision,
    uniform: OnceLock<Option<Lowered>>,
    ends: Mutex<Ends>,
}

impl Batch<'_> {
    /// The ends of paths with plain starts, unless no device is to take any.
    pub(super) fn with_device(&self, paths: &[usize], policy: Policy) -> Result<Option<Ends>> {
        let precision = match policy.care {
            Care::Swift => Precision::Single,
            Care::Careful => Precision::Double,
            // These take further iterations, or more digits than a device has.
            Care::Guarded | Care::Meticulous => return Ok(None),
        };
        if self.tracker.device_for(precision, paths.len()).is_none() {
            return Ok(None);
        }
        let shared = Shared {
            batch: self,
            paths,
            policy,
            precision,
            uniform: OnceLock::new(),
            ends: Mutex::new(Vec::with_capacity(paths.len())),
        };
        self.tracker.share(&shared, 0..paths.len())?;
        Ok(Some(std::mem::take(&mut locked(&shared.ends))))
    }
}

impl Shared<'_> {
    fn lowered(&self, programs: Programs) -> &Lowered {
        let uniform = || self.uniform.get_or_init(|| self.batch.homotopy.uniform()).as_ref();
        programs.choose(self.paths.len(), self.batch.lowered, uniform)
    }

    /// `start` appends the unknowns of a slot's first point, and `time` is that point's.
    fn fly(
        &self,
        turn: &Turn,
        (paths, precision): (&[usize], Precision),
        start: impl Fn(usize, &mut Vec<C64>),
        time: impl Fn(usize) -> Time,
    ) -> Result<Haul> {
        let (homotopy, lowered) = (self.batch.homotopy, self.lowered(turn.programs));
        let (mut parameters, mut rows) = (Vec::new(), Vec::with_capacity(paths.len()));
        for (row, leg) in paths.chunk_by(|&a, &b| homotopy.leg(a) == homotopy.leg(b)).enumerate() {
            parameters.extend(homotopy.parameters(leg[0]).into_iter().map(narrow));
            rows.resize(rows.len() + leg.len(), row);
        }
        let mut stepper = turn.gpu.stepper(&lowered.slp, precision, paths.len(), &parameters)?;
        stepper.load(|slot, point| {
            start(slot, point);
            rows[slot]
        })?;
        let refiner = (precision == Precision::Single).then(|| turn.refiner(lowered, paths.len())).flatten();
        let stops = turn.fly(&mut stepper, self.policy.care, refiner.is_some(), |slot| Some(time(slot)))?;
        Haul::fetch(&stepper, stops.into_iter(), refiner.as_ref())
    }

    fn finish(&self, arrivals: Arrivals) -> Result<()> {
        let paths = arrivals.paths().count();
        let mut ends = self.batch.finish(arrivals, paths, self.policy)?;
        locked(&self.ends).append(&mut ends);
        Ok(())
    }
}

impl Work for Shared<'_> {
    /// Whether the program was the batch's own, and for each precision the paths by slot with their haul.
    type Haul = (bool, Vec<(Vec<usize>, Haul)>);

    fn precision(&self) -> Precision {
        self.precision
    }

    fn piece(&self) -> usize {
        LEAST_SHARE
    }

    fn on_cpu(&self, piece: Range<usize>) -> Result<()> {
        let stuck = self.batch.starts(&self.paths[piece]);
        self.finish(Arrivals { stuck, ..Arrivals::default() })
    }

    fn tasks(&self, programs: Programs) -> std::result::Result<Vec<Task>, String> {
        Ok(vec![programs.task(self.lowered(programs), self.precision)?])
    }

    fn on_card(&self, turn: &Turn, piece: &mut Range<usize>, hand_over: &dyn Fn(Self::Haul)) -> Result<()> {
        let lowered = self.lowered(turn.programs);
        for paths in self.paths[piece.clone()].chunks(turn.chunk(lowered, self.precision)) {
            let start = |slot: usize, point: &mut Vec<C64>| {
                point.extend(lowered.each_unknown(&self.batch.homotopy.start(paths[slot])).map(narrow))
            };
            let (mut first, mut hauls) =
                (self.fly(turn, (paths, self.precision), start, |_| Time::START)?, Vec::new());
            if self.precision == Precision::Single && turn.device.is_hopeful(Precision::Double) {
                let is_ready = || {
                    turn.programs
                        .task(lowered, Precision::Double)
                        .is_ok_and(|own| turn.device.can_start(&own))
                };
                let least = WORTH_DOUBLE + paths.len() / WORTH_DOUBLE_SHARE;
                let stuck =
                    if first.stuck() >= least && is_ready() { first.take_stuck() } else { Vec::new() };
                for stuck in stuck.chunks(turn.chunk(lowered, Precision::Double)) {
                    let own: Vec<_> = stuck.iter().map(|waypoint| paths[waypoint.path]).collect();
                    let start = |slot: usize, point: &mut Vec<C64>| {
                        point.extend(stuck[slot].point.iter().copied().map(narrow))
                    };
                    let haul = self.fly(turn, (&own, Precision::Double), start, |slot| stuck[slot].time)?;
                    hauls.push((own, haul));
                }
            }
            hauls.push((paths.to_vec(), first));
            hand_over((std::ptr::eq(lowered, self.batch.lowered), hauls));
            piece.start += paths.len();
        }
        Ok(())
    }

    fn conclude(&self, (is_own, hauls): Self::Haul) -> Result<()> {
        let uniform = self.uniform.get().and_then(Option::as_ref).filter(|_| !is_own);
        let on_device = Batch { lowered: uniform.unwrap_or(self.batch.lowered), ..*self.batch };
        for (paths, haul) in hauls {
            let land = |&first: &usize| {
                let (landed, mut ends) =
                    (haul.part(first..first + LANDED_TOGETHER, |own| own == Arrival::Landed), Vec::new());
                let mut arrivals =
                    on_device.unload(landed, |slot| paths[slot], self.batch.lowered, &mut ends);
                let landed = Tracker::alone(|| {
                    self.batch.land(
                        std::mem::take(&mut arrivals.landed),
                        self.policy,
                        self.policy.is_toric,
                        &mut ends,
                    )
                })?;
                locked(&self.ends).append(&mut ends);
                Ok(Arrivals { landed, ..arrivals })
            };
            let left =
                self.batch.tracker.map_each(&Vec::from_iter((0..paths.len()).step_by(LANDED_TOGETHER)), land);
            let unlanded = haul.part(0..paths.len(), |own| own != Arrival::Landed);
            let mut arrivals =
                on_device.unload(unlanded, |slot| paths[slot], self.batch.lowered, &mut Vec::new());
            for own in left.into_iter().collect::<Result<Vec<_>>>()? {
                arrivals.landed.extend(own.landed);
                arrivals.astray.extend(own.astray);
            }
            self.finish(arrivals)?;
        }
        Ok(())
    }
}
