//! Real arithmetic on one value a SIMD lane, in three precisions, behind one trait.
//!
//! Everything here must be inlined into a `Simd::vectorize` call to compile to vector code.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use pulp::Simd;
use std::slice::{from_mut, from_ref};

use super::Dd;

pub(crate) trait Lanes: Copy + Send + Sync + 'static {
    /// One real number for each lane.
    type Real: Pod + Send + Sync;
    /// One real number for all lanes.
    type Shared: Copy + Send + Sync;
    type Mask: Copy + Send + Sync;
    /// The hardware format beneath `Real`, which is enough for sizes and comparisons.
    type Rough: Lanes<Mask = Self::Mask>;
    const COUNT: usize;

    fn vectorize<R>(self, work: impl pulp::NullaryFnOnce<Output = R>) -> R;
    fn rough(self) -> Self::Rough;
    fn to_rough(self, a: Self::Real) -> Rough<Self>;
    fn widen(self, a: Rough<Self>) -> Self::Real;

    fn share(value: Dd) -> Self::Shared;
    fn splat(self, value: Self::Shared) -> Self::Real;
    fn get(a: &Self::Real, lane: usize) -> Dd;
    fn set(a: &mut Self::Real, lane: usize, value: Dd);

    fn add(self, a: Self::Real, b: Self::Real) -> Self::Real;
    fn sub(self, a: Self::Real, b: Self::Real) -> Self::Real;
    fn mul(self, a: Self::Real, b: Self::Real) -> Self::Real;
    fn div(self, a: Self::Real, b: Self::Real) -> Self::Real;
    fn neg(self, a: Self::Real) -> Self::Real;
    /// `c + a b`
    fn add_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real;
    /// `c - a b`
    fn sub_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real;
    fn abs(self, a: Self::Real) -> Self::Real;

    fn greater(self, a: Self::Real, b: Self::Real) -> Self::Mask;
    fn any(self, mask: Self::Mask) -> bool;
    fn select(self, mask: Self::Mask, if_set: Self::Real, otherwise: Self::Real) -> Self::Real;

    #[inline(always)]
    fn constant(self, value: f64) -> Self::Real {
        self.splat(Self::share(value.into()))
    }

    #[inline(always)]
    fn max(self, a: Self::Real, b: Self::Real) -> Self::Real {
        self.select(self.greater(a, b), a, b)
    }
}

pub(crate) type Rough<L> = <<L as Lanes>::Rough as Lanes>::Real;

macro_rules! forward {
    ($($name:ident = $method:ident($($argument:ident),+);)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::Real),+) -> Self::Real {
            self.0.$method($($argument),+)
        }
    )+};
}

macro_rules! hardware_lanes {
    ($name:ident, $float:ty, $real:ident, $mask:ident, $count:ident, $splat:ident, $fma:ident,
     $fnma:ident, $greater:ident, $first_true:ident, $select:ident, $($forwarded:tt)+) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S>(pub S);

        impl<S: Simd> Lanes for $name<S> {
            type Real = S::$real;
            type Shared = $float;
            type Mask = S::$mask;
            type Rough = Self;
            const COUNT: usize = S::$count;

            #[inline(always)]
            fn vectorize<R>(self, work: impl pulp::NullaryFnOnce<Output = R>) -> R {
                self.0.vectorize(Vectorized(work))
            }
            #[inline(always)]
            fn rough(self) -> Self {
                self
            }
            #[inline(always)]
            fn to_rough(self, a: Self::Real) -> Self::Real {
                a
            }
            #[inline(always)]
            fn widen(self, a: Self::Real) -> Self::Real {
                a
            }
            #[inline(always)]
            fn share(value: Dd) -> $float {
                value.hi as $float
            }
            #[inline(always)]
            fn splat(self, value: $float) -> Self::Real {
                self.0.$splat(value)
            }
            #[inline(always)]
            fn get(a: &Self::Real, lane: usize) -> Dd {
                f64::from(cast_slice::<_, $float>(from_ref(a))[lane]).into()
            }
            #[inline(always)]
            fn set(a: &mut Self::Real, lane: usize, value: Dd) {
                cast_slice_mut(from_mut(a))[lane] = Self::share(value);
            }
            #[inline(always)]
            fn add_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real {
                self.0.$fma(a, b, c)
            }
            #[inline(always)]
            fn sub_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real {
                self.0.$fnma(a, b, c)
            }
            #[inline(always)]
            fn greater(self, a: Self::Real, b: Self::Real) -> Self::Mask {
                self.0.$greater(a, b)
            }
            #[inline(always)]
            fn any(self, mask: Self::Mask) -> bool {
                if size_of::<Self::Mask>() == size_of::<Self::Real>() && Self::COUNT > 1 {
                    // pulp scans full-width masks lane by lane; a fold compiles to one test.
                    let ones = self.select(mask, self.constant(1.0), self.constant(0.0));
                    cast_slice::<_, u32>(from_ref(&ones)).iter().fold(0, |all, bits| all | bits) != 0
                } else {
                    self.0.$first_true(mask) < Self::COUNT
                }
            }
            #[inline(always)]
            fn select(self, mask: Self::Mask, if_set: Self::Real, otherwise: Self::Real) -> Self::Real {
                self.0.$select(mask, if_set, otherwise)
            }
            forward!($($forwarded)+);
        }
    };
}

