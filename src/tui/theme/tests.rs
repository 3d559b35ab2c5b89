use ratatui::style::Color;

use super::*;

fn luminance(colour: Option<Color>) -> f64 {
    let Some(Color::Rgb(r, g, b)) = colour else { panic!("{colour:?} is not a true colour") };
    let linear = |channel: u8| ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4);
    0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b)
}

#[test]
fn bundled_themes_have_readable_contrast() {
    for (name, file) in BUNDLED {
        let theme = Theme::parse(file.as_bytes(), Depth::True).unwrap();
        let named = [theme.text, theme.dimmed, theme.added, theme.removed, theme.warning];
        for style in named.iter().chain(&theme.roles).chain(&theme.syntax) {
            let (ink, paper) = (luminance(style.fg) + 0.05, luminance(theme.base.bg) + 0.05);
            assert!(ink.max(paper) / ink.min(paper) > 4.0, "{name}: {style:?}");
        }
    }
}

#[test]
fn sixteen_colours_keep_the_hues_and_the_terminals_background() {
    for (_, file) in BUNDLED {
        let theme = Theme::parse(file.as_bytes(), Depth::Ansi16).unwrap();
        let signals = [theme.text, theme.added, theme.removed, theme.warning].map(|s| s.fg);
        assert_eq!(signals, [Color::Reset, Color::Green, Color::Red, Color::Yellow].map(Some));
        assert_eq!(theme.base.bg, None);
        assert_eq!(theme.selection, Style::new().reversed());
    }
}

#[test]
fn a_capture_takes_its_longest_prefix() {
    let theme = Theme::dark(Depth::True);
    assert_eq!(theme.syntax("function.call"), theme.syntax("function"));
    assert_ne!(theme.syntax("function.builtin"), theme.syntax("function"));
    assert_eq!(theme.syntax("unheard-of"), theme.text);
}

#[test]
fn other_files_are_refused() {
    assert!(Theme::parse(b"(role a)", Depth::True).unwrap_err().starts_with("not a .tmTheme"));
}
