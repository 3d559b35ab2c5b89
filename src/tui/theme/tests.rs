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
        let theme = Theme::parse(file, Depth::True).unwrap();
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
        let theme = Theme::parse(file, Depth::Ansi16).unwrap();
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
    assert!(Theme::parse("(role a)", Depth::True).unwrap_err().starts_with("not a .tmTheme"));
}

fn ratio(ink: Option<Color>, paper: Option<Color>) -> f64 {
    let (ink, paper) = (luminance(ink) + 0.05, luminance(paper) + 0.05);
    ink.max(paper) / ink.min(paper)
}

/// A theme with these general settings, and this colour for keywords.
fn foreign(settings: &[(&str, &str)], keyword: &str) -> Theme {
    let entry = |(key, value): &(&str, &str)| format!("<key>{key}</key><string>{value}</string>");
    let dict = |entries| format!("<key>settings</key><dict>{entries}</dict>");
    let general = dict(settings.iter().map(entry).collect());
    let keywords = entry(&("scope", "keyword")) + &dict(entry(&("foreground", keyword)));
    let text = format!(
        "<?xml version=\"1.0\"?><plist version=\"1.0\"><dict><key>settings</key>\
         <array><dict>{general}</dict><dict>{keywords}</dict></array></dict></plist>"
    );
    Theme::parse(&text, Depth::True).unwrap()
}

#[test]
fn short_colours_double_their_digits() {
    let theme = foreign(&[("background", "#fff"), ("foreground", "#000")], "#a00f");
    assert_eq!(theme.base, Style::new().fg(Color::Rgb(0, 0, 0)).bg(Color::Rgb(255, 255, 255)));
    assert_eq!(theme.syntax("keyword").fg, Some(Color::Rgb(170, 0, 0)));
}

#[test]
fn palette_colours_are_the_terminals_own() {
    let theme = foreign(&[("background", "#00000001"), ("foreground", "#00000001")], "#05000000");
    assert_eq!(theme.base, Style::new().fg(Color::Reset));
    assert_eq!(theme.syntax("keyword").fg, Some(Color::Magenta));
    assert_eq!(theme.selection, Style::new().reversed());
}

#[test]
fn marked_text_takes_the_themes_own_ink() {
    let settings = [
        ("selection", "#ffffff"),
        ("selectionForeground", "#000080"),
        ("findHighlight", "#ffe792"),
        ("findHighlightForeground", "#000000"),
    ];
    let theme = foreign(&settings, "#ffffff");
    assert_eq!(theme.selection.fg, Some(Color::Rgb(0, 0, 128)));
    assert_eq!(theme.highlight.fg, Some(Color::Rgb(0, 0, 0)));
    for (_, file) in BUNDLED {
        assert_eq!(Theme::parse(file, Depth::True).unwrap().selection.fg, None);
    }
}

#[test]
fn any_colours_stay_readable() {
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..200 {
        let [keyword, colours @ ..] = [(); 6].map(|()| format!("#{:06x}", rng.u32(..1 << 24)));
        let keys = ["background", "foreground", "selection", "findHighlight", "lineHighlight"];
        let theme = foreign(
            &Vec::from_iter(keys.into_iter().zip(colours.iter().map(|it| &**it))),
            &keyword,
        );
        assert!(ratio(theme.text.fg, theme.base.bg) > 4.4, "{colours:?}");
        for ink in [theme.dimmed, theme.error, theme.key, theme.role(3), theme.syntax("keyword")] {
            assert!(ratio(ink.fg, theme.base.bg) > 2.9, "{colours:?}: {ink:?}");
        }
        for tint in [theme.selection, theme.highlight, theme.current_line] {
            for marked in [theme.text, theme.syntax("keyword")].map(|ink| ink.patch(tint)) {
                assert!(ratio(marked.fg, marked.bg) > 1.9, "{colours:?}: {marked:?}");
            }
        }
    }
}
