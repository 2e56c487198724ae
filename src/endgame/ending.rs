//! Follows one difficult path in one precision, until there is a verdict or the precision gives out.

use super::root::{Root, RootTest, mode_for, unknowns};
use super::rungs::{Climber, Rung};
use super::verdict::{Mark, Verdict, verdict};
use super::{End, Failure, Fate, Policy};
use crate::backend::Trial;
use crate::homotopy::Point;
use crate::numeric::{Big, Dd, Polar, Scalar, largest};
use crate::track::follower::{Follower, Step};
use crate::track::newton::{Corrected, Mode, Task};
use crate::track::series::Sample;
use crate::track::thresholds::*;
use crate::track::{BOUNDARY, Care};

/// A path, and all that one precision hands to the next.
pub(super) struct Path {
    pub number: usize,
    policy: Policy,
    /// A point of the path with its time. Without one it is followed from its start.
    from: Option<(Point, f64)>,
    /// The latest first, in the chart of these pivots.
    samples: Vec<Sample<Big>>,
    pivots: Vec<usize>,
    winding: u32,
    /// Whether the samples are of the rounded program, whose determinant has another constant factor.
    is_rounded: bool,
    marks: Vec<Mark>,
    limit: Option<Limit>,
    pub end: Option<End>,
}

/// Where the series says that a path ends. Its errors are relative, and binary logarithms.
struct Limit {
    point: Vec<Big>,
    /// What the series claims, and what is believed once its earlier claim has been checked.
    claimed: f64,
    error: f64,
}

impl Path {
    pub fn new(number: usize, from: Option<(Point, f64)>, policy: Policy) -> Path {
        let (samples, pivots, marks, limit, end) = Default::default();
        Path { number, policy, from, samples, pivots, winding: 1, is_rounded: false, marks, limit, end }
    }

    pub fn into_end(self) -> End {
        let has_come_far = self.marks.last().is_some_and(|mark| mark.depth > -BOUNDARY.log2());
        let failure = if has_come_far { Failure::Unresolved } else { Failure::Stalled };
        self.end.unwrap_or_else(|| End::without_point(Fate::Failed(failure)))
    }
}

impl Climber for Path {
    type Task<'a, N: Scalar> = Ending<'a, N>;

    fn is_open(&self) -> bool {
        self.end.is_none()
    }

    fn task<'a, N: Scalar>(&'a mut self, rung: &'a Rung) -> Ending<'a, N> {
        let earlier = self.samples.iter().map(|sample| sample.map(|x| N::rounded(x, rung.bits))).collect();
        let mut ending = Ending { path: self, rung, test: None, earlier, follower: None, is_over: false };
        ending.test_start();
        ending
    }
}

pub(super) struct Ending<'a, N: Scalar> {
    path: &'a mut Path,
    rung: &'a Rung<'a>,
    /// Of the first point while there is no follower, and later of a regular end.
    test: Option<RootTest<N>>,
    /// The samples of the precision before, from the one that is being tested.
    earlier: Vec<Sample<N>>,
    follower: Option<Follower<N>>,
    is_over: bool,
}

impl<N: Scalar> Task<N> for Ending<'_, N> {
    fn path(&self) -> usize {
        self.path.number
    }

    fn trial(&self) -> Option<(&Trial<N>, Mode)> {
        let step = || self.follower.as_ref().map(|follower| (&follower.trial, follower.mode()));
        self.test.as_ref().map(|test| (&test.trial, test.mode)).or_else(step).filter(|_| !self.is_over)
    }

    fn react(&mut self, corrected: Option<Corrected<N>>) {
        let goes_on = match self.test.take() {
            Some(_) if self.path.is_rounded && self.follower.is_none() => self.calibrate(corrected),
            Some(mut test) => match test.react(corrected) {
                None => {
                    self.test = Some(test);
                    true
                }
                Some(root) if self.follower.is_none() => self.begin(test.trial, root),
                Some(root) => self.land(root, test.mode),
            },
            None => self.step(corrected),
        };
        self.is_over = !goes_on;
        if let Some(follower) = self.follower.as_ref().filter(|_| self.is_over && self.path.end.is_none()) {
            self.path.samples = follower.samples().iter().map(|sample| sample.map(N::to_big)).collect();
            (self.path.winding, self.path.is_rounded) = (follower.series.winding, self.rung.bits <= Dd::BITS);
            self.path.pivots.clone_from(&follower.trial.pivots);
        }
    }
}

