//! A hostdroid device's log, events, trace and kill points, in shared memory.
