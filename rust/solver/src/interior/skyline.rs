//! Cholesky factors of symmetric matrices that share one pattern, a matrix to each lane.
//!
//! Rows are taken four at a time, as *panels*. A panel is stored from its first column that is not
//! zero up to the diagonal, which is all that elimination can fill (Jennings 1966).

use crate::kernels::{Lanes, Wide};
use pulp::Simd;
use std::ops::Range;

pub(super) const PANEL: usize = 4;
/// The panels that are eliminated between updates of the later rows, while they are in cache.
const DEPTH: usize = 12;

/// The entries that the rows of a panel have in one column.
pub(super) type Column<W> = [Lanes<W>; PANEL];
type Tile<W> = [Column<W>; PANEL];

/// A loop over a panel, written out so that a tile can stay in registers.
macro_rules! each {
    ($index:ident, $body:expr) => {
        each!($index, $body, 0 1 2 3)
    };
    ($index:ident, $body:expr, $($value:literal)*) => {{
        $({
            let $index: usize = $value;
            $body;
        })*
    }};
}

/// A matrix on its way to being factorised, and a vector that is being solved for.
pub(super) struct Factor<W: Wide> {
    pub array: Vec<Column<W>>,
    /// The reciprocals of the factor's diagonal.
    pub inverses: Vec<Column<W>>,
    pub vector: Vec<Column<W>>,
}

/// Where the lower triangle of a matrix lies in one array of columns.
#[derive(Clone, Debug)]
pub(super) struct Skyline {
    /// For each panel, its first column that is not zero.
    firsts: Vec<usize>,
    /// For each panel, the place that its column 0 would have.
    origins: Vec<usize>,
    /// For each panel, the panels that have a tile in its columns, beginning with itself.
    below: Vec<Vec<usize>>,
}

impl Skyline {
    /// From the first column of each row. The rows fill whole panels.
    pub fn new(firsts: &[usize]) -> Self {
        let least = |rows: &[usize]| rows.iter().copied().fold(usize::MAX, usize::min);
        let firsts: Vec<_> = firsts.chunks_exact(PANEL).map(least).collect();
        let (mut origins, mut below, mut end) = (Vec::new(), vec![Vec::new(); firsts.len()], 0);
        for (panel, first) in firsts.iter().enumerate() {
            origins.push(end - first / PANEL * PANEL);
            end = origins[panel] + (panel + 1) * PANEL;
            below[first / PANEL..=panel].iter_mut().for_each(|panels| panels.push(panel));
        }
        Self { firsts, origins, below }
    }

    pub fn rows(&self) -> usize {
        self.firsts.len() * PANEL
    }

    /// The length of the array.
    pub fn columns(&self) -> usize {
        self.origins.last().map_or(0, |origin| origin + self.rows())
    }

    /// About how many multiplications it takes to eliminate everything.
    pub fn work(&self) -> f64 {
        self.below.iter().map(|below| (PANEL.pow(3) * below.len().pow(2)) as f64 / 2.0).sum()
    }

