//! Ending long work early.

use crate::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that any thread may raise, and that every long loop looks at.
#[derive(Debug, Default)]
pub struct Stop(AtomicBool);

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Stopped) } else { Ok(()) }
    }
}
