//! Small numerical helpers.

/// The upper of the two middle values where their count is even, and 0 for none.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    percentile(values, 50)
}

/// The least value that more than `percent` in a hundred do not exceed, and 0 for none.
pub fn percentile(values: impl Iterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() * percent / 100).copied().unwrap_or(0.0)
}

/// An integer that sorts as `value` does. All cached sorts by one type of key share their code, which matters in a browser.
pub fn ordered(value: f32) -> i32 {
    let bits = value.to_bits().cast_signed();
    bits ^ ((bits >> 31) & i32::MAX)
}

pub fn round_to(value: f64, decimals: i32) -> f64 {
    let scale = 10.0_f64.powi(decimals);
    (value * scale).round() / scale
}

/// Spreads a small seed over all its bits, so that streams derived from nearby seeds are unrelated.
pub fn spread_seed(seed: u64) -> u64 {
    /// 2^64 over the golden ratio.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    seed.wrapping_mul(MULTIPLIER)
}

/// A random index. `Rng::usize` would give other numbers in a browser, where a `usize` has 32 bits.
pub fn below(count: usize, rng: &mut fastrand::Rng) -> usize {
    rng.u64(..count as u64) as usize
}
