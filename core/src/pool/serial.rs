//! What the core uses of rayon, on one thread. Rayon itself would add a tenth to the size of the WebAssembly.

pub fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}

pub mod prelude {
    use std::slice::{Chunks, ChunksMut, Iter};

    pub trait SerialSlice<T> {
        fn par_iter(&self) -> Iter<'_, T>;
        fn par_chunks(&self, size: usize) -> Chunks<'_, T>;
        fn par_chunks_mut(&mut self, size: usize) -> ChunksMut<'_, T>;
    }

    impl<T> SerialSlice<T> for [T] {
        fn par_iter(&self) -> Iter<'_, T> {
            self.iter()
        }

        fn par_chunks(&self, size: usize) -> Chunks<'_, T> {
            self.chunks(size)
        }

        fn par_chunks_mut(&mut self, size: usize) -> ChunksMut<'_, T> {
            self.chunks_mut(size)
        }
    }

    pub trait SerialIterator: IntoIterator + Sized {
        fn into_par_iter(self) -> Self::IntoIter {
            self.into_iter()
        }

        fn with_min_len(self, _: usize) -> Self {
            self
        }

        fn for_each_init<T>(self, start: impl FnOnce() -> T, mut work: impl FnMut(&mut T, Self::Item)) {
            let mut state = start();
            self.into_iter().for_each(|item| work(&mut state, item));
        }
    }

    impl<I: IntoIterator> SerialIterator for I {}
}
