//! The way between a problem's scaled, homogeneous coordinates and the user's.

use std::sync::Arc;

use super::problem::Problem;
use super::witness::Found;
use crate::endgame::coincide;
use crate::homotopy::{Linear, Point, Precise};
use crate::numeric::{
    Big, C64, Scalar, dot, largest, largest_position, rough_reciprocal, size, widen, widen_all,
};
use crate::track::thresholds::{CLEAR_OF_ERROR, DOUBLE_ERROR};

impl Problem {
    pub fn variables(&self) -> usize {
        self.places.len()
    }

    /// The ratio of the largest unit to the smallest, in bits.
    pub fn unit_range(&self) -> f64 {
        let bits = || self.places.iter().map(|place| place.2.log2());
        largest(bits()) + largest(bits().map(|bits| -bits))
    }

    /// How many units the origin is from the user's, in the variable where that is most.
    pub fn origin_distance(&self) -> f64 {
        let origin = self.way_back.iter().flat_map(|way| way.to_user.constants());
        origin.zip(&self.places).map(|(origin, place)| size(origin) / place.2).fold(0.0, f64::max)
    }

    /// Whether a coordinate of the user's is a sum that is no more than `margin` times its error.
    pub fn cancels(&self, Found { point, error, .. }: &Found, margin: f64) -> bool {
        self.way_back.as_ref().is_some_and(|way| {
            let x = self.affine(point);
            let error = |(&(h, _, unit), &x): (&(usize, usize, f64), &C64)| {
                margin * (error * (unit + size(x)) / size(point[h]) + DOUBLE_ERROR * size(x))
            };
            way.to_user.cancels(&x, &self.places.iter().zip(&x).map(error).collect::<Vec<_>>())
        })
    }

    /// The point of the conjugate solution. Charts are complex, so with them it is not the conjugate point.
    pub fn conjugate(&self, point: &Point) -> Point {
        if !self.charts.is_empty() {
            return self.point_at(&self.to_user(point).iter().map(C64::conj).collect::<Vec<_>>());
        }
        // The two of an isotropic pair have one unit, and trade places.
        let mut mirror: Vec<_> = (0..point.len()).collect();
        for pair in self.way_back.iter().flat_map(|way| &way.change.pairs) {
            mirror.swap(self.places[pair.positions[0]].1, self.places[pair.positions[1]].1);
        }
        let conjugate = |own: &Arc<Precise>| Precise {
            x: mirror.iter().map(|&i| own.x[i].conjugate()).collect(),
            errors: mirror.iter().map(|&i| own.errors[i]).collect(),
        };
        Point {
            precise: point.precise.as_ref().map(conjugate).map(Arc::new),
            ..mirror.iter().map(|&i| point[i].conj()).collect()
        }
    }

    /// A quick test that spares most solutions the next. `x` is what `reported` gives.
    pub fn is_plainly_complex(&self, Found { point, error, .. }: &Found, x: &[C64]) -> bool {
        // Then every ratio of two coordinates is right to five digits.
        let is_sharp =
            || self.way_back.is_none() && point.iter().all(|&c| error + DOUBLE_ERROR < 1e-6 * size(c));
        x.iter().any(|c| c.im.abs() > 1e-2 * c.re.abs()) && point.precise.is_none() && is_sharp()
    }

    /// Whether a solution equals its conjugate, to within its error.
    pub fn is_real(&self, found: &Found) -> bool {
        let is_real = |(x, error): &(Big, f64)| x.parts()[1].log_size() <= error + CLEAR_OF_ERROR / 2.0;
        match &found.point.precise {
            Some(precise) => self.reported_precisely(precise).iter().all(is_real),
            None => coincide(self.space(), &found.point, &self.conjugate(&found.point), 2.0 * found.error),
        }
    }

