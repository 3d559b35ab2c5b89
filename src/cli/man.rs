//! `gdlide man`: one manual page with a section for every command.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::{Cli, Failure, Output, help};

const EXIT_STATUSES: &str = "\
.SH \"EXIT STATUS\"
.TP
0
Done.
.TP
1
The game or play is at fault.
.TP
2
A wrong call, or a file that cannot be read or written.
.TP
3
A limit was reached; the message names it and the flag that raises it.
";

pub fn run(out: &mut Output) -> Result<(), Failure> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    write_subcommands(&command, out)?;
    out.write_all(EXIT_STATUSES.as_bytes())?;
    let examples = help::MAIN_USES.replace('-', "\\-");
    Ok(writeln!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?)
}

fn write_subcommands(parent: &Command, out: &mut Output) -> io::Result<()> {
    for command in parent.get_subcommands() {
        if command.has_subcommands() {
            write_subcommands(command, out)?;
            continue;
        }
        let mut sections = Vec::new();
        Man::new(command.clone()).render_synopsis_section(&mut sections)?;
        // Flags that all commands share are described once, at the top.
        let page = Man::new(command.clone().mut_args(|argument| {
            let is_shared = argument.get_help_heading().is_some() || argument.get_id() == "help";
            argument.hide(is_shared)
        }));
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        writeln!(out, ".SS \"{}\"", command.get_bin_name().unwrap_or(command.get_name()))?;
        // What would be a section of the command's own page is a paragraph here.
        for line in String::from_utf8_lossy(&sections).lines() {
            writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
    }
    Ok(())
}
