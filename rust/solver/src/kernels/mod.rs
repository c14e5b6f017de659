//! The vectorised loops. Each is written once, and compiled for every instruction set.
//!
//! The order of every sum is fixed by the lengths and the instruction set alone.

mod isa;
mod lanes;
mod pivot;
mod ratio;
mod vector;

pub use isa::Isa;
pub(crate) use lanes::{Double, Lanes, Number, Single, Wide, vectorised, with_simd};
pub use pivot::{Exchange, PARALLEL_FROM};
pub use vector::largest;

/// Makes a method of [`Isa`] from a body that is generic over `pulp::Simd`.
macro_rules! kernel {
    (
        $(#[$doc:meta])*
        $vis:vis fn $name:ident<$a:lifetime, $S:ident>($simd:ident, $($arg:ident: $type:ty),* $(,)?)
        $(-> $output:ty)? $body:block
    ) => {
        impl $crate::kernels::Isa {
            $(#[$doc])*
            #[allow(unused_parens)]
            $vis fn $name<$a>(self, $($arg: $type),*) $(-> $output)? {
                struct Call<$a> { $($arg: $type),* }
                impl<$a> pulp::WithSimd for Call<$a> {
                    type Output = ($($output)?);

                    #[inline(always)]
                    fn with_simd<$S: pulp::Simd>(self, $simd: $S) -> Self::Output {
                        let Self { $($arg),* } = self;
                        $body
                    }
                }
                self.arch().dispatch(Call { $($arg),* })
            }
        }
    };
}
use kernel;
