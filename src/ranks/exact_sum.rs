//! Sums that do not depend on the order of their terms, and so not on threads, ranks or tables.

use super::Ranks;

/// Adds up `N` columns of every rank's `rows`, counting each term in whole quanta of about 2⁻⁶¹ of
/// its column's largest.
pub(crate) fn sum_over_ranks<const N: usize, I: Iterator<Item = [f64; N]>>(
    ranks: &Ranks,
    mut rows: impl FnMut() -> I,
) -> [f64; N] {
    let largest = rows()
        .fold([1e-250; N], |largest, row| std::array::from_fn(|k| row[k].abs().max(largest[k])));
    let quanta_per_unit =
        ranks.max(largest).map(|largest| 2f64.powi(61 - largest.log2().floor() as i32));
    let counts = rows().fold([0; N], |counts, row| {
        std::array::from_fn(|k| counts[k] + i128::from((row[k] * quanta_per_unit[k]) as i64))
    });
    let counts = ranks.sum(counts);
    std::array::from_fn(|k| counts[k] as f64 / quanta_per_unit[k])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_tenths_add_up_exactly() {
        assert_eq!(
            sum_over_ranks(&Ranks::default(), || std::iter::repeat_n([0.1, -3.0], 1_000_000)),
            [1e6 * 0.1, -3e6]
        );
    }
}
