//! The functions that JavaScript calls. It writes a frame at the addresses that it is given, and reads the answer.
//!
//! So few need no generated bindings, which would add a tool of one exact version to every build.
#![expect(unsafe_code, reason = "an exported name counts as unsafe; no pointer is followed here")]

use std::cell::RefCell;

use crate::Session;

#[derive(Default)]
struct Mailbox {
    session: Session,
    frame: Vec<u8>,
    pixels: Vec<u32>,
    answer: String,
}

thread_local! {
    static MAILBOX: RefCell<Mailbox> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn room_for_frame(bytes: usize) -> *mut u8 {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.frame.resize(bytes, 0);
        mailbox.frame.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn room_for_pixels(bytes: usize) -> *mut u32 {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.pixels.resize(bytes.div_ceil(size_of::<u32>()), 0);
        mailbox.pixels.as_mut_ptr()
    })
}

/// Gives the length of the answer.
#[unsafe(no_mangle)]
extern "C" fn label() -> usize {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.answer = mailbox.session.answer(&mailbox.frame, &mailbox.pixels);
        mailbox.answer.len()
    })
}

#[unsafe(no_mangle)]
extern "C" fn answer() -> *const u8 {
    MAILBOX.with_borrow(|mailbox| mailbox.answer.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn clearest_ids() -> *const u16 {
    MAILBOX.with_borrow(|mailbox| mailbox.session.clearest.as_ptr())
}
