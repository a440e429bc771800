//! hostdroid's binder, with both processes recording their transactions in a journal.

use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use hostdroid_binder::{
    self as binder, BinderFeatures, Interface, ParcelFileDescriptor, ServiceManager, StatusCode, Strong,
};
use hostdroid_journal::Journal;

use super::Client;
use crate::helper::Role;

pub const SERVER: Role = Role { name: "hostdroid", start };

static JOURNAL: OnceLock<OwnedFd> = OnceLock::new();

#[binder::interface("org.hostdroid.bench.IEcho")]
pub trait IEcho {
    fn join_journal(&self, journal: ParcelFileDescriptor) -> binder::Result<()>;
    fn echo(&self, bytes: &[u8]) -> binder::Result<Vec<u8>>;
    #[oneway]
    fn post(&self, bytes: &[u8]) -> binder::Result<()>;
    fn collect(&self) -> binder::Result<u32>;
}

#[derive(Default)]
struct Echo {
    posts: AtomicU32,
}

impl Interface for Echo {}

impl IEcho for Echo {
    fn join_journal(&self, journal: ParcelFileDescriptor) -> binder::Result<()> {
        hostdroid_journal::join(Journal::open(journal).or(Err(StatusCode::BAD_VALUE))?, "server");
        Ok(())
    }

    fn echo(&self, bytes: &[u8]) -> binder::Result<Vec<u8>> {
        Ok(bytes.to_vec())
    }

    fn post(&self, _: &[u8]) -> binder::Result<()> {
        self.posts.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    fn collect(&self) -> binder::Result<u32> {
        binder::system::sync(Duration::MAX).map(|()| self.posts.swap(0, Ordering::Relaxed))
    }
}

pub fn join_journal() -> Result<()> {
    let (journal, fd) = Journal::create()?;
    hostdroid_journal::join(journal, "bench");
    JOURNAL.get_or_init(|| fd);
    Ok(())
}

/// Lets a helper open the journal without a binder call.
pub fn offer_journal(dir: &Path) -> Result<()> {
    let fd = JOURNAL.get().context("no journal")?.as_raw_fd();
    Ok(std::os::unix::fs::symlink(format!("/proc/{}/fd/{fd}", std::process::id()), dir.join("journal"))?)
}

pub fn join_journal_of(dir: &Path) -> Result<()> {
    let file = std::fs::File::options().read(true).write(true).open(dir.join("journal"))?;
    hostdroid_journal::join(Journal::open(file)?, "victim");
    Ok(())
}

fn start(dir: &Path) -> Result<()> {
    let echo = BnEcho::new_binder(Echo::default(), BinderFeatures::default());
    Ok(ServiceManager::connect(dir)?.add_service("echo", echo.as_binder())?)
}

/// The latest server's object.
pub fn find(dir: &Path) -> Result<Strong<dyn IEcho>> {
    let echo = ServiceManager::connect(dir)?.check_interface::<dyn IEcho>("echo")?;
    echo.join_journal(ParcelFileDescriptor::new(JOURNAL.get().context("no journal")?.try_clone()?))?;
    Ok(echo)
}

pub(super) fn connect(dir: &Path) -> Result<Box<dyn Client>> {
    Ok(Box::new(Proxy(find(dir)?)))
}

struct Proxy(Strong<dyn IEcho>);

impl Client for Proxy {
    fn echo(&mut self, bytes: &[u8]) -> Result<usize> {
        Ok(self.0.echo(bytes)?.len())
    }

    fn post(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.0.post(bytes)?)
    }

    fn collect(&mut self) -> Result<u32> {
        Ok(self.0.collect()?)
    }
}
