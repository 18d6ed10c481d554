//! Choosing a back end, falling back from a GPU, and checking one.

use crate::support::{Folder, Outcome, finish};

/// The name of the adapter that `--backend gpu` takes.
fn adapter(folder: &Folder) -> String {
    folder.ok("adapters").out.split(" (").next().unwrap().to_owned()
}

/// `auto` takes a software adapter only if that is asked for by name.
fn with_adapter(folder: &Folder, line: &str) -> Outcome {
    let outcome = finish(folder.command(line).env("WGPU_ADAPTER_NAME", adapter(folder)));
    assert_eq!(outcome.code, 0, "{}", outcome.messages);
    outcome
}

#[test]
fn auto_starts_a_gpu_for_an_orbit_and_none_for_a_still() {
    let folder = Folder::new();
    with_adapter(&folder, "model demo:fork --size 320x240 --orbit 2 -o orbit-{frame}.json");
    with_adapter(&folder, "model demo:fork --size 320x240 -o still.json");
    assert_eq!(folder.json("orbit-001.json")["backend"], "gpu");
    assert_eq!(folder.json("still.json")["backend"], "cpu");
}

#[test]
fn past_the_adapters_size_auto_gives_one_note_and_the_outputs_of_the_cpu() {
    let folder = Folder::new();
    let line = "model demo:fork --size 16384x200 --orbit 2";
    folder.fails(&format!("{line} --backend gpu -o a.gif"), 1, "--backend");
    let messages = with_adapter(&folder, &format!("{line} -o auto-{{frame}}.json -o auto.gif")).messages;
    assert_eq!(messages.matches("the CPU has taken over").count(), 1, "{messages}");
    assert!(messages.contains("past the adapter's limit") && !messages.contains("warning"), "{messages}");
    folder.ok(&format!("{line} --backend cpu -o cpu-{{frame}}.json -o cpu.gif"));
    for ending in ["-000.json", "-001.json", ".gif"] {
        assert!(folder.read(&format!("auto{ending}")) == folder.read(&format!("cpu{ending}")), "{ending}");
    }
}

#[test]
fn timings_give_the_bytes_that_were_read_back() {
    let folder = Folder::new();
    let [on_cpu, on_gpu] = ["cpu", "gpu"].map(|backend| {
        folder.ok(&format!(
            "model demo:gearbox --size 640x400 --orbit 3 --sweep 3 --backend {backend} --timings t.json"
        ));
        let bytes = folder.json("t.json")["frames"][2]["readback_bytes"].clone();
        ["render", "label"].map(|stage| bytes[stage].as_u64().unwrap())
    });
    assert_eq!(on_cpu, [0, 0]);
    // Either is less than one plane of the frame.
    assert!(on_gpu.iter().all(|bytes| (1..640 * 400 * 4).contains(bytes)), "{on_gpu:?}");
}

#[test]
fn bench_says_whether_the_gpu_agrees_with_the_cpu() {
    let outcome = Folder::new().ok("bench --backend gpu --size 480x360 --frames 3");
    let report: serde_json::Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!(report["gpu"]["agrees_with_cpu"], true, "{report}");
    assert!(outcome.messages.contains("gives the same results as the CPU"), "{}", outcome.messages);
    let bytes = |key: &str| report["gpu"]["readback_bytes"][key].as_u64().unwrap();
    assert!(3 * bytes("label") < bytes("label_if_whole"), "{report}");
}
