//! Wires hostdroid's managers to binder, the zygote and the clock.
