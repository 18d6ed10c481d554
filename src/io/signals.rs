//! Ctrl-C and other requests to end the program.

use std::sync::Once;

/// The exit code of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Makes Ctrl-C and a request to terminate leave only whole files, and no other program running.
pub(crate) fn clean_up_on_interrupt() {
    static LISTENING: Once = Once::new();
    LISTENING.call_once(listen);
}

fn clean_up_and_exit() {
    let _no_more_writing = super::writer::remove_unfinished();
    super::child::end_all();
    std::process::exit(INTERRUPTED);
}

#[cfg(not(unix))]
fn listen() {
    // It fails only if the program that embeds this one has a handler, which then decides.
    let _ = ctrlc::set_handler(clean_up_and_exit);
}

#[cfg(unix)]
fn listen() {
    let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded_signals()) else { return };
    std::thread::spawn(move || {
        if signals.forever().next().is_some() {
            clean_up_and_exit();
        }
    });
}

/// The signals that end a program, without those that it was started to ignore, as under `nohup`.
///
/// Asking the system takes unsafe code, so a shell is asked. It inherits what is ignored, and cannot trap that.
#[cfg(unix)]
fn heeded_signals() -> Vec<i32> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    const SIGNALS: [(&str, i32); 3] = [("HUP", SIGHUP), ("INT", SIGINT), ("TERM", SIGTERM)];
    const PROBE: &str = r#"for name; do trap "echo $name" "$name"; kill -s "$name" $$; done"#;

    let mut shell = std::process::Command::new("/bin/sh");
    shell.env_clear().args(["-c", PROBE, "sh"]).args(SIGNALS.map(|(name, _)| name));
    let Ok(answer) = shell.output() else { return vec![SIGINT, SIGTERM] };
    let trapped = String::from_utf8_lossy(&answer.stdout);
    SIGNALS.into_iter().filter(|(name, _)| trapped.contains(name)).map(|(_, signal)| signal).collect()
}
