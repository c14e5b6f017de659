//! A number for each of several problems, one to a lane of a vector.
//!
//! No operation mixes lanes, so what becomes of one problem does not depend on the others.

use pulp::{Simd, bytemuck};
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// `f32` or `f64`.
pub trait Number: bytemuck::Pod + Debug + Into<f64> + Send + Sync {
    const REGULARISATION: f64;

    fn nearest(value: f64) -> Self;
}

/// An instruction set, with the alignment that keeps its vectors from straddling cache lines.
pub trait Aligned: Simd {
    type Alignment: Copy;
}

macro_rules! aligned {
    ($simd:ty, $name:ident, $bytes:literal) => {
        #[derive(Clone, Copy)]
        #[repr(align($bytes))]
        pub struct $name;

        impl Aligned for $simd {
            type Alignment = $name;
        }
    };
}
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
aligned!(pulp::x86::V4, Align64, 64);
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
aligned!(pulp::x86::V3, Align32, 32);
#[cfg(target_arch = "aarch64")]
aligned!(pulp::aarch64::Neon, Align16, 16);
aligned!(pulp::Scalar, Align1, 1);

/// Evaluates an expression, with a name bound to the [`Aligned`] type of an `Isa`.
macro_rules! with_simd {
    ($isa:expr, $simd:ident => $body:expr) => {
        match $isa.arch() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4($simd) => $body,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => $body,
            _ => {
                let $simd = pulp::Scalar::new();
                $body
            }
        }
    };
}
pub(crate) use with_simd;

/// Compiles a block for the instruction set. What it calls must be inlined to be fast.
macro_rules! vectorised {
    ($wide:expr, $body:block) => {
        $wide.vectorise(
            #[inline(always)]
            move || $body,
        )
    };
}
pub(crate) use vectorised;

/// An instruction set at one precision.
pub trait Wide: Copy {
    type Simd: Aligned;
    type Number: Number;
    type Vector: bytemuck::Pod;
    const LANES: usize = size_of::<Self::Vector>() / size_of::<Self::Number>();

    fn vectorise<T>(self, body: impl FnOnce() -> T) -> T;
    fn broadcast(self, value: Self::Number) -> Lanes<Self>;
    fn apply(self, operation: Operation, operands: [Self::Vector; 3]) -> Self::Vector;

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<Self> {
        self.broadcast(Number::nearest(value))
    }
}

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    Neg,
    Abs,
    Sqrt,
    Plus,
    Less,
    IfPositive,
}

macro_rules! precision {
    (
        $name:ident, $number:ident, $vector:ident, $regularisation:ident:
        $splat:ident $add:ident $sub:ident $mul:ident
        $div:ident $max:ident $neg:ident $abs:ident $sqrt:ident $plus:ident $less:ident
        $above:ident $select:ident
    ) => {
        impl Number for $number {
            const REGULARISATION: f64 = crate::tolerance::$regularisation;

            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }
        }

        #[derive(Clone, Copy)]
        pub struct $name<S>(pub S);

        impl<S: Aligned> Wide for $name<S> {
            type Simd = S;
            type Number = $number;
            type Vector = S::$vector;

            #[inline(always)]
            fn vectorise<T>(self, body: impl FnOnce() -> T) -> T {
                self.0.vectorize(body)
            }

            #[inline(always)]
            fn broadcast(self, value: $number) -> Lanes<Self> {
                Lanes { wide: self, values: self.0.$splat(value), _alignment: [] }
            }

            #[inline(always)]
            fn apply(self, operation: Operation, [a, b, c]: [S::$vector; 3]) -> S::$vector {
                let (simd, zero) = (self.0, self.0.$splat(0.0));
                match operation {
                    Operation::Add => simd.$add(a, b),
                    Operation::Sub => simd.$sub(a, b),
                    Operation::Mul => simd.$mul(a, b),
                    Operation::Div => simd.$div(a, b),
                    Operation::Max => simd.$max(a, b),
                    Operation::Neg => simd.$neg(a),
                    Operation::Abs => simd.$abs(a),
                    Operation::Sqrt => simd.$sqrt(a),
                    Operation::Plus => simd.$plus(b, c, a),
                    Operation::Less => simd.$less(b, c, a),
                    Operation::IfPositive => simd.$select(simd.$above(b, zero), a, zero),
                }
            }
        }
    };
}
precision! {
    Single, f32, f32s, ROUGH_REGULARISATION:
    splat_f32s add_f32s sub_f32s mul_f32s div_f32s max_f32s neg_f32s abs_f32s
    sqrt_f32s mul_add_e_f32s negate_mul_add_e_f32s greater_than_f32s select_f32s
}
precision! {
    Double, f64, f64s, REGULARISATION:
    splat_f64s add_f64s sub_f64s mul_f64s div_f64s max_f64s neg_f64s abs_f64s
    sqrt_f64s mul_add_e_f64s negate_mul_add_e_f64s greater_than_f64s select_f64s
}

#[derive(Clone, Copy)]
pub struct Lanes<W: Wide> {
    wide: W,
    values: W::Vector,
    _alignment: [<W::Simd as Aligned>::Alignment; 0],
}

impl<W: Wide> Lanes<W> {
    #[inline(always)]
    fn apply(self, operation: Operation, b: Self, c: Self) -> Self {
        Self { values: self.wide.apply(operation, [self.values, b.values, c.values]), ..self }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        bytemuck::cast_slice::<_, W::Number>(std::slice::from_ref(&self.values))[lane].into()
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: f64) {
        let values = std::slice::from_mut(&mut self.values);
        bytemuck::cast_slice_mut(values)[lane] = W::Number::nearest(value);
    }

    /// `self + a · b`, rounded once if the processor can.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        self.apply(Operation::Plus, a, b)
    }

    /// `self − a · b`, likewise.
    #[inline(always)]
    pub fn less(self, a: Self, b: Self) -> Self {
        self.apply(Operation::Less, a, b)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.apply(Operation::Max, other, other)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.apply(Operation::Abs, self, self)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.apply(Operation::Sqrt, self, self)
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.wide.splat(1.0) / self
    }

    /// Itself where `test` is above zero, and zero elsewhere.
    #[inline(always)]
    pub fn if_positive(self, test: Self) -> Self {
        self.apply(Operation::IfPositive, test, test)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<W: Wide> $name for Lanes<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.apply(Operation::$name, other, other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<W: Wide> AddAssign for Lanes<W> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<W: Wide> Neg for Lanes<W> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.apply(Operation::Neg, self, self)
    }
}
