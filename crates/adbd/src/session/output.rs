//! From the child to the host.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;

use nix::poll::{PollFlags, PollTimeout};

use super::{Request, STDERR, STDOUT, ready};
use crate::children::Child;
use crate::stream::Stream;

/// What a pipe holds.
const CHUNK: usize = 64 << 10;

/// Returns once the child has exited and its output has been sent. Fails if the host leaves first.
pub(super) fn forward(
    stream: &Stream,
    request: &Request,
    child: &Child,
    mut outputs: [Option<File>; 2],
) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    let mut exited = false;
    while !exited || outputs.iter().any(Option::is_some) {
        // A job in the background may hold the terminal open, but the session ends with its shell.
        let timeout = if exited && request.terminal { PollTimeout::ZERO } else { PollTimeout::NONE };
        let [stdout, stderr] = outputs.each_ref().map(|output| output.as_ref().map(File::as_fd));
        let fds = [Some(stream.hangup()), (!exited).then(|| child.pidfd.as_fd()), stdout, stderr];
        let readable = match ready(fds.map(|fd| Some((fd?, PollFlags::POLLIN))), timeout)? {
            [true, ..] => return Err(ErrorKind::BrokenPipe.into()),
            [false, false, false, false] => break,
            [_, ended, stdout, stderr] => {
                exited |= ended;
                [stdout, stderr]
            }
        };
        for ((output, id), readable) in outputs.iter_mut().zip([STDOUT, STDERR]).zip(readable) {
            match output.as_mut().filter(|_| readable).map(|file| file.read(&mut buffer)) {
                Some(Ok(count @ 1..)) => request.framing.send(stream, id, &buffer[..count])?,
                Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => {}
                // A terminal ends with an error rather than with zero.
                Some(_) => *output = None,
                None => {}
            }
        }
    }
    Ok(())
}
