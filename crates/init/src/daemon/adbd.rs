//! The adb daemon, which lives through reboots of the framework as it does on Android.

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use hostdroid_protocol::device::{ADBD, AdbOptions, AdbdParameters, Link};

use super::claim::Claim;

/// How often adbd is started before the device goes on without it.
const MAX_STARTS: u32 = 100;

pub(super) struct Adbd {
    /// Init keeps it, so that the port stays the device's while adbd restarts.
    listener: TcpListener,
    pub port: u16,
    parameters: AdbdParameters,
    /// The pid, and the link whose closing tells adbd that init has died.
    running: Option<(i32, Link<(), ()>)>,
    starts: u32,
}

impl Adbd {
    pub fn listen(options: &AdbOptions, claim: &Claim) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port)).map_err(|error| {
            io::Error::other(format!("can't listen for adb on 127.0.0.1:{}: {error}", options.port))
        })?;
        let parameters = AdbdParameters { dir: claim.dir.clone(), key_files: options.key_files.clone() };
        Ok(Self { port: listener.local_addr()?.port(), listener, parameters, running: None, starts: 0 })
    }

    pub fn pid(&self) -> Option<i32> {
        self.running.as_ref().map(|(pid, _)| *pid)
    }

    /// Starts the process: for the first time, or again because it has died.
    pub fn start(&mut self, journal: BorrowedFd, claim: &Claim) -> io::Result<()> {
        self.running = None;
        self.starts += 1;
        if self.starts > MAX_STARTS {
            return Err(io::Error::other("it keeps dying"));
        }
        let (link, adbds_end) = Link::pair()?;
        link.send_opening(&self.parameters, &[self.listener.as_fd(), journal, claim.lock.as_fd()])?;
        let process = Command::new(std::env::current_exe()?)
            .arg0(ADBD)
            .arg(ADBD)
            .stdin(adbds_end)
            .process_group(0)
            .spawn()?;
        self.running = Some((process.id().cast_signed(), link));
        Ok(())
    }
}
