//! The rules of Android's activity manager, as a state machine.
