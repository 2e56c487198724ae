//! What is proved. These types are also the JSON format of `ugen certify`.

use serde::Serialize;

use super::ball::Ball;
use super::bounds::Bounds;
use super::listed::NEARNESS;
use super::long::Long;
use crate::numeric::C64;

const FORMAT: u32 = 1;

/// What is proved of a list of points.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Certificate {
    format: u32,
    /// The names of the coordinates.
    pub variables: Vec<String>,
    /// The points whose box holds exactly one root.
    pub certified: usize,
    /// The certified points whose boxes are disjoint. The next two count among these.
    pub distinct: usize,
    /// The roots that are proved real.
    pub real: usize,
    /// The roots that are proved not real.
    pub nonreal: usize,
    /// A bound on the number of isolated roots, by the degrees.
    pub bezout_bound: Option<u64>,
    /// The bound by the monomials, with the origin added to each support.
    pub mixed_volume: Option<u64>,
    /// Whether the distinct roots are proved to be all the isolated ones.
    pub complete: bool,
    /// Whether some coefficients stand for irrational numbers.
    pub approximate: bool,
    /// Why some points are not certified as distinct roots. Empty if all are.
    pub reasons: Vec<String>,
    /// What is proved of each point.
    pub points: Vec<Proof>,
    /// Their number, even if they are kept elsewhere.
    #[serde(skip)]
    pub(crate) listed: usize,
}

/// What is proved of one listed point.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// Whether the point is certified, or why not.
    pub verdict: Verdict,
    /// Whether the root is real, if that is proved either way.
    pub real: Option<bool>,
    /// The box is a closed disc for each coordinate.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub center: Vec<C64>,
    /// The radius of each disc.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub radius: Vec<f64>,
    /// The box in decimals, in place of `center` and `radius` where doubles cannot state it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub precise_center: Vec<[String; 2]>,
    /// The radius of each of those discs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub precise_radius: Vec<String>,
    /// Holds the box in decimals.
    #[serde(skip)]
    pub(super) cover: Vec<Ball<Long>>,
    /// For a duplicate, the position of the earlier point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlaps: Option<usize>,
}

/// The outcome for one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Its box holds exactly one root, and meets no earlier box.
    Certified,
    /// Its box holds exactly one root, and overlaps an earlier one.
    Duplicate,
    /// There is no root near it.
    NotARoot,
    /// It is singular, not close to a root, or has too few digits.
    Unproved,
    /// The equations' values are out of range.
    Overflow,
    /// There are not as many equations as unknowns.
    NotSquare,
}

impl Proof {
    pub(super) fn none(verdict: Verdict) -> Proof {
        Proof {
            verdict,
            real: None,
            center: Vec::new(),
            radius: Vec::new(),
            precise_center: Vec::new(),
            precise_radius: Vec::new(),
            cover: Vec::new(),
            overlaps: None,
        }
    }
}

/// The counts of a list of proofs.
#[derive(Default)]
pub(super) struct Counts {
    listed: usize,
    real: usize,
    nonreal: usize,
    /// The points that are not certified as roots of their own, numbered from one.
    exceptions: Vec<(usize, Verdict)>,
}

impl Counts {
    pub fn of(proofs: &[Proof]) -> Counts {
        let with_reality = |real| {
            proofs.iter().filter(|own| (own.verdict, own.real) == (Verdict::Certified, Some(real))).count()
        };
        let exceptions =
            (1..).zip(proofs.iter().map(|proof| proof.verdict)).filter(|own| own.1 != Verdict::Certified);
        Counts {
            listed: proofs.len(),
            real: with_reality(true),
            nonreal: with_reality(false),
            exceptions: exceptions.collect(),
        }
    }

    pub fn append(&mut self, later: Counts) {
        self.exceptions
            .extend(later.exceptions.iter().map(|&(number, verdict)| (self.listed + number, verdict)));
        self.listed += later.listed;
        self.real += later.real;
        self.nonreal += later.nonreal;
    }

    pub fn distinct(&self) -> usize {
        self.listed - self.exceptions.len()
    }
}

impl Certificate {
    /// `shape` is the number of equations and of unknowns.
    pub(super) fn new(
        system: &crate::System,
        shape: (usize, usize),
        bounds: Bounds,
        points: Vec<Proof>,
    ) -> Certificate {
        let counts = Counts::of(&points);
        Certificate { points, ..Certificate::without_points(system, shape, bounds, counts) }
    }

    pub(super) fn without_points(
        system: &crate::System,
        shape: (usize, usize),
        bounds: Bounds,
        counts: Counts,
    ) -> Certificate {
        let (distinct, Counts { listed, real, nonreal, exceptions }) = (counts.distinct(), counts);
        Certificate {
            format: FORMAT,
            variables: system.variables.clone(),
            certified: distinct + exceptions.iter().filter(|own| own.1 == Verdict::Duplicate).count(),
            distinct,
            real,
            nonreal,
            bezout_bound: bounds.bezout,
            mixed_volume: bounds.mixed_volume,
            complete: [bounds.bezout, bounds.mixed_volume].contains(&Some(distinct as u64)),
            approximate: system.approximate,
            reasons: reasons(&exceptions, shape),
            points: Vec::new(),
            listed,
        }
    }
}

fn reasons(exceptions: &[(usize, Verdict)], (equations, unknowns): (usize, usize)) -> Vec<String> {
    const NAMED: usize = 5;
    let not_square = if equations > unknowns {
        "the slightest change to one equation would remove the root, so no interval test can prove it"
    } else {
        "no root is isolated"
    };
    let causes = [
        (Verdict::Duplicate, "the box overlaps that of an earlier point, so the root may be the same".into()),
        (Verdict::NotARoot, format!("proved to have no root within {NEARNESS:e}")),
        (
            Verdict::Unproved,
            "Krawczyk's test fails. It holds only at a simple root: this is singular, not close to a root, \
             or listed with too few digits"
                .into(),
        ),
        (
            Verdict::Overflow,
            "the equations' values are outside the range of double precision, and the system is too large \
             for more"
                .into(),
        ),
        (
            Verdict::NotSquare,
            format!("the system is not square (equations: {equations}, unknowns: {unknowns}): {not_square}"),
        ),
    ];
    let reason = |(verdict, cause): (Verdict, String)| {
        let numbers: Vec<_> = exceptions.iter().filter(|own| own.1 == verdict).map(|own| own.0).collect();
        let named = numbers.iter().take(NAMED).map(usize::to_string).collect::<Vec<_>>().join(", ");
        match numbers.len() {
            0 => None,
            1 => Some(format!("point {named}: {cause}")),
            2..=NAMED => Some(format!("points {named}: {cause}")),
            count => Some(format!("points {named} and {} more: {cause}", count - NAMED)),
        }
    };
    causes.into_iter().filter_map(reason).collect()
}
