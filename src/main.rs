//! The `mixlabel` program.

fn main() -> std::process::ExitCode {
    mixlabel::run_command_line(std::env::args_os())
}