    /// The place of entry (i, j), for j ≤ i, once the array is flattened.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> usize {
        (self.origins[i / PANEL] + j) * PANEL + i % PANEL
    }

    /// The panels that have a tile in one panel's columns, and the places of those tiles.
    #[inline(always)]
    pub fn tiles_under(&self, panel: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let columns = panel * PANEL..(panel + 1) * PANEL;
        self.below[panel].iter().map(move |&row| (row, self.span(row, columns.clone())))
    }

    #[inline(always)]
    fn span(&self, panel: usize, columns: Range<usize>) -> Range<usize> {
        self.origins[panel] + columns.start..self.origins[panel] + columns.end
    }

    #[inline(always)]
    fn tile<'a, W: Wide>(&self, array: &'a mut [Column<W>], i: usize, j: usize) -> &'a mut Tile<W> {
        array[self.origins[i] + j * PANEL..].first_chunk_mut().expect("the tile is stored")
    }

    /// Panel `i` times the transpose of panel `j`, over the columns of some panels.
    #[inline(always)]
    fn product<W: Wide>(
        &self,
        wide: W,
        array: &[Column<W>],
        (i, j): (usize, usize),
        over: Range<usize>,
    ) -> Tile<W> {
        let end = over.end * PANEL;
        let start = (over.start * PANEL).max(self.firsts[i]).max(self.firsts[j]);
        let mut sums = [[wide.splat(0.0); PANEL]; PANEL];
        if start < end {
            let (left, right) =
                (&array[self.span(i, start..end)], &array[self.span(j, start..end)]);
            if W::Simd::REGISTER_COUNT > 16 {
                accumulate::<W, 0, PANEL>(&mut sums, left, right);
            } else {
                accumulate::<W, 0, 2>(&mut sums, left, right);
                accumulate::<W, 2, PANEL>(&mut sums, left, right);
            }
        }
        sums
    }

    /// Overwrites one panel's columns with those of the factor, puts the pivots on the diagonal,
    /// and takes the vector as far as `forward` would.
    ///
    /// Its `stage` is a run of panels whose pivots all have one `sign`, and they are eliminated in
    /// turn. A row whose pivot has not that sign is dropped, with an inverse of zero. The entries
    /// of the `fixed` panels are read from `blank`. The last row of all is not divided by its pivot.
    #[inline(always)]
    pub fn eliminate<W: Wide>(
        &self,
        wide: W,
        Factor { array, inverses, vector }: &mut Factor<W>,
        panel: usize,
        (stage, sign): (&Range<usize>, f64),
        (fixed, blank): (&Range<usize>, &[[W::Number; PANEL]]),
    ) {
        let (array, vector, sign) = (&mut array[..], &mut vector[..], wide.splat(sign));
        let (mut diagonal, inverses) = ([[sign; PANEL]; PANEL], &mut inverses[panel]);
        let mut known = vector[panel];
        // Kept in memory, as the products need every register.
        std::hint::black_box((&mut diagonal, &mut known, &mut *inverses));
        for (row, places) in self.tiles_under(panel) {
            let mut tile = self.product(wide, array, (row, panel), stage.start..panel);
            let stored = self.tile(array, row, panel);
            if fixed.contains(&row) {
                let blank = &blank[places][..PANEL];
                each!(c, each!(r, tile[c][r] = wide.broadcast(blank[c][r]) - tile[c][r]));
            } else {
                each!(c, each!(r, tile[c][r] = (-tile[c][r]).plus(sign, stored[c][r])));
            }
            if row == panel {
                factorise(&mut tile, inverses);
                if panel + 1 == self.firsts.len() {
                    inverses[PANEL - 1] = wide.splat(1.0);
                }
                substitute(&mut known, &tile, inverses);
                (diagonal, vector[panel]) = (tile, known);
            } else {
                let later = &mut vector[row];
                each!(r, {
                    let mut values = [tile[0][r], tile[1][r], tile[2][r], tile[3][r]];
                    substitute(&mut values, &diagonal, inverses);
                    each!(c, tile[c][r] = values[c]);
                    let mut value = later[r];
                    each!(c, value = value.less(values[c], known[c]));
                    later[r] = value;
                });
            }
            *stored = tile;
        }

        let done = panel + 1 - stage.start;
        if done.is_multiple_of(DEPTH) || panel + 1 == stage.end {
            let over = panel - (done - 1) % DEPTH..panel + 1;
            for i in stage.end..self.firsts.len() {
                for j in stage.end..=i {
                    let sums = self.product(wide, array, (i, j), over.clone());
                    let tile = self.tile(array, i, j);
                    each!(c, each!(r, tile[c][r] = tile[c][r].less(sign, sums[c][r])));
                }
            }
        }
    }

    /// Divides the vector by the factor.
    #[inline(always)]
    pub fn forward<W: Wide>(&self, Factor { array, inverses, vector }: &mut Factor<W>) {
        for (panel, &first) in self.firsts.iter().enumerate() {
            let (columns, diagonal) = self.panel(array, panel);
            let mut values = vector[panel];
            for (column, &known) in columns.iter().zip(&vector.as_flattened()[first..]) {
                each!(r, values[r] = values[r].less(column[r], known));
            }
            substitute(&mut values, diagonal, &inverses[panel]);
            vector[panel] = values;
        }
    }

    /// Divides the vector by the factor's transpose.
    #[inline(always)]
    pub fn backward<W: Wide>(&self, Factor { array, inverses, vector }: &mut Factor<W>) {
        for (panel, &first) in self.firsts.iter().enumerate().rev() {
            let (columns, diagonal) = self.panel(array, panel);
            let mut values = vector[panel];
            each!(back, {
                let c = PANEL - 1 - back;
                each!(
                    r,
                    if r > c {
                        values[c] = values[c].less(diagonal[c][r], values[r])
                    }
                );
                values[c] = values[c] * inverses[panel][c];
            });
            vector[panel] = values;
            // From the right, so that the whole array is read in one direction.
            let earlier = &mut vector.as_flattened_mut()[first..][..columns.len()];
            for (column, earlier) in columns.iter().zip(earlier).rev() {
                let mut value = *earlier;
                each!(r, value = value.less(column[PANEL - 1 - r], values[PANEL - 1 - r]));
                *earlier = value;
            }
        }
    }

    /// A panel's columns from its first, and its tile on the diagonal.
    #[inline(always)]
    fn panel<'a, W: Wide>(
        &self,
        array: &'a [Column<W>],
        panel: usize,
    ) -> (&'a [Column<W>], &'a Tile<W>) {
        let columns = self.firsts[panel]..(panel + 1) * PANEL;
        array[self.span(panel, columns)].split_last_chunk().expect("the diagonal is stored")
    }
}

