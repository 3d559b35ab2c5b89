//! Fits a theme's colours to what the terminal can show.

use ratatui::style::Color;

pub type Rgb = [u8; 3];

/// How many colours the terminal has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

pub fn is_dark([r, g, b]: Rgb) -> bool {
    3 * u32::from(r) + 6 * u32::from(g) + u32::from(b) < 1280
}

/// The first 16 entries are left out, because users redefine them.
fn nearest_of_256(rgb: Rgb) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let entry = |index: u8| match index {
        232.. => [8 + 10 * (index - 232); 3],
        _ => [36, 6, 1].map(|weight| LEVELS[usize::from((index - 16) / weight % 6)]),
    };
    let distance = |&index: &u8| -> u32 {
        entry(index).iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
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
