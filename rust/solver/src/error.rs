//! The ways in which a solve can end without an answer.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The arrays do not describe a polytope, or do not fit the one at hand.
    Malformed(&'static str),
    /// No point meets the constraints of this block or, with none named, of all blocks at once.
    Empty { block: Option<usize> },
    /// This unknown of this block has no limit.
    Unbounded { block: usize, column: usize },
    /// Rounding error left no answer to stand behind.
    Numerical(&'static str),
    /// The caller asked for the work to end.
    Stopped,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(reason) | Self::Numerical(reason) => f.write_str(reason),
            Self::Empty { .. } => f.write_str("no point meets all the constraints"),
            Self::Unbounded { block, column } => {
                write!(f, "nothing limits unknown {column} of block {block}")
            }
            Self::Stopped => f.write_str("stopped"),
        }
    }
}

impl std::error::Error for Error {}

/// The values, or the first error in their order, whichever thread came upon one first.
pub(crate) fn in_order<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
    results.into_iter().collect()
}