/// Adds up the product for as many of a tile's columns as the registers hold.
#[inline(always)]
fn accumulate<W: Wide, const FROM: usize, const TO: usize>(
    sums: &mut Tile<W>,
    left: &[Column<W>],
    right: &[Column<W>],
) {
    for (left, right) in left.iter().zip(right) {
        for c in FROM..TO {
            for r in 0..PANEL {
                sums[c][r] = sums[c][r].plus(left[r], right[c]);
            }
        }
    }
}

/// Cholesky's method on one tile.
#[inline(always)]
fn factorise<W: Wide>(tile: &mut Tile<W>, inverses: &mut Column<W>) {
    each!(c, {
        for k in 0..c {
            each!(
                r,
                if r >= c {
                    tile[c][r] = tile[c][r].less(tile[k][r], tile[k][c])
                }
            );
        }
        inverses[c] = tile[c][c].sqrt().recip().if_positive(tile[c][c]);
        each!(
            r,
            if r > c {
                tile[c][r] = tile[c][r] * inverses[c]
            }
        );
    });
}

/// Divides four values by the factor of a tile on the diagonal.
#[inline(always)]
fn substitute<W: Wide>(values: &mut Column<W>, diagonal: &Tile<W>, inverses: &Column<W>) {
    each!(c, {
        values[c] = values[c] * inverses[c];
        each!(
            r,
            if r > c {
                values[r] = values[r].less(diagonal[c][r], values[c])
            }
        );
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::{Double, Isa, Single, with_simd};
    use crate::random::{Purpose, Stream};

    /// The largest error in solving a random quasi-definite system in each lane, once while
    /// eliminating and once more with the factor.
    fn error<W: Wide>(wide: W, seed: u64) -> f64 {
        let mut stream = Stream::new(seed, Purpose::Pilot, 0);
        let mut below = |most: usize| (stream.uniform() * most as f64) as usize;
        let (band, negative, width) = (below(30), below(15), 1 + below(40));
        let stages = [0..band, band..band + negative, band + negative..band + negative + 1];
        let (corner, size) = (band * PANEL, stages[2].end * PANEL);
        let first = |i: usize| match i < corner {
            true => i.saturating_sub(below(width)),
            false => below(corner + 1),
        };
        let firsts: Vec<_> = (0..size).map(first).collect();
        let sign = |i: usize| if stages[1].contains(&(i / PANEL)) { -1.0 } else { 1.0 };
        let mut random = || {
            let mut lanes = wide.splat(0.0);
            (0..W::LANES).for_each(|lane| lanes.set(lane, stream.uniform() - 0.5));
            lanes
        };

        let (skyline, zeros) = (Skyline::new(&firsts), [wide.splat(0.0); PANEL]);
        let (array, panels) = (vec![zeros; skyline.columns()], vec![zeros; size / PANEL]);
        let mut factor = Factor { array, inverses: panels.clone(), vector: panels };
        let known: Vec<_> = (0..size).map(|_| random()).collect();
        for i in 0..size {
            for j in firsts[i]..=i {
                let entry = if i == j { wide.splat(40.0 * sign(i)) } else { random() };
                factor.array.as_flattened_mut()[skyline.at(i, j)] = entry;
                factor.vector.as_flattened_mut()[i] += entry * known[j];
                if i != j {
                    factor.vector.as_flattened_mut()[j] += entry * known[i];
                }
            }
        }
        let sides = factor.vector.clone();
        for (stage, sign) in stages.iter().zip([1.0, -1.0, 1.0]) {
            for panel in stage.clone() {
                skyline.eliminate(wide, &mut factor, panel, (stage, sign), (&(0..0), &[]));
            }
        }
        let (pivot, mut worst) = (factor.array.as_flattened()[skyline.at(size - 1, size - 1)], 0.0);
        for _ in 0..2 {
            for (i, value) in factor.vector.as_flattened_mut().iter_mut().enumerate() {
                *value = *value / if i == size - 1 { pivot } else { wide.splat(sign(i)) };
            }
            skyline.backward(&mut factor);
            for (&found, &known) in factor.vector.as_flattened().iter().zip(&known) {
                let errors: Vec<_> = (0..W::LANES).map(|lane| (found - known).get(lane)).collect();
                worst = crate::kernels::largest(&errors).max(worst);
            }
            factor.vector.clone_from(&sides);
            skyline.forward(&mut factor);
        }
        worst
    }

    #[test]
    fn every_lane_solves_its_own_system() {
        for (isa, seed) in Isa::available().into_iter().flat_map(|isa| [isa; 12]).zip(0..) {
            assert!(with_simd!(isa, simd => error(Double(simd), seed)) < 1e-13);
            assert!(with_simd!(isa, simd => error(Single(simd), seed)) < 1e-5);
        }
    }
}