struct Vectorized<F>(F);

impl<F: pulp::NullaryFnOnce> pulp::WithSimd for Vectorized<F> {
    type Output = F::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> F::Output {
        self.0.call()
    }
}

hardware_lanes! {
    Single, f32, f32s, m32s, F32_LANES, splat_f32s, mul_add_e_f32s, negate_mul_add_e_f32s,
    greater_than_f32s, first_true_m32s, select_f32s,
    add = add_f32s(a, b); sub = sub_f32s(a, b); mul = mul_f32s(a, b); div = div_f32s(a, b);
    neg = neg_f32s(a); abs = abs_f32s(a); max = max_f32s(a, b);
}

hardware_lanes! {
    Double, f64, f64s, m64s, F64_LANES, splat_f64s, mul_add_e_f64s, negate_mul_add_e_f64s,
    greater_than_f64s, first_true_m64s, select_f64s,
    add = add_f64s(a, b); sub = sub_f64s(a, b); mul = mul_f64s(a, b); div = div_f64s(a, b);
    neg = neg_f64s(a); abs = abs_f64s(a); max = max_f64s(a, b);
}

/// Numbers held as an unevaluated sum of two `f64`s, by Dekker's and Knuth's error-free
/// transformations. A sum's error is about 2⁻¹⁰⁵ of its larger operand.
#[derive(Clone, Copy)]
pub(crate) struct DoubleDouble<S>(pub S);

impl<S: Simd> DoubleDouble<S> {
    /// Needs `|large| >= |small|`, or a `large` that came from cancellation.
    #[inline(always)]
    fn renormalise(self, large: S::f64s, small: S::f64s) -> [S::f64s; 2] {
        let hi = self.0.add_f64s(large, small);
        [hi, self.0.sub_f64s(small, self.0.sub_f64s(hi, large))]
    }

    /// The product, with its two parts not yet renormalised.
    #[inline(always)]
    fn loose_product(self, a: [S::f64s; 2], b: [S::f64s; 2]) -> [S::f64s; 2] {
        let simd = self.0;
        let hi = simd.mul_f64s(a[0], b[0]);
        let rounding = simd.mul_add_f64s(a[0], b[0], simd.neg_f64s(hi));
        [hi, simd.mul_add_e_f64s(a[0], b[1], simd.mul_add_e_f64s(a[1], b[0], rounding))]
    }

    /// The product with the bits of [`Dd`]'s, whose small terms are not fused.
    #[inline(always)]
    pub fn portable_mul(self, a: [S::f64s; 2], b: [S::f64s; 2]) -> [S::f64s; 2] {
        let f = self.rough();
        let hi = f.mul(a[0], b[0]);
        let rounding = self.0.mul_add_f64s(a[0], b[0], f.neg(hi));
        self.renormalise(hi, f.add(f.mul(a[0], b[1]), f.add(f.mul(a[1], b[0]), rounding)))
    }
}

