//! Takes a batch of paths through every phase. Each phase starts in the cheapest precision, and a
//! path that needs more moves up the ladder from its last good point.

use std::ops::Range;

use super::advance::{Advance, Arrival};
use super::cauchy::{Cauchy, Limit};
use super::corrector::Corrector;
use super::descent::{Descended, Descent, Sample, Verdict};
use super::drive::{Pilot, Time, Waypoint};
use super::end::Trail;
use super::pace::Pace;
use super::{Care, End, Failure, Fate, Policy, Tracker};
use crate::backend::{Precision, cpu};
use crate::error::Result;
use crate::homotopy::{Form, Homotopy, Lowered};

pub(super) struct Batch<'a> {
    pub tracker: &'a Tracker,
    pub homotopy: &'a dyn Homotopy,
    pub lowered: &'a Lowered,
}

#[derive(Default)]
pub(super) struct Arrivals {
    pub landed: Vec<Waypoint>,
    pub boundary: Vec<Waypoint>,
    pub stuck: Vec<Waypoint>,
    /// Paths to track again from their start.
    pub astray: Vec<usize>,
}

impl Arrivals {
    pub fn add(&mut self, (arrival, waypoint): (Arrival, Waypoint)) {
        match arrival {
            Arrival::Landed => self.landed.push(waypoint),
            Arrival::Boundary => self.boundary.push(waypoint),
            Arrival::Stuck => self.stuck.push(waypoint),
            Arrival::Astray => self.astray.push(waypoint.path),
        }
    }
}

type Ends = Vec<(usize, End)>;

