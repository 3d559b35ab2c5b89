//! Fits a theme's colours to what the terminal can show.

use ratatui::style::Color;

pub type Rgb = [u8; 3];

/// How many colours the terminal has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    None,
    Ansi16,
    Ansi256,
    True,
}

impl Depth {
    /// Judges by environment variables, which `variable` looks up.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Depth {
        let value = |name| variable(name).unwrap_or_default();
        let term = value("TERM");
        if !value("NO_COLOR").is_empty() {
            Depth::None
        } else if matches!(value("COLORTERM").as_str(), "truecolor" | "24bit")
            || term.ends_with("direct")
            || cfg!(windows)
        {
            Depth::True
        } else if ["256", "kitty", "alacritty", "foot"].iter().any(|name| term.contains(name)) {
            Depth::Ansi256
        } else {
            Depth::Ansi16
        }
    }

    /// With fewer colours the terminal's own background stays, so tints cannot be drawn.
    pub fn has_backgrounds(self) -> bool {
        matches!(self, Depth::Ansi256 | Depth::True)
    }

    pub fn fit(self, rgb: Rgb, on_dark: bool) -> Color {
        match self {
            Depth::True => Color::Rgb(rgb[0], rgb[1], rgb[2]),
            Depth::Ansi256 => Color::Indexed(nearest_of_256(rgb)),
            Depth::Ansi16 => by_hue(rgb, on_dark),
            Depth::None => Color::Reset,
        }
    }
}

/// `percent` of the way from `from` to `to`.
pub fn blend(from: Rgb, to: Rgb, percent: u8) -> Rgb {
    let mix = |a: u8, b: u8| {
        let (a, b) = (i32::from(a), i32::from(b));
        (a + (b - a) * i32::from(percent) / 100) as u8
    };
    std::array::from_fn(|i| mix(from[i], to[i]))
}

/// Whether white stands out more on it than black does.
pub fn is_dark(rgb: Rgb) -> bool {
    contrast(rgb, [255; 3]) > contrast(rgb, [0; 3])
}

/// The contrast ratio of the Web Content Accessibility Guidelines, from 1 to 21.
pub fn contrast(a: Rgb, b: Rgb) -> f64 {
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    };
    let [a, b] = [a, b]
        .map(|rgb| rgb.map(linear))
        .map(|[r, g, b]| 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05);
    a.max(b) / a.min(b)
}

/// The colour nearest to `from`, on the way to `to`, that `suits`; or else `to`.
pub fn nearest_suiting(from: Rgb, to: Rgb, suits: impl Fn(Rgb) -> bool) -> Rgb {
    (0..100).map(|percent| blend(from, to, percent)).find(|&rgb| suits(rgb)).unwrap_or(to)
}

/// The ink, made lighter or darker as far as it takes to reach a contrast with the paper.
pub fn legible(ink: Rgb, paper: Rgb, least: f64) -> Rgb {
    let extreme = if is_dark(paper) { [255; 3] } else { [0; 3] };
    nearest_suiting(ink, extreme, |ink| contrast(ink, paper) >= least)
}

/// What an entry of a terminal's palette usually looks like.
pub fn palette_entry(index: u8) -> Rgb {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    match index {
        ..16 => [1, 2, 4].map(|bit| if index & bit == 0 { 0 } else { 205 } + index / 8 * 50),
        232.. => [8 + 10 * (index - 232); 3],
        _ => [36, 6, 1].map(|weight| LEVELS[usize::from((index - 16) / weight % 6)]),
    }
}

/// The first 16 entries are left out, because users redefine them.
fn nearest_of_256(rgb: Rgb) -> u8 {
    let distance = |&index: &u8| -> u32 {
        palette_entry(index).iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    (16..=255).min_by_key(distance).unwrap_or(16)
}

/// The nearest of 16 colours would turn pastels grey, so only the hue counts.
fn by_hue(rgb: Rgb, on_dark: bool) -> Color {
    let [r, g, b] = rgb.map(i32::from);
    let (low, high) = (r.min(g).min(b), r.max(g).max(b));
    if high - low < 45 {
        return Color::Reset;
    }
    let strong = |channel: i32| 5 * (channel - low) > 2 * (high - low);
    match (strong(r), strong(g), strong(b)) {
        (true, false, false) if 4 * (g - low) > high - low => Color::Yellow,
        (true, false, false) => Color::Red,
        (true, true, _) => Color::Yellow,
        (true, false, true) => Color::Magenta,
        (false, true, false) => Color::Green,
        (false, true, true) if 5 * (g - low) > 4 * (high - low) => Color::Cyan,
        _ if on_dark => Color::LightBlue,
        _ => Color::Blue,
    }
}
