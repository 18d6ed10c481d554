// Packs a buffer for its way to the host: of each group of words, only those that differ from the word before.
// src/gpu/readback.rs unpacks it.
struct Job {
    words: u32,
    // Tells this run from every other, so that what an earlier one left is not taken for its result.
    serial: u32,
    padding: vec2<u32>,
}

// A group with any change has a record: its number, a bit for each word that changes, and those words.
// The records come in no order.
struct Packed {
    serial: u32,
    length: atomic<u32>,
    records: array<u32>,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read> words: array<u32>;
@group(0) @binding(2) var<storage, read_write> packed: Packed;

const GROUP_WORDS = 32u;
const RECORD_HEAD = 2u;

@compute @workgroup_size(64)
fn pack_changes(@builtin(global_invocation_id) invocation: vec3<u32>) {
    let group = list_index(invocation);
    let first = group * GROUP_WORDS;
    if first > job.words {
        return;
    }
    let count = min(GROUP_WORDS, job.words - first);
    if first + count == job.words {
        packed.serial = job.serial;
    }
    var before = select(words[max(first, 1u) - 1u], 0u, first == 0u);
    var changes = 0u;
    for (var i = 0u; i < count; i++) {
        let word = words[first + i];
        changes |= u32(word != before) << i;
        before = word;
    }
    if changes == 0u {
        return;
    }
    var at = atomicAdd(&packed.length, RECORD_HEAD + countOneBits(changes));
    packed.records[at] = group;
    packed.records[at + 1u] = changes;
    at += RECORD_HEAD;
    for (; changes != 0u; changes &= changes - 1u) {
        packed.records[at] = words[first + countTrailingZeros(changes)];
        at++;
    }
}
