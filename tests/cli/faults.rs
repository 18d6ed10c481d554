//! The judge must find each kind of fault, or the tests that rely on it prove nothing.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::judge::{Ids, buried_anchor_faults, faults};

/// Part 1 is a bar at the left and part 2 a bar at the right. Any part of `without` is left out.
fn bars(without: &BTreeSet<u16>) -> Ids {
    let pixels = (0..100 * 100).map(|index| match (index % 100, index / 100) {
        (10..30, 45..70) if !without.contains(&1) => 1,
        (20..80, 45..70) if !without.contains(&2) => 2,
        _ => 0,
    });
    Ids { width: 100, pixels: pixels.collect() }
}

/// A faultless layout of the bars, with these changes to the label of part 2.
fn layout(changes: &Value) -> Value {
    let first = json!({"id": 1, "name": "a", "kind": "external", "box": [10, 10, 20, 10], "leader": [[20, 50], [20, 21]]});
    let mut second = json!({"id": 2, "name": "b", "kind": "external", "box": [30, 10, 20, 10], "leader": [[40, 50], [40, 21]]});
    second.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    json!({"size": [100, 100], "labels": [first, second], "unplaced": []})
}

#[test]
fn the_judge_finds_each_kind_of_fault() {
    let ids = bars(&BTreeSet::new());
    let faults_of = |changes: &Value| faults(&layout(changes), Some(&ids), false).join("; ");
    assert_eq!(faults_of(&json!({})), "");
    assert_eq!(faults_of(&json!({"kind": "internal", "box": [40, 50, 20, 10], "leader": null})), "");
    for (changes, fault) in [
        (json!({"box": [30, -1, 20, 21]}), "outside the frame"),
        (json!({"kind": "adjacent"}), "its kind and its leader disagree"),
        (json!({"leader": [[40, 50], [40, 30]]}), "its leader is detached"),
        (json!({"box": [25, 10, 20, 10]}), "it lies on a label"),
        (json!({"box": [15, 25, 30, 10], "leader": [[40, 50], [40, 36]]}), "a leader runs through it"),
        (json!({"box": [0, 25, 10, 10], "leader": [[40, 50], [11, 30]]}), "its leader crosses another"),
        (json!({"over": true}), "it is said to lie over the picture"),
        (
            json!({"box": [60, 40, 20, 10], "leader": [[40, 50], [59, 45]]}),
            "it is not internal, yet lies on the model",
        ),
        (json!({"leader": [[25, 50], [40, 21]]}), "its anchor is off its part"),
        (json!({"kind": "internal", "box": [10, 55, 24, 10], "leader": null}), "it would be misread"),
        (json!({"kind": "adjacent", "box": [0, 72, 20, 10], "leader": null}), "it would be misread"),
        (json!({"id": 1}), "a part is not listed exactly once"),
    ] {
        assert!(faults_of(&changes).contains(fault), "{fault}: {}", faults_of(&changes));
    }
}

#[test]
fn an_anchor_may_lie_behind_a_ghost_but_not_beside_its_part() {
    let faults_at = |x: i32| buried_anchor_faults(&layout(&json!({"leader": [[x, 50], [40, 21]]})), bars);
    assert_eq!(faults_at(25), [""; 0]);
    assert_eq!(faults_at(15), ["\"b\": its anchor is off its part"]);
}