/// Each method returns whether the path goes on in this precision.
impl<N: Scalar> Ending<'_, N> {
    /// Tests the latest point of the path that is known.
    fn test_start(&mut self) {
        let (Rung { homotopy, lowered, bits, .. }, path) = (*self.rung, &*self.path);
        let (point, precise, time) = match &path.from {
            Some((point, time)) => (point.clone(), None, *time),
            None => (homotopy.start(path.number), homotopy.precise_start(path.number), 1.0),
        };
        let trial = match if path.is_rounded { self.earlier.last() } else { self.earlier.first() } {
            Some(Sample { point, time, .. }) => {
                Trial::in_chart(point.clone(), time.clone(), path.pivots.clone())
            }
            None => {
                let point = unknowns(&point, precise, self.rung.program(), bits);
                Trial::at(point, N::of(time, bits), &lowered.slp.program.groups, bits)
            }
        };
        self.test = Some(RootTest::new(
            trial,
            if path.is_rounded { Mode::Once } else { mode_for(precise.filter(|_| self.earlier.is_empty())) },
            bits,
        ));
    }

    /// Finds the determinants' constant factor at the oldest sample.
    fn calibrate(&mut self, corrected: Option<Corrected<N>>) -> bool {
        let oldest = self.earlier.last().zip(corrected);
        let factor = oldest.map_or(Polar::UNKNOWN, |(own, exact)| own.determinant.over(exact.determinant));
        self.earlier.iter_mut().for_each(|own| own.determinant = own.determinant.over(factor));
        self.path.marks.iter_mut().for_each(|mark| mark.determinant -= factor.size);
        self.path.is_rounded = false;
        self.test_start();
        true
    }

    /// Steps back along the path if this precision does not bear the last one out.
    fn begin(&mut self, trial: Trial<N>, root: Option<Root<N>>) -> bool {
        let tested = (!self.earlier.is_empty()).then(|| self.earlier.remove(0));
        let drift =
            |root: &Root<N>| tested.as_ref().map(|own| own.determinant.distance(root.corrected.determinant));
        let Some(Root { corrected, .. }) =
            root.filter(|root| !drift(root).is_some_and(|drift| drift > MOST_DRIFT))
        else {
            (self.path.marks, self.path.limit, self.path.samples) = Default::default();
            self.path.winding = if self.earlier.is_empty() { 1 } else { self.path.winding };
            if tested.is_some() {
                self.test_start();
            } else if self.path.from.is_some() && self.rung.bits > Dd::BITS {
                self.path.end = Some(End::without_point(Fate::Failed(Failure::Stalled)));
            }
            return tested.is_some();
        };
        let earlier = std::mem::take(&mut self.earlier);
        let margin = if self.path.policy.care == Care::Meticulous { 2.0 * STEP_MARGIN } else { STEP_MARGIN };
        self.follower =
            Some(Follower::new(trial, corrected, earlier, self.path.winding, (self.rung.bits, margin)));
        self.judge(true)
    }

    fn step(&mut self, corrected: Option<Corrected<N>>) -> bool {
        let Some(follower) = &mut self.follower else { return false };
        match follower.advance(corrected, &self.rung.lowered.slp.program.groups) {
            Step::Rejected => return self.aim(),
            Step::Recharted => (self.path.marks, self.path.limit) = (Vec::new(), None),
            Step::Accepted => {}
        }
        self.judge(false)
    }

    /// Takes in the latest sample.
    fn judge(&mut self, is_first: bool) -> bool {
        let (Some(follower), path) = (&mut self.follower, &mut *self.path) else { return false };
        let mark = mark(follower, self.rung);
        let is_due = path.marks.last().is_none_or(|last| mark.depth >= last.depth + MARK_SPACING);
        if is_due && mark.depth >= MARK_SPACING {
            path.marks.push(mark);
            path.limit = (mark.spread < LEAST_CONTRACTION).then(|| Limit::of(follower, path.limit.take()));
        } else if !is_first {
            return self.aim();
        }
        match verdict(&path.marks, path.policy, false) {
            Verdict::Regular => {
                self.test = Some(RootTest::new(follower.landing(), Mode::Strict, self.rung.bits))
            }
            Verdict::Infinite => path.end = Some(End::without_point(Fate::AtInfinity)),
            Verdict::Singular if is_due => path.end = singular_end(path, follower, self.rung),
            _ => {}
        }
        self.path.end.is_none() && (self.test.is_some() || self.aim())
    }

    fn aim(&mut self) -> bool {
        let goes_on = self.follower.as_mut().is_some_and(Follower::aim);
        if !goes_on && verdict(&self.path.marks, self.path.policy, true) == Verdict::Infinite {
            self.path.end = Some(End::without_point(Fate::AtInfinity));
        }
        goes_on
    }

    /// A root with another determinant than the path's is a neighbour of its end.
    fn land(&mut self, root: Option<Root<N>>, reached: Mode) -> bool {
        let determinant =
            self.follower.as_ref().map_or(Polar::UNKNOWN, |follower| follower.samples()[0].determinant);
        match root {
            Some(root) if root.corrected.determinant.distance(determinant) < MOST_DRIFT => {
                self.path.end = root.end(self.path.policy.horizon, self.rung.program(), self.rung.bits);
                false
            }
            None if reached == Mode::Once => false,
            _ => self.aim(),
        }
    }
}