impl<S: Simd> Lanes for DoubleDouble<S> {
    type Real = [S::f64s; 2];
    type Shared = Dd;
    type Mask = S::m64s;
    type Rough = Double<S>;
    const COUNT: usize = S::F64_LANES;

    #[inline(always)]
    fn vectorize<R>(self, work: impl pulp::NullaryFnOnce<Output = R>) -> R {
        self.rough().vectorize(work)
    }
    #[inline(always)]
    fn rough(self) -> Double<S> {
        Double(self.0)
    }
    #[inline(always)]
    fn to_rough(self, a: Self::Real) -> S::f64s {
        a[0]
    }
    #[inline(always)]
    fn widen(self, a: S::f64s) -> Self::Real {
        [a, self.0.splat_f64s(0.0)]
    }
    #[inline(always)]
    fn share(value: Dd) -> Dd {
        value
    }
    #[inline(always)]
    fn splat(self, value: Dd) -> Self::Real {
        [self.0.splat_f64s(value.hi), self.0.splat_f64s(value.lo)]
    }
    #[inline(always)]
    fn get(a: &Self::Real, lane: usize) -> Dd {
        Dd { hi: Double::<S>::get(&a[0], lane).hi, lo: Double::<S>::get(&a[1], lane).hi }
    }
    #[inline(always)]
    fn set(a: &mut Self::Real, lane: usize, value: Dd) {
        Double::<S>::set(&mut a[0], lane, value.hi.into());
        Double::<S>::set(&mut a[1], lane, value.lo.into());
    }
    #[inline(always)]
    fn add(self, a: Self::Real, b: Self::Real) -> Self::Real {
        let f = self.rough();
        let sum = f.add(a[0], b[0]);
        let from_b = f.sub(sum, a[0]);
        let rounding = f.add(f.sub(a[0], f.sub(sum, from_b)), f.sub(b[0], from_b));
        self.renormalise(sum, f.add(rounding, f.add(a[1], b[1])))
    }
    #[inline(always)]
    fn sub(self, a: Self::Real, b: Self::Real) -> Self::Real {
        self.add(a, self.neg(b))
    }
    #[inline(always)]
    fn mul(self, a: Self::Real, b: Self::Real) -> Self::Real {
        let [hi, lo] = self.loose_product(a, b);
        self.renormalise(hi, lo)
    }
    #[inline(always)]
    fn div(self, a: Self::Real, b: Self::Real) -> Self::Real {
        let first = self.0.div_f64s(a[0], b[0]);
        let rest = self.sub_product(a, self.widen(first), b);
        self.renormalise(first, self.0.div_f64s(rest[0], b[0]))
    }
    #[inline(always)]
    fn neg(self, a: Self::Real) -> Self::Real {
        [self.0.neg_f64s(a[0]), self.0.neg_f64s(a[1])]
    }
    #[inline(always)]
    fn add_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real {
        self.add(c, self.loose_product(a, b))
    }
    #[inline(always)]
    fn sub_product(self, c: Self::Real, a: Self::Real, b: Self::Real) -> Self::Real {
        self.sub(c, self.loose_product(a, b))
    }
    #[inline(always)]
    fn abs(self, a: Self::Real) -> Self::Real {
        self.select(self.greater(a, self.constant(0.0)), a, self.neg(a))
    }
    #[inline(always)]
    fn greater(self, a: Self::Real, b: Self::Real) -> Self::Mask {
        self.rough().greater(a[0], b[0])
    }
    #[inline(always)]
    fn any(self, mask: Self::Mask) -> bool {
        self.rough().any(mask)
    }
    #[inline(always)]
    fn select(self, mask: Self::Mask, if_set: Self::Real, otherwise: Self::Real) -> Self::Real {
        let f = self.rough();
        [f.select(mask, if_set[0], otherwise[0]), f.select(mask, if_set[1], otherwise[1])]
    }
}
