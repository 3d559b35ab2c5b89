//! Reads a `.tmTheme` file as the editors that it was written for mean it.

use std::io::Cursor;

use syntect::highlighting::{Color, Theme, ThemeSet};

use itertools::Itertools;

use super::colour::{Rgb, blend, palette_entry};

pub fn read(text: &str) -> Result<Theme, String> {
    ThemeSet::load_from_reader(&mut Cursor::new(with_long_colours(text)))
        .map_err(|error| format!("not a .tmTheme file ({error})"))
}

/// `#fff` means `#ffffff`, but syntect takes it for `#0f0f0f`, and refuses `#ffff`.
fn with_long_colours(text: &str) -> String {
    let lengthen = |part: &str| match part.split_once('<') {
        Some((digits, rest)) if matches!(digits.len(), 3 | 4) => {
            format!("{}<{rest}", String::from_iter(digits.chars().flat_map(|digit| [digit; 2])))
        }
        _ => part.to_owned(),
    };
    let mut parts = text.split("<string>#");
    let first = parts.next().map(str::to_owned);
    first.into_iter().chain(parts.map(lengthen)).join("<string>#")
}

/// Whether the theme is written for the terminal's own colours, as some of bat's are. There
/// `#NN000000` is entry NN of the terminal's palette, and `#00000001` is its default colour.
pub fn uses_palette(theme: &Theme) -> bool {
    let is_entry = |colour: Color| matches!((colour.g, colour.b, colour.a), (0, 0, 0 | 1));
    [theme.settings.background, theme.settings.foreground].into_iter().flatten().any(is_entry)
}

/// What a colour looks like on a background. Nothing if it stands for the default.
pub fn appearance(colour: Color, background: Rgb, uses_palette: bool) -> Option<Rgb> {
    let Color { r, g, b, a } = colour;
    match a {
        0 if uses_palette => Some(palette_entry(r)),
        1 if uses_palette => None,
        _ => Some(blend(background, [r, g, b], (u32::from(a) * 100 / 255) as u8)),
    }
}
