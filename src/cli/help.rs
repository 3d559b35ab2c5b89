//! `gdlide --help`, which leads with the three main uses and lists the commands in groups.

use clap::{Command, CommandFactory};

use super::Cli;
use crate::wording::column_width;

pub const MAIN_USES: &str = "\
\x20 gdlide my-game.kif       Write a game; a new file starts as a small playable one
  gdlide muddy-children    Step through a game; `gdlide` alone lists the bundled ones
  gdlide why muddy-children '(legal ann (say Yes))'
                           Ask why a move is legal, or why not; in the IDE, press w";

/// Each heading stands above the command that is named with it.
const GROUPS: [(&str, &str); 4] = [
    ("check", "Write a game"),
    ("step", "Step through a play"),
    ("verify", "Ask about all plays"),
    ("enrich", "Work with other tools"),
];

/// clap has only one list of commands, so that is hidden and the template has the groups.
pub fn command() -> Command {
    let command = Cli::command();
    let (header, literal) = (command.get_styles().get_header(), command.get_styles().get_literal());
    let mut template = format!("{{about}}\n\n{header}Start here:{header:#}\n{MAIN_USES}\n");
    template += "\n{usage-heading} {usage}\n";
    let names: Vec<_> = command.get_subcommands().map(|it| it.get_name().to_owned()).collect();
    let width = column_width(&names);
    for (name, listed) in names.iter().zip(command.get_subcommands()) {
        if let Some((_, heading)) = GROUPS.iter().find(|(first, _)| first == name) {
            template += &format!("\n{header}{heading}:{header:#}\n");
        }
        let about = listed.get_about().unwrap_or_default();
        template += &format!("  {literal}{name:width$}{literal:#}  {about}\n");
    }
    template += "\n`gdlide COMMAND --help` lists the flags of a command. These are the IDE's:\n";
    command.help_template(template + "\n{all-args}").mut_subcommands(|it| it.hide(true))
}
