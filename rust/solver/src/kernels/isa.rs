//! The choice of vector instructions, made at run time.

use pulp::Arch;
use std::sync::OnceLock;

/// An instruction set that this processor has. The kernels are its methods.
#[derive(Clone, Copy, Debug)]
pub struct Isa {
    arch: Arch,
    name: &'static str,
}

impl Isa {
    /// All that this processor has, the widest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            (pulp::x86::V4::try_new().map(Arch::V4), "avx512"),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            (pulp::x86::V3::try_new().map(Arch::V3), "avx2"),
            #[cfg(target_arch = "aarch64")]
            (pulp::aarch64::Neon::try_new().map(Arch::Neon), "neon"),
            (Some(Arch::Scalar), "portable"),
        ];
        sets.into_iter().filter_map(|(arch, name)| Some(Self { arch: arch?, name })).collect()
    }

    /// The widest, unless the environment variable `PIXRS_SIMD` names another that is available.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Isa> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let (sets, wanted) = (Self::available(), std::env::var("PIXRS_SIMD"));
            *sets.iter().find(|isa| wanted.as_deref() == Ok(isa.name)).unwrap_or(&sets[0])
        })
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn vector_bytes(self) -> usize {
        fn bytes<S: pulp::Simd>(_: S) -> usize {
            size_of::<S::f64s>()
        }
        super::with_simd!(self, simd => bytes(simd))
    }

    pub fn arch(self) -> Arch {
        self.arch
    }
}
