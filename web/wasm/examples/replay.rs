//! Labels frames that a page has recorded with the native core, for the package's tests and its benchmark.
//!
//! The folder that it is given has `0.json` and `0.bin`, then `1.json` and so on. It prints a line for each frame: the
//! milliseconds that it took, and the answer.

use std::path::PathBuf;
use std::time::Instant;

use mixlabel_wasm::Session;

fn main() -> std::io::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    let mut session = Session::default();
    for number in 0.. {
        let Ok(frame) = std::fs::read(folder.join(format!("{number}.json"))) else { break };
        let pixels: Vec<u32> =
            bytemuck::pod_collect_to_vec(&std::fs::read(folder.join(format!("{number}.bin")))?);
        let start = Instant::now();
        let answer = session.answer(&frame, &pixels);
        println!("[{},{}]", start.elapsed().as_secs_f64() * 1e3, answer.replace('\n', ""));
    }
    Ok(())
}