fn mark<N: Scalar>(follower: &Follower<N>, rung: &Rung) -> Mark {
    let (Sample { depth, sizes, slope, determinant, .. }, groups) =
        (&follower.samples()[0], &rung.lowered.slp.program.groups);
    let spread = |group: &std::ops::Range<usize>| {
        largest(group.clone().map(|i| slope[i].log_size() - sizes[i].max(sizes[group.start])))
    };
    Mark {
        depth: *depth,
        homogenisers: groups.iter().map(|group| sizes[group.start]).sum(),
        least_homogeniser: groups.iter().map(|group| sizes[group.start]).fold(0.0, f64::min),
        spread: largest(groups.iter().map(spread).chain([follower.noise])),
        determinant: determinant.size,
    }
}

impl Limit {
    fn of<N: Scalar>(follower: &Follower<N>, before: Option<Limit>) -> Limit {
        let point: Vec<_> = follower.landing().point.iter().map(N::to_big).collect();
        let claimed = follower.series.error(f64::INFINITY).1.max(follower.noise);
        let checked = |before: Limit| {
            let kept = point.iter().zip(&before.point).filter(|(now, _)| !now.is_zero());
            let change =
                largest(kept.map(|(now, then)| now.minus(then).rough_log_size() - now.rough_log_size()));
            (claimed + (change - before.claimed).max(0.0)).min(change).max(follower.noise)
        };
        Limit { error: before.map_or(0.0, checked) + ROUNDING_MARGIN, claimed, point }
    }
}

/// The limit, once it is finite and has the digits that are asked for.
fn singular_end<N: Scalar>(path: &Path, follower: &Follower<N>, rung: &Rung) -> Option<End> {
    let (limit, Policy { horizon, digits, .. }) = (path.limit.as_ref()?, path.policy);
    let (sizes, groups) = (&follower.samples()[0].sizes, &rung.lowered.slp.program.groups);
    let is_finite = groups.iter().all(|group| !limit.point[group.start].is_zero())
        && (0..sizes.len()).all(|i| follower.series.order_of(i) >= 0);
    let wanted = (REPORTED_BITS + f64::from(horizon.near)).max(digits.into());
    let keeps_digits = wanted > REPORTED_BITS + CLEAR_OF_ERROR / 2.0;
    let errors: Vec<_> =
        limit.point.iter().map(|x| x.rough_log_size() + limit.error + ROUNDING_MARGIN).collect();
    (path.policy.drops_singular || is_finite && limit.error <= -wanted)
        .then(|| End::at(Fate::Singular, (&limit.point, &errors), keeps_digits, rung.program()))
}