impl Batch<'_> {
    pub fn groups(&self) -> &[Range<usize>] {
        &self.lowered.slp.program.groups
    }

    pub fn starts(&self, paths: &[usize]) -> Vec<Waypoint> {
        self.tracker.map(paths, |&path| Waypoint {
            path,
            time: Time::START,
            point: self.lowered.unknowns(&self.homotopy.start(path)),
        })
    }

    pub fn on_host<P: Pilot>(
        &self,
        pilot: &P,
        precision: Precision,
        from: &[Waypoint],
    ) -> Result<Vec<P::Outcome>> {
        self.tracker.on_host(pilot, self.homotopy, from, || cpu::stepper(&self.lowered.slp, precision))
    }

    /// The ends of `paths`, which are in increasing order. Most need only this batch's compact
    /// program, in `f32` or on the device. The others go on with the explicit one.
    pub fn track(&self, paths: &[usize], policy: Policy) -> Result<Vec<End>> {
        let mut arrivals = Arrivals { stuck: self.starts(paths), ..Arrivals::default() };
        if policy.care == Care::Swift && !self.advance_on_device(&mut arrivals)? {
            self.advance(&mut arrivals, policy.care, Precision::Single, true)?;
        }
        let mut ends = Vec::with_capacity(paths.len());
        let doubtful = settle(std::mem::take(&mut arrivals.landed), |from| self.polish(from), &mut ends)?;
        if ends.len() < paths.len() {
            let explicit = self.homotopy.lower(Form::Explicit);
            for waypoint in arrivals.boundary.iter_mut().chain(&mut arrivals.stuck) {
                waypoint.point =
                    explicit.unknowns(&self.lowered.point(&waypoint.point, waypoint.time.elapsed));
            }

            Batch { lowered: &explicit, ..*self }.finish(arrivals, doubtful, policy, &mut ends)?;
        }
        ends.sort_by_key(|end| end.0);
        Ok(ends.into_iter().map(|end| end.1).collect())
    }

    fn finish(
        &self,
        mut arrivals: Arrivals,
        mut doubtful: Vec<Waypoint>,
        policy: Policy,

        ends: &mut Ends,
    ) -> Result<()> {
        let mut stalled = Vec::new();
        for may_land in [true, false] {
            if !may_land {
                // A landing on a singular point can look fine. The endgame needs the path short of it.
                arrivals.astray.extend(doubtful.drain(..).map(|waypoint| waypoint.path));
            }
            for precision in [Precision::Double, Precision::DoubleDouble] {
                self.advance(&mut arrivals, policy.care, precision, may_land)?;
            }
            doubtful.extend(settle(std::mem::take(&mut arrivals.landed), |from| self.polish(from), ends)?);
            stalled.append(&mut arrivals.stuck);
        }
        ends.extend(
            stalled
                .iter()
                .map(|waypoint| (waypoint.path, End::without_point(Fate::Failed(Failure::Stalled)))),
        );
        self.endgame(arrivals.boundary, policy, ends)
    }

    /// Takes the stuck and the stray paths as far as this precision can.
    fn advance(
        &self,
        arrivals: &mut Arrivals,
        care: Care,
        precision: Precision,
        may_land: bool,
    ) -> Result<()> {
        let corrector = match precision {
            Precision::Single => Corrector::plain(),
            Precision::Double => Corrector::relative_or(1e-5),
            Precision::DoubleDouble => Corrector::relative_or(1e-12),
        };
        let pilot = Advance {
            groups: self.groups(),
            pace: Pace::new(care, precision),
            precision,
            may_land,
            corrector,
        };
        let mut from = std::mem::take(&mut arrivals.stuck);
        while !(from.is_empty() && arrivals.astray.is_empty()) {
            from.extend(self.starts(&std::mem::take(&mut arrivals.astray)));
            self.on_host(&pilot, precision, &from)?.into_iter().for_each(|outcome| arrivals.add(outcome));
            if std::env::var("DBG").is_ok() {
                eprintln!(
                    "  advance {precision:?} {} steps {}",
                    from.len(),
                    self.tracker.counts().host_steps
                );
            }
            from.clear();
        }
        Ok(())
    }

    fn endgame(&self, mut from: Vec<Waypoint>, policy: Policy, ends: &mut Ends) -> Result<()> {
        let mut trails = rustc_hash::FxHashMap::default();
        let (first_end, mut circles) = (ends.len(), Vec::new());
        let rungs =
            [(Precision::Double, true), (Precision::DoubleDouble, true), (Precision::DoubleDouble, false)];
        let mut unconverged = Vec::new();
        for (precision, may_converge) in rungs {
            let pace = Pace::new(policy.care, precision);
            let pilot = Descent { groups: self.groups(), pace, precision, depth: policy.depth, may_converge };
            if !may_converge {
                from.append(&mut unconverged);
            }
            let (mut higher, mut converging) = (Vec::new(), Vec::new());
            for (start, descended) in from.iter().zip(self.on_host(&pilot, precision, &from)?) {
                let Descended { path, verdict, samples, trail } = descended;
                trails.extend(trail.map(|(at, error)| (path, self.trail(&at, error))));
                let back = |count: usize| {
                    samples
                        .len()
                        .checked_sub(1 + count)
                        .map_or_else(|| start.clone(), |i| waypoint(path, &samples[i]))
                };
                match verdict {
                    Verdict::Diverges => ends.push((path, End::without_point(Fate::AtInfinity))),
                    Verdict::Converges => converging.push(back(0)),
                    Verdict::Undecided if precision == Precision::Double => {
                        // Deeper samples may be right to `f64`'s last digit and still far from the path, for its condition.
                        let sound = samples.iter().take(3).count().saturating_sub(2);
                        higher.push(
                            samples.get(sound).map_or_else(|| start.clone(), |sample| waypoint(path, sample)),
                        );
                    }
                    Verdict::Undecided if samples.is_empty() => {
                        ends.push((path, End::without_point(Fate::Failed(Failure::Stalled))))
                    }
                    Verdict::Undecided => circles.push(
                        radius_for_cauchy(&samples).map_or_else(|| start.clone(), |s| waypoint(path, s)),
                    ),
                }
            }
            if std::env::var("DBG").is_ok() && !from.is_empty() {
                eprintln!(
                    "  descent {precision:?} {:?} {} higher {} converging {} circles {} steps {}",
                    policy.depth,
                    from.len(),
                    higher.len(),
                    converging.len(),
                    circles.len(),
                    self.tracker.counts().host_steps
                );
            }
            let converging = settle(converging, |from| self.polish(from), ends)?;
            unconverged.extend(settle(converging, |from| self.verify(from), ends)?);
            from = higher;
        }
        self.circle(&circles, policy.care, ends)?;
        for (path, end) in ends[first_end..].iter_mut().filter(|end| end.1.fate != Fate::Regular) {
            end.trail = trails.remove(path);
        }
        Ok(())
    }

    fn circle(&self, from: &[Waypoint], care: Care, ends: &mut Ends) -> Result<()> {
        let pilot = Cauchy { groups: self.groups(), pace: Pace::new(care, Precision::DoubleDouble) };
        let mut finite = Vec::new();
        for (start, limit) in from.iter().zip(self.on_host(&pilot, Precision::DoubleDouble, from)?) {
            if std::env::var("DBG2").is_ok() {
                eprintln!(
                    "   circle {} {:e} {:?}",
                    start.path,
                    start.time.remaining,
                    limit.as_ref().map(|l| (
                        l.winding,
                        l.error,
                        l.at_infinity,
                        l.point[0].re.hi,
                        start.point[0].re.hi
                    ))
                );
            }
            match limit {
                Some(limit) if limit.at_infinity => {
                    ends.push((start.path, End::without_point(Fate::AtInfinity)))
                }
                Some(limit) if limit.error < 1e-10 => finite.push((start.path, limit)),
                _ => ends.push((start.path, End::without_point(Fate::Failed(Failure::NoLimit)))),
            }
        }
        // A regular root with tiny coordinates can hide its rate of convergence from the descent.
        let (simple, multiple): (Vec<_>, Vec<_>) =
            finite.into_iter().partition(|(_, limit)| limit.winding == 1);
        let at_limit = |(path, limit): &(usize, Limit)| Waypoint {
            path: *path,
            time: Time::at(0.0),
            point: limit.point.clone(),
        };
        let regular = self.verify(&simple.iter().map(at_limit).collect::<Vec<_>>())?;
        for ((path, limit), end) in
            simple.into_iter().zip(regular).chain(multiple.into_iter().map(|path| (path, None)))
        {
            let fate = Fate::Singular { winding: limit.winding };
            ends.push((
                path,
                end.unwrap_or_else(|| self.precise_end(fate, &limit.point, limit.error, f64::INFINITY)),
            ));
        }
        Ok(())
    }

    fn trail(&self, at: &Waypoint, correction: f64) -> Box<Trail> {
        let space = self.homotopy.space();
        let mut point = self.lowered.point(&at.point, at.time.elapsed);
        point.truncate(space.coordinates());
        space.normalise(&mut point);
        Box::new(Trail { point, error: (10.0 * correction).clamp(1e-13, 1e-9) })
    }
}

