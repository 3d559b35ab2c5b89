//! Means with confidence intervals.

/// A sample mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    /// Half the width of Student's 95% confidence interval; one value has none.
    pub margin: Option<f64>,
}

impl Estimate {
    /// From values with their frequencies; nothing if there are none.
    pub fn of(values: impl Iterator<Item = (f64, u64)> + Clone) -> Option<Estimate> {
        let size: u64 = values.clone().map(|(_, times)| times).sum();
        let total = |of: &dyn Fn(f64) -> f64| -> f64 {
            values.clone().map(|(value, times)| of(value) * times as f64).sum()
        };
        let freedom = size.checked_sub(1)?;
        let mean = total(&|value| value) / size as f64;
        let margin = (freedom > 0).then(|| {
            let variance = total(&|value| (value - mean).powi(2)) / freedom as f64;
            student(freedom) * (variance / size as f64).sqrt()
        });
        Some(Estimate { mean, margin })
    }

    pub fn interval(&self) -> Option<[f64; 2]> {
        self.margin.map(|margin| [self.mean - margin, self.mean + margin])
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if f.sign_plus() { write!(f, "{:+.2}", self.mean) } else { write!(f, "{:.2}", self.mean) }?;
        self.margin.map_or(Ok(()), |margin| write!(f, " ± {margin:.2}"))
    }
}

/// Wilson's 95% interval for a share, which stays honest when there are few hits, or none.
pub fn share_interval(hits: u64, plays: u64) -> [f64; 2] {
    const Z: f64 = 1.959964;
    let (hits, plays) = (hits as f64, plays as f64);
    let margin = Z * (hits * (plays - hits) / plays + Z * Z / 4.0).sqrt();
    [-margin, margin].map(|it| ((hits + Z * Z / 2.0 + it) / (plays + Z * Z)).clamp(0.0, 1.0))
}

/// The 97.5% quantile of Student's t, to three decimals: Fisher's expansion where that is enough.
fn student(freedom: u64) -> f64 {
    const FEWEST: [f64; 4] = [12.7062, 4.3027, 3.1824, 2.7764];
    const SERIES: [f64; 5] = [1.959964, 2.372271, 2.822499, 2.555850, 1.589534];
    let expansion = || SERIES.iter().rev().fold(0.0, |rest, term| term + rest / freedom as f64);
    FEWEST.get(freedom as usize - 1).copied().unwrap_or_else(expansion)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, quantile) in
            [(1, 12.706), (5, 2.571), (10, 2.228), (49, 2.010), (1000, 1.962)]
        {
            assert!((student(freedom) - quantile).abs() < 1e-3, "{freedom}");
        }
    }

    #[test]
    fn a_share_has_an_interval_even_without_hits() {
        let shown = |hits, plays| format!("{:.4?}", share_interval(hits, plays));
        assert_eq!([shown(0, 10), shown(50, 100)], ["[0.0000, 0.2775]", "[0.4038, 0.5962]"]);
    }

    #[test]
    fn an_estimate_needs_a_value_and_its_margin_two() {
        let of =
            |values: &[(f64, u64)]| Estimate::of(values.iter().copied()).map(|e| e.to_string());
        assert_eq!(of(&[]), None);
        assert_eq!(of(&[(7.0, 1)]).unwrap(), "7.00");
        // The variance is 2500 × 10/9, so the standard error is 50/3, and t is 2.262.
        assert_eq!(of(&[(0.0, 5), (100.0, 5)]).unwrap(), "50.00 ± 37.70");
    }
}
