//! Every threshold by which paths are followed in high precision, ends are judged and work is repeated,
//! each with its reason. A size is a binary logarithm unless it is written as a decimal power.

// Rounding.

/// Estimates of rounding use one random direction, and can fall short by this much.
pub(crate) const ROUNDING_MARGIN: f64 = 5.0;
/// They vary by this much between neighbouring points, which is no trend.
pub(crate) const NOISE_JITTER: f64 = 2.0;
/// A number that stands this far above its estimated error is not zero.
pub(crate) const CLEAR_OF_ERROR: f64 = 10.0;
/// The bits of a coordinate that a result in `f64` keeps, less a few for the conversion.
pub(crate) const REPORTED_BITS: f64 = 46.0;
/// The error of a root found in `f64`, over its condition number: about 45 roundings.
pub(crate) const DOUBLE_ERROR: f64 = 1e-14;
/// Kantorovich needs a correction times the condition number below a half, for a curvature of one.
pub(crate) const KANTOROVICH: f64 = 1e-4;
/// Beyond this condition number in affine coordinates, `f64` gives fewer than ten digits.
pub(crate) const MOST_DOUBLE_CONDITION: f64 = 1e6;
/// A device measures every coordinate as if it were at least ten times this, so it loses a smaller one.
pub(crate) const LEAST_ON_DEVICE: f64 = 3e-3;
/// The floor under coordinates that are not zero, in `f32` on the host. Their powers must not underflow.
pub(crate) const TORIC_FLOOR: f64 = 1e-4;
/// The floor in `f64`, for a path that cannot be held to relative accuracy, and on a device.
pub(crate) const DOUBLE_FLOOR: f64 = 1e-5;
/// A floor that holds every coordinate to its own relative accuracy.
pub(crate) const RELATIVE: f64 = 1e-200;

// Following a path.

/// Beside another path Newton's method only halves its corrections, so a step must do far better.
pub(crate) const LEAST_CONTRACTION: f64 = -3.0;
/// A prediction that is off by more than a quarter of a coordinate may be nearer to another path.
pub(crate) const LARGEST_CORRECTION: f64 = -2.0;
/// Steps aim this far inside the basin, so that few are rejected.
pub(crate) const STEP_MARGIN: f64 = 6.0;
/// Each prediction is moved by so many roundings: enough that Newton's method shows its rate above the noise.
pub(crate) const PERTURBATION: f64 = 18.0;
/// A polynomial follows a coordinate that shrinks by this much in a step. A steeper one is divided by its leading power.
pub(crate) const STEEP_CHANGE: f64 = 8.0;
/// Three iterations that shrink the correction by this much leave a point good enough to predict from.
pub(crate) const STEP_GAIN: f64 = -16.0;
/// Each iteration doubles the digits. These are for those before that sets in.
pub(crate) const SPARE_ITERATIONS: u32 = 6;
/// Where the series holds, a step can square `s`, which takes a growth of two or more.
pub(crate) const MOST_GROWTH: f64 = 2.5;
/// Below this length a step can grow faster, since it gains many orders from the samples close behind it.
pub(crate) const SHORT_STEP: f64 = 0.5;
pub(crate) const MOST_RECOVERY: f64 = 10.0;
/// The determinant may leave its trend by this much in a step. More, and paths parted within the step.
pub(crate) const MOST_KINK: f64 = 2.0;
/// From the second on, each rejection squares the cut, so the last has made the step 2¹²⁸ times as short.
pub(crate) const MOST_REJECTIONS: u32 = 8;
/// So many steps are worth one more bit of precision.
pub(crate) const STEPS_A_BIT: f64 = 4.0;
/// If the determinant changes by more than this on the way from a prediction, some gap is not far above its error.
pub(crate) const MOST_DRIFT: f64 = 0.3;
/// A prediction that is this close to a path did not get there by chance, whatever the determinant's trend.
pub(crate) const CERTAIN_DRIFT: f64 = 2e-4;
/// Its logarithm is an `f64`, which cannot show less.
pub(crate) const LEAST_DRIFT: f64 = 1e-9;
/// Fewer samples cannot show which winding number predicts best.
pub(crate) const LEAST_SAMPLES: usize = 4;
/// With a sample for every so many bits that a prediction needs, steps are long and a fit is still cheap.
pub(crate) const BITS_A_SAMPLE: f64 = 6.0;
pub(crate) const MOST_SAMPLES: usize = 48;
/// A chart is left only once it is clearly poor, since a change restarts the measured valuations.
pub(crate) const PIVOT_GROWTH: f64 = 3.0;
/// Degrees end at a thousand, and a winding number is seldom far above the degree.
pub(crate) const MOST_WINDING: f64 = 4000.0;

