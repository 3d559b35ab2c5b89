//! What opens over the panes: lists to pick from, questions, prompts and the help.

mod confirm;
mod help;
mod picker;
mod prompt;
mod repair;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Clear, Padding, Widget};

pub use confirm::{Confirm, PAUSE, Reply};
pub use help::Help;
pub use picker::{Pick, Picker};
pub use prompt::Prompt;
pub use repair::{Repair, Wish};

use super::component::Request;
use super::{Desk, Theme};

/// Closes the dialog and goes on with what was chosen, if anything was.
fn conclude(chosen: Option<&Request>, desk: &mut Desk) {
    if let Some(request) = chosen {
        desk.request(Request::Close);
        desk.request(request.clone());
    }
}

/// Clears `area`, draws a border around it and returns the inside.
fn frame(title: &str, area: Rect, buffer: &mut Buffer, theme: &Theme) -> Rect {
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme.accent)
        .padding(Padding::horizontal(1))
        .title(Span::styled(format!(" {title} "), theme.key))
        .style(theme.bar);
    let inside = block.inner(area);
    Clear.render(area, buffer);
    block.render(area, buffer);
    inside.intersection(area)
}

/// A box of at most this size, centred from side to side and near the top.
fn centred(screen: Rect, width: u16, height: u16) -> Rect {
    // A sliver of the panes at its side would only distract.
    let width = if width + 6 > screen.width { screen.width } else { width };
    let top = screen.height.saturating_sub(22) / 5;
    let height = height.min(screen.height - 2 * top);
    Rect::new(screen.x + (screen.width - width) / 2, screen.y + top, width, height)
}