    /// A solution's coordinates as they are reported. One that is too large is the largest `f64`.
    pub fn reported(&self, point: &Point) -> Vec<C64> {
        let mut x = match &point.precise {
            Some(precise) => self.reported_precisely(precise).iter().map(|x| x.0.to_c64()).collect(),
            None => self.to_user(point),
        };
        self.tidy(&mut x);
        // Adding zero turns -0 into 0.
        let held = |part: f64| part.clamp(-f64::MAX, f64::MAX) + 0.0;
        x.iter_mut().for_each(|c| *c = C64::new(held(c.re), held(c.im)));
        x
    }

    /// The same, with the binary logarithm of each one's error.
    pub fn reported_precisely(&self, precise: &Precise) -> Vec<(Big, f64)> {
        let mut x = self.to_user_precisely(precise);
        for (variables, _) in &self.charts {
            let largest = largest_position(&variables.iter().map(|&v| x[v].0.to_c64()).collect::<Vec<_>>());
            let pivot = x[variables[largest]].clone();
            variables.iter().for_each(|&v| x[v] = quotient(&x[v], &pivot));
            x[variables[largest]].0 = Big::of(1.0, pivot.0.bits());
        }
        x
    }

    /// As `to_user`, with the binary logarithm of each one's error.
    pub fn to_user_precisely(&self, Precise { x, errors }: &Precise) -> Vec<(Big, f64)> {
        let coordinate = |&(h, own, unit): &(usize, usize, f64)| {
            let scaled = (x[own].times(&Big::of(unit, 64)), errors[own] + unit.log2());
            quotient(&scaled, &(x[h].clone(), errors[h]))
        };
        let x: Vec<_> = self.places.iter().map(coordinate).collect();
        self.way_back.as_ref().map(|way| way.to_user.precise_image(&x)).unwrap_or(x)
    }

    /// The point with these coordinates and errors. Projective groups are on their charts.
    pub fn point_at_precisely(&self, x: &[(Big, f64)]) -> Point {
        let changed = self.way_back.as_ref().map(|way| way.from_user.precise_image(x));
        let x = changed.as_deref().unwrap_or(x);
        let (count, bits) = (self.space().coordinates(), x.iter().map(|x| x.0.bits()).max().unwrap_or(64));
        let mut precise =
            Precise { x: vec![Big::of(1.0, bits); count], errors: vec![f64::NEG_INFINITY; count] };
        for (&(_, own, unit), (x, error)) in self.places.iter().zip(x) {
            (precise.x[own], precise.errors[own]) =
                (x.times(&Big::of(unit.recip(), 64)), error - unit.log2());
        }
        let rounded = precise.rounded(self.space());
        Point { precise: Some(Arc::new(precise)), ..rounded }
    }

    /// Whether every coordinate is zero or in the range of `f64`.
    pub fn fits_double(&self, point: &Point) -> bool {
        let fits = |size: f64| size.is_normal() && size < f64::MAX;
        match &point.precise {
            Some(precise) => {
                self.to_user_precisely(precise).iter().all(|(x, _)| x.is_zero() || fits(size(x.to_c64())))
            }
            None => self.places.iter().all(|&(h, own, unit)| {
                point[own] == C64::ZERO || fits(size(point[own]) / size(point[h]) * unit)
            }),
        }
    }

    /// The user's coordinates of a finite point. Projective groups are on their charts.
    pub fn to_user(&self, point: &[C64]) -> Vec<C64> {
        let x = self.affine(point);
        self.way_back.as_ref().map(|way| way.to_user.image(&x)).unwrap_or(x)
    }

    /// The same less the origin, if that was moved. It has the digits that adding the origin rounds away.
    pub fn offset(&self, point: &[C64]) -> Option<Vec<C64>> {
        let way = self.way_back.as_ref().filter(|way| way.change.moves_origin())?;
        Some(way.to_user.linear_part(&self.affine(point)))
    }

