//! Takes the solutions of a [`Lifted`] system down to the equations as they were written.

use std::f64::consts::{LOG2_10, PI};

use num_traits::{Signed, Zero};

use super::digits::{CLOSE, MOST_DIGITS, close_to_another};
use super::report::LACKS_DIGITS;
use super::{Options, Solution, Solutions};
use crate::error::Result;
use crate::formats::read_decimal;
use crate::numeric::C64;
use crate::poly::{Added, Constant, Lifted};

/// Nearer than this to a cut or to the real axis, `f64` does not show which side a point is on.
const UNCLEAR: f64 = 1e-7;
/// The digits that such solutions get. A part that is zero then shows as that.
pub(crate) const DECIDING_DIGITS: usize = 40;
/// An angle's digits come from so many more of its cosine and sine.
const GUARD_DIGITS: usize = 8;

pub(crate) const OTHER_BRANCHES: &str =
    "roots take their principal value, so solutions on other branches are left out";

/// What is left of some solutions.
#[derive(Default)]
pub(crate) struct Lowered {
    pub solutions: Vec<Solution>,
    pub on_other_branches: usize,
    pub reasons: Vec<String>,
}

impl Lifted {
    /// The options for the polynomial system.
    pub fn options(&self, asked: &Options) -> Options {
        let guarded = |digits: usize| (digits + GUARD_DIGITS).min(MOST_DIGITS).max(digits);
        let digits =
            asked.digits.map(|digits| if self.has_angles() && digits > 0 { guarded(digits) } else { digits });
        Options { digits, ..asked.clone() }
    }

    pub fn solve(&self, options: &Options) -> Result<Solutions> {
        let solve = |options: &Options| {
            let found = crate::family::solve_with_shared_poles(self, options)?;
            found.map_or_else(|| super::solve_polynomials(&self.system, options), Ok)
        };
        let mut result = solve(&self.options(options))?;
        if self.need_digits(&result.solutions) {
            let seconds = result.seconds;
            result = solve(&options.clone().digits(DECIDING_DIGITS))?;
            result.seconds += seconds;
        }
        Ok(self.result(result, options.digits))
    }

    /// Whether some solution's branch, reality or difference from another does not show in `f64`.
    pub fn need_digits(&self, solutions: &[Solution]) -> bool {
        let written = self.written.variables.len();
        let is_near_cut = |own: &Solution| {
            self.further().any(|(position, added)| {
                let Added::Root(index) = added else { return false };
                (own.x[position].arg().abs() * f64::from(index) - PI).abs() < UNCLEAR
                    && own.x[position] != C64::ZERO
            })
        };
        let may_be_real = |own: &Solution| {
            !own.real && self.point_under(&own.x).iter().all(|x| x.im.abs() <= UNCLEAR * x.norm())
        };
        let rough = || solutions.iter().filter(|own| own.precise.is_none());
        if rough().any(|own| is_near_cut(own) || may_be_real(own) && self.is_principal(own, None)) {
            return true;
        }
        let kept: Vec<_> = solutions.iter().filter(|own| self.is_principal(own, None)).collect();
        let close =
            close_to_another(kept.len(), written, |index| self.point_under(&kept[index].x), |_| CLOSE);
        close.into_iter().any(|index| kept[index].precise.is_none())
    }

    fn is_principal(&self, solution: &Solution, exact: Option<&[Constant]>) -> bool {
        let signs = |position: usize| match exact {
            Some(exact) => [&exact[position].re, &exact[position].im]
                .map(|part| i8::from(part.is_positive()) - i8::from(part.is_negative())),
            None => [solution.x[position].re, solution.x[position].im]
                .map(|part| i8::from(part > 0.0) - i8::from(part < 0.0)),
        };
        self.further().all(|(position, added)| match added {
            Added::Root(2) => signs(position) >= [0, 0],
            Added::Root(_) if signs(position) == [0, 0] => true,
            Added::Root(index) => {
                let side = if signs(position - 1)[1] < 0 { -1.0 } else { 1.0 };
                (f64::from(index) * solution.x[position].arg() - side * solution.x[position - 1].arg().abs())
                    .abs()
                    < PI
            }
            _ => true,
        })
    }