fn waypoint(path: usize, sample: &Sample) -> Waypoint {
    Waypoint { path, time: Time::at(sample.remaining), point: sample.point.clone() }
}

/// Records the ends that `judge` finds, and returns the other waypoints.
fn settle(
    from: Vec<Waypoint>,
    judge: impl Fn(&[Waypoint]) -> Result<Vec<Option<End>>>,
    ends: &mut Ends,
) -> Result<Vec<Waypoint>> {
    let mut rest = Vec::new();
    for (end, waypoint) in judge(&from)?.into_iter().zip(from) {
        match end {
            Some(end) => ends.push((waypoint.path, end)),
            None => rest.push(waypoint),
        }
    }
    Ok(rest)
}

/// The smallest circle on which rounding stays harmless, since it encloses the fewest other
/// branch points. Where terms cancel, rounding moves a point by about `1e-31 movement / s`. A path
/// that got far beyond that limit has no such cancellation.
fn radius_for_cauchy(samples: &[Sample]) -> Option<&Sample> {
    if samples.last()?.remaining < 1e-37 {
        let resolved = samples.iter().rposition(|sample| sample.movement > 1e-15)?;
        return samples.get(resolved.saturating_sub(2));
    }
    let quiet =
        samples.iter().rev().skip(1).find(|sample| 1e-31 * sample.movement / sample.remaining < 1e-17);
    quiet.or(samples.first())
}