    /// The problem's own variables, unscaled.
    fn affine(&self, point: &[C64]) -> Vec<C64> {
        let mut inverse = (usize::MAX, C64::ZERO);
        let coordinate = |&(h, own, unit): &(usize, usize, f64)| {
            if inverse.0 != h {
                inverse = (h, rough_reciprocal(point[h]));
            }
            point[own] * inverse.1 * unit
        };
        self.places.iter().map(coordinate).collect()
    }

    /// Scales each projective group so that its largest coordinate is 1.
    fn tidy(&self, x: &mut [C64]) {
        for (variables, _) in &self.charts {
            let largest = variables[largest_position(&variables.iter().map(|&v| x[v]).collect::<Vec<_>>())];
            let scale = rough_reciprocal(x[largest]);
            variables.iter().for_each(|&v| x[v] = if v == largest { C64::ONE } else { x[v] * scale });
        }
    }

    /// The normalised point with these coordinates. Projective groups may have any scale.
    pub fn point_at(&self, x: &[C64]) -> Point {
        match &self.way_back {
            Some(way) => self.projective(&way.from_user.image(x)),
            None => self.projective(x),
        }
    }

    pub fn point_at_offset(&self, offset: &[C64]) -> Point {
        match &self.way_back {
            Some(way) => self.projective(&way.from_user.linear_part(offset)),
            None => self.projective(offset),
        }
    }

    /// The normalised point with these values of the problem's own variables.
    pub(super) fn projective(&self, x: &[C64]) -> Point {
        let mut point = vec![C64::ONE; self.space().coordinates()];
        self.places.iter().zip(x).for_each(|(&(_, own, unit), x)| point[own] = x / unit);
        for (variables, form) in &self.charts {
            let scale = rough_reciprocal(dot(form, &variables.iter().map(|&v| x[v]).collect::<Vec<_>>()));
            variables.iter().for_each(|&v| point[self.places[v].1] *= scale);
        }
        self.space().normalise(&mut point);
        point.into()
    }

    /// A slice of a space with one group, in the user's coordinates less the origin.
    pub fn slice_to_offsets(&self, slice: &Linear) -> Vec<C64> {
        let coefficient = |coordinate: usize| crate::numeric::narrow(slice.coefficients[coordinate]);
        let form: Vec<_> = self.places.iter().map(|&(_, own, unit)| coefficient(own) / unit).collect();
        let form = self.way_back.as_ref().map(|way| way.from_user.pulled_back(&form)).unwrap_or(form);
        [vec![coefficient(0)], form].concat()
    }

    pub fn slice_to_user(&self, slice: &Linear) -> Vec<C64> {
        let mut form = self.slice_to_offsets(slice);
        let origin = self.way_back.iter().flat_map(|way| way.to_user.constants());
        let shift: C64 = origin.zip(&form[1..]).map(|(origin, c)| origin * c).sum();
        form[0] -= shift;
        form
    }

    pub fn slice_from_offsets(&self, form: &[C64]) -> Linear {
        let changed =
            self.way_back.as_ref().map(|way| [&form[..1], &way.to_user.pulled_back(&form[1..])].concat());
        let form = changed.as_deref().unwrap_or(form);
        let scaled: Vec<_> = [form[0]]
            .into_iter()
            .chain(self.places.iter().zip(&form[1..]).map(|(place, c)| c * place.2))
            .collect();
        let unit = 2f64.powi(-(crate::numeric::largest_size(&scaled).log2().ceil() as i32));
        Linear { group: 0, first: 0, coefficients: widen_all(&scaled) }.scaled(widen(unit.into()))
    }
}

fn quotient((a, a_error): &(Big, f64), (b, b_error): &(Big, f64)) -> (Big, f64) {
    let (value, bits) = (a.times(&b.reciprocal(b.bits())), f64::from(b.bits()));
    let relative = (b_error - b.log_size()).max(2.0 - bits);
    let error = (a_error - b.log_size()).max(value.log_size() + relative) + 1.0;
    (value, error)
}
