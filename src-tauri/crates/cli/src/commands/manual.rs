//! `man`, made from the parser.

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, italic, roman};

use crate::arguments::Arguments;
use crate::problem::Result;
use crate::terminal::data;

/// One page for all commands, where the library would write one for each.
pub fn page() -> Result<()> {
    let mut roomkey = Arguments::command().disable_help_subcommand(true);
    roomkey.build();
    let (library, mut page) = (Man::new(roomkey.clone()), Vec::new());
    let mut rest = Roff::new();
    rest.control("SH", ["COMMANDS"]);
    describe_commands(&mut rest, &roomkey);
    append_notes(&mut rest, &roomkey, |roff, heading| {
        roff.control("SH", [heading.to_uppercase().as_str()]);
    });
    library
        .render_title(&mut page)
        .and_then(|()| library.render_name_section(&mut page))
        .and_then(|()| library.render_synopsis_section(&mut page))
        .and_then(|()| library.render_options_section(&mut page))
        .and_then(|()| rest.to_writer(&mut page))
        .expect("memory takes every write");
    data::print(page)
}

fn describe_commands(roff: &mut Roff, parent: &clap::Command) {
    for command in parent
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        let usage = command.clone().render_usage().to_string();
        roff.control("SS", [usage.trim_start_matches("Usage: ")]);
        roff.text([roman(
            command.get_about().unwrap_or_default().to_string() + ".",
        )]);
        let is_own = |option: &&clap::Arg| {
            !option.is_global_set() && !option.is_hide_set() && option.get_id() != "help"
        };
        for option in command.get_arguments().filter(is_own) {
            let mut help = option.get_help().unwrap_or_default().to_string();
            let values = option.get_possible_values();
            if !values.is_empty() {
                let names: Vec<_> = values.iter().map(|value| value.get_name()).collect();
                help += &format!(": {}", names.join(", "));
            }
            let short = option.get_short().map(|letter| format!("-{letter}, "));
            roff.control("TP", []);
            roff.text([bold(format!("{}{option}", short.unwrap_or_default()))]);
            roff.text([roman(help)]);
        }
        append_notes(roff, command, |roff, heading| {
            roff.control("PP", []).text([italic(heading)]);
        });
        describe_commands(roff, command);
    }
}

fn append_notes(roff: &mut Roff, command: &clap::Command, head: fn(&mut Roff, &str)) {
    let notes = command.get_after_help().unwrap_or_default().to_string();
    for (heading, lines) in notes
        .split("\n\n")
        .filter_map(|section| section.split_once(":\n"))
    {
        head(roff, heading);
        // Prose is filled to the reader's width; examples and tables keep their lines.
        roff.control(if heading == "Notes" { "br" } else { "nf" }, []);
        for line in lines.lines() {
            roff.text([roman(line.trim_start())]);
        }
        roff.control("fi", []);
    }
}
