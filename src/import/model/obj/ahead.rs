//! Runs an iterator on another thread, a little ahead of its reader.

use std::sync::mpsc::sync_channel;
use std::thread::Scope;

/// Items are handed over in batches, since waking a thread for each would cost more than it saves.
const BATCH: usize = 4096;
const BATCHES_AHEAD: usize = 4;

/// The items that `make` gives, in their order. The thread ends when the result is dropped.
pub(super) fn ahead<'scope, I>(
    scope: &'scope Scope<'scope, '_>,
    make: impl FnOnce() -> I + Send + 'scope,
) -> impl Iterator<Item = I::Item>
where
    I: Iterator<Item: Send + 'scope>,
{
    let (sender, receiver) = sync_channel(BATCHES_AHEAD);
    scope.spawn(move || {
        let mut items = make();
        loop {
            let mut batch = Vec::with_capacity(BATCH);
            batch.extend(items.by_ref().take(BATCH));
            if batch.is_empty() || sender.send(batch).is_err() {
                return;
            }
        }
    });
    receiver.into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_items_come_in_order_and_a_reader_may_stop_early() {
        std::thread::scope(|scope| {
            assert!(ahead(scope, || 0..=3 * BATCH).eq(0..=3 * BATCH));
            assert_eq!(ahead(scope, || 0_u64..).nth(5), Some(5));
        });
    }
}