// The end of a path.

/// Valuations are measured over at least so many halvings of `s`, to see how they change.
pub(crate) const MARK_SPACING: f64 = 3.0;
/// A valuation is steady if it changes by less than this share, and by less than it did before.
pub(crate) const STEADY: f64 = 0.03;
/// The determinant of a regular end has valuation zero, and that of any other at least a half.
pub(crate) const REGULAR_VALUATION: f64 = 0.02;
pub(crate) const SINGULAR_VALUATION: f64 = 0.25;
/// A root is regular if its determinant changes by less than this when it moves by its error, with margin.
pub(crate) const STABLE_DETERMINANT: f64 = 0.01;
/// Short coefficients give a number below about 1e-7 only by rare chance.
pub(crate) const ORDINARY_SIZE: f64 = 23.0;
/// The same for the time, at about 1e-10. It serves for numbers that shrink slowly.
pub(crate) const ORDINARY_DEPTH: f64 = 33.0;
/// The length and range of coefficients that those two allow for.
pub(crate) const ORDINARY_INPUT: f64 = 16.0;
/// Where large terms cancel, the units can be as much too small as the roots are large. From a range
/// of about this, scaling discounts the outlying coefficients.
pub(crate) const MOST_MISSCALING: f64 = 48.0;
/// One coordinate can be a power of another. Higher powers than this are looked for only where that is cheap.
pub(crate) const MOST_POWER: u32 = 3;
/// A singular value of a scaled Jacobian is zero below the first, for a point that is good to about 1e-14.
/// Up to the second, the test for isolated solutions does not trust it.
pub(crate) const NEGLIGIBLE_RANK: f64 = 1e-10;
pub(crate) const CLEAR_RANK: f64 = 1e-7;
/// Relative gaps between diverging paths: what two samples of one path can differ by, and far more.
pub(crate) const MERGED: f64 = 1e-5;
pub(crate) const APART: f64 = 1e-2;
/// A key moves by about twice a point's error, for each coordinate in quadrature, and two copies err.
pub(crate) const SAME_KEY: f64 = 32.0;

// The trace test.

/// How far it shifts a slice to check a stage. It is short, so that it takes few steps.
pub(crate) const SHORT_SHIFT: f64 = 0.02;
/// How far it does to find components. A partial one's bend then stands far above the rounding.
pub(crate) const LONG_SHIFT: f64 = 0.3;
/// How close a path must come back to a witness point, or a junk point lie to a set, in `f64`.
pub(crate) const SAME_WITNESS: f64 = 1e-10;
/// The accuracy of each point in checking a stage. A missing point bends the trace by far more than half of this.
pub(crate) const WITNESS_TRACE_BITS: f64 = 26.5;

// The budget, in operations of about a nanosecond.

/// What a run may spend on high precision and on solving again, before `Options::effort` multiplies it.
pub(crate) const BUDGET: f64 = 4e10;
/// A long run may spend so many times its own work besides.
pub(crate) const BUDGET_A_WORK: f64 = 3.0;
/// What a check of an answer that is already believed may spend.
pub(crate) const CHECKING_BUDGET: f64 = 3e8;
/// What the exact count may spend on an answer that is believed, and on one in doubt.
pub(crate) const CHECKING_COUNT: f64 = 5e7;
pub(crate) const DECIDING_COUNT: f64 = 2e9;
/// A relative move that is far above the rounding of `f64`, and that a root which `f64` can give recovers from.
pub(crate) const NUDGE: f64 = 1e-7;
/// About what it takes to follow a path to its end in double-double.
pub(crate) const OPEN_PATH: f64 = 2e6;
/// The least that a count costs for each pair of roots and each variable. A hopeless one is not started.
pub(crate) const COUNT_A_ROOT_PAIR: f64 = 20.0;
/// From this many paths times unknowns cubed, a stage takes long enough to be repeated by itself.
pub(crate) const LARGE_STAGE: usize = 1_000_000;
/// A precision is not started with fewer iterations than this for each path.
pub(crate) const LEAST_ITERATIONS: u64 = 30;
/// No path gets more precision than this. It gives a double root 4,000 digits.
pub(crate) const MOST_BITS: u32 = 1 << 15;
/// Steps can square `s`, so a horizon several times as far costs little more.
pub(crate) const HORIZON_GROWTH: u32 = 4;
/// If a larger share of the paths fail, jumps are not to blame.
pub(crate) const MOST_JUMPS: f64 = 0.1;
/// With no more paths than this, even those that may be innocent get the greatest care.
pub(crate) const FEW_PATHS: usize = 200;
/// How often a system is solved again for its doubts alone. Each time has fresh random choices.
pub(crate) const MOST_REPEATS: usize = 2;