    /// `asked` are the digits that the user wants.
    pub fn lowered(&self, solutions: Vec<Solution>, asked: Option<usize>) -> Lowered {
        let mut lowered = Lowered::default();
        for own in solutions {
            let read = |[re, im]: &[String; 2]| Some(Constant::new(read_decimal(re)?, read_decimal(im)?));
            let exact: Option<Vec<_>> =
                own.precise.as_ref().and_then(|parts| parts.iter().map(read).collect());
            if !self.is_principal(&own, exact.as_deref()) {
                lowered.on_other_branches += 1;
                continue;
            }
            let (mut x, mut real, mut precise) = (self.point_under(&own.x), own.real, None);
            match exact.map(|exact| self.exact_point_under(&exact)).zip(own.precise.as_ref()) {
                Some((Ok(exact), parts)) => {
                    real = exact.iter().all(Constant::is_real);
                    precise = Some(self.digits_of(&exact, parts, asked));
                    // The side of the cut at π shows in the digits.
                    self.angles().for_each(|angle| x[angle] = exact[angle].to_c64());
                    x.iter_mut().zip(&exact).filter(|pair| pair.1.is_real()).for_each(|pair| pair.0.im = 0.0);
                }
                Some((Err(_), _)) => lowered.reasons = vec![LACKS_DIGITS.into()],
                None if real => self.angles().for_each(|angle| x[angle].im = 0.0),
                None => {}
            }
            lowered.solutions.push(Solution { x, real, precise, offset: None, ..own });
        }
        lowered.solutions.sort_by_key(|solution| !solution.real);
        lowered
    }

    fn angles(&self) -> impl Iterator<Item = usize> {
        self.added.iter().filter_map(|added| if let Added::Sine(angle) = *added { Some(angle) } else { None })
    }

    /// `parts` are the digits of the point over `x`.
    fn digits_of(&self, x: &[Constant], parts: &[[String; 2]], asked: Option<usize>) -> Vec<[String; 2]> {
        if !self.has_angles() {
            return parts[..x.len()].to_vec();
        }
        let length = |part: &String| {
            part.split('e')
                .next()
                .map_or(0, |own| own.trim_start_matches(['-', '0', '.']).replace('.', "").len())
        };
        let most = parts.iter().flatten().map(length).max().unwrap_or(1);
        // More than were asked for and guarded are there to part two solutions.
        let digits =
            asked.filter(|asked| most <= asked + GUARD_DIGITS).unwrap_or(most.saturating_sub(2)).max(1);
        let text = |x: &Constant| {
            let parts = x.to_big((digits as f64 * LOG2_10) as u32 + 64).parts();
            [(&x.re, &parts[0]), (&x.im, &parts[1])]
                .map(|(exact, part)| if exact.is_zero() { "0".into() } else { part.decimal(digits) })
        };
        x.iter().map(text).collect()
    }

    pub fn result(&self, mut result: Solutions, asked: Option<usize>) -> Solutions {
        let Lowered { solutions, on_other_branches, mut reasons } =
            self.lowered(std::mem::take(&mut result.solutions), asked);
        if on_other_branches > 0 {
            result.warnings.push(format!("{OTHER_BRANCHES}: {on_other_branches}"));
        }
        for component in &mut result.components {
            component.slices.clear();
            for point in &mut component.points {
                (point.x, point.precise, point.offset) = (self.point_under(&point.x), None, None);
            }
        }
        if !result.components.is_empty() {
            result.warnings.push(
                "the degree of a solution set counts each quotient, root and sine as a further coordinate"
                    .into(),
            );
            let doubt = "it is not known how much of a solution set is on the principal branch of the roots";
            reasons.extend(self.has_roots().then(|| doubt.into()));
        }
        result.reasons.append(&mut reasons);
        let complete = result.reasons.is_empty();
        Solutions {
            variables: self.written.variables.clone(),
            complete,
            basis: result.basis.filter(|_| complete),
            solutions,
            system: self.written.to_string(),
            origin: None,
            ..result
        }
    }
}
